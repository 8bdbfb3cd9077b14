import { cholesky, choleskySolve } from "../../linalg/cholesky";
import { createMatrix, type Matrix, pickColumns, pickRows, rowOf, transpose } from "../../linalg/matrix";
import { multiply, rowDots } from "../../linalg/multiply";
import { range } from "../../tensor";
import type { KernelCovariance } from "./matern";
import { patchesOf, SLAB, systemOf, weightsOf } from "./ordinary-kriging";
import { nodesWithData } from "./reml";

/** Snapshots with the same gaps M, and the factor of P_MM; null where they have no reading at all. */
interface Gaps {
  missing: number[];
  snapshots: number[];
  lower: Matrix | null;
}

/** Puts −P_MM⁻¹ P_MO y_O into the gaps, which is what kriging from the other readings gives. */
function fill(readings: Matrix, precision: Matrix): Gaps[] {
  const patterns = new Map<string, Gaps>();
  const all = range(0, readings.rows);
  for (let t = 0; t < readings.cols; t++) {
    const missing = all.filter((i) => Number.isNaN(readings.data[i * readings.cols + t]));
    if (!missing.length) continue;
    const gaps = patterns.get(missing.join()) ?? { missing, snapshots: [], lower: null };
    gaps.snapshots.push(t);
    patterns.set(missing.join(), gaps);
  }
  for (const gaps of patterns.values()) {
    const { missing, snapshots } = gaps;
    const rows = pickRows(precision, missing);
    gaps.lower = missing.length < readings.rows ? cholesky(pickColumns(rows, missing)) : null;
    if (!gaps.lower) continue;
    const known = pickColumns(readings, snapshots);
    // The rows of P sum to zero only to rounding, so a large offset is taken out first.
    const offsets = rowOf(known, all.find((i) => missing[i] !== i) as number).slice();
    known.data = known.data.map((value, e) => value - offsets[e % known.cols] || 0);
    const { data } = choleskySolve(gaps.lower, multiply(rows, known));
    missing.forEach((i, m) =>
      snapshots.forEach((t, k) => (readings.data[i * readings.cols + t] = offsets[k] - data[m * known.cols + k])),
    );
  }
  return [...patterns.values()];
}

/**
 * Kriges the targets in each snapshot (nodes × snapshots) from whatever it holds; NaN where it holds nothing. Gaps M add
 * w_Mᵀ P_MM⁻¹ w_M to a target's variance, so their patterns share one system.
 */
export function krigeWithGaps(
  covariance: KernelCovariance,
  values: Matrix,
  targets: readonly number[],
): Record<"mean" | "variances", Matrix> {
  const [mean, variances] = [0, 1].map(() => createMatrix(targets.length, values.cols, () => NaN));
  const known = nodesWithData(values);
  const place = new Map(targets.map((node, at) => [node, at]));
  for (const patch of known.length ? patchesOf(covariance.positions, known, targets) : []) {
    const system = systemOf(covariance, patch.measured);
    const readings = pickRows(values, patch.measured);
    const patterns = fill(readings, system.precision);
    const height = Math.ceil(SLAB / readings.rows);
    for (let start = 0; start < patch.targets.length; start += height) {
      const part = patch.targets.slice(start, start + height);
      const rows = part.map((node) => place.get(node) as number);
      const kriged = weightsOf(covariance, system, patch.measured, part);
      const estimate = multiply(kriged.weights, readings);
      rows.forEach((row, at) => {
        rowOf(mean, row).set(rowOf(estimate, at));
        rowOf(variances, row).fill(kriged.variances[at]);
      });
      for (const { missing, snapshots, lower } of patterns) {
        const weights = pickColumns(kriged.weights, missing);
        const more = lower && rowDots(weights, transpose(choleskySolve(lower, transpose(weights))));
        for (const t of snapshots)
          rows.forEach((row, at) => (variances.data[row * values.cols + t] += more ? more[at] : NaN));
      }
    }
  }
  for (let e = 0; e < variances.data.length; e++) variances.data[e] *= covariance.kernel.variance;
  return { mean, variances };
}
