import type { Frame } from "../sampling/information";
import { rowDots } from "../sampling/potential";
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

/**
 * A smooth signal has the variance 1 / λ at the Laplacian's frequency λ. The frequencies beyond those given act as
 * noise, with λ taken to be the mean degree.
 */
export function smoothFrame(vectors: Matrix, values: Float64Array, meanDegree: number): Frame {
  const { rows, cols, data } = vectors;
  const degree = meanDegree || 1;
  const lowest = values.find((value) => value > 1e-9 * degree) ?? degree;
  const scale = values.map((value) => 1 / Math.sqrt(Math.max(value, lowest / 100)));
  const loadings = createMatrix(rows, cols, (i, k) => data[i * cols + k] * scale[k]);
  return covarianceFrame(loadings, Math.max(1 - cols / rows, 1e-3) / degree);
}

/** Evenly spread nodes along a path, the middles of `count` equal runs. */
export function evenNodes(size: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => Math.floor(((i + 0.5) * size) / count));
}
