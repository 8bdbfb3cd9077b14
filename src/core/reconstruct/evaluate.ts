import { channelMeans, entryCount, fibresOf, forEachEntry, gapCount, type Tensor } from "../tensor";
import type { Slabs } from "./reconstruct";

/** Entries with their errors, as parallel lists. */
export interface Residuals {
  entries: number[];
  errors: number[];
}

export interface Errors {
  relative: number | null;
  rmseAll: number | null;
  /** Over the entries that were not sampled. */
  rmse: number | null;
  /** For each factor, each node's RMSE. */
  byNode: Float64Array[];
  /** The unsampled entries: all of them up to `RESIDUALS`, and an even share of a larger signal. */
  residuals: Residuals;
}

const SLAB_ENTRIES = 1 << 20;
const RESIDUALS = 40_000;

/** Spreads entry numbers over [0, 1) without following the grid. */
export function scatter(entry: number): number {
  const mixed = Math.imul(entry, 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}

/** `measure` for its RMSE over the unsampled entries alone. */
export function unsampledRmse(estimate: Slabs, truth: Tensor, selections: number[][]): number | null {
  return measure(estimate, truth, selections, false).rmse;
}

/** Compares an estimate with the entries of `truth` that have a value, one slab at a time. */
export function measure(estimate: Slabs, truth: Tensor, selections: number[][], keepResiduals = true): Errors {
  const { axis, shape } = estimate;
  const { starts, stride } = fibresOf(shape, axis);
  const picked = selections.map((nodes, f) => {
    const flags = new Uint8Array(shape[f]);
    for (const node of nodes) flags[node] = 1;
    return flags;
  });
  const fibrePicked = new Uint8Array(starts.length);
  forEachEntry(shape.with(axis, 1), (fibre, index) => {
    fibrePicked[fibre] = Number(picked.every((flags, f) => f === axis || flags[index[f]]));
  });
  const sums = picked.map(({ length }) => new Float64Array(length));
  const counts = picked.map(({ length }) => new Float64Array(length));
  const fibreSums = new Float64Array(starts.length);
  const fibreCounts = new Float64Array(starts.length);
  const residuals: Residuals = { entries: [], errors: [] };
  const values = truth.data;
  const share = keepResiduals ? RESIDUALS / Math.max(1, values.length - gapCount(truth)) : 0;
  let energy = 0;
  let sampledSum = 0;
  let sampledCount = 0;
  const width = Math.ceil(SLAB_ENTRIES / shape[axis]);
  for (let first = 0; first < starts.length; first += width) {
    const { cols, data } = estimate.slab(first, first + width);
    for (let node = 0; node < shape[axis]; node++) {
      const nodePicked = picked[axis][node];
      let sum = 0;
      let count = 0;
      for (let f = 0; f < cols; f++) {
        const entry = starts[first + f] + node * stride;
        const value = values[entry];
        if (Number.isNaN(value)) continue;
        const error = data[node * cols + f] - value;
        energy += value * value;
        sum += error * error;
        count++;
        fibreSums[first + f] += error * error;
        fibreCounts[first + f]++;
        if (nodePicked & fibrePicked[first + f]) {
          sampledSum += error * error;
          sampledCount++;
        } else if (keepResiduals && scatter(entry) < share) {
          residuals.entries.push(entry);
          residuals.errors.push(error);
        }
      }
      sums[axis][node] += sum;
      counts[axis][node] += count;
    }
  }
  forEachEntry(shape.with(axis, 1), (fibre, index) => {
    for (let f = 0; f < picked.length; f++) {
      if (f === axis) continue;
      sums[f][index[f]] += fibreSums[fibre];
      counts[f][index[f]] += fibreCounts[fibre];
    }
  });
  const [sum, count] = [sums, counts].map((totals) => totals[axis].reduce((a, b) => a + b, 0));
  const root = (total: number, over: number): number | null => (over ? Math.sqrt(Math.max(0, total) / over) : null);
  const rounding = 1e-13 * Math.sqrt(energy / count);
  const nodeError = (square: number): number => (Math.sqrt(square) < rounding ? 0 : Math.sqrt(square));
  return {
    relative: root(sum, energy),
    rmseAll: root(sum, count),
    rmse: root(sum - sampledSum, count - sampledCount),
    byNode: sums.map((totals, f) => totals.map((total, node) => nodeError(total / counts[f][node]))),
    residuals,
  };
}

/** The estimate that guesses, everywhere, each channel's mean over `known`. */
export function meanGuess(known: Tensor, shape: number[]): Slabs {
  const means = channelMeans(known);
  return {
    shape,
    axis: 0,
    slab(first, end) {
      const cols = Math.min(end, entryCount(shape.slice(1))) - first;
      const row = new Float64Array(cols).map((_, f) => means[(first + f) % means.length]);
      const data = new Float64Array(shape[0] * cols);
      for (let node = 0; node < shape[0]; node++) data.set(row, node * cols);
      return { rows: shape[0], cols, data };
    },
  };
}
