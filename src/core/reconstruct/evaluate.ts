import { inWorkspace, kernels, reserve, upload, uploadInts, view, viewInts, zeros } from "../linalg/kernels";
import { channelMeans, entryCount, fibresOf, forEachEntry, gapCount, type Tensor, unfold } from "../tensor";
import type { Slabs } from "./reconstruct";

/** Entries with their errors, as parallel lists. */
export interface Residuals {
  entries: Int32Array;
  errors: Float64Array;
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

const SLAB_ENTRIES = 1 << 18;
const LEAST_WIDTH = 16;
const RESIDUALS = 40_000;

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
  const [entries, errors]: [Int32Array[], Float64Array[]] = [[], []];
  const share = keepResiduals ? RESIDUALS / Math.max(1, truth.data.length - gapCount(truth)) : 0;
  let [energy, sampledSum, sampledCount] = [0, 0, 0];
  const width = Math.max(LEAST_WIDTH, Math.ceil(SLAB_ENTRIES / shape[axis]));
  for (let first = 0; first < starts.length; first += width) {
    const { rows, cols, data } = estimate.slab(first, first + width);
    inWorkspace(() => {
      const [guessed, actual] = [upload(data), reserve(data.length)];
      unfold(truth, axis, first, first + width, view(actual, data.length));
      const [ownStarts, ownPicked] = [starts, fibrePicked].map((list) =>
        uploadInts(list.subarray(first, first + cols)),
      );
      const [ownSums, ownCounts, totals] = [cols, cols, 5].map(zeros);
      const [listedEntries, listedErrors] = [reserve(data.length / 2), reserve(data.length)];
      const total = view(totals, 5);
      let listed = 0;
      for (let node = 0; node < rows; node++) {
        const at = 8 * node * cols;
        // prettier-ignore
        listed = kernels.addErrors(
          cols, guessed + at, actual + at, ownStarts, node * stride, picked[axis][node], ownPicked,
          ownSums, ownCounts, totals, share, listed, listedEntries, listedErrors,
        );
        sums[axis][node] += total[0];
        counts[axis][node] += total[1];
      }
      [energy, sampledSum, sampledCount] = [energy + total[2], sampledSum + total[3], sampledCount + total[4]];
      fibreSums.set(view(ownSums, cols), first);
      fibreCounts.set(view(ownCounts, cols), first);
      entries.push(viewInts(listedEntries, listed).slice());
      errors.push(view(listedErrors, listed).slice());
    });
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
    residuals: { entries: joined(entries, Int32Array), errors: joined(errors, Float64Array) },
  };
}

function joined<T extends Int32Array | Float64Array>(parts: T[], List: new (length: number) => T): T {
  const whole = new List(parts.reduce((sum, { length }) => sum + length, 0));
  for (let p = 0, at = 0; p < parts.length; at += parts[p++].length) whole.set(parts[p], at);
  return whole;
}

/** The estimate that guesses, everywhere, each channel's mean over `known`. Each slab overwrites the last. */
export function meanGuess(known: Tensor, shape: number[]): Slabs {
  const means = channelMeans(known);
  let room = new Float64Array();
  return {
    shape,
    axis: 0,
    slab(first, end) {
      const cols = Math.min(end, entryCount(shape.slice(1))) - first;
      const row = new Float64Array(cols).map((_, f) => means[(first + f) % means.length]);
      if (room.length < shape[0] * cols) room = new Float64Array(shape[0] * cols);
      const data = room.subarray(0, shape[0] * cols);
      for (let node = 0; node < shape[0]; node++) data.set(row, node * cols);
      return { rows: shape[0], cols, data };
    },
  };
}
