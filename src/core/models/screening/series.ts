import type { Matrix } from "../../linalg/matrix";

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
