// Many small problems at once.
import { Doubles, doubles, Ints, zeros } from "./memory";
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

/** The regressions of `../linalg/regression`, where the arguments are described. `means` comes in as the prior's. */
export function regress(
  count: i32,
  size: i32,
  terms: i32,
  offsets: Ints,
  listed: Ints,
  listsGaps: bool,
  table: Doubles,
  weights: Doubles,
  trust: Doubles,
  evidence: Doubles,
  precision: Doubles,
  means: Doubles,
  moments: Doubles,
  explained: Doubles,
): void {
  const area = size * size;
  const all = zeros(area).at(0),
    information = doubles(area).at(0),
    pull = doubles(size);
  if (listsGaps) for (let j = 0; j < terms; j++) addScaled(area, weights[j], table.at(j * area), all);
  for (let i = 0; i < count; i++) {
    memory.copy(information, all, area << 3);
    for (let e = offsets[i]; e < offsets[i + 1]; e++) {
      addScaled(area, listsGaps ? -weights[listed[e]] : weights[listed[e]], table.at(listed[e] * area), information);
    }
    const moment = moments.at(i * area),
      mean = means.at(i * size);
    addScaled(area, trust[i], information, moment);
    for (let k = 0, e = i * size; k < size; k++, e++) {
      moments[e * size + k] += precision[e];
      pull[k] = trust[i] * evidence[e] + precision[e] * means[e];
    }
    invert(size, changetype<Doubles>(moment));
    rowProducts(size, size, moment, pull.at(0), mean);
    addOuter(size, 1, mean, moment);
    explained[i] = 2 * dot(size, mean, evidence.at(i * size)) - dot(area, moment, information);
  }
}
