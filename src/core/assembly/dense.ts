import { at, plus, total } from "./lanes";
import { addScaled, clear, copyStrided, dot, scale } from "./vector";

/**
 * Overwrites the columns from `start` up to `end` with those of the lower Cholesky factor, once the product of the columns
 * before them has been taken from them. Fails where a pivot is lost in rounding.
 */
export function choleskyColumns(n: usize, a: usize, start: usize, end: usize): bool {
  for (let i = start; i < n; i++) {
    const row = at(a, i * n);
    for (let j = start; j < min(i, end); j++) {
      const other = at(a, j * n);
      const rest = load<f64>(at(row, j)) - dot(j - start, at(row, start), at(other, start));
      store<f64>(at(row, j), rest / load<f64>(at(other, j)));
    }
    if (i >= end) continue;
    const left = load<f64>(at(row, i));
    const pivot = left - dot(i - start, at(row, start), at(row, start));
    if (!(pivot > <f64>n * f64.EPSILON * (left + dot(start, row, row)))) return false;
    store<f64>(at(row, i), sqrt(pivot));
    clear(n - i - 1, at(row, i + 1));
  }
  return true;
}

/** B ← L⁻¹ B for the first `width` columns, where L is the square of `size` at `lower` in a matrix of n columns. */
export function solveLower(n: usize, size: usize, lower: usize, cols: usize, width: usize, b: usize): void {
  for (let i: usize = 0; i < size; i++) {
    const row = at(b, i * cols);
    for (let j: usize = 0; j < i; j++) addScaled(width, -load<f64>(at(lower, i * n + j)), at(b, j * cols), row);
    scale(width, 1 / load<f64>(at(lower, i * n + i)), row);
  }
}

/** B ← L⁻ᵀ B, with L as for `solveLower`. */
export function solveUpper(n: usize, size: usize, lower: usize, cols: usize, b: usize): void {
  for (let i = size; i-- > 0;) {
    const row = at(b, i * cols);
    for (let j = i + 1; j < size; j++) addScaled(cols, -load<f64>(at(lower, j * n + i)), at(b, j * cols), row);
    scale(cols, 1 / load<f64>(at(lower, i * n + i)), row);
  }
}

/** Inverts a small matrix in place, as L⁻ᵀ L⁻¹, with `room` for another. Fails as `choleskyColumns` does. */
export function invertByFactor(n: usize, a: usize, room: usize): bool {
  if (!choleskyColumns(n, a, 0, n)) return false;
  clear(n * n, room);
  for (let i: usize = 0; i < n; i++) {
    const row = at(room, i * n);
    store<f64>(at(row, i), 1);
    for (let j: usize = 0; j < i; j++) addScaled(j + 1, -load<f64>(at(a, i * n + j)), at(room, j * n), row);
    scale(i + 1, 1 / load<f64>(at(a, i * n + i)), row);
  }
  for (let i: usize = 0; i < n; i++) {
    const row = at(a, i * n);
    clear(i + 1, row);
    for (let k = i; k < n; k++) addScaled(i + 1, load<f64>(at(room, k * n + i)), at(room, k * n), row);
    copyStrided(i, row, 1, at(a, i), n);
  }
  return true;
}

/** What the rows i to i + 3, left of column i, and their mirror image add to y = A x. */
export function symmetricStrip(i: usize, row: usize, stride: usize, x: usize, y: usize): void {
  const step = stride << 3,
    own = at(x, i);
  const x0 = v128.load64_splat(own),
    x1 = v128.load64_splat(own, 8);
  const x2 = v128.load64_splat(own, 16),
    x3 = v128.load64_splat(own, 24);
  let s0 = f64x2.splat(0),
    s1 = s0,
    s2 = s0,
    s3 = s0;
  for (; x < own; x += 16, y += 16, row += 16) {
    const pair = v128.load(x);
    let entry = v128.load(row);
    let sum = plus(v128.load(y), entry, x0);
    s0 = plus(s0, entry, pair);
    entry = v128.load(row + step);
    sum = plus(sum, entry, x1);
    s1 = plus(s1, entry, pair);
    entry = v128.load(row + 2 * step);
    sum = plus(sum, entry, x2);
    s2 = plus(s2, entry, pair);
    entry = v128.load(row + 3 * step);
    v128.store(y, plus(sum, entry, x3));
    s3 = plus(s3, entry, pair);
  }
  store<f64>(y, total(s0));
  store<f64>(y, total(s1), 8);
  store<f64>(y, total(s2), 16);
  store<f64>(y, total(s3), 24);
}

/** Adds up in y, which starts as zeros, what the lower triangle's rows from `start`, a multiple of 4, up to n give to A x. */
export function symmetricRows(start: usize, n: usize, a: usize, stride: usize, x: usize, y: usize): void {
  for (let i = start, done: usize = 0; i < n; i++) {
    if (!(i & 3) && i + 4 <= n) symmetricStrip((done = i), at(a, i * stride), stride, x, y);
    const from = i < done + 4 ? done : 0;
    const row = at(a, i * stride + from);
    addScaled(i - from, load<f64>(at(x, i)), row, at(y, from));
    store<f64>(at(y, i), load<f64>(at(y, i)) + dot(i - from + 1, row, at(x, from)));
  }
}
