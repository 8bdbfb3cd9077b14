// The pass over the errors of a reconstruction.
import { Doubles, Ints } from "./memory";

/** Spreads entry numbers over [0, 1) without following the grid. */
function scatter(entry: u32): f64 {
  const mixed = entry * 0x9e3779b1;
  return <f64>((mixed ^ (mixed >> 15)) * 0x85ebca6b) / 4294967296;
}

/**
 * Adds one node's squared errors, times its weight, along `count` fibres. `sums` holds five numbers a fibre: the squared errors, their count,
 * the truth's energy, and the first two again for the sampled entries. `totals` gets the node's own first two. An entry is
 * sampled if `key` plus its fibre's is a place of `table` that is set. A `share` of the others is listed from `listed` on.
 * Returns the list's new length. A true value of NaN is passed over.
 */
export function addErrors(
  count: i32,
  estimate: Doubles,
  truth: Doubles,
  starts: Ints,
  offset: i32,
  key: i32,
  weight: f64,
  fibreKeys: Ints,
  table: Ints,
  sums: Doubles,
  totals: Doubles,
  share: f64,
  listed: i32,
  entries: Ints,
  errors: Doubles,
): i32 {
  let sum: f64 = 0,
    known: f64 = 0;
  for (let f = 0, at = 0; f < count; f++, at += 5) {
    const value = truth[f];
    if (isNaN(value)) continue;
    const error = estimate[f] - value,
      square = error * error,
      place = key + fibreKeys[f];
    sum += square;
    known++;
    sums[at] += weight * square;
    sums[at + 1] += weight;
    sums[at + 2] += weight * value * value;
    if (place >= 0 && table[place]) {
      sums[at + 3] += weight * square;
      sums[at + 4] += weight;
    } else if (share > 0 && scatter(starts[f] + offset) < share) {
      entries[listed] = starts[f] + offset;
      errors[listed] = error;
      listed++;
    }
  }
  totals[0] = sum;
  totals[1] = known;
  return listed;
}
