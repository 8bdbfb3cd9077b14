// The greedy removal of the row u_i with the highest score Σ_{j ≠ i} (u_i · u_j)², among rows of unit or zero length.
// Scores only fall, so a shortlist of the highest gives exact greedy steps for as long as its best stays above every
// score outside it. The others are known only by upper bounds, which catch up in one rough product after each batch.
// A row that joins the shortlist gets its exact score from the Gram matrix of the rows that are left.
import { choleskyColumns } from "./dense";
import { packForm, rowForms } from "./forms";
import { Doubles, doubles, Ints, ints, zeros } from "./memory";
import { addProduct } from "./product";
import { moveRough, roughLength, roundRow } from "./rough";
import { addScaled, rowProducts } from "./vector";

/** The shortlist holds about this many rows, or this share of them if that is more. */
const LEAST_LISTED = 128.0;
const SHARE_LISTED = 1.0 / 24;
/** The bar is set from a sample of the scores, so large that this many of them reach it. */
const RANK = 12;
/** Scores this close, relatively, are those of twin nodes. Rounding must not decide between them. */
const TIE = 1e-9;

const UNSET = changetype<Doubles>(0),
  NO_INTS = changetype<Ints>(0);
let cols = 0,
  unit = UNSET,
  gram = UNSET;
/** The rows that may still go, in the first `open` places: each one's number, score, weight and rounded entries. */
let open = 0,
  numbers = NO_INTS,
  scores = UNSET,
  weights = UNSET,
  rough: usize = 0;
/** The round in which each place's score is exact, not a bound. */
let round = 0,
  exactIn = NO_INTS;
/** The longest error of a rounded row. */
let roughness: f64 = 0;
/** The shortlist: each row's place, exact score and entries. */
let listedCount = 0,
  places = NO_INTS,
  listed = UNSET,
  listedRows = UNSET;
let batch = UNSET,
  batchGram = UNSET,
  form = UNSET,
  products = UNSET,
  sample = UNSET;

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
 * Takes over the `free` rows' numbers, weights and exact scores, which have room for 8 more, and the lower triangle of
 * the Gram matrix of all rows. Returns the address of the rounded rows.
 */
export function startThinning(
  width: i32,
  unitRows: Doubles,
  allGram: Doubles,
  free: i32,
  freeNumbers: Ints,
  freeWeights: Doubles,
  freeScores: Doubles,
): usize {
  cols = width;
  unit = unitRows;
  gram = allGram;
  open = free;
  numbers = freeNumbers;
  weights = freeWeights;
  scores = freeScores;
  round = 0;
  exactIn = ints(free);
  places = ints(free);
  listed = doubles(free);
  listedRows = doubles(free * cols);
  batch = doubles((free + 4) * cols);
  batchGram = doubles(cols * cols);
  form = doubles((cols + 4) * cols);
  products = doubles(free + 4);
  sample = doubles(RANK);
  rough = zeros(<i32>roughLength(free, cols)).at(0);
  roughness = 0;
  for (let place = 0; place < free; place++) {
    roughness = max(roughness, roundRow(rough, place, cols, changetype<Doubles>(unit.at(numbers[place] * cols)), 1, 1));
  }
  return rough;
}

/** Fills the shortlist's entries and exact scores. */
export function scoreListed(): void {
  let unknown = 0;
  for (let i = 0; i < listedCount; i++) {
    memory.copy(listedRows.at(i * cols), unit.at(numbers[places[i]] * cols), cols << 3);
    if (exactIn[places[i]] != round) memory.copy(batch.at(unknown++ * cols), listedRows.at(i * cols), cols << 3);
  }
  if (unknown) packForm(cols, gram.at(0), form.at(0));
  rowForms(unknown, cols, batch.at(0), form.at(0), batch.at(unknown * cols), products.at(0));
  // A row's own term is 1.
  for (let i = 0, k = 0; i < listedCount; i++)
    listed[i] = exactIn[places[i]] == round ? scores[places[i]] : products[k++] - 1;
}

/**
 * Removes up to `most` rows, writes their numbers to `removed` and the potential after each behind `potential[0]`, and
 * returns their count. It is 0 where the bounds were too high.
 */
export function removeBatch(most: i32, removed: Ints, potential: Doubles): i32 {
  const bar = barOf();
  listedCount = shortlist(bar, places);
  scoreListed();
  // Scores that are not numbers would never give a leader.
  if (isNaN(roughness + potential[0] + bar)) unreachable();
  let done = 0;
  for (; done < most; done++) {
    const best = leader(listedCount, places, listed, bar);
    if (best < 0) break;
    removed[done] = numbers[places[best]];
    potential[done + 1] = max(0, potential[done] - 2 * listed[best]);
    listed[best] = NaN;
    memory.copy(batch.at(done * cols), listedRows.at(best * cols), cols << 3);
    rowProducts(listedCount, cols, listedRows.at(0), listedRows.at(best * cols), products.at(0));
    lowerScores(listedCount, products, listed);
  }
  return done;
}

/** Takes the batch out of the Gram matrix, and rounds it into `b`. Writes the count, scale, margin and lift for `lowerRoughly`. */
export function roundBatch(count: i32, b: usize, terms: Doubles): void {
  memory.fill(batchGram.at(0), 0, (cols * cols) << 3);
  addProduct(cols, cols, count, 1, batch.at(0), 1, cols, batch.at(0), cols, 1, batchGram.at(0), cols, true, false);
  for (let i = 0; i < cols; i++) addScaled(i + 1, -1, batchGram.at(i * cols), gram.at(i * cols));
  // The sums depend only on Bᵀ B = L Lᵀ, so Lᵀ stands in for a taller B. A ridge makes sure that it exists.
  const tall = count > cols,
    lines = min(count, cols),
    ridge = tall ? (1e-3 * count) / cols : 0;
  let longest: f64 = 1;
  if (tall) {
    for (let k = 0; k < cols; k++) batchGram[k * (cols + 1)] += ridge;
    choleskyColumns(cols, batchGram.at(0), 0, cols);
    for (let j = 0; j < cols; j++) {
      let square: f64 = 0;
      for (let k = j; k < cols; k++) square += batchGram[k * cols + j] * batchGram[k * cols + j];
      longest = max(longest, sqrt(square));
    }
  }
  memory.fill(b, 0, roughLength(lines, cols) << 3);
  let lost: f64 = 0;
  for (let j = 0; j < lines; j++) {
    const line = changetype<Doubles>(tall ? batchGram.at(j) : batch.at(j * cols));
    const error = longest * roundRow(b, j, cols, line, tall ? cols : 1, 1 / longest);
    lost += error * error;
  }
  terms[0] = lines;
  terms[1] = longest;
  // ‖B u‖ ≥ ‖B̂ û‖ − ‖B‖ ‖u − û‖ − ‖B − B̂‖ ‖û‖, in Frobenius' norm
  terms[2] = sqrt(count + ridge * cols) * roughness + sqrt(lost) * (1 + roughness);
  terms[3] = ridge;
}

/** Once the bounds have caught up: keeps the shortlist's exact scores, and fills the removed rows' places from the end. */
export function closeRound(count: i32): void {
  if (count) round++;
  for (let i = listedCount - 1; i >= 0; i--) {
    const place = places[i];
    scores[place] = listed[i];
    exactIn[place] = round;
    if (!isNaN(listed[i])) continue;
    open--;
    numbers[place] = numbers[open];
    scores[place] = scores[open];
    weights[place] = weights[open];
    exactIn[place] = exactIn[open];
    moveRough(rough, open, place, cols);
  }
}
