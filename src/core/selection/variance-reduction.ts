// The fall in expected squared error from reading one more node of a Gaussian field, kept current by updates of rank one.
import { inner } from "../linalg/matrix";
import { Resident } from "../linalg/resident";
import type { Gains } from "./search";

/** The errors' covariance C among some candidates, and Q = C W C for the weights W of all the targets. */
export interface ErrorCovariance {
  /** The diagonals of C and Q. */
  variances: Float64Array;
  effects: Float64Array;
  /** The products of C and Q with a combination of some candidates. A candidate of -1 stands for none. */
  times(candidates: number[], combination: Float64Array): Record<"covariances" | "effects", Float64Array>;
  /** No reading leaves a candidate less variance than this, its own noise. */
  least(candidate: number): number;
}

/**
 * With e the combination of a candidate and the picked that is its residual, reading it lowers the error by
 * eᵀ Q e / eᵀ C e. It lives in the kernels' memory.
 */
export class VarianceReduction implements Gains {
  readonly variances: Float64Array;
  readonly effects: Float64Array;
  /** By seat: each candidate's weights on the picked, and the inverse of their covariance. */
  private readonly leaning: Resident;
  private readonly precision: Resident;
  private readonly seats: number[];

  constructor(
    private readonly covariance: ErrorCovariance,
    count: number,
  ) {
    [this.variances, this.effects] = [covariance.variances.slice(), covariance.effects.slice()];
    [this.leaning, this.precision] = [new Resident(count, this.variances.length), new Resident(count, count)];
    this.seats = new Array<number>(count).fill(-1);
  }

  gain(c: number): number {
    return this.effects[c] / Math.max(this.variances[c], this.covariance.least(c));
  }

  add(c: number): void {
    const seat = this.seats.indexOf(-1);
    const residual = Float64Array.from(this.seats, (other, s) => (other < 0 ? 0 : -this.leaning.row(s)[c]));
    [this.seats[seat], residual[seat]] = [c, 1];
    const { covariances, effects } = this.images(residual);
    const variance = Math.max(covariances[c], this.covariance.least(c));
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
    const { covariances, effects } = this.covariance.times(this.seats, combination);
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
