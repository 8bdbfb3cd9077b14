// Many small problems at once.
import { at } from "./lanes";
import { Doubles, Ints } from "./memory";
import { addScaled, scale } from "./vector";

/** Adds to row i of `sums` the rows of `table` that are listed from `offsets[i]` up to `offsets[i + 1]`, times `factor`. */
export function addListed(
  count: i32,
  width: i32,
  factor: f64,
  offsets: Ints,
  listed: Ints,
  table: usize,
  sums: usize,
): void {
  for (let i = 0; i < count; i++) {
    for (let e = offsets[i]; e < offsets[i + 1]; e++) {
      addScaled(width, factor, at(table, listed[e] * width), at(sums, i * width));
    }
  }
}

/** Inverts a positive definite matrix in place, by Gauss–Jordan steps. Returns the logarithm of its determinant. */
export function invert(n: i32, a: Doubles): f64 {
  let logarithm: f64 = 0;
  for (let k = 0; k < n; k++) {
    const pivot = a[k * n + k];
    logarithm += Math.log(pivot);
    a[k * n + k] = 1;
    scale(n, 1 / pivot, a.at(k * n));
    for (let i = 0; i < n; i++) {
      if (i == k) continue;
      const factor = a[i * n + k];
      a[i * n + k] = 0;
      addScaled(n, -factor, a.at(k * n), a.at(i * n));
    }
  }
  return logarithm;
}
