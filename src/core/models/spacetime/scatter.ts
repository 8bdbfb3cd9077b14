import { addScaled, diagonalOf, rowRange, scaleRows, sumOf, weightedSum } from "../../linalg/combine";
import { cosineTransform, fastLengthBelow } from "../../linalg/hartley";
import { createMatrix, type Matrix, pickColumns, rowOf } from "../../linalg/matrix";
import { gram } from "../../linalg/multiply";
import { uniformSource } from "../../random";
import { range } from "../../tensor";
import { bridge, persistence } from "../learning/draw";
import { pathWeights } from "./bands";

/** For each band, the weighted sum of x xᵀ over the frequencies, and the sum of the weights. */
export interface Scatter {
  sums: Matrix[];
  counts: number[];
}

/** A longer outage in the history is closed up, which costs one false step. */
const LONGEST_BRIDGE = 4;

/**
 * Returns what puts series on even steps. A short outage is bridged by an autoregression like that of the `samples`,
 * with shocks borrowed from other steps, so that the same linear map serves every series.
 */
export function evenSteps(slots: Int32Array, samples: Matrix[]): (series: Matrix) => Matrix {
  const strides = range(0, slots.length).map((t) => (t ? slots[t] - slots[t - 1] : 0));
  const pairs = range(0, slots.length).filter((t) => strides[t] === 1);
  const added = strides.map((stride) => (stride > 1 && stride <= LONGEST_BRIDGE ? stride - 1 : 0));
  if (!pairs.length || !sumOf(added)) return (series) => series;
  let [products, squares] = [0, 0];
  for (const { cols, data } of samples) {
    for (const t of pairs) {
      for (let e = t * cols; e < (t + 1) * cols; e++) {
        products += data[e] * data[e - cols];
        squares += data[e] ** 2 + data[e - cols] ** 2;
      }
    }
  }
  const rho = persistence(products, squares);
  return (series) => {
    const result = createMatrix(series.rows + sumOf(added), series.cols);
    const uniform = uniformSource(1);
    for (let t = 0, at = 0; t < series.rows; t++) {
      for (let left = added[t]; left > 0; left--, at++) {
        const [a, b, deviation] = bridge(rho, rho ** left);
        const [row, other] = [rowOf(result, at), pairs[Math.floor(uniform() * pairs.length)]];
        const shock = deviation / Math.sqrt(1 - rho * rho);
        addScaled(row, a, rowOf(result, at - 1));
        addScaled(row, b, rowOf(series, t));
        addScaled(row, shock, rowOf(series, other));
        addScaled(row, -shock * rho, rowOf(series, other - 1));
      }
      rowOf(result, at++).set(rowOf(series, t));
    }
    return result;
  };
}

/** Each band's rows of the spectrum of evenly spaced series, times the roots of their weights, and those weights' sum. */
export function bandRows(series: Matrix, centres: number[]): { rows: Matrix; count: number }[] {
  if (centres.length === 1) return [{ rows: series, count: series.rows }];
  const steps = fastLengthBelow(series.rows);
  const spectrum = cosineTransform(rowRange(series, series.rows - steps, series.rows));
  const weights = pathWeights(centres, steps);
  return centres.map((_, b) => {
    const own = pickColumns(weights, [b]).data;
    const start = Math.max(
      0,
      own.findIndex((weight) => weight > 0),
    );
    const end = own.findLastIndex((weight) => weight > 0) + 1;
    const used = own.subarray(start, end);
    return { rows: scaleRows(rowRange(spectrum, start, end), used.map(Math.sqrt)), count: sumOf(used) };
  });
}

export function joinScatters(parts: Scatter[]): Scatter {
  const ones = parts.map(() => 1);
  return {
    sums: parts[0].sums.map((_, b) =>
      weightedSum(
        parts.map(({ sums }) => sums[b]),
        ones,
      ),
    ),
    counts: parts[0].counts.map((_, b) => sumOf(parts.map(({ counts }) => counts[b]))),
  };
}

/** The scatter of the channels together. */
export function scatterOf(channels: Matrix[], centres: number[]): Scatter {
  return joinScatters(
    channels.map((series) => {
      const bands = bandRows(series, centres);
      return { sums: bands.map(({ rows }) => gram(rows)), counts: bands.map(({ count }) => count) };
    }),
  );
}

/** Each band's variance, averaged over the series. */
export function powersOf({ sums, counts }: Scatter): number[] {
  return sums.map((sum, b) => sumOf(diagonalOf(sum)) / (sum.rows * counts[b]) || 0);
}
