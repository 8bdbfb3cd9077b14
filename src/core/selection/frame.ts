import { cholesky, choleskyInverse } from "../linalg/cholesky";
import { trace } from "../linalg/combine";
import { createMatrix, type Matrix, pickRows, transpose } from "../linalg/matrix";
import { gram, rowDots } from "../linalg/multiply";

/**
 * Every model's design problem in one form: reading the nodes S leaves the error covariance
 * M = (diag(prior) + G_Sᵀ G_S)⁻¹, whose trace is the expected squared error. A bandlimited model has no prior.
 */
export interface Frame {
  /** G: nodes × dimension. */
  rows: Matrix;
  prior: Float64Array | null;
}

function informationMatrix({ rows, prior }: Frame, nodes: readonly number[]): Matrix {
  const information = nodes.length ? gram(pickRows(rows, nodes)) : createMatrix(rows.cols, rows.cols);
  prior?.forEach((precision, k) => (information.data[k * (rows.cols + 1)] += precision));
  return information;
}

/** M, or null where the nodes do not determine the model to working precision. */
export function errorCovariance(frame: Frame, nodes: readonly number[]): Matrix | null {
  const information = informationMatrix(frame, nodes);
  const lower = cholesky(information);
  const inverse = lower && choleskyInverse(lower);
  const condition = inverse ? (trace(inverse) * trace(information)) / information.rows : Infinity;
  return frame.prior || condition < 0.01 / Number.EPSILON ? inverse : null;
}

const latest = new WeakMap<Matrix, { nodes: string; covariance: Matrix | null }>();

/** (Ψᵀ Ψ)⁻¹, or null for a singular design. The latest one is kept, since checking a design and using it both need it. */
export function basisCovariance(basis: Matrix, nodes: readonly number[]): Matrix | null {
  const known = latest.get(basis);
  if (known?.nodes === nodes.join()) return known.covariance;
  const covariance = nodes.length < basis.cols ? null : errorCovariance({ rows: basis, prior: null }, nodes);
  latest.set(basis, { nodes: nodes.join(), covariance });
  return covariance;
}

/** trace((Ψᵀ Ψ)⁻¹), with Ψ the picked rows of the basis; infinite for a singular design. */
export function noiseGain(basis: Matrix, nodes: readonly number[]): number {
  const covariance = basisCovariance(basis, nodes);
  return covariance ? trace(covariance) : Infinity;
}

/**
 * The design problem for the covariance F Fᵀ + σ² I. Its expected error is a constant plus tr(W (I + F_Sᵀ F_S / σ²)⁻¹),
 * with the diagonal W = FᵀF + σ² I. So the rows are F W^(−½) / σ and the prior is W⁻¹.
 */
export function covarianceFrame(loadings: Matrix, ridge: number): Frame {
  const { rows, cols, data } = loadings;
  const prior = rowDots(transpose(loadings)).map((variance) => 1 / (variance + ridge));
  const scale = prior.map((precision) => Math.sqrt(precision / ridge));
  return { rows: createMatrix(rows, cols, (i, k) => data[i * cols + k] * scale[k]), prior };
}
