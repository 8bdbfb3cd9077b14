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

export function clear(n: usize, x: usize): void {
  memory.fill(x, 0, n << 3);
}

export function copy(n: usize, x: usize, y: usize): void {
  memory.copy(y, x, n << 3);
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

export function largestMagnitude(n: usize, x: usize): f64 {
  let largest: f64 = 0;
  for (const end = at(x, n); x < end; x += 8) if (abs(load<f64>(x)) > largest) largest = abs(load<f64>(x));
  return largest;
}

/** Copies n entries that lie `from` apart to places that lie `to` apart. */
export function copyStrided(n: usize, x: usize, from: usize, y: usize, to: usize): void {
  for (; n > 0; n--, x = at(x, from), y = at(y, to)) store<f64>(y, load<f64>(x));
}

/** The product of each row of A with the same row of B. */
export function rowDots(rows: usize, cols: usize, a: usize, b: usize, out: usize): void {
  for (let i: usize = 0; i < rows; i++) store<f64>(at(out, i), dot(cols, at(a, i * cols), at(b, i * cols)));
}

/** Scales each row to unit length. A row that is zero but for rounding becomes zero, and so does its entry of `squares`. */
export function normalizeRows(rows: usize, cols: usize, a: usize, squares: usize): void {
  rowDots(rows, cols, a, a, squares);
  const negligible = largestMagnitude(rows, squares) * f64.EPSILON;
  for (let i: usize = 0; i < rows; i++) {
    const square = load<f64>(at(squares, i));
    if (square <= negligible) store<f64>(at(squares, i), 0);
    scale(cols, square > negligible ? 1 / sqrt(square) : 0, at(a, i * cols));
  }
}

/** Writes numbers between −½ and ½ that follow no pattern, and depend only on `seed`. */
export function fillScattered(n: usize, seed: u32, x: usize): void {
  for (let state = seed * 0x2c1b3c6d; n > 0; n--, x += 8) {
    state += 0x9e3779b9;
    let bits = (state ^ (state >> 16)) * 0x85ebca6b;
    bits = (bits ^ (bits >> 13)) * 0xc2b2ae35;
    store<f64>(x, <f64>(bits ^ (bits >> 16)) / 4294967296 - 0.5);
  }
}

/** Writes the cosines of an angle that grows in equal steps. The error of the rotation grows only in proportion to n. */
export function fillCosine(n: usize, cos: f64, sin: f64, stepCos: f64, stepSin: f64, x: usize): void {
  for (; n > 0; n--, x += 8) {
    store<f64>(x, cos);
    const next = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = next;
  }
}
