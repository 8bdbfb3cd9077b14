import { inverseOf } from "../../linalg/definite";
import { createMatrix, type Matrix, pickRows, rowOf } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { dot } from "../../sampling/potential";
import type { Covariance } from "./covariance";
import { patchesOf } from "./tiles";

/** Targets pass through a system in slabs of about this many weights. */
export const SLAB = 2 ** 20;
const KEPT_WEIGHTS = 2 ** 25;

/** Ordinary kriging from some measured nodes, whose covariance is K. */
export interface System {
  /** P = K⁻¹ − K⁻¹1 1ᵀK⁻¹ / 1ᵀK⁻¹1: the precision of readings whose common mean is unknown. */
  precision: Matrix;
  /** m = K⁻¹1 / 1ᵀK⁻¹1: the weights that estimate that mean. */
  mean: Float64Array;
  /** 1 / 1ᵀK⁻¹1 */
  meanVariance: number;
}

export function systemOf(covariance: Covariance, measured: readonly number[]): System {
  const precision = inverseOf(covariance.among(measured));
  const n = measured.length;
  const sums = new Float64Array(n).map((_, i) => rowOf(precision, i).reduce((a, b) => a + b));
  const meanVariance = 1 / sums.reduce((a, b) => a + b, 0);
  const mean = sums.map((sum) => sum * meanVariance);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) precision.data[i * n + j] -= sums[i] * mean[j];
  return { precision, mean, meanVariance };
}

/** The errors at the targets s and t have the covariance K(s, t) − w_sᵀ k_t + offset_s. */
export interface Weights {
  /** Targets × measured: w = P k + m. */
  weights: Matrix;
  /** 1 / 1ᵀK⁻¹1 − mᵀk */
  offsets: Float64Array;
  variances: Float64Array;
}

export function weightsOf(
  covariance: Covariance,
  system: System,
  measured: readonly number[],
  targets: readonly number[],
): Weights {
  const n = measured.length;
  const cross = covariance.between(targets, measured);
  const weights = multiply(cross, system.precision);
  const [offsets, variances] = [new Float64Array(targets.length), new Float64Array(targets.length)];
  const place = new Map(measured.map((node, at) => [node, at]));
  targets.forEach((node, t) => {
    const [row, own] = [rowOf(weights, t), place.get(node)];
    if (own !== undefined) return void (row.fill(0)[own] = 1);
    for (let i = 0; i < n; i++) row[i] += system.mean[i];
    offsets[t] = system.meanVariance - dot(cross.data, t * n, system.mean, 0, n);
    const variance = covariance.own(node) - dot(cross.data, t * n, row, 0, n) + offsets[t];
    variances[t] = Math.max(variance, covariance.kernel.nugget);
  });
  return { weights, offsets, variances };
}

/** The weights of some targets on some measured nodes. Both are given by their places in the lists of `weightSlabs`. */
export interface WeightSlab {
  rows: number[];
  cols: number[];
  weights: Matrix;
  /** In the data's units. */
  variances: Float64Array;
}

/** All the weights of the targets, a few at a time. A measured target keeps its own reading. */
export function* weightSlabs(
  covariance: Covariance,
  measured: readonly number[],
  targets: readonly number[],
): Generator<WeightSlab> {
  const placeIn = (nodes: readonly number[]): Int32Array => {
    const places = new Int32Array(covariance.positions.rows);
    nodes.forEach((node, at) => (places[node] = at));
    return places;
  };
  const [rowAt, colAt] = [placeIn(targets), placeIn(measured)];
  for (const patch of patchesOf(covariance.positions, measured, targets)) {
    const system = systemOf(covariance, patch.measured);
    const cols = patch.measured.map((node) => colAt[node]);
    const height = Math.ceil(SLAB / cols.length);
    for (let start = 0; start < patch.targets.length; start += height) {
      const part = patch.targets.slice(start, start + height);
      const { weights, variances } = weightsOf(covariance, system, patch.measured, part);
      const scaled = variances.map((variance) => variance * covariance.kernel.variance);
      yield { rows: part.map((node) => rowAt[node]), cols, weights, variances: scaled };
    }
  }
}

/** The same slabs for use after use. They are kept where they are not too many. */
export function keptSlabs(
  covariance: Covariance,
  measured: readonly number[],
  targets: readonly number[],
): () => Iterable<WeightSlab> {
  let kept: WeightSlab[] | null = null;
  return function* () {
    if (kept) return yield* kept;
    let [slabs, count]: [WeightSlab[], number] = [[], 0];
    for (const slab of weightSlabs(covariance, measured, targets)) {
      count += slab.weights.data.length;
      slabs = count <= KEPT_WEIGHTS ? [...slabs, slab] : [];
      yield slab;
    }
    if (count <= KEPT_WEIGHTS) kept = slabs;
  };
}

export interface Kriged {
  /** Targets × fibres. */
  mean: Matrix;
  variances: Float64Array;
}

/** Applies the weights of `count` targets to values without gaps (measured × fibres). */
export function krige(slabs: Iterable<WeightSlab>, count: number, values: Matrix): Kriged {
  const kriged = { mean: createMatrix(count, values.cols), variances: new Float64Array(count) };
  for (const { rows, cols, weights, variances } of slabs) {
    const part = multiply(weights, cols.length < values.rows ? pickRows(values, cols) : values);
    rows.forEach((row, at) => {
      rowOf(kriged.mean, row).set(rowOf(part, at));
      kriged.variances[row] = variances[at];
    });
  }
  return kriged;
}
