import type { Screen } from "../../core/estimation/screen";
import type { Axis } from "../../core/graph/axis";
import type { Matrix } from "../../core/linalg/matrix";
import type { SavedModel } from "../../core/models/model";
import type { Outside, Schedule } from "../../core/selection/schedule";
import type { Study } from "../schema";
import type { Result } from "./result";

/** All that a saved design holds: enough to show it and to reconstruct readings without the original data. */
export interface Design {
  study: Study;
  result: Result;
  factors: FactorDesign[];
  channels: string[] | null;
  /** The unit of each channel; null where it is not known. */
  units: (string | null)[];
  outside: Outside | null;
  campaign: Campaign;
}

/** What to measure in the field, and what turns those readings into the whole signal. It is plain data. */
export interface Campaign {
  /** The design's own nodes; with a horizon, the steps after the data's end. */
  axes: Axis[];
  schedule: Schedule;
  model: SavedModel;
  /** Channels × parts of the variance: the weights that turn the model's variances into error bars. */
  calibration: Matrix | null;
  screen: Screen | null;
}

/** One factor, without its history. Node 0 is the first node after the history. */
export interface FactorDesign extends Axis {
  include: number[];
  exclude: number[];
  selected: number[];
  /** Whether every node is measured, so that readings may bring nodes of their own. */
  whole: boolean;
  /** Null for a factor measured whole. */
  curve: PotentialCurve | null;
  /** Each node's RMSE over its evaluated entries; NaN where it has none. */
  errors: Float64Array | null;
}

/** The off-diagonal frame potential of unit rows of length `dimension`, as nodes are removed down to the design. */
export interface PotentialCurve {
  dimension: number;
  /** Descending. */
  kept: Int32Array;
  potential: Float64Array;
}
