import type { Frame } from "./information";
import { rowDots } from "./potential";
import { createMatrix, type Matrix, transpose } from "../linalg/matrix";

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
