import { inner } from "../../linalg/combine";
import { type Matrix, rowOf } from "../../linalg/matrix";
import { multiply, rowDots } from "../../linalg/multiply";
import { Resident } from "../../linalg/resident";
import type { PlaceCovariance } from "./bands";

/** How the places differ as picks and as targets. */
export interface Reporting {
  /** The share of its steps at which each place reports. */
  chances: Float64Array;
  /** The weight of each place's error. */
  weights: Float64Array;
}

/** The covariance C at the candidates, and that of the error, Q = C W C for the weights W of all places. */
export interface Candidates extends PlaceCovariance, Reporting {
  /** Times the basis, these give the shared part of C, and that of Q. */
  shared: Matrix;
  spread: Matrix;
}

/** `metric` is basisᵀ W basis, over all places. */
export function candidatesOf(own: PlaceCovariance & Reporting, metric: Matrix): Candidates {
  const shared = multiply(own.basis, own.core);
  return { ...own, shared, spread: multiply(shared, multiply(metric, own.core)) };
}

/**
 * What picked candidates leave of each other one, kept current as they come and go. With e the combination of a
 * candidate and the picked that is its residual, reading it lowers the error by eᵀ Q e / eᵀ C e. A candidate that
 * seldom reports counts as a noisier one. It lives in the kernels' memory.
 */
export class ResidualGains {
  private readonly variances: Float64Array;
  private readonly effects: Float64Array;
  private readonly extra: Float64Array;
  private readonly shared: Resident;
  private readonly spread: Resident;
  /** By seat: each candidate's weights on the picked, and the inverse of their covariance. */
  private readonly leaning: Resident;
  private readonly precision: Resident;
  /** By seat: the picked rows of the basis. */
  private readonly picked: Resident;
  private readonly seats: number[];

  constructor(
    private readonly candidates: Candidates,
    count: number,
  ) {
    const { basis, noise, weights, chances, shared, spread } = candidates;
    const common = rowDots(shared, basis);
    this.extra = noise.map((variance, c) => variance * (1 / chances[c] - 1));
    this.variances = common.map((variance, c) => variance + noise[c] + this.extra[c]);
    this.effects = rowDots(spread, basis).map(
      (effect, c) => effect + weights[c] * noise[c] * (2 * common[c] + noise[c]),
    );
    [this.shared, this.spread] = [shared, spread].map(({ rows, cols, data }) => new Resident(rows, cols, data));
    [this.leaning, this.precision] = [new Resident(count, basis.rows), new Resident(count, count)];
    this.picked = new Resident(count, basis.cols);
    this.seats = new Array<number>(count).fill(-1);
  }

  /** How much the error is expected to fall when a candidate is added. */
  gain(c: number): number {
    const variance = this.variances[c] - this.extra[c];
    return variance > 0 ? (this.candidates.chances[c] * this.effects[c]) / variance : 0;
  }

  add(c: number): void {
    const seat = this.seats.indexOf(-1);
    const residual = Float64Array.from(this.seats, (other, s) => (other < 0 ? 0 : -this.leaning.row(s)[c]));
    [this.seats[seat], residual[seat]] = [c, 1];
    this.picked.row(seat).set(rowOf(this.candidates.basis, c));
    const { covariances, effects } = this.images(residual);
    const variance = Math.max(covariances[c], this.candidates.noise[c]);
    const slopes = covariances.map((covariance) => covariance / variance);
    this.update(1, residual, slopes, variance, effects, effects[c]);
  }

  remove(c: number): void {
    const seat = this.seats.indexOf(c);
    const variance = 1 / this.precision.row(seat)[seat];
    const residual = this.precision.row(seat).map((value, s) => (this.seats[s] < 0 ? 0 : value * variance));
    const { effects, own } = this.images(residual);
    this.update(-1, residual, this.leaning.row(seat).slice(), variance, effects, own);
    this.seats[seat] = -1;
  }

  /** The products, under C and Q, of every candidate's residual with a combination of the picked; and its own under Q. */
  private images(combination: Float64Array): { covariances: Float64Array; effects: Float64Array; own: number } {
    const { basis, noise, weights } = this.candidates;
    const [plain, weighted] = [
      combination,
      combination.map((share, s) => share && share * weights[this.seats[s]] * noise[this.seats[s]]),
    ].map((shares) => this.picked.addTransposed(new Float64Array(basis.cols), 1, shares));
    const [covariances, effects, back] = [
      this.shared.times(plain),
      this.spread.times(plain),
      this.shared.times(weighted),
    ];
    this.seats.forEach((c, s) => c < 0 || (covariances[c] += noise[c] * combination[s]));
    for (let c = 0; c < effects.length; c++) effects[c] += back[c] + weights[c] * noise[c] * covariances[c];
    this.seats.forEach((c, s) => c < 0 || (covariances[c] += this.extra[c] * combination[s]));
    const atSeats = Float64Array.from(this.seats, (c) => effects[c] ?? 0);
    return { covariances, effects: this.leaning.addTransposed(effects, -1, atSeats), own: inner(atSeats, combination) };
  }

  /** Takes `slopes` times one residual from those of all candidates or, with the sign −1, gives it back. */
  private update(
    sign: number,
    residual: Float64Array,
    slopes: Float64Array,
    variance: number,
    effects: Float64Array,
    own: number,
  ): void {
    for (let c = 0; c < slopes.length; c++) {
      this.variances[c] -= sign * slopes[c] * slopes[c] * variance;
      this.effects[c] += slopes[c] * (slopes[c] * own - 2 * sign * effects[c]);
    }
    this.leaning.addOuter(sign, residual, slopes);
    this.precision.addOuter(sign / variance, residual, residual);
  }
}
