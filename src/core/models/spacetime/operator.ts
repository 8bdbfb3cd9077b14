import { once } from "../../cache";
import { addDiagonal, addScaled, diagonalOf, scaleColumns, scaleRows, weightedSum } from "../../linalg/combine";
import { inverseOf, rootOf } from "../../linalg/definite";
import { createMatrix, type Matrix, pickColumns, pickRows, rowOf } from "../../linalg/matrix";
import { gram, multiply, multiplyTransposed } from "../../linalg/multiply";
import { rowDots } from "../../sampling/potential";
import { type Bands, blend } from "./bands";

/** A covariance C between measured places, with its inverse P. Both act on rows. */
export interface Operator {
  times(rows: Matrix): Matrix;
  solve(rows: Matrix): Matrix;
  variances(): Float64Array;
  /** The diagonal of P. */
  precisions(): Float64Array;
  /** The rows and columns of P at these places. */
  precisionAmong(places: number[]): Matrix;
  /** The covariance of these places alone. */
  among(places: number[]): Operator;
}

/** The bands at the measured places. */
export interface Measured {
  nodes: number[];
  /** The bands, with a row of the basis and a column of the noise for each of those places. */
  bands: Bands;
  /** For each band, the covariance of each place with the coordinates in the basis. */
  cross: Matrix[];
  /** The covariance under these weights of the bands. */
  at(weights: ArrayLike<number>): Operator;
}

function square(a: Matrix, places: number[]): Matrix {
  return createMatrix(places.length, places.length, (i, j) => a.data[places[i] * a.cols + places[j]]);
}

function dense(covariance: Matrix): Operator {
  const precision = once(() => inverseOf(covariance));
  return {
    times: (rows) => multiply(rows, covariance),
    solve: (rows) => multiply(rows, precision()),
    variances: () => diagonalOf(covariance),
    precisions: () => diagonalOf(precision()),
    precisionAmong: (places) => square(precision(), places),
    among: (places) => dense(square(covariance, places)),
  };
}

function isSmall({ rows, cols }: Matrix): boolean {
  return rows <= 2 * cols;
}

/** C = G Gᵀ + D. By Woodbury's identity P = D⁻¹ − E Eᵀ, with E = D⁻¹ G (I + Gᵀ D⁻¹ G)^(−½). */
function factored(loadings: Matrix, noise: Float64Array): Operator {
  if (isSmall(loadings)) return dense(addDiagonal(multiplyTransposed(loadings, loadings), noise));
  const trust = noise.map((variance) => 1 / variance);
  const correction = once(() => {
    const doubt = inverseOf(addDiagonal(gram(scaleRows(loadings, trust.map(Math.sqrt))), 1));
    return multiply(scaleRows(loadings, trust), rootOf(doubt));
  });
  const apply = (rows: Matrix, diagonal: Float64Array, sign: number, factor: Matrix): Matrix => {
    const result = scaleColumns(rows, diagonal);
    addScaled(result.data, sign, multiplyTransposed(multiply(rows, factor), factor).data);
    return result;
  };
  return {
    times: (rows) => apply(rows, noise, 1, loadings),
    solve: (rows) => apply(rows, trust, -1, correction()),
    variances: () => rowDots(loadings).map((shared, i) => shared + noise[i]),
    precisions: () => rowDots(correction()).map((shared, i) => trust[i] - shared),
    precisionAmong(places) {
      const own = pickRows(correction(), places);
      return addDiagonal(
        weightedSum([multiplyTransposed(own, own)], [-1]),
        places.map((i) => trust[i]),
      );
    },
    among: (places) =>
      factored(
        pickRows(loadings, places),
        Float64Array.from(places, (i) => noise[i]),
      ),
  };
}

export function measuredAt(all: Bands, nodes: number[]): Measured {
  const bands = { ...all, basis: pickRows(all.basis, nodes), noise: pickColumns(all.noise, nodes) };
  const cross = bands.cores.map((core) => multiply(bands.basis, core));
  const explicit = isSmall(bands.basis)
    ? cross.map((rows, b) => addDiagonal(multiplyTransposed(rows, bands.basis), rowOf(bands.noise, b)))
    : null;
  return {
    nodes,
    bands,
    cross,
    at(weights) {
      if (explicit) return dense(weightedSum(explicit, weights));
      const { basis, core, noise } = blend(bands, weights);
      return factored(multiply(basis, rootOf(core)), noise);
    },
  };
}
