import { basisCovariance, errorCovariance, type Frame } from "../sampling/information";
import { rowDots } from "../sampling/potential";
import { quadraticForms } from "../linalg/cholesky";
import { createMatrix, type Matrix, pickRows, rowOf } from "../linalg/matrix";
import { multiply, multiplyTransposed, transposeMultiply } from "../linalg/multiply";
import type { LearnedModel, Model } from "../model/model";
import { harmonicOperator } from "./harmonic";

/** Fills in a factor from its picked nodes. */
export interface Operator {
  size: number;
  selected: readonly number[];
  /** Picked nodes × fibres to all nodes × fibres. */
  apply(values: Matrix): Matrix;
  /** The matrix that `apply` multiplies by. */
  weights(): Matrix;
  /** A short cut to the sum of each node's squared weights, where that is also the weight of a picked node's own reading. */
  leverage?(): Float64Array | null;
  /** Each node's error variance under the model, up to a common scale. Absent where that is the effect of noise. */
  variance?(): Float64Array;
}

export function operatorOf(model: Model, selected: readonly number[]): Operator {
  if (model.kind === "smooth") return harmonicOperator(model.graph, selected);
  return model.kind === "learned" ? linearEstimate(model, selected) : leastSquares(model.basis, selected);
}

/** For each node, the sum of its squared weights, and the weight of its own reading (0 where it has none). */
export function noiseWeights(operator: Operator): Record<"gain" | "own", Float64Array> {
  const own = new Float64Array(operator.size);
  const leverage = operator.leverage?.();
  if (leverage) {
    for (const node of operator.selected) own[node] = leverage[node];
    return { gain: leverage, own };
  }
  const weights = operator.weights();
  operator.selected.forEach((node, at) => (own[node] = weights.data[node * weights.cols + at]));
  return { gain: rowDots(weights), own };
}

export function weightedOperator(weights: Matrix, selected: readonly number[]): Operator {
  return { size: weights.rows, selected, apply: (values) => multiply(weights, values), weights: () => weights };
}

function covarianceOf(frame: Frame, selected: readonly number[]): Matrix {
  const covariance = errorCovariance(frame, selected);
  if (!covariance) throw new Error("A matrix with a positive prior failed to factor.");
  return covariance;
}

/** U (Ψᵀ Ψ)⁻¹ Ψᵀ. Where too few readings are left for that, a weak prior prefers the low frequencies. */
function leastSquares(basis: Matrix, selected: readonly number[]): Operator {
  const prior = new Float64Array(basis.cols).map((_, k) => (1e-3 * (k * k + 1e-3)) / (basis.cols * basis.rows));
  const exact = basisCovariance(basis, selected);
  const covariance = exact ?? covarianceOf({ rows: basis, prior }, selected);
  const picked = pickRows(basis, selected);
  return {
    size: basis.rows,
    selected,
    apply: (values) => multiply(basis, multiply(covariance, transposeMultiply(picked, values))),
    weights: () => multiply(basis, multiplyTransposed(covariance, picked)),
    leverage: () => exact && quadraticForms(basis, exact),
  };
}

/** The least-mean-square estimate C_{·S} C_{SS}⁻¹, which is F (σ² I + F_Sᵀ F_S)⁻¹ F_Sᵀ away from the picked nodes. */
function linearEstimate({ loadings, ridge }: LearnedModel, selected: readonly number[]): Operator {
  const prior = new Float64Array(loadings.cols).fill(ridge);
  const mapped = multiply(loadings, covarianceOf({ rows: loadings, prior }, selected));
  const weights = selected.length
    ? multiplyTransposed(mapped, pickRows(loadings, selected))
    : createMatrix(loadings.rows, 0);
  selected.forEach((node, at) => (rowOf(weights, node).fill(0)[at] = 1));
  return {
    ...weightedOperator(weights, selected),
    variance() {
      const variance = rowDots(mapped, loadings).map((leverage) => ridge * (1 + leverage));
      for (const node of selected) variance[node] = 0;
      return variance;
    },
  };
}
