import { once } from "../../cache";
import { type Matrix, pickRows } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { channelMeans, entryCount, forEachEntry, mapAxis, range, type Tensor, unfold } from "../../tensor";
import type { Operator } from "../factor";
import type { Slabs } from "../model";
import { edited } from "../slabs";

type Means = (Matrix | null)[];

/**
 * Adds `sign` times the factors' means to a tensor, in place. `nodeAt` turns an index along an axis into a node, or
 * into -1 to leave that mean out. Each mean holds the overall level, which is counted once.
 */
export function shiftByMeans(
  { shape, data }: Tensor,
  means: Means,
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

/** Applies each factor's operator along its axis, but for the axis `spared`. */
export function applyAlong(values: Tensor, operators: (Pick<Operator, "apply"> | null)[], spared = -1): Tensor {
  return operators.reduce<Tensor>(
    (tensor, operator, f) => (operator && f !== spared ? mapAxis(tensor, f, operator.apply) : tensor),
    values,
  );
}

/** The whole signal from a grid of readings less their means. The operator that enlarges its axis most is left for the slabs. */
export function applyInSlabs(centred: Tensor, operators: (Operator | null)[], means: Means): Slabs {
  const growth = operators.map((operator) => (operator ? operator.size / operator.selected.length : 0));
  const axis = growth.indexOf(Math.max(...growth));
  const partial = applyAlong(centred, operators, axis);
  const last = operators[axis];
  const shape = partial.shape.with(axis, last?.size ?? partial.shape[axis]);
  const perFibre = { shape: shape.with(axis, 1), data: new Float64Array(entryCount(shape.with(axis, 1))) };
  shiftByMeans(perFibre, means, 1, (f, index) => (f === axis ? -1 : index));
  const weights = once(() => last?.weights());
  const slabs: Slabs = {
    shape,
    axis,
    slab(first, end) {
      const fibres = unfold(partial, axis, first, end);
      return last ? last.apply(fibres) : fibres;
    },
    rows(start, end) {
      const all = { rows: partial.shape[0], cols: perFibre.data.length, data: partial.data };
      const own = pickRows(weights() ?? all, range(start, end));
      return last ? multiply(own, all) : own;
    },
  };
  if (!means.some(Boolean)) return slabs;
  const own = means[axis];
  return edited(slabs, ({ rows, cols, data }, firstNode, first) => {
    for (let node = firstNode, at = 0; node < firstNode + rows; node++) {
      for (let fibre = first; fibre < first + cols; fibre++) {
        data[at++] += perFibre.data[fibre] + (own ? own.data[node * own.cols + (fibre % own.cols)] : 0);
      }
    }
  });
}
