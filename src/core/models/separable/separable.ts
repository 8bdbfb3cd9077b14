import type { Axis } from "../../graph/axis";
import type { Matrix } from "../../linalg/matrix";
import { DEFAULT_KIND, factorTypes, type ModelKind, type ModelOptions } from "../factor-types";
import type {
  FactorModel,
  FittedFactor,
  FittedModel,
  Model,
  ModelParameters,
  Objective,
  SavedModel,
  Training,
} from "../model";
import { separablePosterior } from "./mode-products";

export interface SavedFactor {
  parameters: ModelParameters;
  mean: Matrix | null;
}

export interface SavedSeparable extends SavedModel {
  type: "separable";
  /** Null for a factor measured whole. */
  factors: (SavedFactor | null)[];
}

export function restoreFactor({ parameters, mean }: SavedFactor, { graph }: Axis): FactorModel {
  return factorTypes[parameters.kind as ModelKind].restore(parameters, mean, graph);
}

function separable(factors: (FactorModel | null)[]): Model {
  return {
    marginal: (axis) => factors[axis],
    estimate: (readings) => separablePosterior(factors, readings),
    save: (): SavedSeparable => ({
      type: "separable",
      factors: factors.map((factor) => factor && { parameters: factor.parameters, mean: factor.mean }),
    }),
  };
}

/** The paper's path: a model for each sampled factor, and the signal's is their product. */
export function fitSeparable(past: Training | null, options: ModelOptions): FittedModel {
  const { axes, counts, cache, notify } = options;
  const factors = options.factors.map(({ kind = DEFAULT_KIND, ...own }, index) => {
    const count = counts[index];
    return count ? factorTypes[kind].fit({ ...own, index, axis: axes[index], count, past, cache, notify }) : null;
  });
  const objective = (axis: number): Objective => (factors[axis] as FittedFactor).objective;
  const model = { ...separable(factors), objective };
  return {
    ...model,
    trials() {
      const { values, time } = past as Training;
      const folds = factors.map((factor) => factor?.folds?.());
      const blocks = folds.find(Boolean)?.map(({ start, end }, at) => ({
        start,
        end,
        model: { ...separable(factors.map((factor, f) => folds[f]?.[at].model ?? factor)), objective },
        spansPast: factors[time] !== null,
      }));
      return blocks ?? [{ start: 0, end: values.shape[Math.max(0, time)], model }];
    },
  };
}

export function restoreSeparable({ factors }: SavedSeparable, axes: Axis[]): Model {
  return separable(factors.map((factor, f) => factor && restoreFactor(factor, axes[f])));
}
