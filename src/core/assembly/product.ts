import { at, plus } from "./lanes";
import { corner, DEPTH, HEIGHT, packedLeft, packedRight, WIDTH } from "./scratch";

function addRow(c: usize, factor: v128, low: v128, high: v128): void {
  v128.store(c, plus(v128.load(c), factor, low));
  v128.store(c, plus(v128.load(c, 16), factor, high), 16);
}

/** C += factor · Aᵀ B for two panels of `depth` × 4, with the 4 × 4 sums held in registers. */
export function tile(depth: usize, factor: f64, a: usize, b: usize, c: usize, stride: usize): void {
  let l0 = f64x2.splat(0),
    l1 = l0,
    l2 = l0,
    l3 = l0,
    h0 = l0,
    h1 = l0,
    h2 = l0,
    h3 = l0;
  for (const end = a + (depth << 5); a < end; a += 32, b += 32) {
    const low = v128.load(b),
      high = v128.load(b, 16);
    let entry = v128.load64_splat(a);
    l0 = plus(l0, entry, low);
    h0 = plus(h0, entry, high);
    entry = v128.load64_splat(a, 8);
    l1 = plus(l1, entry, low);
    h1 = plus(h1, entry, high);
    entry = v128.load64_splat(a, 16);
    l2 = plus(l2, entry, low);
    h2 = plus(h2, entry, high);
    entry = v128.load64_splat(a, 24);
    l3 = plus(l3, entry, low);
    h3 = plus(h3, entry, high);
  }
  const pair = f64x2.splat(factor);
  addRow(c, pair, l0, h0);
  addRow(at(c, stride), pair, l1, h1);
  addRow(at(c, 2 * stride), pair, l2, h2);
  addRow(at(c, 3 * stride), pair, l3, h3);
}

/** Copies `lines` rows or columns into panels of four, padded with zeros. */
export function pack(lines: usize, depth: usize, from: usize, across: usize, along: usize, to: usize): void {
  for (let line: usize = 0; line < ((lines + 3) & ~3); line++) {
    let p = at(from, line * across);
    let q = at(to, (line & ~3) * depth + (line & 3));
    const end = q + (depth << 5);
    if (line < lines) for (; q < end; q += 32, p = at(p, along)) store<f64>(q, load<f64>(p));
    else for (; q < end; q += 32) store<f64>(q, 0);
  }
}

export function packedProduct(rows: usize, cols: usize, depth: usize, factor: f64, c: usize, stride: usize): void {
  for (let j: usize = 0; j < cols; j += 4) {
    for (let i: usize = 0; i < rows; i += 4) {
      const a = at(packedLeft, i * depth),
        b = at(packedRight, j * depth),
        target = at(c, i * stride + j);
      if (i + 4 <= rows && j + 4 <= cols) {
        tile(depth, factor, a, b, target, stride);
        continue;
      }
      memory.fill(corner, 0, 128);
      tile(depth, factor, a, b, corner, 4);
      for (let r: usize = 0; r < min<usize>(4, rows - i); r++) {
        for (let s: usize = 0; s < min<usize>(4, cols - j); s++) {
          const entry = at(target, r * stride + s);
          store<f64>(entry, load<f64>(entry) + load<f64>(at(corner, 4 * r + s)));
        }
      }
    }
  }
}

/** C += factor · A B, in blocks that fit the caches. With `lower`, entries above the diagonal may be left out. */
export function addProduct(
  rows: usize,
  cols: usize,
  depth: usize,
  factor: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  bCol: usize,
  c: usize,
  cRow: usize,
  lower: bool,
): void {
  for (let j: usize = 0; j < cols; j += WIDTH) {
    const width = min(WIDTH, cols - j);
    for (let k: usize = 0; k < depth; k += DEPTH) {
      const run = min(DEPTH, depth - k);
      pack(width, run, at(b, k * bRow + j * bCol), bCol, bRow, packedRight);
      for (let i: usize = lower ? j : 0; i < rows; i += HEIGHT) {
        const height = min(HEIGHT, rows - i);
        pack(height, run, at(a, i * aRow + k * aCol), aRow, aCol, packedLeft);
        packedProduct(height, lower ? min(width, i + height - j) : width, run, factor, at(c, i * cRow + j), cRow);
      }
    }
  }
}
