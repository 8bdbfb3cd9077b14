// Passes over the errors of a reconstruction.
import { Doubles, Ints } from "./memory";

/** Spreads entry numbers over [0, 1) without following the grid. */
function scatter(entry: u32): f64 {
  const mixed = entry * 0x9e3779b1;
  return <f64>((mixed ^ (mixed >> 15)) * 0x85ebca6b) / 4294967296;
}

/**
 * Adds one node's squared errors, along `count` fibres, to each fibre's sum and count. `totals` gathers the node's own sum
 * and count, the truth's energy, and the sum and count of the sampled entries. A `share` of the others is listed from
 * `listed` on. Returns the list's new length. A true value of NaN is passed over.
 */
export function addErrors(
  count: i32,
  estimate: Doubles,
  truth: Doubles,
  starts: Ints,
  offset: i32,
  picked: bool,
  fibrePicked: Ints,
  fibreSums: Doubles,
  fibreCounts: Doubles,
  totals: Doubles,
  share: f64,
  listed: i32,
  entries: Ints,
  errors: Doubles,
): i32 {
  let sum: f64 = 0,
    known: f64 = 0,
    energy: f64 = 0;
  for (let f = 0; f < count; f++) {
    const value = truth[f];
    if (isNaN(value)) continue;
    const error = estimate[f] - value,
      square = error * error;
    energy += value * value;
    sum += square;
    known++;
    fibreSums[f] += square;
    fibreCounts[f] += 1;
    if (picked && fibrePicked[f]) {
      totals[3] += square;
      totals[4] += 1;
    } else if (scatter(starts[f] + offset) < share) {
      entries[listed] = starts[f] + offset;
      errors[listed] = error;
      listed++;
    }
  }
  totals[0] = sum;
  totals[1] = known;
  totals[2] += energy;
  return listed;
}

/** Keeps, in place, the errors of one channel that lie in the first half (0), the second (1) or either (2). Returns their count. */
export function keepErrors(count: i32, entries: Ints, errors: Doubles, channels: i32, channel: i32, half: i32): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    if (entries[i] % channels != channel || i32(scatter(~entries[i]) < 0.5) == half) continue;
    entries[kept] = entries[i];
    errors[kept] = errors[i];
    kept++;
  }
  return kept;
}

/** Writes the value that each entry's node along one axis has in `byNode`, or multiplies by it. */
export function lookUp(
  count: i32,
  entries: Ints,
  stride: i32,
  size: i32,
  byNode: Doubles,
  multiply: bool,
  out: Doubles,
): void {
  for (let i = 0; i < count; i++) out[i] = byNode[(entries[i] / stride) % size] * (multiply ? out[i] : 1);
}

/** own ← max(0, 1 − 2 own + gain) */
export function noiseVariance(count: i32, gain: Doubles, own: Doubles): void {
  for (let i = 0; i < count; i++) own[i] = max(0, 1 - 2 * own[i] + gain[i]);
}

export function square(count: i32, x: Doubles, out: Doubles): void {
  for (let i = 0; i < count; i++) out[i] = x[i] * x[i];
}

/** Turns each error into its size in standard deviations. No error at all is 0, whatever the variance. */
export function standardize(count: i32, variances: Doubles, errors: Doubles): void {
  for (let i = 0; i < count; i++) errors[i] = errors[i] == 0 ? 0 : abs(errors[i]) / sqrt(variances[i]);
}

export function countAtMost(count: i32, x: Doubles, limit: f64): i32 {
  let found = 0;
  for (let i = 0; i < count; i++) found += i32(x[i] <= limit);
  return found;
}
