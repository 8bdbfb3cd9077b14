// A model's estimate, averaged with those of the simple methods. The picks and the variances stay the model's.
import { sumOf } from "../linalg/matrix";
import { edited, type Slabs, weightedSlabs } from "../slabs";
import { entryCount, placesIn, range, takeGrid, unfold } from "../tensor";
import {
  type Baseline,
  type Blend,
  type FittedModel,
  type Model,
  type Readings,
  type Training,
  wrapped,
} from "./model";
import { type Levels, simpleMethods, usualLevels } from "./simple-methods";

export interface SavedBlend<Inner = unknown> {
  type: "blend";
  shares: Blend;
  levels: Levels | null;
  inner: Inner;
}

/** Puts each reading back at its own place. */
function withReadings(mean: Slabs, { nodes, values }: Readings): Slabs {
  const { shape, axis } = mean;
  const grid = unfold(values, axis);
  const row = placesIn(nodes[axis], shape[axis]);
  const fibres = { shape: shape.with(axis, 1), data: Float64Array.from(range(0, entryCount(shape.with(axis, 1)))) };
  const column = placesIn([...takeGrid(fibres, nodes.with(axis, [0])).data], fibres.data.length);
  return edited(mean, ({ rows, cols, data }, firstNode, firstFibre) => {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; row[firstNode + i] >= 0 && j < cols; j++) {
        const at = column[firstFibre + j];
        const reading = at < 0 ? NaN : grid.data[row[firstNode + i] * grid.cols + at];
        if (!Number.isNaN(reading)) data[i * cols + j] = reading;
      }
    }
  });
}

export function blended(inner: Model, shares: Blend, levels: Levels | null): Model {
  return {
    marginal: inner.marginal,
    condition(readings) {
      const posterior = inner.condition(readings);
      const methods = simpleMethods(readings, levels);
      const names = (Object.keys(shares) as Baseline[]).filter((name) => methods[name]);
      const weights = names.map((name) => shares[name] as number);
      const parts = names.map((name) => methods[name]?.() as Slabs);
      const mean = weightedSlabs([posterior.mean, ...parts], [1 - sumOf(weights), ...weights]);
      return { ...posterior, mean: withReadings(mean, readings) };
    },
    save: (): SavedBlend => ({ type: "blend", shares, levels, inner: inner.save() }),
  };
}

export function fitBlend(inner: FittedModel, shares: Blend, training: Training | null): FittedModel {
  const usesLevels = Boolean(shares.history ?? shares.anomaly);
  return wrapped(inner, (model, fold) => blended(model, shares, usesLevels ? usualLevels(training, fold) : null));
}
