import { leaveOneOut } from "../gaussian/conditioning";
import { cholesky, choleskyInverse, inverseOf } from "../linalg/cholesky";
import { columnMoments, createMatrix, type Matrix, pickRows, withZeros } from "../linalg/matrix";
import { gram } from "../linalg/multiply";
import type { Readings } from "../models/model";
import { channelMeans, channelSpreads, entryCount, placesIn, range, type Tensor, unfold } from "../tensor";
import { closest, type Relations } from "./faults/peers";
import { repeats } from "./faults/series";

/** The steps at which one series of a record has a value, and those values. */
function seriesOf({ rows, cols, data }: Matrix, column: number): { steps: number[]; values: number[] } {
  const [steps, values]: number[][] = [[], []];
  for (let step = 0; step < rows; step++) {
    if (Number.isNaN(data[step * cols + column])) continue;
    steps.push(step);
    values.push(data[step * cols + column]);
  }
  return { steps, values };
}

/** The mean of largest magnitude over `width` values in a row; 0 where there are fewer. */
export function peakMean(values: number[], width: number): number {
  let [sum, peak] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    sum += values[at] - (at >= width ? values[at - width] : 0);
    if (at + 1 >= width && Math.abs(sum) > Math.abs(peak)) peak = sum;
  }
  return peak / width;
}

/** How some series move together. A record of them has a row for each step and a column for each series. */
export interface Peers {
  /** NaN for a series that never had a value. */
  mean: Float64Array;
  spread: Float64Array;
  /** The inverse of their correlation. */
  precision: Matrix;
}

function standardScores({ rows, cols, data }: Matrix, { mean, spread }: Pick<Peers, "mean" | "spread">): Matrix {
  const scores = createMatrix(rows, cols);
  for (let t = 0, e = 0; t < rows; t++)
    for (let i = 0; i < cols; i++, e++) scores.data[e] = (data[e] - mean[i]) / spread[i];
  return scores;
}

/** A set of peers for each shrinkage: the share of the correlation that is given over to the identity. */
function learnPeers(record: Matrix, spread: Float64Array, shrinkages: number[]): Peers[] {
  const { cols } = record;
  const { counts, means } = columnMoments(record);
  const mean = means.map((own, i) => (counts[i] ? own : NaN));
  const scaled = standardScores(record, { mean, spread });
  const products = gram(withZeros(scaled)).data;
  return shrinkages.map((shrinkage) => {
    const correlation = createMatrix(
      cols,
      cols,
      (i, j) =>
        ((1 - shrinkage) * products[i * cols + j]) / Math.sqrt(counts[i] * counts[j] || 1) + (i === j ? shrinkage : 0),
    );
    return { mean, spread, precision: choleskyInverse(cholesky(correlation) as Matrix) };
  });
}

/** What sound readings look like. Each channel of each measured place is one series. */
export interface Screen extends Peers {
  /** Each series' typical score, by which its scores are divided. */
  widths: Float64Array;
  /** For each channel, the mean square of those scores in the sound record. */
  levels: Float64Array;
  limits: Limits;
}

export interface Limits {
  /** Of a value, in its series' deviations. */
  value: number;
  /** Of a single score. */
  spike: number;
  /** Of the mean score over each of `WINDOWS`. */
  offsets: number[];
  /** Of the length of a run of one value. */
  run: number;
}

/** The numbers of readings over which an offset is looked for. */
export const WINDOWS = [12, 48, 192];
/** A limit is this many times the most that the sound record reached, and no less than its floor. */
const MARGIN = 1.5;
const FLOORS = { spike: 6, offset: 3, run: 6 };
/** A record of fewer steps shows only a part of what is normal, so its limits grow with the root of the shortfall. */
const SETTLED = 200;
/** A value this many times farther out than any in the sound record is set aside before it can overflow a score. */
const GROSS = 20;
const SHRINKAGES = [0.003, 0.03, 0.3];
const FOLDS = 4;
const LEAST = { series: 3, steps: 16 };
const MOST = { series: 600, steps: 20_000 };

/** Scores, held within the limit of a spike, so that one wild reading does not pass for a lasting offset. */
export function clipped(scores: number[], width: number, limit: number): number[] {
  return scores.map((value) => Math.max(-limit, Math.min(limit, value / width)));
}

/** For each channel, the mean square of the clipped scores; 0 where it has none. */
function meanSquares({ cols, data }: Matrix, widths: Float64Array, limit: number, channels: number): Float64Array {
  const squares = data.map((value, e) => Math.min(Math.abs(value / widths[e % cols]), limit) ** 2);
  return channelMeans({ shape: [data.length / channels, channels], data: squares });
}

/** Scores each block of time by peers that were learned without it, under the shrinkage that predicts best. */
function blindScores(record: Matrix, spread: Float64Array): { shrinkage: number; scores: Matrix } {
  const { rows, cols } = record;
  const trials = SHRINKAGES.map((shrinkage) => ({ shrinkage, scores: createMatrix(rows, cols), error: 0 }));
  for (let fold = 0; fold < FOLDS; fold++) {
    const [start, end] = [fold, fold + 1].map((edge) => Math.floor((edge * rows) / FOLDS));
    const peers = learnPeers(pickRows(record, [...range(0, start), ...range(end, rows)]), spread, SHRINKAGES);
    const scaled = standardScores(record, peers[0]);
    trials.forEach(
      (trial, s) => (trial.error += leaveOneOut(peers[s].precision, scaled, range(start, end), trial.scores)),
    );
  }
  return trials.sort((a, b) => a.error - b.error)[0];
}

function largest(values: Iterable<number>): number {
  let most = 0;
  for (const value of values) if (Math.abs(value) > most) most = Math.abs(value);
  return most;
}

/** Learns from values at the measured places that are taken to be sound; null where they are too few or too many. */
export function learnScreen(sound: Tensor, time: number): Screen | null {
  const all = unfold(sound, time);
  const { cols } = all;
  const channels = sound.shape[sound.shape.length - 1];
  if (cols < LEAST.series * channels || cols > MOST.series || all.rows < LEAST.steps) return null;
  const record = pickRows(all, range(Math.max(0, all.rows - MOST.steps), all.rows));
  const overall = channelSpreads(sound);
  // A series that never moved is allowed a little of its channel's spread.
  const spread = channelSpreads({ shape: [record.rows, cols], data: record.data }).map(
    (own, i) => Math.max(own, 0.01 * overall[i % channels]) || 1,
  );
  const blind = blindScores(record, spread);
  const [peers] = learnPeers(record, spread, [blind.shrinkage]);
  const [scaled, seen] = [standardScores(all, peers), createMatrix(all.rows, cols)];
  leaveOneOut(peers.precision, scaled, range(0, all.rows), seen);
  const series = range(0, cols).map((i) => [blind.scores, seen].map((scores) => seriesOf(scores, i).values));
  const widths = Float64Array.from(series, ([values]) =>
    Math.max(0.5, Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length) || 1),
  );
  const caution = Math.sqrt(Math.max(1, SETTLED / record.rows));
  const limit = (floor: number, of: (values: number[], i: number) => number): number =>
    caution * Math.max(floor, MARGIN * largest(series.flatMap((lists, i) => lists.map((values) => of(values, i)))));
  const spike = limit(FLOORS.spike, (values, i) => largest(values) / widths[i]);
  const offsets = WINDOWS.map((window) =>
    limit(FLOORS.offset, (values, i) =>
      peakMean(clipped(values, widths[i], spike), Math.min(window, values.length) || 1),
    ),
  );
  const runs = range(0, cols).flatMap((i) => repeats(seriesOf(all, i).values, 2).map(({ start, end }) => end - start));
  const run = Math.max(FLOORS.run, Math.ceil(MARGIN * largest(runs)));
  const levels = meanSquares(seen, widths, spike, channels).map((level) => Math.max(1, level));
  return {
    ...peers,
    widths,
    levels,
    limits: { value: GROSS * Math.max(1, largest(scaled.data)), spike, offsets, run },
  };
}

/** The screen as the detector takes it. */
export function relationsOf({ mean, spread, precision, widths }: Screen, channels: number): Relations {
  const { cols, data } = inverseOf(precision);
  const correlation = (a: number, b: number): number =>
    data[a * cols + b] / Math.sqrt(data[a * (cols + 1)] * data[b * (cols + 1)]);
  const peers = range(0, cols).map((series) => {
    const alike = range(0, cols).filter((other) => (other - series) % channels === 0);
    return closest(series, alike, (at) => correlation(series, alike[at]));
  });
  return { levels: mean, scales: spread, widths, peers, correlation, relearn() {} };
}

/** How much harder sound readings are to predict from each other than the history's were. */
export interface Disagreement {
  /** For each channel, in variance; at least 1. */
  inflation: Float64Array;
  /** Steps × channels: the logarithm of what each step adds to that. */
  steps: Matrix;
}

/** A step's mean square rests on this many more scores of the usual size, since it may have few of its own. */
const USUAL_SCORES = 1;

export function disagreementOf(screen: Screen, sound: Matrix): Disagreement {
  const { precision, widths, limits, levels } = screen;
  const channels = levels.length;
  const scores = createMatrix(sound.rows, sound.cols);
  leaveOneOut(precision, standardScores(sound, screen), range(0, sound.rows), scores);
  const inflation = meanSquares(scores, widths, limits.spike, channels).map((square, c) =>
    Math.max(1, square / levels[c]),
  );
  const steps = createMatrix(sound.rows, channels, (step, c) => {
    let [squares, count] = [USUAL_SCORES, USUAL_SCORES];
    for (let series = c; series < sound.cols; series += channels) {
      const score = Math.min(Math.abs(scores.data[step * sound.cols + series] / widths[series]), limits.spike);
      if (Number.isNaN(score)) continue;
      squares += score ** 2 / inflation[c];
      count++;
    }
    return Math.log(squares / count);
  });
  return { inflation, steps };
}

/** The disagreement at the step of each entry of the whole signal; 0 where nothing was read. */
export function byEntry(disagreement: Disagreement | null, { axes, nodes }: Readings): (entry: number) => number {
  if (!disagreement) return () => 0;
  const { cols, data } = disagreement.steps;
  const time = axes.findIndex(({ role }) => role === "time");
  const stride = cols * entryCount(axes.slice(time + 1).map(({ size }) => size));
  const rows = placesIn(nodes[time], axes[time].size);
  return (entry) => data[rows[Math.floor(entry / stride) % rows.length] * cols + (entry % cols)] ?? 0;
}
