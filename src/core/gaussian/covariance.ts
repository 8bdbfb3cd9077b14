import { once } from "../cache";
import { addDiagonal, addScaled, diagonalOf, scaleColumns, scaleRows, weightedSum } from "../linalg/combine";
import { inverseOf, rootOf } from "../linalg/definite";
import { createMatrix, type Matrix, pickRows } from "../linalg/matrix";
import { gram, multiply, multiplyTransposed, rowDots } from "../linalg/multiply";

/** A covariance C between measured places, with its inverse P. Both act on rows. */
export interface CovarianceOperator {
  times(rows: Matrix): Matrix;
  solve(rows: Matrix): Matrix;
  variances(): Float64Array;
  /** The diagonal of P. */
  precisions(): Float64Array;
  /** The rows and columns of P at these places. */
  precisionAmong(places: number[]): Matrix;
  /** The covariance of these places alone. */
  among(places: number[]): CovarianceOperator;
}

function square(a: Matrix, places: number[]): Matrix {
  return createMatrix(places.length, places.length, (i, j) => a.data[places[i] * a.cols + places[j]]);
}

export function denseCovariance(covariance: Matrix): CovarianceOperator {
  const precision = once(() => inverseOf(covariance));
  return {
    times: (rows) => multiply(rows, covariance),
    solve: (rows) => multiply(rows, precision()),
    variances: () => diagonalOf(covariance),
    precisions: () => diagonalOf(precision()),
    precisionAmong: (places) => square(precision(), places),
    among: (places) => denseCovariance(square(covariance, places)),
  };
}

export function isBestHeldWhole({ rows, cols }: Matrix): boolean {
  return rows <= 2 * cols;
}

/** C = G Gᵀ + D. By Woodbury's identity P = D⁻¹ − E Eᵀ, with E = D⁻¹ G (I + Gᵀ D⁻¹ G)^(−½). */
export function factoredCovariance(loadings: Matrix, noise: Float64Array): CovarianceOperator {
  if (isBestHeldWhole(loadings)) return denseCovariance(addDiagonal(multiplyTransposed(loadings, loadings), noise));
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
      factoredCovariance(
        pickRows(loadings, places),
        Float64Array.from(places, (i) => noise[i]),
      ),
  };
}
