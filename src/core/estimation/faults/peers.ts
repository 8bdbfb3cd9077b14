// Predicts each sensor from its best-correlated peers, by the regression that their correlations imply.
import { cholesky, inverseOf } from "../../linalg/cholesky";
import {
  createMatrix,
  type Matrix,
  median,
  pickBlock,
  pickRows,
  quantile,
  rowOf,
  withZeros,
} from "../../linalg/matrix";
import { multiplyTransposed } from "../../linalg/multiply";
import { GOLDEN, sampleOf } from "../../random";
import { consecutiveBlocks, range } from "../../tensor";

/** How the series of a record move together. A record has a row for each series and a column for each step. */
export interface Relations {
  levels: Float64Array;
  scales: Float64Array;
  /** What a history showed the errors of each series to be, as a share of what the correlations promise. */
  widths?: Float64Array;
  peers: number[][];
  correlation(a: number, b: number): number;
  /** Learns one series anew, after some of its readings were set aside. */
  relearn(series: number): void;
}

/** More peers predict little better, and fewer leave too few when some are sick. */
const PEERS = 8;

/** The candidates that are most correlated with a series, whatever the sign. */
export function closest(series: number, candidates: number[], correlation: (at: number) => number): number[] {
  const best: { other: number; strength: number }[] = [];
  candidates.forEach((other, at) => {
    const strength = Math.abs(correlation(at));
    if (other === series || !(strength > (best[PEERS - 1]?.strength ?? 0))) return;
    best.push({ other, strength });
    best.sort((a, b) => b.strength - a.strength).splice(PEERS);
  });
  return best.map(({ other }) => other);
}

/** The pairs of steps whose differences are correlated: so many for each step, and at most. */
const PAIRS = { perStep: 4, most: 1500 };
/** A pair spans up to this share of the record. A jump then spoils few pairs, and a drift none. */
const SPAN = 1 / 40;
/** A difference counts as at most this many times the size that nine in ten stay under (winsorizing). */
const WINSOR = 2;
/** Peers are sought among at most this many series. */
const POOL = 2000;
/** Two series with fewer pairs in common have no known correlation. */
const LEAST_PAIRS = 12;
/** In the levels, a value counts as at most this many scales from its series' median. */
const FAR = 10;

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

/** Writes a series' winsorized differences at a mean square of 1, NaN where a reading lacks, and returns the deviation that they imply. */
function differences(series: Float64Array, changes: Float64Array): number {
  const longest = Math.max(1, Math.floor(SPAN * series.length));
  for (let pair = 0; pair < changes.length; pair++) {
    const lag = 1 + Math.floor(((pair * GOLDEN) % 1) * longest);
    const step = Math.floor((pair / changes.length) * (series.length - lag));
    changes[pair] = series[step + lag] - series[step];
  }
  const limit = WINSOR * quantile(changes.filter(Boolean).map(Math.abs), 0.9);
  const known = changes.filter((change) => !Number.isNaN(change));
  const scale = Math.sqrt(known.reduce((sum, change) => sum + clamp(change, limit) ** 2, 0) / known.length);
  for (let pair = 0; pair < changes.length; pair++) changes[pair] = clamp(changes[pair], limit) / scale;
  return scale / Math.SQRT2;
}

/** For each channel and step, the mean departure of its series from their medians, in their scales. */
function commonMode(record: Matrix, medians: Float64Array, scales: Float64Array, channels: number): Matrix {
  const [sums, counts] = [createMatrix(channels, record.cols), createMatrix(channels, record.cols)];
  for (let series = 0; series < record.rows; series++) {
    const [own, first] = [rowOf(record, series), (series % channels) * record.cols];
    for (let step = 0; step < own.length; step++) {
      const departure = clamp((own[step] - medians[series]) / scales[series], FAR);
      if (Number.isNaN(departure)) continue;
      sums.data[first + step] += departure;
      counts.data[first + step]++;
    }
  }
  return { ...sums, data: sums.data.map((sum, at) => sum / counts.data[at] || 0) };
}

/**
 * Learns from the record itself, faults and all. Correlations come from differences in time, which an offset or a drift
 * hardly changes. Levels are taken against the common mode, so that those of series with different gaps agree.
 */
export function learnRelations(record: Matrix, channels: number): Relations {
  const { rows, cols } = record;
  const changes = createMatrix(rows, Math.min(PAIRS.most, PAIRS.perStep * cols));
  const all = range(0, rows);
  const scales = Float64Array.from(all, (series) => differences(rowOf(record, series), rowOf(changes, series)));
  const medianOf = (series: number): number => median(rowOf(record, series));
  const medians = Float64Array.from(all, medianOf);
  const common = commonMode(record, medians, scales, channels);
  const levelOf = (series: number): number => {
    const [own, mode] = [rowOf(record, series), rowOf(common, series % channels)];
    let [sum, count] = [0, 0];
    for (let step = 0; step < cols; step++) {
      if (Number.isNaN(own[step])) continue;
      sum += clamp((own[step] - medians[series]) / scales[series], FAR) - mode[step];
      count++;
    }
    return medians[series] + (scales[series] * sum) / count;
  };
  const levels = Float64Array.from(all, levelOf);
  const filled = withZeros(changes);
  const peers: number[][] = [];
  for (let channel = 0; channel < channels; channel++) {
    const members = all.filter((series) => series % channels === channel);
    const pool = members.length > POOL ? sampleOf(members, POOL) : members;
    const pooled = pickRows(filled, pool);
    for (const { start, end } of consecutiveBlocks(members.length, Math.ceil(members.length / POOL))) {
      const products = multiplyTransposed(pickRows(filled, members.slice(start, end)), pooled);
      for (let at = start; at < end; at++) {
        const own = rowOf(products, at - start);
        peers[members[at]] = closest(members[at], pool, (other) => own[other]);
      }
    }
  }
  return {
    levels,
    scales,
    peers,
    correlation(a, b) {
      const [x, y] = [rowOf(changes, a), rowOf(changes, b)];
      let [xy, xx, yy, count] = [0, 0, 0, 0];
      for (let pair = 0; pair < x.length; pair++) {
        if (Number.isNaN(x[pair] + y[pair])) continue;
        xy += x[pair] * y[pair];
        xx += x[pair] * x[pair];
        yy += y[pair] * y[pair];
        count++;
      }
      return count < LEAST_PAIRS ? 0 : xy / Math.sqrt(xx * yy) || 0;
    },
    relearn(series) {
      scales[series] = differences(rowOf(record, series), rowOf(changes, series));
      medians[series] = medianOf(series);
      levels[series] = levelOf(series);
    },
  };
}

/** What the peers say of one series at each step, in its own unit; NaN where none of them has a reading. */
export interface Prediction {
  mean: Float64Array;
  deviation: Float64Array;
}

/** Added to the correlations' diagonal. Pairs with different gaps may need more to be consistent. */
const RIDGES = [0.005, 0.03, 0.2, 1, PEERS + 1];
/** A reading is taken as at most this many scales from its level, so that no square overflows. */
const HUGE = 1e30;

export function predict(record: Matrix, relations: Relations, series: number): Prediction {
  const { levels, scales } = relations;
  const peers = relations.peers[series];
  const members = [...peers, series];
  const correlations = createMatrix(members.length, members.length);
  members.forEach((a, i) =>
    members.slice(0, i).forEach((b, j) => {
      correlations.data[i * members.length + j] = correlations.data[j * members.length + i] = relations.correlation(
        a,
        b,
      );
    }),
  );
  RIDGES.some((ridge) => {
    // Half of the ridge is proof enough, and the other half keeps the weights small.
    const withRidge = (own: number): void =>
      members.forEach((_, i) => (correlations.data[i * (members.length + 1)] = 1 + own));
    withRidge(ridge / 2);
    const isPositive = cholesky(correlations) !== null;
    withRidge(ridge);
    return isPositive;
  });
  /** By the peers that have a reading, as bits: a weight for each peer, and then the deviation that is left. */
  const regressions: Float64Array[] = [];
  const regression = (pattern: number): Float64Array => {
    const present = [...range(0, peers.length).filter((at) => pattern & (1 << at)), peers.length];
    const precision = inverseOf(pickBlock(correlations, present, present));
    const last = rowOf(precision, present.length - 1);
    const own = last[present.length - 1];
    const weights = new Float64Array(members.length);
    present.forEach((at, i) => (weights[at] = -last[i] / own));
    weights[peers.length] = 1 / Math.sqrt(own);
    return weights;
  };
  const [mean, deviation] = [new Float64Array(record.cols).fill(NaN), new Float64Array(record.cols).fill(NaN)];
  const scores = new Float64Array(peers.length);
  const width = scales[series] * (relations.widths?.[series] ?? 1);
  for (let step = 0; step < record.cols; step++) {
    let pattern = 0;
    for (let at = 0; at < peers.length; at++) {
      const peer = peers[at];
      const score = clamp((record.data[peer * record.cols + step] - levels[peer]) / scales[peer], HUGE);
      scores[at] = score || 0;
      if (!Number.isNaN(score)) pattern |= 1 << at;
    }
    if (!pattern) continue;
    const weights = (regressions[pattern] ??= regression(pattern));
    let sum = 0;
    for (let at = 0; at < peers.length; at++) sum += weights[at] * scores[at];
    mean[step] = levels[series] + scales[series] * sum;
    deviation[step] = width * weights[peers.length];
  }
  return { mean, deviation };
}
