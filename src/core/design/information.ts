import { cholesky, choleskyInverse } from "../linalg/cholesky";
import { createMatrix, type Matrix, pickRows, rowOf } from "../linalg/matrix";
import { gram, multiply } from "../linalg/multiply";
import { symmetricEigen } from "../linalg/symmetric-eigen";
import { dot, rowDots } from "./potential";

/**
 * Every model's design problem in one form: reading the nodes S leaves the error covariance
 * M = (diag(prior) + G_Sᵀ G_S)⁻¹, whose trace is the expected squared error. A bandlimited model has no prior.
 */
export interface Frame {
  /** G: nodes × dimension. */
  rows: Matrix;
  prior: Float64Array | null;
}

export function informationMatrix({ rows, prior }: Frame, nodes: readonly number[]): Matrix {
  const information = nodes.length ? gram(pickRows(rows, nodes)) : createMatrix(rows.cols, rows.cols);
  prior?.forEach((precision, k) => (information.data[k * (rows.cols + 1)] += precision));
  return information;
}

export function trace({ rows, data }: Matrix): number {
  let sum = 0;
  for (let k = 0; k < rows; k++) sum += data[k * (rows + 1)];
  return sum;
}

/** M, or null where the nodes do not determine the model to working precision. */
export function errorCovariance(frame: Frame, nodes: readonly number[]): Matrix | null {
  const information = informationMatrix(frame, nodes);
  const lower = cholesky(information);
  const inverse = lower && choleskyInverse(lower);
  const condition = inverse ? (trace(inverse) * trace(information)) / information.rows : Infinity;
  return frame.prior || condition < 0.01 / Number.EPSILON ? inverse : null;
}

/** trace((Ψᵀ Ψ)⁻¹), with Ψ the picked rows of the basis; infinite for a singular design. */
export function noiseGain(basis: Matrix, nodes: readonly number[]): number {
  const covariance = nodes.length < basis.cols ? null : errorCovariance({ rows: basis, prior: null }, nodes);
  return covariance ? trace(covariance) : Infinity;
}

type Times = (vector: Float64Array, out: Float64Array) => void;

/** M, with each node's gᵀ M g and gᵀ M² g, kept current by rank-one updates as nodes come and go. */
export class Posterior {
  leverage: Float64Array;
  spread: Float64Array;
  private readonly first: Float64Array;
  private readonly second: Float64Array;

  /** `times` multiplies `rows` by a vector. */
  constructor(
    readonly rows: Matrix,
    public covariance: Matrix,
    private readonly times: Times,
  ) {
    const mapped = multiply(rows, covariance);
    this.leverage = rowDots(mapped, rows);
    this.spread = rowDots(mapped);
    this.first = new Float64Array(rows.rows);
    this.second = new Float64Array(rows.rows);
  }

  /** M ← M − s v vᵀ / (1 + s gᵀv), with v = M g, and s = 1 to add a node or −1 to remove it. */
  update(node: number, sign: 1 | -1): void {
    const { first, second, leverage, spread } = this;
    const { cols, data } = this.covariance;
    const v = this.map(rowOf(this.rows, node));
    this.times(v, first);
    this.times(this.map(v), second);
    const scale = sign / (1 + sign * first[node]);
    const square = dot(v, 0, v, 0, cols);
    for (let i = 0; i < first.length; i++) {
      const step = scale * first[i];
      leverage[i] -= step * first[i];
      spread[i] += step * (step * square - 2 * second[i]);
    }
    for (let a = 0; a < cols; a++) {
      const step = scale * v[a];
      for (let b = 0; b < cols; b++) data[a * cols + b] -= step * v[b];
    }
  }

  /** Each node's component along the direction that is known worst. */
  weakestComponents(): Float64Array {
    const negated = { ...this.covariance, data: this.covariance.data.map((value) => -value) };
    const components = new Float64Array(this.rows.rows);
    this.times(symmetricEigen(negated, 1).vectors.data, components);
    return components;
  }

  private map(vector: Float64Array): Float64Array {
    const { cols, data } = this.covariance;
    return vector.map((_, a) => dot(data, a * cols, vector, 0, cols));
  }
}
