import { addScaled, createMatrix, type Matrix, rowOf, weightedSum } from "../../linalg/matrix";

/**
 * The covariance between places at each frequency of time. Band b has `basis · cores[b] · basisᵀ + diag(noise[b])` at
 * its centre, and between centres the bands are blended linearly in the logarithm of the frequency.
 */
export interface Bands {
  /** Ascending frequencies, of which the last is 1: half a cycle per step. One band alone makes the steps independent. */
  centres: number[];
  /** Places × rank. */
  basis: Matrix;
  cores: Matrix[];
  /** Bands × places. */
  noise: Matrix;
}

/** One covariance between places: `basis · core · basisᵀ + diag(noise)`. */
export interface PlaceCovariance {
  basis: Matrix;
  core: Matrix;
  noise: Float64Array;
}

const MOST_BANDS = 7;
/** The lowest band holds at least this many of the history's frequencies. */
const LOWEST_COUNT = 4;
const LOWEST_CENTRE = 1 / 512;

/** Centres an octave or more apart, as low as a history of this length can tell. */
export function centresFor(steps: number): number[] {
  const lowest = Math.max(LOWEST_COUNT / steps, LOWEST_CENTRE);
  const count = Math.min(MOST_BANDS, 1 + Math.floor(-Math.log2(lowest)));
  return count < 3 ? [1] : Array.from({ length: count }, (_, b) => lowest ** (1 - b / (count - 1)));
}

/** Each band's weight, integrated over the frequencies up to this one. Beyond 1 the last band falls off as 1 / f². */
function weightsBelow(centres: number[], frequency: number): Float64Array {
  const weights = new Float64Array(centres.length);
  weights[0] = Math.min(frequency, centres[0]);
  for (let b = 1; b < centres.length && frequency > centres[b - 1]; b++) {
    const [low, high] = [centres[b - 1], Math.min(frequency, centres[b])];
    const upper = (high * Math.log(high / low) - high + low) / Math.log(centres[b] / low);
    weights[b] += upper;
    weights[b - 1] += high - low - upper;
  }
  if (frequency > 1) weights[centres.length - 1] += 1 - 1 / frequency;
  return weights;
}

/** Differences of equal integrals leave rounding behind. */
const aboveRounding = (weight: number): number => (weight > 1e-12 ? weight : 0);

/** Each band's share of the variance. */
export function sharesOf(centres: number[]): Float64Array {
  return weightsBelow(centres, 1);
}

/**
 * Each band's mean weight between two frequencies of a series with one value every `spacing` steps. Frequencies too
 * high for that series fold back into it.
 */
export function weightsBetween(centres: number[], low: number, high: number, spacing = 1): Float64Array {
  const weights = new Float64Array(centres.length);
  const add = (frequency: number, sign: number): void =>
    addScaled(weights, sign / (high - low), weightsBelow(centres, Math.min(frequency, Math.max(1, spacing)) / spacing));
  for (let fold = 0; fold < spacing; fold++) {
    add(fold + (fold % 2 ? 1 - low : high), 1);
    add(fold + (fold % 2 ? 1 - high : low), -1);
  }
  return weights.map(aboveRounding);
}

/** The weights of the bands at each frequency of a path of this length: frequencies × bands. */
export function pathWeights(centres: number[], steps: number): Matrix {
  const weights = createMatrix(steps, centres.length);
  for (let k = 0, e = 0, below = weightsBelow(centres, 0); k < steps; k++) {
    const next = weightsBelow(centres, (k + 1) / steps);
    for (let b = 0; b < centres.length; b++) weights.data[e++] = aboveRounding(steps * (next[b] - below[b]));
    below = next;
  }
  return weights;
}

export function blend({ basis, cores, noise }: Bands, weights: ArrayLike<number>): PlaceCovariance {
  const diagonal = new Float64Array(noise.cols);
  cores.forEach((_, b) => addScaled(diagonal, weights[b], rowOf(noise, b)));
  return { basis, core: weightedSum(cores, weights), noise: diagonal };
}

/** The covariance between places at one step. */
export function totalOf(bands: Bands): PlaceCovariance {
  return blend(bands, sharesOf(bands.centres));
}

/** The same covariance at one step, without any from step to step. */
export function withoutMemory(bands: Bands): Bands {
  const { basis, core, noise } = totalOf(bands);
  return { centres: [1], basis, cores: [core], noise: { rows: 1, cols: noise.length, data: noise } };
}
