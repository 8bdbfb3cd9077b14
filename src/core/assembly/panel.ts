// A panel is n × 4, row by row: four vectors that share every pass over a matrix.
import { at, integer, plus } from "./lanes";
import { tile } from "./product";
import { DEPTH, packedRight, WIDTH } from "./scratch";

/** The rows of a panel that are taken at a time, to stay in the cache. */
const CHUNK: usize = 256;

/** Y += X C for a 4 × 4 matrix C. */
export function addMixed(n: usize, x: usize, c: usize, y: usize): void {
  const l0 = v128.load(c),
    l1 = v128.load(c, 32),
    l2 = v128.load(c, 64),
    l3 = v128.load(c, 96);
  const h0 = v128.load(c, 16),
    h1 = v128.load(c, 48),
    h2 = v128.load(c, 80),
    h3 = v128.load(c, 112);
  for (const end = x + (n << 5); x < end; x += 32, y += 32) {
    const x0 = v128.load64_splat(x),
      x1 = v128.load64_splat(x, 8);
    const x2 = v128.load64_splat(x, 16),
      x3 = v128.load64_splat(x, 24);
    v128.store(y, plus(plus(plus(plus(v128.load(y), x0, l0), x1, l1), x2, l2), x3, l3));
    v128.store(y, plus(plus(plus(plus(v128.load(y, 16), x0, h0), x1, h1), x2, h2), x3, h3), 16);
  }
}

/** Writes Xᵀ Y for each of `count` panels X that lie `apart` bytes apart. */
export function overlaps(n: usize, count: usize, x: usize, apart: usize, y: usize, out: usize): void {
  memory.fill(out, 0, count << 7);
  for (let row: usize = 0; row < n; row += 2 * CHUNK) {
    for (let k: usize = 0; k < count; k++)
      tile<f64>(min(2 * CHUNK, n - row), 1, x + k * apart + (row << 5), y + (row << 5), out + (k << 7), 4);
  }
}

/** Y += Σ X C, over the `count` panels X whose numbers are listed, each with its own 4 × 4 matrix C. */
export function addMixtures(n: usize, count: usize, listed: usize, x: usize, apart: usize, c: usize, y: usize): void {
  for (let row: usize = 0; row < n; row += 2 * CHUNK) {
    for (let k: usize = 0; k < count; k++) {
      const panel = integer(listed, k);
      addMixed(min(2 * CHUNK, n - row), x + panel * apart + (row << 5), c + (panel << 7), y + (row << 5));
    }
  }
}

/** Replaces the first `outputs` panels by mixtures of `inputs` panels. C holds each output's 4 × 4 matrices in turn. */
export function remix(n: usize, inputs: usize, outputs: usize, x: usize, apart: usize, c: usize): void {
  const height = min(CHUNK, ((WIDTH * DEPTH) >> 2) / outputs);
  for (let row: usize = 0; row < n; row += height, x += height << 5) {
    const rows = min(height, n - row),
      size = rows << 5;
    memory.fill(packedRight, 0, outputs * size);
    for (let i: usize = 0; i < inputs; i++) {
      for (let j: usize = 0; j < outputs; j++)
        addMixed(rows, x + i * apart, c + ((j * inputs + i) << 7), packedRight + j * size);
    }
    for (let j: usize = 0; j < outputs; j++) memory.copy(x + j * apart, packedRight + j * size, size);
  }
}

/** out ← factor · (keep · out + the given entries of a sparse row times the panel X) */
export function gather(
  start: usize,
  end: usize,
  columns: usize,
  values: usize,
  x: usize,
  keep: f64,
  factor: f64,
  out: usize,
): void {
  let low = f64x2.mul(f64x2.splat(keep), v128.load(out));
  let high = f64x2.mul(f64x2.splat(keep), v128.load(out, 16));
  for (let e = start; e < end; e++) {
    const value = v128.load64_splat(at(values, e)),
      row = x + (integer(columns, e) << 5);
    low = plus(low, value, v128.load(row));
    high = plus(high, value, v128.load(row, 16));
  }
  v128.store(out, f64x2.mul(f64x2.splat(factor), low));
  v128.store(out, f64x2.mul(f64x2.splat(factor), high), 16);
}

/** Y ← factor · (A X + keep · Y) for a sparse A. */
export function sparseTimes(
  n: usize,
  offsets: usize,
  columns: usize,
  values: usize,
  x: usize,
  keep: f64,
  factor: f64,
  y: usize,
): void {
  for (let i: usize = 0; i < n; i++) {
    gather(integer(offsets, i), integer(offsets, i + 1), columns, values, x, keep, factor, y + (i << 5));
  }
}

/** Solves for row j of a panel X, and takes its share from the later rows: up to `root` in X, and past it in `aside`. */
export function scatter(
  start: usize,
  end: usize,
  rows: usize,
  values: usize,
  own: usize,
  root: usize,
  x: usize,
  aside: usize,
): void {
  const inverse = f64x2.splat(1 / load<f64>(at(values, start)));
  v128.store(own, f64x2.mul(inverse, v128.load(own)));
  v128.store(own, f64x2.mul(inverse, v128.load(own, 16)), 16);
  const low = f64x2.neg(v128.load(own)),
    high = f64x2.neg(v128.load(own, 16));
  for (let e = start + 1; e < end; e++) {
    const value = v128.load64_splat(at(values, e)),
      index = integer(rows, e);
    const row = select(x, aside, index <= root) + (index << 5);
    v128.store(row, plus(v128.load(row), value, low));
    v128.store(row, plus(v128.load(row, 16), value, high), 16);
  }
}

/** X ← (L Lᵀ)⁻¹ X for a sparse L, stored by columns with the diagonal first. */
export function sparseSolve(n: usize, offsets: usize, rows: usize, values: usize, x: usize): void {
  for (let j: usize = 0; j < n; j++) {
    scatter(integer(offsets, j), integer(offsets, j + 1), rows, values, x + (j << 5), n, x, x);
  }
  for (let j = n; j-- > 0;) {
    const start = integer(offsets, j);
    gather(start + 1, integer(offsets, j + 1), rows, values, x, -1, -1 / load<f64>(at(values, start)), x + (j << 5));
  }
}
