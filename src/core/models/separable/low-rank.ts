import { once } from "../../cache";
import { cholesky, choleskyInverse } from "../../linalg/cholesky";
import { type FactorOperator, keepingReadings, weightedOperator } from "../../linalg/factor-operator";
import { type Matrix, pickRows } from "../../linalg/matrix";
import { multiply, multiplyTransposed, rowDots } from "../../linalg/multiply";
import { errorCovariance } from "../../selection/optimal-design";
import type { FactorModel, Filler } from "../model";
import { DENSE_PEERS, operatorFiller, precisionFiller } from "./fillers";

// Estimates under the covariance C = F Fᵀ + σ² I, where F are the loadings and σ² is the ridge.

function factored<T>(result: T | null): T {
  if (!result) throw new Error("A covariance with a positive ridge failed to factor.");
  return result;
}

/** C_SS⁻¹ */
function precisionAmong(picked: Matrix, ridge: number): Matrix {
  const covariance = multiplyTransposed(picked, picked);
  for (let i = 0; i < picked.rows; i++) covariance.data[i * (picked.rows + 1)] += ridge;
  return choleskyInverse(factored(cholesky(covariance)));
}

/** The least-mean-square estimate C_{·S} C_SS⁻¹. Away from the picked nodes it is F (σ² I + F_Sᵀ F_S)⁻¹ F_Sᵀ, the cheaper form at a low rank. */
function covarianceOperator(loadings: Matrix, ridge: number, selected: readonly number[]): FactorOperator {
  const picked = pickRows(loadings, selected);
  let weights: Matrix;
  let variance: () => Float64Array;
  if (selected.length < loadings.cols) {
    const cross = multiplyTransposed(loadings, picked);
    weights = multiply(cross, precisionAmong(picked, ridge));
    variance = () => {
      const explained = rowDots(weights, cross);
      return rowDots(loadings).map((own, node) => ridge + Math.max(0, own - explained[node]));
    };
  } else {
    const prior = new Float64Array(loadings.cols).fill(ridge);
    const mapped = multiply(loadings, factored(errorCovariance({ rows: loadings, prior }, selected)));
    weights = multiplyTransposed(mapped, picked);
    variance = () => rowDots(mapped, loadings).map((leverage) => ridge * (1 + leverage));
  }
  return {
    ...weightedOperator(keepingReadings(weights, selected), selected),
    variance: once(() => {
      const result = variance();
      for (const node of selected) result[node] = 0;
      return result;
    }),
  };
}

export function covarianceFiller(loadings: Matrix, ridge: number, selected: readonly number[]): Filler {
  return selected.length <= DENSE_PEERS
    ? precisionFiller(precisionAmong(pickRows(loadings, selected), ridge))
    : operatorFiller((nodes) => covarianceOperator(loadings, ridge, nodes), selected);
}

/** The covariance is F Fᵀ + ridge · I. */
export interface LearnedParameters {
  kind: "learned";
  /** F: nodes × rank, with orthogonal columns, the longest first. */
  loadings: Matrix;
  ridge: number;
}

export function lowRankFactor(loadings: Matrix, ridge: number, mean: Matrix | null): FactorModel {
  const parameters: LearnedParameters = { kind: "learned", loadings, ridge };
  return {
    parameters,
    mean,
    operator: (selected) => covarianceOperator(loadings, ridge, selected),
    fillers: (selected) => [covarianceFiller(loadings, ridge, selected)],
  };
}
