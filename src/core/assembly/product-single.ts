// Products of doubles that are rounded to single precision on the way, which doubles their speed.
import { at } from "./lanes";
import { corner, DEPTH, HEIGHT, packedLeft, packedRight, WIDTH } from "./scratch";

function plus(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

function addFour(c: usize, factor: v128, rounded: v128): void {
  const sums = f32x4.mul(factor, rounded);
  v128.store(c, f64x2.add(v128.load(c), f64x2.promote_low_f32x4(sums)));
  v128.store(c, f64x2.add(v128.load(c, 16), f64x2.promote_low_f32x4(i64x2.shuffle(sums, sums, 1, 1))), 16);
}

/** C += factor · Aᵀ B for panels of `depth` × 4 and `depth` × 8. */
export function tileSingle(depth: usize, factor: f64, a: usize, b: usize, c: usize, stride: usize): void {
  let l0 = f32x4.splat(0),
    l1 = l0,
    l2 = l0,
    l3 = l0,
    h0 = l0,
    h1 = l0,
    h2 = l0,
    h3 = l0;
  for (const end = a + (depth << 4); a < end; a += 16, b += 32) {
    const low = v128.load(b),
      high = v128.load(b, 16);
    let entry = v128.load32_splat(a);
    l0 = plus(l0, entry, low);
    h0 = plus(h0, entry, high);
    entry = v128.load32_splat(a, 4);
    l1 = plus(l1, entry, low);
    h1 = plus(h1, entry, high);
    entry = v128.load32_splat(a, 8);
    l2 = plus(l2, entry, low);
    h2 = plus(h2, entry, high);
    entry = v128.load32_splat(a, 12);
    l3 = plus(l3, entry, low);
    h3 = plus(h3, entry, high);
  }
  const four = f32x4.splat(<f32>factor);
  addFour(c, four, l0);
  addFour(at(c, 4), four, h0);
  addFour(at(c, stride), four, l1);
  addFour(at(c, stride + 4), four, h1);
  addFour(at(c, 2 * stride), four, l2);
  addFour(at(c, 2 * stride + 4), four, h2);
  addFour(at(c, 3 * stride), four, l3);
  addFour(at(c, 3 * stride + 4), four, h3);
}

/** Rounds `lines` rows or columns into panels of `width` of them, padded with zeros. */
export function packSingle(
  lines: usize,
  width: usize,
  depth: usize,
  from: usize,
  across: usize,
  along: usize,
  to: usize,
): void {
  for (let first: usize = 0; first < lines; first += width) {
    const count = min(width, lines - first);
    if (count < width) memory.fill(to, 0, (width * depth) << 2);
    for (let k: usize = 0; k < depth; k++, to += width << 2) {
      let p = at(from, first * across + k * along);
      for (let q = to, end = to + (count << 2); q < end; q += 4, p = at(p, across)) store<f32>(q, <f32>load<f64>(p));
    }
  }
}

export function packedProductSingle(
  rows: usize,
  cols: usize,
  depth: usize,
  factor: f64,
  c: usize,
  stride: usize,
): void {
  for (let j: usize = 0; j < cols; j += 8) {
    for (let i: usize = 0; i < rows; i += 4) {
      const a = packedLeft + ((i * depth) << 2),
        b = packedRight + ((j * depth) << 2),
        target = at(c, i * stride + j);
      if (i + 4 <= rows && j + 8 <= cols) {
        tileSingle(depth, factor, a, b, target, stride);
        continue;
      }
      memory.fill(corner, 0, 256);
      tileSingle(depth, factor, a, b, corner, 8);
      for (let r: usize = 0; r < min<usize>(4, rows - i); r++) {
        for (let s: usize = 0; s < min<usize>(8, cols - j); s++) {
          const entry = at(target, r * stride + s);
          store<f64>(entry, load<f64>(entry) + load<f64>(at(corner, 8 * r + s)));
        }
      }
    }
  }
}

/** As `addProduct`. */
export function addProductSingle(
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
  for (let j: usize = 0; j < cols; j += 2 * WIDTH) {
    const width = min(2 * WIDTH, cols - j);
    for (let k: usize = 0; k < depth; k += DEPTH) {
      const run = min(DEPTH, depth - k);
      packSingle(width, 8, run, at(b, k * bRow + j * bCol), bCol, bRow, packedRight);
      for (let i: usize = lower ? j : 0; i < rows; i += HEIGHT) {
        const height = min(HEIGHT, rows - i);
        packSingle(height, 4, run, at(a, i * aRow + k * aCol), aRow, aCol, packedLeft);
        packedProductSingle(height, lower ? min(width, i + height - j) : width, run, factor, at(c, i * cRow + j), cRow);
      }
    }
  }
}
