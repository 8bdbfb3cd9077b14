// Many small problems at once.
import { choleskyColumns } from "./dense";
import { Doubles, doubles, Ints } from "./memory";
import { addOuter, addScaled, dot, rowProducts, scale } from "./vector";

/** Inverts a positive definite matrix in place, by Gauss–Jordan steps. Returns the logarithm of its determinant. */
export function invert(n: i32, a: Doubles): f64 {
  let logarithm: f64 = 0;
  for (let k = 0; k < n; k++) {
    const pivot = a[k * n + k];
    logarithm += Math.log(pivot);
    a[k * n + k] = 1;
    scale(n, 1 / pivot, a.at(k * n));
    for (let i = 0; i < n; i++) {
      if (i == k) continue;
      const factor = a[i * n + k];
      a[i * n + k] = 0;
      addScaled(n, -factor, a.at(k * n), a.at(i * n));
    }
  }
  return logarithm;
}

/** Whether a row has the list, the trust and the prior's precisions of the row before, and so its covariance. */
function repeats(i: i32, size: i32, offsets: Ints, listed: Ints, trust: Doubles, precision: Doubles): bool {
  const length = offsets[i + 1] - offsets[i];
  if (length != offsets[i] - offsets[i - 1] || trust[i] != trust[i - 1]) return false;
  for (let e = offsets[i]; e < offsets[i + 1]; e++) if (listed[e] != listed[e - length]) return false;
  for (let e = i * size; e < (i + 1) * size; e++) if (precision[e] != precision[e - size]) return false;
  return true;
}

/**
 * The regressions of `../linalg/regression`, where the arguments are described. `means` comes in as the prior's. `table`
 * is weighted already, and `room` starts with the information of an empty list and has space for three more such squares.
 */
export function regress(
  count: i32,
  size: i32,
  offsets: Ints,
  listed: Ints,
  sign: f64,
  table: Doubles,
  trust: Doubles,
  evidence: Doubles,
  precision: Doubles,
  means: Doubles,
  moments: Doubles,
  explained: Doubles,
  room: Doubles,
): void {
  const area = size * size;
  const information = room.at(area),
    covariance = changetype<Doubles>(room.at(2 * area)),
    pull = changetype<Doubles>(room.at(3 * area));
  for (let i = 0; i < count; i++) {
    if (!i || !repeats(i, size, offsets, listed, trust, precision)) {
      memory.copy(information, room.at(0), area << 3);
      for (let e = offsets[i]; e < offsets[i + 1]; e++) addScaled(area, sign, table.at(listed[e] * area), information);
      memory.copy(covariance.at(0), information, area << 3);
      scale(area, trust[i], covariance.at(0));
      for (let k = 0; k < size; k++) covariance[k * size + k] += precision[i * size + k];
      invert(size, covariance);
    }
    const moment = moments.at(i * area),
      mean = means.at(i * size);
    for (let k = 0, e = i * size; k < size; k++, e++) pull[k] = trust[i] * evidence[e] + precision[e] * means[e];
    rowProducts(size, size, covariance.at(0), pull.at(0), mean);
    memory.copy(moment, covariance.at(0), area << 3);
    addOuter(size, 1, mean, moment);
    explained[i] = 2 * dot(size, mean, evidence.at(i * size)) - dot(area, moment, information);
  }
}

/**
 * Turns standard normal `shocks` into one draw of the first `rank` entries of each of `count` Gaussian vectors, given their
 * means and second moments. A vector that has no spread, but for rounding, gets its mean.
 */
export function drawEach(count: i32, size: i32, rank: i32, means: Doubles, moments: Doubles, shocks: Doubles): void {
  const root = doubles(rank * rank);
  for (let i = 0; i < count; i++) {
    for (let k = 0, e = i * size; k < rank; k++, e++) {
      for (let l = 0; l <= k; l++) root[k * rank + l] = moments[e * size + l] - means[e] * means[i * size + l];
    }
    const varies = choleskyColumns(rank, root.at(0), 0, rank);
    for (let k = rank - 1; k >= 0; k--) {
      shocks[i * rank + k] = means[i * size + k] + (varies ? dot(k + 1, root.at(k * rank), shocks.at(i * rank)) : 0);
    }
  }
}
