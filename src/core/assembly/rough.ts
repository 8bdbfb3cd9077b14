// Rows of at most unit length, rounded to 16-bit integers, whose products take a quarter of the time of doubles'.
// They are stored in groups of eight, two columns at a time.
import { at } from "./lanes";
import { Doubles } from "./memory";

const ONE: f64 = 32000;

/** The bytes of one group. */
function groupSize(cols: usize): usize {
  return ((cols + 1) >> 1) << 5;
}

/** Room for this many rows, in doubles. */
export function roughLength(rows: usize, cols: usize): usize {
  return (((rows + 7) >> 3) * groupSize(cols)) >> 3;
}

function startOf(rough: usize, place: usize, cols: usize): usize {
  return rough + (place >> 3) * groupSize(cols) + ((place & 7) << 2);
}

/** Rounds factor · row into a place, and returns the length of the error. */
export function roundRow(rough: usize, place: usize, cols: i32, row: Doubles, stride: i32, factor: f64): f64 {
  const start = startOf(rough, place, cols);
  let lost: f64 = 0;
  for (let k = 0; k < cols; k++) {
    const exact = ONE * factor * row[k * stride],
      rounded = nearest(exact);
    store<i16>(start + ((k >> 1) << 5) + ((k & 1) << 1), <i16>rounded);
    lost += (exact - rounded) * (exact - rounded);
  }
  return sqrt(lost) / ONE;
}

export function moveRough(rough: usize, from: usize, to: usize, cols: usize): void {
  const source = startOf(rough, from, cols),
    target = startOf(rough, to, cols);
  for (let k: usize = 0; k < groupSize(cols); k += 32) store<u32>(target + k, load<u32>(source + k));
}

function plus(sum: v128, a: v128, b: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
}

function square(products: v128): v128 {
  const real = f32x4.convert_i32x4_s(products);
  return f32x4.mul(real, real);
}

function squares(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.add(square(a), square(b)), f32x4.add(square(c), square(d)));
}

function lowerPair(scores: usize, lengths: v128, scale: f64, margin: f64, lift: f64): void {
  const least = f64x2.sub(f64x2.mul(f64x2.promote_low_f32x4(lengths), f64x2.splat(scale)), f64x2.splat(margin));
  const sure = f64x2.pmax(least, f64x2.splat(0));
  v128.store(scores, f64x2.sub(f64x2.add(v128.load(scores), f64x2.splat(lift)), f64x2.mul(sure, sure)));
}

/** `lowerRoughly` for one group. */
export function lowerGroup(
  size: usize,
  group: usize,
  count: usize,
  others: usize,
  scale: f64,
  margin: f64,
  lift: f64,
  scores: usize,
): void {
  let lowSum = f32x4.splat(0),
    highSum = lowSum;
  for (let j: usize = 0; j < count; j += 4) {
    let l0 = i32x4.splat(0),
      l1 = l0,
      l2 = l0,
      l3 = l0,
      h0 = l0,
      h1 = l0,
      h2 = l0,
      h3 = l0;
    for (let a = group, b = others + (j >> 3) * size + ((j & 4) << 2), end = group + size; a < end; a += 32, b += 32) {
      const low = v128.load(a),
        high = v128.load(a, 16);
      let pair = v128.load32_splat(b);
      l0 = plus(l0, pair, low);
      h0 = plus(h0, pair, high);
      pair = v128.load32_splat(b, 4);
      l1 = plus(l1, pair, low);
      h1 = plus(h1, pair, high);
      pair = v128.load32_splat(b, 8);
      l2 = plus(l2, pair, low);
      h2 = plus(h2, pair, high);
      pair = v128.load32_splat(b, 12);
      l3 = plus(l3, pair, low);
      h3 = plus(h3, pair, high);
    }
    lowSum = f32x4.add(lowSum, squares(l0, l1, l2, l3));
    highSum = f32x4.add(highSum, squares(h0, h1, h2, h3));
  }
  const low = f32x4.sqrt(lowSum),
    high = f32x4.sqrt(highSum);
  lowerPair(scores, low, scale, margin, lift);
  lowerPair(at(scores, 2), i64x2.shuffle(low, low, 1, 1), scale, margin, lift);
  lowerPair(at(scores, 4), high, scale, margin, lift);
  lowerPair(at(scores, 6), i64x2.shuffle(high, high, 1, 1), scale, margin, lift);
}

/**
 * For each row u from `first` on, which starts a group, adds `lift` to its score and takes (scale · ‖B u‖ − margin)² from
 * it, where that length is positive. B has `count` rows, and zeros after them.
 */
export function lowerRoughly(
  first: usize,
  rows: usize,
  cols: usize,
  rough: usize,
  count: usize,
  b: usize,
  scale: f64,
  margin: f64,
  lift: f64,
  scores: usize,
): void {
  // Sums in single precision must not come out too high.
  const safe = (scale / (ONE * ONE)) * (1 - (<f64>count + 8) * f32.EPSILON);
  for (let i = first; i < first + rows; i += 8) {
    lowerGroup(groupSize(cols), startOf(rough, i, cols), count, b, safe, margin, lift, at(scores, i));
  }
}
