import { derive } from "../cache";
import type { Residuals } from "../estimation/calibration";
import type { Axis } from "../graph/axis";
import { download, inWorkspace, kernels, reserve, upload, uploadInts, view, viewInts, zeros } from "../linalg/kernels";
import { createMatrix, type Matrix, stack } from "../linalg/matrix";
import { type Membership, membership, type Schedule } from "../selection/schedule";
import { type Slabs, slabsOf, slabWidth, streamOf } from "../slabs";
import { isStream, readerOf, type Stream, stretchesOf } from "../stream";
import { entryCount, fibresOf, forEachEntry, gapCount, joined, type Tensor, unfold } from "../tensor";

/** Sums over the entries of one channel that have a true value, each with the weight of its nodes. */
export interface Tally {
  squares: number;
  count: number;
  /** Of the true values. */
  energy: number;
  sampledSquares: number;
  sampledCount: number;
}

export interface Errors {
  channels: Tally[];
  /** For each factor, each node's RMSE. */
  byNode: Float64Array[];
  /** Unsampled entries: all of them up to the number asked for, and an even share of a larger signal. */
  residuals: Residuals;
  /** Steps × channels: the error of the weighted mean over the places that have a true value. Only where residuals are kept. */
  regional: Matrix;
}

/** In the kernel's order. */
const SUMS = ["squares", "count", "energy", "sampledSquares", "sampledCount"] as const;

export function pooled(tallies: Tally[]): Tally {
  const total = { squares: 0, count: 0, energy: 0, sampledSquares: 0, sampledCount: 0 };
  for (const tally of tallies) for (const key of SUMS) total[key] += tally[key];
  return total;
}

/** `rmse` covers the entries that were not sampled, the others all. A figure is null where no entry qualifies. Without a `channel`, all are pooled. */
export function figuresOf(
  tallies: Tally[],
  channel?: number,
): Record<"rmse" | "rmseAll" | "relativeError", number | null> {
  const { squares, count, energy, sampledSquares, sampledCount } = pooled(
    channel === undefined ? tallies : [tallies[channel]],
  );
  const root = (total: number, over: number): number | null => (over ? Math.sqrt(Math.max(0, total) / over) : null);
  return {
    relativeError: root(squares, energy),
    rmse: root(squares - sampledSquares, count - sampledCount),
    rmseAll: root(squares, count),
  };
}

export function joinedResiduals(parts: Residuals[]): Residuals {
  const [entries, errors] = [parts.map((part) => part.entries), parts.map((part) => part.errors)];
  return { entries: joined(entries, Int32Array), errors: joined(errors, Float64Array) };
}

/** For each factor, each node's sum of squared errors and their count. */
type NodeSums = Record<"squares" | "counts", Float64Array[]>;

/** Moves each angle by whole turns to lie nearest its true value, so that their difference is the shorter arc. */
export function turnTowards(angles: Float64Array, truth: Float64Array, turn: number): void {
  angles.forEach((angle, e) => (angles[e] -= turn * Math.round((angle - truth[e]) / turn) || 0));
}

/** The weight of each fibre along `axis`: that of its nodes on the other axes. */
export function fibreWeights(axes: Axis[], shape: number[], axis: number): Float64Array {
  const products = new Float64Array(entryCount(shape.with(axis, 1))).fill(1);
  axes.forEach(({ weights }, f) => {
    if (weights && f !== axis)
      forEachEntry(shape.with(axis, 1), (fibre, index) => (products[fibre] *= weights[index[f]]));
  });
  return products;
}

/** Gathers the error of the weighted mean over all factors but time, from slabs along `axis`. */
function regionalMean(
  axes: Axis[],
  shape: number[],
  axis: number,
  weights: Float64Array,
): { add(guessed: Float64Array, actual: Float64Array, first: number, cols: number): void; errors(): Matrix } {
  const [time, channels] = [axes.findIndex(({ role }) => role === "time"), shape[axes.length]];
  const [sums, totals] = [0, 1].map(() => createMatrix(shape[time] ?? 1, channels));
  const cells = new Int32Array(weights.length);
  forEachEntry(
    shape.with(axis, 1),
    (fibre, index) => (cells[fibre] = (index[time] ?? 0) * channels + index[axes.length]),
  );
  return {
    add(guessed, actual, first, cols) {
      for (let node = 0, e = 0; e < actual.length; node++) {
        const [own, start] = [axes[axis].weights?.[node] ?? 1, axis === time ? node * channels : 0];
        for (let fibre = first; fibre < first + cols; fibre++, e++) {
          const error = guessed[e] - actual[e];
          if (Number.isNaN(error)) continue;
          sums.data[start + cells[fibre]] += own * weights[fibre] * error;
          totals.data[start + cells[fibre]] += own * weights[fibre];
        }
      }
    },
    errors: () => ({ ...sums, data: sums.data.map((sum, e) => sum / totals.data[e]) }),
  };
}

/** Adds the errors of an estimate to the nodes' sums, one slab at a time, and lists a `share` of the unsampled ones. */
function addErrors(
  estimate: Slabs,
  truth: Tensor,
  axes: Axis[],
  { keys, table }: Membership,
  { squares, counts }: NodeSums,
  share: number,
): Omit<Errors, "byNode"> {
  const { axis, shape, turn } = estimate;
  const { starts, stride } = fibresOf(shape, axis);
  const fibreKeys = new Int32Array(starts.length);
  forEachEntry(shape.with(axis, 1), (fibre, index) => {
    for (let f = 0; f < keys.length; f++) if (f !== axis) fibreKeys[fibre] += keys[f][index[f]];
  });
  const fibreSums = new Float64Array(SUMS.length * starts.length);
  const weights = fibreWeights(axes, shape, axis);
  const regional = regionalMean(axes, shape, axis, weights);
  const listings: Residuals[] = [];
  const width = slabWidth(estimate);
  for (let first = 0; first < starts.length; first += width) {
    const { rows, cols, data } = estimate.slab(first, first + width);
    inWorkspace(() => {
      const [guessed, actual] = [upload(data), reserve(data.length)];
      unfold(truth, axis, first, first + width, view(actual, data.length));
      if (turn) turnTowards(view(guessed, data.length), view(actual, data.length), turn);
      if (share) regional.add(view(guessed, data.length), view(actual, data.length), first, cols);
      const [ownStarts, ownKeys] = [starts, fibreKeys].map((list) => uploadInts(list.subarray(first, first + cols)));
      const [sampled, sums, totals] = [uploadInts(table), zeros(SUMS.length * cols), reserve(2)];
      const [listedEntries, listedErrors] = [reserve(data.length / 2), reserve(data.length)];
      const total = view(totals, 2);
      let listed = 0;
      for (let node = 0; node < rows; node++) {
        const at = 8 * node * cols;
        // prettier-ignore
        listed = kernels.addErrors(
          cols, guessed + at, actual + at, ownStarts, node * stride, keys[axis][node], axes[axis].weights?.[node] ?? 1,
          ownKeys, sampled, sums, totals, share, listed, listedEntries, listedErrors,
        );
        squares[axis][node] += total[0];
        counts[axis][node] += total[1];
      }
      fibreSums.set(view(sums, SUMS.length * cols), SUMS.length * first);
      listings.push({ entries: viewInts(listedEntries, listed).slice(), errors: download(listedErrors, listed) });
    });
  }
  const channels = Array.from({ length: shape[keys.length] }, () => pooled([]));
  forEachEntry(shape.with(axis, 1), (fibre, index) => {
    const at = SUMS.length * fibre;
    for (let s = 0; s < SUMS.length; s++) channels[index[keys.length]][SUMS[s]] += weights[fibre] * fibreSums[at + s];
    for (let f = 0; f < keys.length; f++) {
      if (f === axis) continue;
      squares[f][index[f]] += fibreSums[at];
      counts[f][index[f]] += fibreSums[at + 1];
    }
  });
  return { channels, residuals: joinedResiduals(listings), regional: regional.errors() };
}

/** Compares an estimate with the entries of `truth` that have a value, and keeps about `residuals` of the errors. */
export function measure(
  estimate: Slabs,
  truth: Tensor | Stream,
  axes: Axis[],
  schedule: Schedule,
  residuals = 0,
): Errors {
  const { shape } = estimate;
  const { keys, table } = membership(schedule, shape);
  const [squares, counts] = [0, 1].map(() => keys.map(({ length }) => new Float64Array(length)));
  let parts: Omit<Errors, "byNode">[];
  if (isStream(truth)) {
    const [guesses, read] = [streamOf(estimate), readerOf(truth)];
    parts = stretchesOf(shape).map(([start, end]) => {
      const cut = <T extends Int32Array | Float64Array>(lists: T[]): T[] =>
        lists.with(0, lists[0].subarray(start, end) as T);
      const sums = { squares: cut(squares), counts: cut(counts) };
      const own = { ...slabsOf(guesses.read(start, end)), turn: estimate.turn };
      const within = axes.with(0, { ...axes[0], weights: axes[0].weights?.subarray(start, end) });
      const part = addErrors(
        own,
        read(start, end),
        within,
        { keys: cut(keys), table },
        sums,
        residuals / entryCount(shape),
      );
      part.residuals.entries = part.residuals.entries.map((entry) => entry + start * entryCount(shape.slice(1)));
      return part;
    });
  } else {
    const share =
      residuals && residuals / Math.max(1, truth.data.length - derive(truth, "gaps", () => gapCount(truth)));
    parts = [addErrors(estimate, truth, axes, { keys, table }, { squares, counts }, share)];
  }
  const channels = parts[0].channels.map((_, c) => pooled(parts.map((part) => part.channels[c])));
  const { energy, count } = pooled(channels);
  const rounding = 1e-13 * Math.sqrt(energy / count);
  const nodeError = (square: number): number => (Math.sqrt(square) < rounding ? 0 : Math.sqrt(square));
  const byNode = squares.map((totals, f) => totals.map((total, node) => nodeError(total / counts[f][node])));
  // Stretches of places, and not of time, each know only a part of the mean.
  const regional =
    parts.length === 1 || axes[0].role === "time"
      ? stack(parts.map((part) => part.regional))
      : createMatrix(0, channels.length);
  return { channels, byNode, residuals: joinedResiduals(parts.map((part) => part.residuals)), regional };
}
