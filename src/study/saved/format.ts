import type { Screen } from "../../core/estimation/screen";
import type { Axis } from "../../core/graph/axis";
import type { Matrix } from "../../core/linalg/matrix";
import type { SavedModel } from "../../core/models/model";
import type { Outside, Schedule } from "../../core/selection/schedule";
import type { Design, PotentialCurve } from "../design/design-types";
import type { Result } from "../design/result";
import type { Study } from "../schema";

export const FORMAT = 2;

type SavedAxis = Pick<
  Axis,
  "name" | "role" | "size" | "labels" | "displayNames" | "times" | "graph" | "points" | "raster"
>;

/** The `design` of a saved file. A change to it, or to a model's saved form, needs a new `FORMAT` and a migration. */
export interface SavedDesign {
  study: Study;
  channels: string[] | null;
  units: (string | null)[];
  outside: Outside | null;
  /** As tested on the data. */
  factors: {
    axis: SavedAxis;
    include: number[];
    exclude: number[];
    whole: boolean;
    curve: PotentialCurve | null;
    errors: Float64Array | null;
  }[];
  /** The steps that take the place of the tested ones; null without a horizon. */
  horizon: SavedAxis | null;
  schedule: Schedule;
  model: SavedModel;
  calibration: Matrix | null;
  screen: Screen | null;
}

function savedAxis({ name, role, size, labels, displayNames, times, graph, points, raster }: Axis): SavedAxis {
  return { name, role, size, labels, displayNames, times, graph, points, raster };
}

export function toSaved({ study, result, factors, channels, units, outside, campaign }: Design): SavedDesign {
  const { axes, schedule, model, calibration, screen } = campaign;
  return {
    study,
    channels,
    units,
    outside,
    factors: factors.map((factor) => {
      const { include, exclude, whole, curve, errors } = factor;
      return { axis: savedAxis(factor), include, exclude, whole, curve, errors };
    }),
    horizon: result.horizon ? savedAxis(axes[result.horizon.factor]) : null,
    schedule,
    model,
    calibration,
    screen,
  };
}

export function fromSaved(saved: SavedDesign, result: Result): Design {
  const { study, channels, units, outside, factors, horizon, schedule, model, calibration, screen } = saved;
  const axes = factors.map(({ axis }, f) => (horizon && f === result.horizon?.factor ? horizon : axis));
  return {
    study,
    result,
    factors: factors.map(({ axis, ...rest }, f) => ({ ...axis, ...rest, selected: result.factors[f].selected })),
    channels,
    units,
    outside,
    campaign: { axes, schedule, model, calibration, screen },
  };
}
