import { addScaled, diagonalOf, sumOf } from "../../linalg/combine";
import type { Matrix } from "../../linalg/matrix";
import { decayCovariance } from "./decay";

/** How one band's covariance is made from the history. */
export interface Mix {
  /** The weights of the band's own covariance, of its neighbours', and of that of all bands. They add up to 1. */
  sources: number[];
  /** The share that gives way to decay with distance. */
  shrink: number;
  /** The weights of that decay's shapes. What they leave of 1 is each place's own. */
  decay: Float64Array;
  /** How much larger the variance is on steps that were not learned from. */
  inflation: number;
}

/** The reach of a band's neighbourhood, in the logarithm of the frequency. */
const NEIGHBOURHOOD = 1.3;
/** No place's variance is taken to be below this share of the mean one. */
const LEAST_VARIANCE = 1e-6;

/** The weight of each band's scatter in the covariance of band b. The others are brought to its power first. */
export function scatterWeights(
  centres: number[],
  counts: number[],
  powers: number[],
  b: number,
  sources: number[],
): number[] {
  const near = centres.map(
    (centre) => Math.exp(-0.5 * (Math.log(centre / centres[b]) / NEIGHBOURHOOD) ** 2) / Math.sqrt(centre),
  );
  const nearCount = sumOf(near.map((weight, a) => weight * counts[a]));
  const all = sumOf(powers.map((power, a) => power * counts[a]));
  return centres.map(
    (_, a) =>
      (a === b ? sources[0] / (counts[b] || 1) : 0) +
      (powers[a] > 0 ? powers[b] * ((sources[1] * near[a]) / (nearCount * powers[a]) + sources[2] / all) : 0),
  );
}

/** A band's covariance between a few places, as a shared part and a diagonal. */
export function mixed(
  learned: Matrix,
  shapes: Matrix[],
  { shrink, decay }: Mix,
): { core: Matrix; noise: Float64Array } {
  const variances = diagonalOf(learned);
  const core = decayCovariance(
    shapes,
    decay.map((weight) => weight * shrink),
    variances,
  );
  addScaled(core.data, 1 - shrink, learned.data);
  return { core, noise: ownNoise(variances, shrink * (1 - sumOf(decay))) };
}

/** This share of each variance, and no less than keeps a covariance invertible. The channels have a variance of 1. */
export function ownNoise(variances: Float64Array, share: number): Float64Array {
  const least = LEAST_VARIANCE * Math.max(sumOf(variances) / variances.length, LEAST_VARIANCE);
  return variances.map((variance) => share * variance + least);
}
