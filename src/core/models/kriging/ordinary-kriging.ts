// Ordinary kriging (Matheron, 1963): the best linear unbiased estimate of a field whose mean is unknown.
import { once } from "../../cache";
import { boundsOf, nearestAmong, tilesOf } from "../../graph/positions";
import { choleskyInverse, choleskySolve, rootOf } from "../../linalg/cholesky";
import { type FactorOperator, keepingReadings } from "../../linalg/factor-operator";
import {
  addScaled,
  createMatrix,
  dot,
  type Matrix,
  mergedRows,
  pickRows,
  rowOf,
  sumOf,
  transpose,
} from "../../linalg/matrix";
import { multiply, rowDots } from "../../linalg/multiply";
import { placesIn, range } from "../../tensor";
import type { Filler } from "../model";
import { precisionFiller } from "../separable/fillers";
import type { KernelCovariance } from "./matern";

/** Targets pass through a system in slabs of about this many weights. */
const SLAB = 2 ** 20;
const KEPT_WEIGHTS = 2 ** 25;

/** Ordinary kriging from some measured nodes, whose covariance is K. */
export interface KrigingSystem {
  /** Multiplies rows by P = K⁻¹ − K⁻¹1 1ᵀK⁻¹ / 1ᵀK⁻¹1: the precision of readings whose common mean is unknown. */
  solve(rows: Matrix): Matrix;
  precision(): Matrix;
  /** m = K⁻¹1 / 1ᵀK⁻¹1: the weights that estimate that mean. */
  mean: Float64Array;
  /** 1 / 1ᵀK⁻¹1 */
  meanVariance: number;
}

export function systemOf(covariance: KernelCovariance, measured: readonly number[]): KrigingSystem {
  const n = measured.length;
  const lower = rootOf(covariance.between(measured, measured));
  const sums = choleskySolve(lower, { rows: n, cols: 1, data: new Float64Array(n).fill(1) }).data;
  const meanVariance = 1 / sumOf(sums);
  const mean = sums.map((sum) => sum * meanVariance);
  /** Turns rows times K⁻¹ into the same rows times P. */
  const lessMean = (solved: Matrix): Matrix => {
    for (let i = 0; i < solved.rows; i++) addScaled(rowOf(solved, i), -sumOf(rowOf(solved, i)), mean);
    return solved;
  };
  const precision = once(() => lessMean(choleskyInverse(lower)));
  // The inverse pays only for more rows than it has itself.
  const solve = (rows: Matrix): Matrix =>
    rows.rows > n ? multiply(rows, precision()) : lessMean(transpose(choleskySolve(lower, transpose(rows))));
  return { solve, precision, mean, meanVariance };
}

/** The errors at the targets s and t have the covariance K(s, t) − w_sᵀ k_t + offset_s. */
export interface KrigingWeights {
  /** Targets × measured: w = P k + m. */
  weights: Matrix;
  /** 1 / 1ᵀK⁻¹1 − mᵀk */
  offsets: Float64Array;
  variances: Float64Array;
}

export function weightsOf(
  covariance: KernelCovariance,
  system: KrigingSystem,
  measured: readonly number[],
  targets: readonly number[],
): KrigingWeights {
  const n = measured.length;
  const cross = covariance.between(targets, measured);
  const weights = system.solve(cross);
  const [offsets, variances] = [new Float64Array(targets.length), new Float64Array(targets.length)];
  const place = new Map(measured.map((node, at) => [node, at]));
  targets.forEach((node, t) => {
    const row = rowOf(weights, t);
    const own = place.get(node);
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
  covariance: KernelCovariance,
  measured: readonly number[],
  targets: readonly number[],
): Generator<WeightSlab> {
  const [rowAt, colAt] = [targets, measured].map((nodes) => placesIn(nodes, covariance.positions.rows));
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
function keptSlabs(
  covariance: KernelCovariance,
  measured: readonly number[],
  targets: readonly number[],
): () => Iterable<WeightSlab> {
  let kept: WeightSlab[] | null = null;
  return function* () {
    if (kept) return yield* kept;
    let [slabs, count]: [WeightSlab[], number] = [[], 0];
    for (const slab of weightSlabs(covariance, measured, targets)) {
      count += slab.weights.data.length;
      if (count <= KEPT_WEIGHTS) slabs.push(slab);
      else slabs = [];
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

/** Up to this many measured nodes are kriged from at once, and exactly. */
const EXACT_NODES = 2000;
/** Of more, a place is kriged from a tile of at most this many, and twice as many around it. */
const TILE_NODES = 80;

/** Targets, and the measured nodes that they are kriged from. */
export interface Patch {
  measured: number[];
  targets: number[];
}

/** Every target is in one patch, and a measured target is among that patch's measured nodes. */
export function patchesOf(positions: Matrix, measured: readonly number[], targets: readonly number[]): Patch[] {
  if (measured.length <= EXACT_NODES) return [{ measured: [...measured], targets: [...targets] }];
  const [known, wanted] = [measured, targets].map((nodes) => placesIn(nodes, positions.rows));
  const unknown = targets.filter((node) => known[node] < 0);
  const tiles = tilesOf(positions, measured, Math.ceil(measured.length / TILE_NODES), unknown);
  const nearest = nearestAmong(positions, measured, tiles);
  return tiles.flatMap(({ nodes, others }) => {
    const served = [...nodes.filter((node) => wanted[node] >= 0), ...others];
    if (!served.length) return [];
    return {
      measured: [...new Set([...nodes, ...nearest(boundsOf(positions, nodes), 3 * TILE_NODES)])],
      targets: served,
    };
  });
}

export function krigingOperator(covariance: KernelCovariance, selected: readonly number[]): FactorOperator {
  const size = covariance.positions.rows;
  const position = placesIn(selected, size);
  const others = range(0, size).filter((node) => position[node] < 0);
  const slabs = keptSlabs(covariance, selected, others);
  const byNode = once(() => {
    const [gain, own, variance] = [0, 1, 2].map(() => new Float64Array(size));
    for (const { rows, weights, variances } of slabs()) {
      rowDots(weights).forEach((squares, at) => (gain[others[rows[at]]] = squares));
      variances.forEach((value, at) => (variance[others[rows[at]]] = value));
    }
    for (const node of selected) gain[node] = own[node] = 1;
    return { gain, own, variance };
  });
  function* squared(): Generator<WeightSlab> {
    for (const slab of slabs())
      yield { ...slab, weights: { ...slab.weights, data: slab.weights.data.map((w) => w * w) } };
  }
  const applying = (weights: () => Iterable<WeightSlab>) => (values: Matrix) =>
    mergedRows([selected, values], [others, krige(weights(), others.length, values).mean]);
  return {
    size,
    selected,
    apply: applying(slabs),
    applySquared: applying(squared),
    weights(): Matrix {
      const all = createMatrix(size, selected.length);
      for (const { rows, cols, weights } of slabs()) {
        rows.forEach((row, at) => cols.forEach((col, k) => (rowOf(all, others[row])[col] = rowOf(weights, at)[k])));
      }
      return keepingReadings(all, selected);
    },
    noise: byNode,
    variance: () => byNode().variance,
  };
}

/** Its variances are in units of the kernel's. */
export function krigingFiller(covariance: KernelCovariance, selected: readonly number[]): Filler {
  if (selected.length <= EXACT_NODES) {
    const filler = precisionFiller(systemOf(covariance, selected).precision());
    return { without: (missing) => (missing.length < selected.length ? filler.without(missing) : null) };
  }
  const unit = { ...covariance, kernel: { ...covariance.kernel, variance: 1 } };
  return {
    costly: true,
    without(missing) {
      if (missing.length === selected.length) return null;
      const gaps = new Set(missing);
      const present = selected.flatMap((_, at) => (gaps.has(at) ? [] : at));
      const [measured, targets] = [present, missing].map((list) => list.map((at) => selected[at]));
      const slabs = [...weightSlabs(unit, measured, targets)];
      return {
        variance: krige(slabs, missing.length, createMatrix(present.length, 1)).variances,
        fill: (fibres) => krige(slabs, missing.length, pickRows(fibres, present)).mean,
      };
    },
  };
}
