// The one change that best explains a short series, by least squares over all its starts, ends and shapes.
import { inner, median, quantile, sumOf } from "../../linalg/matrix";
import type { Stretch } from "./series";

export interface Change extends Stretch {
  /** A ramp rises from its start, and a step is there at once. */
  shape: "step" | "ramp";
  /** How far the series departs from its base, at the most. */
  size: number;
  base: number;
  /** The typical size of what the change leaves unexplained: inside it or outside, whichever is the larger. */
  wander: number;
  /** The departure that all but a twentieth of the values outside it stay under. */
  excursion: number;
}

export interface ChangeSearch {
  /** Whether the base is known to be 0. A change may then cover the whole series. */
  hasBase: boolean;
  ramps: boolean;
  widest: number;
}

/** A ramp needs so many values to be told from a step, and so many before it to show the base. */
const RAMP = { least: 4, before: 2 };
/** A normal law's deviation over its median absolute value. */
const MAD = 1.4826;

/** A rise over `rise` values (0 for a step), which then holds until the end. */
interface Profile extends Stretch {
  rise: number;
}

function heightAt({ start, end, rise }: Profile, at: number): number {
  return at < start || at >= end ? 0 : Math.min(1, (at - start + 0.5) / rise);
}

export function bestChange(values: Float64Array, { hasBase, ramps, widest }: ChangeSearch): Change {
  const count = values.length;
  const total = sumOf(values);
  const mean = hasBase ? 0 : total / count;
  let best = { start: 0, end: 1, rise: 0, size: 0, heights: 0, explained: 0 };
  /** From the sums of the heights, their squares, and their products with the values. */
  const consider = (profile: Profile, heights: number, squares: number, products: number): void => {
    const spread = squares - (hasBase ? 0 : heights ** 2 / count);
    const size = (products - heights * mean) / spread;
    if (spread > 1e-9 && size ** 2 * spread > best.explained)
      best = { ...profile, size, heights, explained: size ** 2 * spread };
  };
  for (let start = 0, before = 0; start < count; before += values[start++]) {
    let [sum, moment] = [0, 0];
    for (let length = 1; length <= Math.min(widest, count - start); length++) {
      const end = start + length;
      sum += values[end - 1];
      moment += (length - 0.5) * values[end - 1];
      // Without a base, a step from the start is the same as one up to the end.
      if (hasBase || start || widest < count) consider({ start, end, rise: 0 }, length, length, sum);
      if (!ramps || length < RAMP.least || (!hasBase && start < RAMP.before)) continue;
      const [heights, squares, products] = [length / 2, length / 3 - 1 / (12 * length), moment / length];
      const held = count - end;
      consider({ start, end, rise: length }, heights, squares, products);
      consider({ start, end: count, rise: length }, heights + held, squares + held, products + total - before - sum);
    }
  }
  const { start, end, size } = best;
  const base = hasBase ? 0 : mean - (size * best.heights) / count;
  const left = values.map((value, at) => Math.abs(value - base - size * heightAt(best, at)));
  const [inside, outside] = [left.subarray(start, end), left.filter((_, at) => at < start || at >= end)];

  return {
    start,
    end,
    shape: best.rise ? "ramp" : "step",
    size,
    base,
    wander: Math.max(Math.sqrt(inner(inside, inside) / inside.length), MAD * median(outside) || 0),
    excursion: quantile(outside, 0.95) || 0,
  };
}

/** The stretch within `bounds` that has the largest sum (Kadane's scan). */
export function heaviestStretch(weightAt: (at: number) => number, bounds: Stretch): Stretch {
  let best = { start: bounds.start, end: bounds.start };
  for (let at = bounds.start, start = at, sum = 0, most = 0; at < bounds.end; at++) {
    if (sum <= 0) [start, sum] = [at, 0];
    sum += weightAt(at);
    if (sum > most) [best, most] = [{ start, end: at + 1 }, sum];
  }
  return best;
}
