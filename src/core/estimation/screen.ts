import { createMatrix, type Matrix, pickRows } from "../linalg/matrix";
import { channelMeans, channelSpreads, range, type Tensor, unfold } from "../tensor";
import { learnPeers, peakMean, type Peers, repeats, score, seriesOf, standardScores } from "./scores";

/** What sound readings look like. Each channel of each measured place is one series. */
export interface Screen extends Peers {
  /** Each series' typical score, by which its scores are divided. */
  widths: Float64Array;
  /** For each channel, the mean square of those scores in the sound record. */
  levels: Float64Array;
  limits: {
    /** Of a value, in its series' deviations. */
    value: number;
    /** Of a single score. */
    spike: number;
    /** Of the mean score over each of `WINDOWS`. */
    offsets: number[];
    /** Of the length of a run of one value. */
    run: number;
  };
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
export function meanSquares(
  { cols, data }: Matrix,
  widths: Float64Array,
  limit: number,
  channels: number,
): Float64Array {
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
    trials.forEach((trial, s) => (trial.error += score(peers[s].precision, scaled, range(start, end), trial.scores)));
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
  score(peers.precision, scaled, range(0, all.rows), seen);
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
