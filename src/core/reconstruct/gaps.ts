import { createMatrix, type Matrix } from "../linalg/matrix";
import type { Model } from "../model/model";
import { channelMeans, fibresOf, gapCount, range, type Tensor } from "../tensor";
import { operatorOf } from "./operator";
import { shiftByMeans } from "./reconstruct";

export interface SampledFactor {
  /** Null for a factor measured whole. */
  model: Model | null;
  mean: Matrix | null;
  selected: readonly number[];
}

const PREFERENCE = ["learned", "smooth", "bandlimited"];

/**
 * Estimates each missing reading from the other readings on its fibre. Reconstructing from the filled grid then gives
 * what the model would from those others alone. A fibre with too few readings is left for another factor to fill.
 */
export function fillGaps(samples: Tensor, factors: SampledFactor[], timeModel: (size: number) => Model): Tensor {
  const filled = { shape: samples.shape, data: samples.data.slice() };
  const means = factors.map(({ mean }) => mean);
  const nodeAt = (axis: number, index: number): number => factors[axis].selected[index];
  shiftByMeans(filled, means, -1, nodeAt);
  const modelled = factors
    .flatMap(({ model, selected }, axis) => (model ? [{ model, selected, axis }] : []))
    .sort((a, b) => PREFERENCE.indexOf(a.model.kind) - PREFERENCE.indexOf(b.model.kind));
  for (const strict of [true, false]) {
    for (const { model, selected, axis } of modelled) {
      fillAlong(filled, axis, model, selected, strict && model.kind === "bandlimited" ? model.basis.cols : 1);
    }
  }
  factors.forEach(({ model }, axis) => {
    const size = filled.shape[axis];
    if (!model && gapCount(filled)) fillAlong(filled, axis, timeModel(size), range(0, size), 1);
  });
  const level = channelMeans(filled);
  filled.data = filled.data.map((value, entry) => (Number.isNaN(value) ? level[entry % level.length] : value));
  shiftByMeans(filled, means, 1, nodeAt);
  return filled;
}

function fillAlong(grid: Tensor, axis: number, model: Model, selected: readonly number[], needed: number): void {
  const { starts, stride } = fibresOf(grid.shape, axis);
  const all = range(0, selected.length);
  const patterns = new Map<string, { present: number[]; fibres: number[] }>();
  for (const start of starts) {
    const present = all.filter((at) => !Number.isNaN(grid.data[start + at * stride]));
    if (present.length === all.length || present.length < needed) continue;
    const pattern = patterns.get(present.join()) ?? { present, fibres: [] };
    pattern.fibres.push(start);
    patterns.set(present.join(), pattern);
  }
  for (const { present, fibres } of patterns.values()) {
    const readings = createMatrix(present.length, fibres.length, (i, f) => grid.data[fibres[f] + present[i] * stride]);
    const nodes = present.map((at) => selected[at]);
    const estimate = operatorOf(model, nodes).apply(readings);
    fibres.forEach((start, f) => {
      for (const at of all) {
        const entry = start + at * stride;
        if (Number.isNaN(grid.data[entry])) grid.data[entry] = estimate.data[selected[at] * fibres.length + f];
      }
    });
  }
}
