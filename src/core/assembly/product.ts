// Products of doubles. `T` is the precision on the way: rounding to `f32` doubles their speed.
import { at, plusIn } from "./lanes";
import { corner, DEPTH, HEIGHT, packedLeft, packedRight, WIDTH } from "./scratch";

/** Adds the lanes of `sums`, times the factor, to the doubles at `c`. Returns the address after them. */
function addLanes<T>(c: usize, factor: v128, sums: v128): usize {
  const scaled = v128.mul<T>(factor, sums);
  if (sizeof<T>() == 8) {
    v128.store(c, f64x2.add(v128.load(c), scaled));
    return c + 16;
  }
  v128.store(c, f64x2.add(v128.load(c), f64x2.promote_low_f32x4(scaled)));
  v128.store(c, f64x2.add(v128.load(c, 16), f64x2.promote_low_f32x4(i64x2.shuffle(scaled, scaled, 1, 1))), 16);
  return c + 32;
}

/** C += factor · Aᵀ B for panels of `depth` × 4 and `depth` × 32 bytes, with the sums held in registers. */
export function tile<T>(depth: usize, factor: f64, a: usize, b: usize, c: usize, stride: usize): void {
  let l0 = v128.splat<T>(0),
    l1 = l0,
    l2 = l0,
    l3 = l0,
    h0 = l0,
    h1 = l0,
    h2 = l0,
    h3 = l0;
  for (const end = b + (depth << 5); b < end; a += 4 * sizeof<T>(), b += 32) {
    const low = v128.load(b),
      high = v128.load(b, 16);
    let entry = v128.load_splat<T>(a);
    l0 = plusIn<T>(l0, entry, low);
    h0 = plusIn<T>(h0, entry, high);
    entry = v128.load_splat<T>(a, 1 * sizeof<T>());
    l1 = plusIn<T>(l1, entry, low);
    h1 = plusIn<T>(h1, entry, high);
    entry = v128.load_splat<T>(a, 2 * sizeof<T>());
    l2 = plusIn<T>(l2, entry, low);
    h2 = plusIn<T>(h2, entry, high);
    entry = v128.load_splat<T>(a, 3 * sizeof<T>());
    l3 = plusIn<T>(l3, entry, low);
    h3 = plusIn<T>(h3, entry, high);
  }
  const lanes = v128.splat<T>(<T>factor);
  addLanes<T>(addLanes<T>(c, lanes, l0), lanes, h0);
  addLanes<T>(addLanes<T>(at(c, stride), lanes, l1), lanes, h1);
  addLanes<T>(addLanes<T>(at(c, 2 * stride), lanes, l2), lanes, h2);
  addLanes<T>(addLanes<T>(at(c, 3 * stride), lanes, l3), lanes, h3);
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

/** Rounds `lines` rows or columns into panels of `width` of them, padded with zeros. */
function packSingle(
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

function packedProduct<T>(rows: usize, cols: usize, depth: usize, factor: f64, c: usize, stride: usize): void {
  const width: usize = 32 / sizeof<T>();
  for (let j: usize = 0; j < cols; j += width) {
    for (let i: usize = 0; i < rows; i += 4) {
      const a = packedLeft + i * depth * sizeof<T>(),
        b = packedRight + j * depth * sizeof<T>(),
        target = at(c, i * stride + j);
      if (i + 4 <= rows && j + width <= cols) {
        tile<T>(depth, factor, a, b, target, stride);
        continue;
      }
      memory.fill(corner, 0, 32 * width);
      tile<T>(depth, factor, a, b, corner, width);
      for (let r: usize = 0; r < min<usize>(4, rows - i); r++) {
        for (let s: usize = 0; s < min<usize>(width, cols - j); s++) {
          const entry = at(target, r * stride + s);
          store<f64>(entry, load<f64>(entry) + load<f64>(at(corner, width * r + s)));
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
  single: bool,
): void {
  const block = single ? 2 * WIDTH : WIDTH;
  for (let j: usize = 0; j < cols; j += block) {
    const width = min(block, cols - j);
    for (let k: usize = 0; k < depth; k += DEPTH) {
      const run = min(DEPTH, depth - k);
      if (single) packSingle(width, 8, run, at(b, k * bRow + j * bCol), bCol, bRow, packedRight);
      else pack(width, run, at(b, k * bRow + j * bCol), bCol, bRow, packedRight);
      for (let i: usize = lower ? j : 0; i < rows; i += HEIGHT) {
        const height = min(HEIGHT, rows - i);
        const used = lower ? min(width, i + height - j) : width;
        if (single) {
          packSingle(height, 4, run, at(a, i * aRow + k * aCol), aRow, aCol, packedLeft);
          packedProduct<f32>(height, used, run, factor, at(c, i * cRow + j), cRow);
        } else {
          pack(height, run, at(a, i * aRow + k * aCol), aRow, aCol, packedLeft);
          packedProduct<f64>(height, used, run, factor, at(c, i * cRow + j), cRow);
        }
      }
    }
  }
}
