// The greedy removal of the row u_i with the highest score Σ_{j ≠ i} (u_i · u_j)², among rows of unit or zero length.
// Scores only fall, so a shortlist of the highest gives exact greedy steps for as long as its best stays above every
// score outside it. The others then catch up in one matrix product.
import { cholesky } from "./dense";
import { Doubles, doubles, Ints, ints } from "./memory";
import { addProduct, pack, subtractSquares } from "./product";
import { rowProducts } from "./vector";

/** The shortlist holds about this many rows, or this share of them if that is more. */
const LEAST_LISTED = 128.0;
const SHARE_LISTED = 1.0 / 24;
/** The bar is set from a sample of the scores, so large that this many of them reach it. */
const RANK = 12;
/** Scores this close, relatively, are those of twin nodes. Rounding must not decide between them. */
const TIE = 1e-9;

const UNSET = changetype<Doubles>(0);
let cols = 0;
/** The rows that may still go, in the first `open` places: each one's number, score, weight and packed entries. */
let open = 0,
  numbers = changetype<Ints>(0),
  scores = UNSET,
  weights = UNSET,
  packed = UNSET;
let gram = UNSET,
  others = UNSET,
  sample = UNSET;

function packedStart(place: i32): i32 {
  return (place & ~3) * cols + (place & 3);
}

/** Puts a row into a place. */
export function seat(place: i32, row: Doubles, stride: i32): void {
  for (let k = 0, to = packedStart(place); k < cols; k++, to += 4) packed[to] = row[k * stride];
}

/** Takes Σ_j (u_i · g_j)² from each open score, for the given rows g_j. */
function catchUp(count: i32, rows: usize): void {
  if (count <= cols) {
    pack(count, cols, rows, cols, 1, others.at(0));
    subtractSquares(open, count, cols, packed.at(0), others.at(0), false, scores.at(0));
    return;
  }
  // The sums depend only on Gᵀ G = L Lᵀ, so the triangular Lᵀ stands in for a taller G. A ridge makes sure that it exists.
  const ridge = (1e-3 * count) / cols;
  memory.fill(gram.at(0), 0, (cols * cols) << 3);
  addProduct(cols, cols, count, 1, rows, 1, cols, rows, cols, 1, gram.at(0), cols, true);
  for (let k = 0; k < cols; k++) gram[k * (cols + 1)] += ridge;
  cholesky(cols, gram.at(0));
  pack(cols, cols, gram.at(0), 1, cols, others.at(0));
  subtractSquares(open, cols, cols, packed.at(0), others.at(0), true, scores.at(0));
  for (let place = 0; place < open; place++) scores[place] += ridge;
}

/** A weighted score that about the shortlist's share of an even sample reaches. */
export function barOf(): f64 {
  const share = max(LEAST_LISTED / open, SHARE_LISTED);
  if (share >= 1) return -Infinity;
  const drawn = <i32>ceil(RANK / share);
  for (let k = 0; k < RANK; k++) sample[k] = -Infinity;
  for (let k = 0; k < drawn; k++) {
    const place = <i32>((<i64>k * open) / drawn);
    const value = scores[place] * weights[place];
    let at = RANK - 1;
    if (value <= sample[at]) continue;
    for (; at > 0 && sample[at - 1] < value; at--) sample[at] = sample[at - 1];
    sample[at] = value;
  }
  return sample[RANK - 1];
}

/** Writes the places at or near the bar, in ascending order, and returns their count. */
export function shortlist(bar: f64, places: Ints): i32 {
  const least = bar - TIE * abs(bar);
  let count = 0;
  for (let place = 0; place < open; place++) {
    places[count] = place;
    count += i32(!(scores[place] * weights[place] < least));
  }
  return count;
}

/** Of the listed that tie for the highest weighted score, the lowest row; −1 below the bar. NaN scores are out. */
export function leader(count: i32, places: Ints, listed: Doubles, bar: f64): i32 {
  let highest = -Infinity;
  for (let i = 0; i < count; i++)
    if (listed[i] * weights[places[i]] > highest) highest = listed[i] * weights[places[i]];
  const tied = highest - TIE * abs(highest);
  let best = -1;
  for (let i = 0; i < count && highest >= bar; i++) {
    if (listed[i] * weights[places[i]] >= tied && (best < 0 || numbers[places[i]] < numbers[places[best]])) best = i;
  }
  return best;
}

export function lowerScores(count: i32, products: Doubles, listed: Doubles): void {
  for (let i = 0; i < count; i++) listed[i] -= products[i] * products[i];
}

/**
 * Removes `goal` of the `free` rows, whose numbers and weights it takes over. Writes their numbers to `removed`, and the
 * potential before the first removal and after each to `potential`.
 */
export function thinRows(
  rows: i32,
  width: i32,
  unit: Doubles,
  free: i32,
  freeNumbers: Ints,
  freeWeights: Doubles,
  goal: i32,
  removed: Ints,
  potential: Doubles,
): void {
  cols = width;
  numbers = freeNumbers;
  weights = freeWeights;
  scores = doubles(rows + 4);
  packed = doubles((rows + 4) * cols);
  gram = doubles(cols * cols);
  others = doubles((cols + 4) * cols);
  sample = doubles(RANK);
  const places = ints(rows),
    listed = doubles(rows),
    products = doubles(rows);
  const listedRows = doubles(rows * cols),
    batch = doubles(rows * cols);

  open = rows;
  pack(rows, cols, unit.at(0), cols, 1, packed.at(0));
  memory.fill(scores.at(0), 0, (rows + 4) << 3);
  catchUp(rows, unit.at(0));
  potential[0] = 0;
  for (let row = 0; row < rows; row++) {
    // A row's own term is 1. A row of zeros has none, and no other.
    listed[row] = max(0, -scores[row] - 1);
    potential[0] += listed[row];
  }
  open = free;
  for (let place = 0; place < open; place++) {
    scores[place] = listed[numbers[place]];
    if (numbers[place] != place) seat(place, changetype<Doubles>(unit.at(numbers[place] * cols)), 1);
  }

  for (let done = 0; done < goal;) {
    const bar = barOf(),
      first = done;
    const count = shortlist(bar, places);
    for (let i = 0; i < count; i++) {
      listed[i] = scores[places[i]];
      memory.copy(listedRows.at(i * cols), unit.at(numbers[places[i]] * cols), cols << 3);
    }
    for (; done < goal; done++) {
      const best = leader(count, places, listed, bar);
      if (best < 0) break;
      removed[done] = numbers[places[best]];
      potential[done + 1] = max(0, potential[done] - 2 * listed[best]);
      listed[best] = NaN;
      memory.copy(batch.at((done - first) * cols), listedRows.at(best * cols), cols << 3);
      rowProducts(count, cols, listedRows.at(0), listedRows.at(best * cols), products.at(0));
      lowerScores(count, products, listed);
    }
    // Only scores that are not numbers leave no leader.
    if (done == first) unreachable();
    for (let i = count - 1; i >= 0; i--) {
      if (!isNaN(listed[i])) continue;
      const place = places[i];
      open--;
      numbers[place] = numbers[open];
      scores[place] = scores[open];
      weights[place] = weights[open];
      seat(place, changetype<Doubles>(packed.at(packedStart(open))), 4);
    }
    catchUp(done - first, batch.at(0));
  }
}
