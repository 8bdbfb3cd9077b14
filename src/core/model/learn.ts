import { criteria } from "../sampling/criteria";
import { dot } from "../sampling/potential";
import { noRules } from "../sampling/rules";
import { grow } from "../sampling/search";
import { createMatrix, type Matrix, pickRows, transpose } from "../linalg/matrix";
import { gram, multiply } from "../linalg/multiply";
import { symmetricEigen } from "../linalg/symmetric-eigen";
import { operatorOf } from "../reconstruct/operator";
import { channelMeans, range, take, type Tensor, unfold } from "../tensor";
import { covarianceFrame } from "./frame";

/** A factor's mean and sample covariance F Fᵀ, with every channel scaled to the same variance. */
export interface Moments {
  /** Nodes × channels. */
  mean: Matrix;
  loadings: Matrix;
  /** What each channel was divided by. */
  scales: Float64Array;
}

/** A block of the history, and the moments learned without it. */
export interface Fold {
  block: number[];
  moments: Moments;
}

const MAX_RANK = 600;
const FOLDS = 5;
/** Candidate ridges, as shares of the mean variance. */
const RIDGES = [1e-6, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3, 1];
export const FAINT_RIDGE = 1e-4;

function standardized(fibres: Matrix, mean: Matrix, scales: Float64Array): Matrix {
  const channels = mean.cols;
  return createMatrix(
    fibres.rows,
    fibres.cols,
    (i, t) => (fibres.data[i * fibres.cols + t] - mean.data[i * channels + (t % channels)]) / scales[t % channels],
  );
}

function channelScales(fibres: Matrix, mean: Matrix): Float64Array {
  const squares = standardized(fibres, mean, new Float64Array(mean.cols).fill(1)).data.map((value) => value * value);
  const variances = channelMeans({ shape: [squares.length / mean.cols, mean.cols], data: squares });
  return variances.map((variance) => Math.sqrt(variance) || 1);
}

/** The leading eigenvectors of a positive semi-definite matrix, each times the given function of its eigenvalue. */
function principalAxes(matrix: Matrix, length: (eigenvalue: number) => number): Matrix {
  const negated = { ...matrix, data: matrix.data.map((value) => -value) };
  const { values, vectors } = symmetricEigen(negated, Math.min(matrix.rows, MAX_RANK));
  const rank = Math.max(1, values.filter((value) => value < values[0] * 1e-12).length);
  const lengths = values.map((value) => length(Math.max(0, -value)));
  return createMatrix(matrix.rows, rank, (i, k) => vectors.data[i * vectors.cols + k] * lengths[k]);
}

/** Treats each fibre along `axis` as one snapshot of the factor. */
export function learnMoments(history: Tensor, axis: number): Moments {
  const fibres = unfold(history, axis);
  const { rows, cols } = fibres;
  const channels = history.shape[history.shape.length - 1];
  const mean = createMatrix(rows, channels);
  for (let i = 0; i < rows; i++) {
    const data = fibres.data.subarray(i * cols, (i + 1) * cols);
    mean.data.set(channelMeans({ shape: [cols / channels, channels], data }), i * channels);
  }
  const scales = channelScales(fibres, mean);
  const snapshots = standardized(fibres, mean, scales);
  const loadings =
    rows <= cols
      ? principalAxes(gram(transpose(snapshots)), (value) => Math.sqrt(value / cols))
      : multiply(
          snapshots,
          principalAxes(gram(snapshots), () => 1 / Math.sqrt(cols)),
        );
  return { mean, loadings, scales };
}

/** Along time itself the past and future nodes differ, so the covariance is taken to depend on the lag alone. */
export function learnStationary(history: Tensor, axis: number, size: number): Moments {
  const fibres = unfold(history, axis);
  const means = channelMeans(history);
  const level = (rows: number): Matrix => createMatrix(rows, means.length, (_, c) => means[c]);
  const scales = channelScales(fibres, level(fibres.rows));
  const { data, cols } = standardized(fibres, level(fibres.rows), scales);
  // Dividing every lag by the same count keeps the matrix positive semi-definite.
  const byLag = range(0, size).map((lag) => dot(data, 0, data, lag * cols, data.length - lag * cols) / data.length);
  const covariance = createMatrix(size, size, (i, j) => byLag[Math.abs(i - j)]);
  return { mean: level(size), loadings: principalAxes(covariance, Math.sqrt), scales };
}

/** Cuts the history into runs of time: neighbouring snapshots are too alike to validate each other. */
export function learnFolds(history: Tensor, axis: number, timeAxis: number): Fold[] {
  const length = history.shape[timeAxis];
  const count = Math.min(FOLDS, length);
  return range(0, count).map((fold) => {
    const [start, end] = [fold, fold + 1].map((edge) => Math.floor((edge * length) / count));
    const rest = take(history, timeAxis, [...range(0, start), ...range(end, length)]);
    return { block: range(start, end), moments: learnMoments(rest, axis) };
  });
}

/** The ridge under which `count` nodes best reconstruct the blocks that their model did not see. */
export function validateRidge(history: Tensor, axis: number, timeAxis: number, folds: Fold[], count: number): number {
  const errors = RIDGES.map(() => 0);
  for (const { block, moments } of folds) {
    const { loadings, mean, scales } = moments;
    const truth = standardized(unfold(take(history, timeAxis, block), axis), mean, scales);
    const nodes = grow(covarianceFrame(loadings, 1e-2), criteria["a-optimal"], noRules(loadings.rows), count);
    RIDGES.forEach((ridge, r) => {
      const estimate = operatorOf({ kind: "learned", loadings, ridge }, nodes).apply(pickRows(truth, nodes));
      errors[r] += estimate.data.reduce((sum, value, e) => sum + (value - truth.data[e]) ** 2, 0);
    });
  }
  return RIDGES[errors.indexOf(Math.min(...errors))];
}
