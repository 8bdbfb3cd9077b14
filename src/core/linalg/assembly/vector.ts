import { at, plus, total } from "./lanes";

export function dot(n: usize, x: usize, y: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  const end = at(x, n);
  for (; x + 32 <= end; x += 32, y += 32) {
    even = plus(even, v128.load(x), v128.load(y));
    odd = plus(odd, v128.load(x, 16), v128.load(y, 16));
  }
  let sum = total(f64x2.add(even, odd));
  for (; x < end; x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** y += factor · x */
export function addScaled(n: usize, factor: f64, x: usize, y: usize): void {
  const pair = f64x2.splat(factor);
  const end = at(x, n);
  for (; x + 32 <= end; x += 32, y += 32) {
    v128.store(y, plus(v128.load(y), pair, v128.load(x)));
    v128.store(y, plus(v128.load(y, 16), pair, v128.load(x, 16)), 16);
  }
  for (; x < end; x += 8, y += 8) store<f64>(y, load<f64>(y) + factor * load<f64>(x));
}

export function scale(n: usize, factor: f64, x: usize): void {
  for (const end = at(x, n); x < end; x += 8) store<f64>(x, factor * load<f64>(x));
}

/** y = A x, four rows at a time. */
export function rowProducts(rows: usize, cols: usize, a: usize, x: usize, y: usize): void {
  const step = cols << 3;
  for (; rows >= 4; rows -= 4, a += 4 * step, y += 32) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    let p = a,
      q = x;
    for (const end = at(x, cols & ~1); q < end; p += 16, q += 16) {
      const pair = v128.load(q);
      s0 = plus(s0, pair, v128.load(p));
      s1 = plus(s1, pair, v128.load(p + step));
      s2 = plus(s2, pair, v128.load(p + 2 * step));
      s3 = plus(s3, pair, v128.load(p + 3 * step));
    }
    if (cols & 1) {
      const last = v128.load64_zero(q);
      s0 = plus(s0, last, v128.load64_zero(p));
      s1 = plus(s1, last, v128.load64_zero(p + step));
      s2 = plus(s2, last, v128.load64_zero(p + 2 * step));
      s3 = plus(s3, last, v128.load64_zero(p + 3 * step));
    }
    store<f64>(y, total(s0));
    store<f64>(y, total(s1), 8);
    store<f64>(y, total(s2), 16);
    store<f64>(y, total(s3), 24);
  }
  for (; rows > 0; rows--, a += step, y += 8) store<f64>(y, dot(cols, a, x));
}

/** Removes from x its parts along `count` orthonormal rows, and scales it to unit length. Returns the length it had left. */
export function orthonormalizeRow(count: usize, n: usize, rows: usize, x: usize): f64 {
  // The second pass removes what rounding left in the first.
  for (let pass = 0; pass < 2; pass++) {
    for (let i: usize = 0; i < count; i++) addScaled(n, -dot(n, at(rows, i * n), x), at(rows, i * n), x);
  }
  const length = sqrt(dot(n, x, x));
  if (length > 0) scale(n, 1 / length, x);
  return length;
}

/** A += factor · x xᵀ */
export function addOuter(n: usize, factor: f64, x: usize, a: usize): void {
  for (let i: usize = 0; i < n; i++) addScaled(n, factor * load<f64>(at(x, i)), x, at(a, i * n));
}
