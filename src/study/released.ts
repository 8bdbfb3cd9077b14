// The library's `Design` and `Run` keep every field of the first release, which the core now holds in other places.
import { once } from "../core/cache";
import type { Matrix } from "../core/linalg/matrix";
import type { FactorParameters } from "../core/models/factor-types";
import type { Model, Objective } from "../core/models/model";
import { restoreModel } from "../core/models/models";
import type * as inner from "./design/design-types";
import type { FactorPicks } from "./design/propose";
import type { Run as InnerRun } from "./run";

interface FactorModelFields {
  /** How values vary along this factor alone; null for a factor measured whole. */
  model: FactorParameters | null;
  /** Nodes × channels: a learned model's mean. */
  mean: Matrix | null;
}

export interface Design extends inner.Design {
  factors: (inner.FactorDesign & FactorModelFields)[];
  /** The campaign's. */
  calibration: Matrix | null;
}

export interface Run extends InnerRun {
  design: Design;
  /** For each sampled factor, its picks and its model. */
  fits: ((FactorPicks & FactorModelFields & Pick<Objective, "frame" | "directions">) | null)[];
}

/** Adds fields that are worked out when they are read. */
function withFields<T extends object, Added>(object: T, fields: { [Key in keyof Added]: () => Added[Key] }): T & Added {
  const getters = Object.entries<() => unknown>(fields).map(([key, get]) => [
    key,
    { get: once(get), enumerable: true },
  ]);
  return Object.defineProperties(
    {},
    { ...Object.getOwnPropertyDescriptors(object), ...Object.fromEntries(getters) },
  ) as T & Added;
}

function withModel<T extends object>(object: T, model: () => Model, f: number): T & FactorModelFields {
  return withFields<T, FactorModelFields>(object, {
    model: () => (model().marginal(f)?.parameters as FactorParameters | undefined) ?? null,
    mean: () => model().marginal(f)?.mean ?? null,
  });
}

export function releasedDesign(
  design: inner.Design,
  model = (): Model => restoreModel(design.campaign.model, design.campaign.axes),
): Design {
  return withFields<inner.Design, Pick<Design, "factors" | "calibration">>(design, {
    factors: () => design.factors.map((factor, f) => withModel(factor, model, f)),
    calibration: () => design.campaign.calibration,
  }) as Design;
}

export function releasedRun(run: InnerRun): Run {
  const { model, choices } = run.proposal;
  const fits = choices.map(
    (choice, f) => choice?.objective && withModel({ ...choice, ...choice.objective }, () => model, f),
  );
  return { ...run, design: releasedDesign(run.design, () => model), fits: fits.map((fit) => fit ?? null) };
}
