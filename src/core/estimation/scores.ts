import { cholesky, choleskyInverse } from "../linalg/cholesky";
import { createMatrix, type Matrix, pickColumns, pickRows, rowOf } from "../linalg/matrix";
import { gram, multiply, multiplyTransposed, rowDots } from "../linalg/multiply";

/** The steps at which one series of a record has a value, and those values. */
export function seriesOf({ rows, cols, data }: Matrix, column: number): { steps: number[]; values: number[] } {
  const [steps, values]: number[][] = [[], []];
  for (let step = 0; step < rows; step++) {
    if (Number.isNaN(data[step * cols + column])) continue;
    steps.push(step);
    values.push(data[step * cols + column]);
  }
  return { steps, values };
}

/** The places of a series from `start` up to `end`. */
export interface Stretch {
  start: number;
  end: number;
}

/** The runs of one repeated value that are at least `least` long. */
export function repeats(values: number[], least: number): Stretch[] {
  const runs: Stretch[] = [];
  for (let start = 0, end = 1; start < values.length; start = end++) {
    while (end < values.length && values[end] === values[start]) end++;
    if (end - start >= least) runs.push({ start, end });
  }
  return runs;
}

/** The mean of largest magnitude over `width` values in a row; 0 where there are fewer. */
export function peakMean(values: number[], width: number): number {
  let [sum, peak] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    sum += values[at] - (at >= width ? values[at - width] : 0);
    if (at + 1 >= width && Math.abs(sum) > Math.abs(peak)) peak = sum;
  }
  return peak / width;
}

/** The stretch that a shift to `level` explains best: that of the largest sum of value / level − ½ (Kadane's scan). */
export function shiftedStretch(values: number[], level: number): Stretch {
  let best = { start: 0, end: 0 };
  for (let at = 0, start = 0, sum = 0, most = 0; at < values.length; at++) {
    if (sum <= 0) [start, sum] = [at, 0];
    sum += values[at] / level - 0.5;
    if (sum > most) [best, most] = [{ start, end: at + 1 }, sum];
  }
  return best;
}

export function meanOf(values: number[], { start, end }: Stretch, power: 1 | 2 = 1): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += power === 1 ? values[at] : values[at] * values[at];
  return sum / (end - start);
}

/** The values on either side of a stretch's start that are compared. */
const ONSET = 24;

/** Whether a stretch begins with the series, or with a step of at least half of its mean. */
export function isSudden(values: number[], stretch: Stretch): boolean {
  const { start, end } = stretch;
  const after = meanOf(values, { start, end: Math.min(end, start + ONSET) });
  const before = start ? meanOf(values, { start: Math.max(0, start - ONSET), end: start }) : 0;
  return (after - before) / meanOf(values, stretch) >= 0.5;
}

/** How some series move together. A record of them has a row for each step and a column for each series. */
export interface Peers {
  /** NaN for a series that never had a value. */
  mean: Float64Array;
  spread: Float64Array;
  /** The inverse of their correlation. */
  precision: Matrix;
}

export function standardScores({ rows, cols, data }: Matrix, { mean, spread }: Pick<Peers, "mean" | "spread">): Matrix {
  return createMatrix(rows, cols, (t, i) => (data[t * cols + i] - mean[i]) / spread[i]);
}

/** A set of peers for each shrinkage: the share of the correlation that is given over to the identity. */
export function learnPeers(record: Matrix, spread: Float64Array, shrinkages: number[]): Peers[] {
  const { rows, cols, data } = record;
  const [mean, counts] = [new Float64Array(cols), new Float64Array(cols)];
  for (let t = 0, e = 0; t < rows; t++) {
    for (let i = 0; i < cols; i++, e++) {
      if (Number.isNaN(data[e])) continue;
      mean[i] += data[e];
      counts[i]++;
    }
  }
  counts.forEach((count, i) => (mean[i] /= count));
  const scaled = standardScores(record, { mean, spread });
  const products = gram({ ...scaled, data: scaled.data.map((value) => value || 0) }).data;
  return shrinkages.map((shrinkage) => {
    const correlation = createMatrix(
      cols,
      cols,
      (i, j) =>
        ((1 - shrinkage) * products[i * cols + j]) / Math.sqrt(counts[i] * counts[j] || 1) + (i === j ? shrinkage : 0),
    );
    return { mean, spread, precision: choleskyInverse(cholesky(correlation) as Matrix) };
  });
}

/**
 * Predicts each value of the given steps from the others at its step. With the precision P among those that are there, the
 * error is (P y)ᵢ / Pᵢᵢ and its variance 1 / Pᵢᵢ. Writes each error over its deviation, and returns the squared errors' sum.
 */
export function score(precision: Matrix, scaled: Matrix, steps: number[], scores: Matrix): number {
  const { cols } = scaled;
  const patterns = new Map<string, { missing: number[]; steps: number[] }>();
  for (const step of steps) {
    const missing: number[] = [];
    rowOf(scaled, step).forEach((value, i) => Number.isNaN(value) && missing.push(i));
    const pattern = patterns.get(missing.join()) ?? { missing, steps: [] };
    pattern.steps.push(step);
    patterns.set(missing.join(), pattern);
  }
  const whole = new Float64Array(cols).map((_, i) => precision.data[i * (cols + 1)]);
  const given = pickRows(scaled, steps);
  const products = multiply({ ...given, data: given.data.map((value) => value || 0) }, precision);
  const rank = new Map(steps.map((step, at) => [step, at]));
  let squares = 0;
  for (const { missing, steps: own } of patterns.values()) {
    const part = pickRows(
      products,
      own.map((step) => rank.get(step) as number),
    );
    let diagonal = whole;
    if (missing.length && missing.length < cols) {
      // Without the series M, the precision is P − P_·M P_MM⁻¹ P_M·
      const across = pickColumns(precision, missing);
      const weights = multiply(across, choleskyInverse(cholesky(pickRows(across, missing)) as Matrix));
      multiplyTransposed(pickColumns(part, missing), weights).data.forEach((value, e) => (part.data[e] -= value));
      diagonal = rowDots(weights, across).map((value, i) => whole[i] - value);
    }
    own.forEach((step, at) => {
      for (let i = 0, e = step * cols; i < cols; i++, e++) {
        scores.data[e] = Number.isNaN(scaled.data[e]) ? NaN : part.data[at * cols + i] / Math.sqrt(diagonal[i]);
        squares += scores.data[e] ** 2 / diagonal[i] || 0;
      }
    });
  }
  return squares;
}
