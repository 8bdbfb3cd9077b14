import { derive } from "../../cache";
import { cosineTransform, fastLengthBelow } from "../../linalg/hartley";
import {
  addScaled,
  createMatrix,
  diagonalOf,
  type Matrix,
  rowOf,
  rowRange,
  scaleRows,
  sumOf,
  sumOfMatrices,
  transpose,
} from "../../linalg/matrix";
import { gram } from "../../linalg/multiply";
import { uniformSource } from "../../random";
import { range } from "../../tensor";
import { pathWeights } from "./bands";
import { decayCovariance } from "./decay";
import { bridge, persistence } from "./imputation";

/** For each band, the weighted sum of x xᵀ over the frequencies, and the sum of the weights. */
export interface Scatter {
  sums: Matrix[];
  counts: number[];
}

/** A longer outage in the history is closed up, which costs one false step. */
const LONGEST_BRIDGE = 4;

/**
 * Returns what puts series on even steps, if they have `slots`. A short outage is bridged by an autoregression like that of the `samples`,
 * with shocks borrowed from other steps, so that the same linear map serves every series.
 */
export function evenSteps(slots: Int32Array | null, samples: () => Matrix[]): (series: Matrix) => Matrix {
  if (!slots) return (series) => series;
  const strides = range(0, slots.length).map((t) => (t ? slots[t] - slots[t - 1] : 0));
  const pairs = range(0, slots.length).filter((t) => strides[t] === 1);
  const added = strides.map((stride) => (stride > 1 && stride <= LONGEST_BRIDGE ? stride - 1 : 0));
  if (!pairs.length || !sumOf(added)) return (series) => series;
  let [products, squares] = [0, 0];
  for (const { cols, data } of samples()) {
    for (const t of pairs) {
      for (let e = t * cols; e < (t + 1) * cols; e++) {
        products += data[e] * data[e - cols];
        squares += data[e] ** 2 + data[e - cols] ** 2;
      }
    }
  }
  const rho = persistence(products, squares);
  return (series) => {
    const result = createMatrix(series.rows + sumOf(added), series.cols);
    const uniform = uniformSource(1);
    for (let t = 0, at = 0; t < series.rows; t++) {
      for (let left = added[t]; left > 0; left--, at++) {
        const [a, b, deviation] = bridge(rho, rho ** left);
        const [row, other] = [rowOf(result, at), pairs[Math.floor(uniform() * pairs.length)]];
        const shock = deviation / Math.sqrt(1 - rho * rho);
        addScaled(row, a, rowOf(result, at - 1));
        addScaled(row, b, rowOf(series, t));
        addScaled(row, shock, rowOf(series, other));
        addScaled(row, -shock * rho, rowOf(series, other - 1));
      }
      rowOf(result, at++).set(rowOf(series, t));
    }
    return result;
  };
}

/** For each band, the first frequency of a path at which it has a weight, the roots of its weights from there, and their sum. */
function bandSpans(centres: number[], steps: number): { start: number; roots: Float64Array; count: number }[] {
  return derive(centres, `spans ${steps}`, () => {
    const weights = transpose(pathWeights(centres, steps));
    return centres.map((_, b) => {
      const own = rowOf(weights, b);
      const start = Math.max(0, own.findIndex(Boolean));
      const used = own.subarray(start, own.findLastIndex(Boolean) + 1);
      return { start, roots: used.map(Math.sqrt), count: sumOf(used) };
    });
  });
}

/** Each band's rows of the spectrum of evenly spaced series, times the roots of their weights, and those weights' sum. */
export function bandRows(series: Matrix, centres: number[]): { rows: Matrix; count: number }[] {
  if (centres.length === 1) return [{ rows: series, count: series.rows }];
  const steps = fastLengthBelow(series.rows);
  const spectrum = cosineTransform(rowRange(series, series.rows - steps, series.rows));
  return bandSpans(centres, steps).map(({ start, roots, count }) => ({
    rows: scaleRows(rowRange(spectrum, start, start + roots.length), roots),
    count,
  }));
}

export function joinScatters(parts: Scatter[]): Scatter {
  return {
    sums: parts[0].sums.map((_, b) => sumOfMatrices(parts.map(({ sums }) => sums[b]))),
    counts: parts[0].counts.map((_, b) => sumOf(parts.map(({ counts }) => counts[b]))),
  };
}

/** The scatter of the channels together. */
export function scatterOf(channels: Matrix[], centres: number[]): Scatter {
  return joinScatters(
    channels.map((series) => {
      const bands = bandRows(series, centres);
      return { sums: bands.map(({ rows }) => gram(rows)), counts: bands.map(({ count }) => count) };
    }),
  );
}

/** Each band's variance, averaged over the series. */
export function powersOf({ sums, counts }: Scatter): number[] {
  return sums.map((sum, b) => sumOf(diagonalOf(sum)) / (sum.rows * counts[b]) || 0);
}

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
