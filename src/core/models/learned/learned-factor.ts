import { derive, once } from "../../cache";
import { createMatrix, dot, keptLeading, type Matrix } from "../../linalg/matrix";
import { covarianceFrame } from "../../selection/optimal-design";
import type { Objective } from "../../selection/select";
import { channelMeans, channelSpreads, fibresOf, range, type Tensor } from "../../tensor";
import type { FactorRequest, FactorType, FittedFactor, Training } from "../model";
import { type LearnedParameters, lowRankFactor } from "../separable/low-rank";
import { fitSnapshots } from "./spacetime";

/** The most series whose lags are averaged, and the most multiplications for that. */
const SERIES = 256;
const LAG_WORK = 2e8;
/** The least ridge, as a share of the variance. */
const FAINT_RIDGE = 1e-4;

/** Some of the series along `axis`, each less its own level and with 0 in its gaps, and the variance of the levels. */
function anomalies(history: Tensor, axis: number): { series: Matrix; levelVariance: number } {
  const { starts, stride } = fibresOf(history.shape, axis);
  const [means, spreads] = [channelMeans(history), channelSpreads(history)];
  const length = history.shape[axis];
  const series = createMatrix(Math.min(starts.length, SERIES), length);
  let levelVariance = 0;
  for (let s = 0; s < series.rows; s++) {
    const start = starts[Math.floor(((s + 0.5) * starts.length) / series.rows)];
    const [mean, spread] = [means[start % means.length], spreads[start % means.length] || 1];
    const values = new Float64Array(length).map((_, t) => (history.data[start + t * stride] - mean) / spread);
    const [level] = channelMeans({ shape: [length, 1], data: values });
    series.data.set(
      values.map((value) => value - level || 0),
      s * length,
    );
    levelVariance += level ** 2 / series.rows;
  }
  return { series, levelVariance };
}

/** The power at the frequencies π k / size, from the autocovariance under Parzen's window, which keeps it positive. */
function spectrum({ rows, cols, data }: Matrix, size: number): Float64Array {
  const lags = Math.max(2, Math.min(cols >> 1, Math.floor(LAG_WORK / Math.max(data.length, size))));
  const tapered = range(0, lags).map((lag) => {
    const x = lag / lags;
    let sum = 0;
    for (let s = 0; s < rows; s++) sum += dot(data, s * cols, data, s * cols + lag, cols - lag);
    return (sum / data.length) * (x < 0.5 ? 1 - 6 * x * x * (1 - x) : 2 * (1 - x) ** 3);
  });
  return new Float64Array(size).map((_, k) => {
    // Clenshaw's recurrence sums the cosines.
    const twice = 2 * Math.cos((Math.PI * k) / size);
    let [next, after] = [0, 0];
    for (let lag = lags - 1; lag > 0; lag--) {
      const sum = 2 * tapered[lag] + twice * next - after;
      after = next;
      next = sum;
    }
    return Math.max(0, tapered[0] + (twice / 2) * next - after);
  });
}

/**
 * Along time itself the past and future nodes differ, so the covariance is taken to depend on the lag alone. Cosines are
 * then nearly its eigenvectors. The `rank` strongest are kept, and the rest count as noise.
 */
function learnStationary(
  history: Tensor,
  axis: number,
  size: number,
  rank: number,
): { mean: Matrix; loadings: Matrix; ridge: number } {
  const { series, levelVariance } = anomalies(history, axis);
  const power = spectrum(series, size);
  const variance = power.reduce((a, b) => a + b) / size || 1;
  // Each series finds its own level from its readings.
  power[0] += size * levelVariance;
  const order = range(0, size).sort((a, b) => power[b] - power[a]);
  const kept = order.slice(0, rank);
  const ridge = order.slice(rank).reduce((sum, k) => sum + power[k] / size, FAINT_RIDGE * variance);
  const lengths = kept.map((k) => Math.sqrt(((k ? 2 : 1) * power[k]) / size));
  const cosines = new Float64Array(4 * size).map((_, i) => Math.cos((Math.PI * i) / (2 * size)));
  const means = channelMeans(history);
  return {
    mean: createMatrix(size, means.length, (_, c) => means[c]),
    loadings: createMatrix(size, kept.length, (t, j) => lengths[j] * cosines[((2 * t + 1) * kept[j]) % (4 * size)]),
    ridge,
  };
}

/** Along time, the cosines kept: for each pick, at least, at most, and times the steps at most. */
const RANK = { perPick: 2.5, least: 300, most: 1200, entries: 2 ** 24 };
/** Where a search along time would take more multiplications than this, spacings are compared instead. */
const SEARCH_WORK = 5e8;

function alongTime({ values }: Training, { index, axis: { size, weights }, count }: FactorRequest): FittedFactor {
  const wanted = Math.max(RANK.least, Math.ceil(RANK.perPick * count));
  const rank = Math.min(size, wanted, RANK.most, Math.ceil(RANK.entries / size));
  const { mean, loadings, ridge } = derive(values, `stationary ${index} ${size} ${rank}`, () =>
    learnStationary(values, index, size, rank),
  );
  const objective: Objective = {
    frame: once(() => covarianceFrame(loadings, ridge, weights)),
    directions: () => keptLeading(loadings, count),
    // Even spacing is best unless it keeps step with a cycle of the signal.
    line: (_, picks) =>
      size * rank * picks > SEARCH_WORK ? { positions: Float64Array.from(range(0, size)), jitters: [0, 0.5, 1] } : null,
  };
  return { ...lowRankFactor(loadings, ridge, mean), objective };
}

/** The mean and the covariance of the history persist. */
export const learned: FactorType<LearnedParameters> = {
  label: "Learned from the past",
  defaultMethod: "a-optimal",
  keys: ["period"],
  hasBandwidth: false,
  needsHistory: true,
  lack({ name }, hasHistory) {
    const reason = `a learned model needs past data. Add a "history", or choose another model for ${name}.`;
    return hasHistory ? null : { reason, key: "model" };
  },
  fit(request) {
    const training = request.training as Training;
    return (request.index === training.time ? alongTime : fitSnapshots)(training, request);
  },
  restore: ({ loadings, ridge }, mean) => lowRankFactor(loadings, ridge, mean),
};
