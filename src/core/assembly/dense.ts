import { at, plus, total } from "./lanes";
import { addScaled, dot, scale } from "./vector";

/** Overwrites a with its lower Cholesky factor. Fails where a pivot is lost in rounding. */
export function cholesky(n: usize, a: usize): bool {
  for (let i: usize = 0; i < n; i++) {
    const row = at(a, i * n);
    for (let j: usize = 0; j < i; j++) {
      const other = at(a, j * n);
      store<f64>(at(row, j), (load<f64>(at(row, j)) - dot(j, row, other)) / load<f64>(at(other, j)));
    }
    const diagonal = load<f64>(at(row, i));
    const pivot = diagonal - dot(i, row, row);
    if (!(pivot > <f64>n * f64.EPSILON * diagonal)) return false;
    store<f64>(at(row, i), sqrt(pivot));
    for (let j = i + 1; j < n; j++) store<f64>(at(row, j), 0);
  }
  return true;
}

/** B ← L⁻¹ B. With `triangular`, B is known to be lower triangular. */
export function solveLower(n: usize, cols: usize, lower: usize, b: usize, triangular: bool): void {
  for (let i: usize = 0; i < n; i++) {
    const row = at(b, i * cols);
    for (let j: usize = 0; j < i; j++) {
      addScaled(triangular ? j + 1 : cols, -load<f64>(at(lower, i * n + j)), at(b, j * cols), row);
    }
    scale(cols, 1 / load<f64>(at(lower, i * n + i)), row);
  }
}

/** B ← L⁻ᵀ B */
export function solveUpper(n: usize, cols: usize, lower: usize, b: usize): void {
  for (let i = n; i-- > 0;) {
    const row = at(b, i * cols);
    for (let j = i + 1; j < n; j++) addScaled(cols, -load<f64>(at(lower, j * n + i)), at(b, j * cols), row);
    scale(cols, 1 / load<f64>(at(lower, i * n + i)), row);
  }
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
