import type { Matrix } from "../linalg/matrix";
import { channelMeans, entryCount, fold, forEachEntry, mapAxis, type Tensor, unfold } from "../tensor";
import type { Operator } from "./operator";

/** What reconstruction needs of one factor; null for a factor measured whole. */
export type Step = { operator: Operator; mean: Matrix | null } | null;

/** A reconstruction that is produced a few fibres of one axis at a time. */
export interface Slabs {
  shape: number[];
  axis: number;
  /** Nodes × fibres, for the fibres from `first` up to `end`. */
  slab(first: number, end: number): Matrix;
}

/**
 * Adds `sign` times the learned means to a tensor, in place. `nodeAt` turns an index along an axis into a node.
 * Each mean holds the overall level, which is counted once.
 */
export function shiftByMeans(
  { shape, data }: Tensor,
  means: (Matrix | null)[],
  sign: 1 | -1,
  nodeAt: (axis: number, index: number) => number,
): void {
  let levelled = false;
  means.forEach((mean, axis) => {
    if (!mean) return;
    const level = channelMeans({ shape: [mean.rows, mean.cols], data: mean.data });
    if (!levelled) level.fill(0);
    levelled = true;
    forEachEntry(shape, (entry, index) => {
      const node = nodeAt(axis, index[axis]);
      const channel = index[shape.length - 1];
      data[entry] += sign * ((node < 0 ? 0 : mean.data[node * mean.cols + channel]) - level[channel]);
    });
  });
}

/** Applies every operator but the one that enlarges its axis most, which is left for the slabs. */
export function reconstructInSlabs(samples: Tensor, steps: Step[]): Slabs {
  const growth = steps.map((step) => (step ? step.operator.size / step.operator.selected.length : 0));
  const axis = growth.indexOf(Math.max(...growth));
  const means = steps.map((step) => step?.mean ?? null);
  const centred = { shape: samples.shape, data: samples.data.slice() };
  shiftByMeans(centred, means, -1, (f, index) => steps[f]?.operator.selected[index] ?? index);
  const partial = steps.reduce<Tensor>(
    (tensor, step, f) => (step && f !== axis ? mapAxis(tensor, f, step.operator.apply) : tensor),
    centred,
  );
  const last = steps[axis];
  const shape = partial.shape.with(axis, last?.operator.size ?? partial.shape[axis]);
  const perFibre = { shape: shape.with(axis, 1), data: new Float64Array(entryCount(shape.with(axis, 1))) };
  shiftByMeans(perFibre, means, 1, (f, index) => (f === axis ? -1 : index));
  return {
    shape,
    axis,
    slab(first, end) {
      const fibres = unfold(partial, axis, first, end);
      const slab = last ? last.operator.apply(fibres) : fibres;
      if (!means.some(Boolean)) return slab;
      const own = means[axis];
      for (let node = 0, at = 0; node < slab.rows; node++) {
        for (let fibre = first; fibre < first + slab.cols; fibre++) {
          slab.data[at++] += perFibre.data[fibre] + (own ? own.data[node * own.cols + (fibre % own.cols)] : 0);
        }
      }
      return slab;
    },
  };
}

/** The whole signal from the sampled grid, which has one axis per factor and one of channels. */
export function reconstruct(samples: Tensor, steps: Step[]): Tensor {
  const { shape, axis, slab } = reconstructInSlabs(samples, steps);
  return fold(slab(0, Infinity), shape, axis);
}

/** An estimate that is already whole, in the form that evaluation takes. */
export function wholeSlabs(tensor: Tensor): Slabs {
  return { shape: tensor.shape, axis: 0, slab: (first, end) => unfold(tensor, 0, first, end) };
}
