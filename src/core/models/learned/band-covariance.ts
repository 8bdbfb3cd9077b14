import {
  addDiagonal,
  addScaled,
  columnSquares,
  createMatrix,
  identity,
  inner,
  type Matrix,
  place,
  rowOf,
  scaleRows,
  stack,
  sumOf,
  unstack,
  weightedSum,
} from "../../linalg/matrix";
import { multiply, rowDots, transposeMultiply } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { range } from "../../tensor";
import { type Bands, sharesOf } from "./bands";
import { decayLoadings, decayShapes } from "./decay";
import { bandRows, mixed, ownNoise, powersOf, scatterOf, scatterWeights } from "./scatter";
import type { Shrinkage } from "./shrinkage";
import { forNodeSlabs, precisionFor, principalSample, principalScores } from "./snapshots";

/** A history less its mean, without gaps, read a few places at a time. */
export interface Anomalies {
  size: number;
  /** The places, by their levels. */
  order: number[];
  /** Of all channels together. */
  snapshots: number;
  layout: Matrix | null;
  /** Steps × the given places, for each channel. */
  read(nodes: number[]): Matrix[];
  /** Puts one channel's series on even steps. */
  even(series: Matrix): Matrix;
}

/** Up to this many places have a covariance of full rank. */
const FULL_RANK = 320;
/** Of more places, this many patterns are learned and this many describe decay with distance; fewer beyond `VERY_MANY`. */
const RANKS = { usual: { learned: 224, decay: 192 }, lean: { learned: 160, decay: 96 } };
const VERY_MANY = 20_000;
/** Decay with distance is left to the diagonal where it holds less than this share of the variance. */
const LEAST_DECAY = 1e-3;
/** What the landmarks miss of that decay is still shared between neighbours, so only this part of it counts as noise. */
const ROUGH = 0.25;
/** Places from which the spectrum of what the patterns leave is estimated. */
const SPECTRUM_SAMPLE = 128;

function fullBands({ size, layout, read, even }: Anomalies, { centres, mixes }: Shrinkage): Bands {
  const scatter = scatterOf(read(range(0, size)).map(even), centres);
  const [powers, shapes] = [powersOf(scatter), decayShapes(layout, range(0, size))];
  const noise = createMatrix(centres.length, size);
  const cores = mixes.map((mix, b) => {
    const weights = scatterWeights(centres, scatter.counts, powers, b, mix.sources);
    const band = mixed(weightedSum(scatter.sums, weights), shapes, mix);
    rowOf(noise, b).set(band.noise);
    return band.core;
  });
  return { centres, basis: identity(size), cores, noise };
}

/** Each band's variance, averaged over the series. */
function spectrumOf(channels: Matrix[], centres: number[]): number[] {
  const bands = channels.map((series) => bandRows(series, centres));
  return centres.map(
    (_, b) =>
      sumOf(bands.map((own) => inner(own[b].rows.data, own[b].rows.data) / (own[b].count * own[b].rows.cols) || 0)) /
      bands.length,
  );
}

function lowRankBands({ size, order, snapshots, layout, read, even }: Anomalies, { centres, mixes }: Shrinkage): Bands {
  const [shares, ranks] = [sharesOf(centres), size > VERY_MANY ? RANKS.lean : RANKS.usual];
  const scores = principalScores(stack(read(principalSample(snapshots, order))), ranks.learned, precisionFor(size));
  const sample = read(sampleOf(order, SPECTRUM_SAMPLE));
  const evenly = (table: Matrix): Matrix[] => unstack(table, sample.length).map(even);
  const relative = (powers: number[]): number[] =>
    powers.map((power) => power / inner(shares, Float64Array.from(powers)) || 0);
  const rest = stack(sample);
  const powers = relative(spectrumOf(evenly(rest), centres));
  addScaled(rest.data, -1, multiply(scores, transposeMultiply(scores, rest)).data);
  const restPowers = relative(spectrumOf(evenly(rest), centres));

  // All bands share one shape of decay, each at its own strength.
  const strengths = mixes.map(({ shrink, decay }, b) => powers[b] * shrink * sumOf(decay));
  const strength = inner(shares, Float64Array.from(strengths));
  const shape = new Float64Array(mixes[0].decay.length);
  mixes.forEach(({ shrink, decay }, b) => addScaled(shape, (shares[b] * powers[b] * shrink) / strength, decay));
  const decay = strength > LEAST_DECAY ? decayLoadings(layout, order, shape, ranks.decay) : createMatrix(size, 0);

  const basis = createMatrix(size, scores.cols + decay.cols);
  const [variances, left] = [new Float64Array(size), new Float64Array(size)];
  forNodeSlabs(size, (nodes) => {
    const table = stack(read(nodes));
    const loadings = transposeMultiply(table, scores, precisionFor(size));
    place(basis, loadings, nodes[0], 0);
    const [squares, kept] = [columnSquares(table), rowDots(loadings)];
    nodes.forEach((node, j) => {
      variances[node] = squares[j] / snapshots;
      left[node] = Math.max(0, squares[j] - kept[j]) / snapshots;
    });
  });
  if (decay.cols) place(basis, scaleRows(decay, variances.map(Math.sqrt)), 0, scores.cols);
  const carried = decay.cols ? rowDots(decay) : new Float64Array(size);

  const scatter = scatterOf(evenly(scores), centres);
  const noise = createMatrix(centres.length, size);
  const cores = mixes.map(({ sources, shrink }, b) => {
    const weights = scatterWeights(centres, scatter.counts, powers, b, sources).map((weight) => weight * (1 - shrink));
    const core = createMatrix(basis.cols, basis.cols);
    place(core, weightedSum(scatter.sums, weights), 0, 0);
    const own = rowOf(noise, b);
    own.set(
      ownNoise(
        variances.map((variance) => variance * powers[b]),
        shrink,
      ),
    );
    for (let i = 0; i < size; i++) own[i] -= strengths[b] * (1 - ROUGH * Math.max(0, 1 - carried[i])) * variances[i];
    addScaled(own, sumOf(weights.map((weight, a) => weight * scatter.counts[a] * restPowers[a])), left);
    return addDiagonal(
      core,
      range(0, basis.cols).map((k) => (k < scores.cols ? 0 : strengths[b])),
    );
  });
  return { centres, basis, cores, noise };
}

export function learnBands(anomalies: Anomalies, shrinkage: Shrinkage): Bands {
  const bands = (anomalies.size <= FULL_RANK ? fullBands : lowRankBands)(anomalies, shrinkage);
  const inflations = shrinkage.mixes.map(({ inflation }) => inflation);
  const cores = bands.cores.map((core, b) => weightedSum([core], [inflations[b]]));
  return { ...bands, cores, noise: scaleRows(bands.noise, inflations) };
}
