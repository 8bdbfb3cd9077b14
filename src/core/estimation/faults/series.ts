// Statistics of one series that wild values do not move.
import { median, quantile } from "../../linalg/matrix";

export function inside(values: Float64Array, { start, end }: Stretch): Float64Array {
  return values.subarray(start, end);
}

export function outside(values: Float64Array, { start, end }: Stretch): Float64Array {
  const rest = new Float64Array(values.length - (end - start));
  rest.set(values.subarray(0, start));
  rest.set(values.subarray(end), start);
  return rest;
}

/** A normal law's deviation over the size that four fifths of its values stay under. */
const FOUR_FIFTHS = 1 / 1.2816;

/** A deviation about `centre` that wild values do not move. Unlike the median's, it is not 0 where half the values rest. */
export function robustSpread(values: Float64Array, centre = median(values)): number {
  const sizes = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) sizes[at] = Math.abs(values[at] - centre);
  return FOUR_FIFTHS * quantile(sizes, 0.8);
}

/** The correlation of successive changes: −½ for noise, 0 for a random walk, and near 1 for smooth motion. */
export function smoothness(values: ArrayLike<number>): number {
  let [products, squares] = [0, 0];
  for (let at = 2; at < values.length; at++) {
    products += (values[at] - values[at - 1]) * (values[at - 1] - values[at - 2]);
    squares += (values[at] - values[at - 1]) ** 2;
  }
  return products / squares || 0;
}

/** A series of this smoothness moves as a body does, and can come to rest. */
export const SMOOTH = 0.6;

/** A series with no more values than this is a switch, and is not judged. */
const STATES = 4;

export function isSwitch(values: Iterable<number>): boolean {
  const states = new Set<number>();
  for (const value of values) if (states.add(value).size > STATES) return false;
  return states.size > 1;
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
