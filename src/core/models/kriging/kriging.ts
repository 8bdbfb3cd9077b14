import { derive, fingerprint, once } from "../../cache";
import { spreadOf } from "../../graph/positions";
import { leadingEigen } from "../../linalg/cholesky";
import {
  createMatrix,
  dot,
  keptLeading,
  type Matrix,
  median,
  pickRows,
  rowOf,
  scaleColumns,
  sumOf,
} from "../../linalg/matrix";
import { gram, multiply } from "../../linalg/multiply";
import { covarianceFrame } from "../../selection/optimal-design";
import { channelMeans, consecutiveBlocks, entryCount, gapCount, range, type Tensor, unfold } from "../../tensor";
import { snapshotsOf, standardOf } from "../learned/snapshots";
import {
  type FactorModel,
  type FactorRequest,
  type FactorType,
  FEWEST_PLACES,
  type FittedFactor,
  type ModelObjective,
  type Training,
} from "../model";
import { expectedErrors, krigingGains } from "./kriging-gains";
import {
  covarianceOf,
  type Kernel,
  type KernelCovariance,
  kernelText,
  MEAN_VARIANCE,
  type Sites,
  sitesOf,
} from "./matern";
import { krigingFiller, krigingOperator } from "./ordinary-kriging";
import { digestOf, fitKernel, nodesWithData, statedKernel } from "./reml";

/** The fibres along one factor, as nodes × snapshots, with the channels taking turns. */
export interface ScaledSnapshots {
  /** Each channel is divided by its scale, so that no unit outweighs another. */
  values: Matrix;
  scales: Float64Array;
}

/** A channel's scale is its deviation about each node's own mean, as in a learned model; in one snapshot, across the nodes. */
function scaledSnapshots(tensor: Tensor, axis: number): ScaledSnapshots {
  return derive(tensor, `scaled snapshots ${axis}`, () => {
    const values = unfold(tensor, axis);
    const scales = Float64Array.from(snapshotsOf(tensor, axis), (table) => standardOf(table).scale);
    for (let e = 0; e < values.data.length; e++) values.data[e] /= scales[e % scales.length];
    return { values, scales };
  });
}

/** Rounds of alternating means, which settle quickly unless most values are gaps. */
const ROUNDS = 4;

/**
 * Nodes × channels: each node's level over the snapshots that `counts`; NaN where it has no value in them. What all
 * nodes share in a snapshot is taken out first, so a station that only ran in winter does not pass for a cold place.
 */
export function levelsOf(
  { rows, cols, data }: Matrix,
  channels: number,
  counts: (snapshot: number) => boolean = () => true,
): Matrix {
  const levels = createMatrix(rows, channels);
  const shared = new Float64Array(cols).map((_, t) => (counts(t) ? 0 : NaN));
  for (let round = 0; ; round++) {
    for (let node = 0; node < rows; node++) {
      for (let c = 0; c < channels; c++) {
        let [sum, count] = [0, 0];
        for (let t = c; t < cols; t += channels) {
          const value = data[node * cols + t] - shared[t];
          if (Number.isNaN(value)) continue;
          sum += value;
          count++;
        }
        levels.data[node * channels + c] = sum / count;
      }
    }
    if (round === ROUNDS) return levels;
    const [sums, seen] = [new Float64Array(cols), new Float64Array(cols)];
    for (let node = 0; node < rows; node++) {
      for (let t = 0; t < cols; t++) {
        const value = data[node * cols + t] - levels.data[node * channels + (t % channels)];
        if (Number.isNaN(value)) continue;
        sums[t] += value;
        seen[t]++;
      }
    }
    shared.forEach((old, t) => Number.isNaN(old) || (shared[t] = sums[t] / seen[t]));
  }
}

function lessLevels({ rows, cols, data }: Matrix, levels: Matrix): Matrix {
  return createMatrix(
    rows,
    cols,
    (node, t) => data[node * cols + t] - levels.data[node * levels.cols + (t % levels.cols)],
  );
}

export interface KrigingParameters {
  kind: "kriging";
  kernel: Kernel;
  sites: Sites;
}

const FOLDS = 5;
/** A frame has three directions a pick, within these bounds, and no more than this many entries. */
const RANK = { least: 60, most: 600, entries: 2 ** 24 };

function covarianceFor({ kernel, sites }: Omit<KrigingParameters, "kind">): KernelCovariance {
  return derive(kernel, `covariance ${digestOf(sites)}`, () => covarianceOf(kernel, sites));
}

function restore(parameters: KrigingParameters, mean: Matrix | null): FactorModel {
  const covariance = covarianceFor(parameters);
  return {
    parameters,
    mean,
    description: kernelText(parameters.kernel, parameters.sites),
    operator: (selected) =>
      derive(covariance, `operator ${fingerprint(Int32Array.from(selected))}`, () =>
        krigingOperator(covariance, selected),
      ),
    fillers: (selected) => [krigingFiller(covariance, selected)],
  };
}

function krigingFactor(kernel: Kernel, sites: Sites, mean: Matrix | null): FactorModel {
  const parameters: KrigingParameters = { kind: "kriging", kernel, sites };
  return restore(parameters, mean);
}

interface KrigingFit {
  kernel: Kernel;
  places: number;
  /** What each channel was divided by. */
  scales: Float64Array;
  /** Each node's level over the steps outside the given ones; null without a history. */
  meanWithout: ((start: number, end: number) => Matrix) | null;
}

/**
 * With a history each station has its own level, and the kernel describes the departures from those. Where there are
 * places without a history, their levels are unknown too, so it describes the whole values.
 */
function fitKriging(sites: Sites, { values: tensor, time }: Training, index: number, like?: Kernel): KrigingFit {
  const { values, scales } = scaledSnapshots(tensor, index);
  const known = nodesWithData(values);
  const whole = (): Kernel => fitKernel(sites, values, like);
  if (time < 0 || time === index || !known.length)
    return { kernel: whole(), places: known.length, scales, meanWithout: null };
  const channels = scales.length;
  const own = levelsOf(values, channels);
  // A station that lacks one channel takes the mean level of those that have it.
  const usual = channelMeans({ shape: [own.rows, channels], data: own.data });
  let levels: Matrix = {
    ...own,
    data: own.data.map((level, e) => (Number.isNaN(level) ? usual[e % channels] : level)),
  };
  const kernel = known.length < values.rows ? whole() : fitKernel(sites, lessLevels(values, levels), like);
  if (known.length < values.rows)
    levels = krigingOperator(covarianceOf(kernel, sites), known).apply(pickRows(levels, known));
  const stride = entryCount(tensor.shape.with(index, 1).slice(time + 1));
  return {
    kernel,
    places: known.length,
    scales,
    meanWithout(start, end) {
      const stepAt = (snapshot: number): number => Math.floor(snapshot / stride) % tensor.shape[time];
      const { data } = end > start ? levelsOf(values, channels, (t) => stepAt(t) < start || stepAt(t) >= end) : levels;
      return {
        ...levels,
        data: data.map((level, e) => scales[e % channels] * (Number.isNaN(level) ? levels.data[e] : level)),
      };
    },
  };
}

/** The eigenvectors with an eigenvalue above rounding, the largest first, each times a function of that. */
function scaledAxes(matrix: Matrix, length: (eigenvalue: number) => number): Matrix {
  const { values, vectors } = leadingEigen(matrix, matrix.rows);
  return scaleColumns(vectors, values.map(length));
}

/** Nyström's approximation F Fᵀ + σ² I from an even spread of nodes, with orthogonal columns in F. */
function lowRank(covariance: KernelCovariance, rank: number): { loadings: Matrix; ridge: number } {
  const { nugget } = covariance.kernel;
  const all = range(0, covariance.positions.rows);
  const landmarks = spreadOf(covariance.positions, all, rank);
  const smooth = (nodes: number[]): Matrix => {
    const { data, cols } = covariance.between(nodes, landmarks);
    return createMatrix(
      nodes.length,
      cols,
      (i, k) => data[i * cols + k] + MEAN_VARIANCE - (nodes[i] === landmarks[k] ? nugget : 0),
    );
  };
  const factor = multiply(
    smooth(all),
    scaledAxes(smooth(landmarks), (value) => 1 / Math.sqrt(value)),
  );
  const loadings = multiply(
    factor,
    scaledAxes(gram(factor), () => 1),
  );
  const total = all.reduce((sum, node) => sum + covariance.own(node) + MEAN_VARIANCE, 0);
  const explained = dot(loadings.data, 0, loadings.data, 0, loadings.data.length);
  return { loadings, ridge: Math.max(nugget, (total - explained) / all.length) };
}

function objectiveOf(
  covariance: KernelCovariance,
  count: number,
  scale: number,
  weights?: Float64Array,
): ModelObjective {
  const size = covariance.positions.rows;
  const rank = Math.min(size, Math.max(RANK.least, 3 * count), RANK.most, Math.ceil(RANK.entries / size));
  const reduced = (): ReturnType<typeof lowRank> => derive(covariance, `rank ${rank}`, () => lowRank(covariance, rank));
  return {
    frame: once(() => covarianceFrame(reduced().loadings, reduced().ridge, weights)),
    directions: () => keptLeading(reduced().loadings, count),
    gains: krigingGains(covariance, weights),
    expectedErrors: (fixed, added, size) =>
      expectedErrors(covariance, fixed, added, size, weights).map((error) => scale * error),
  };
}

/** A place that reports less than this share of the usual is a poor one to rely on. */
const SELDOM = 0.6;
/** Such places are passed over only where the others number this many times the picks, and so leave a choice. */
const CHOICE = 3;

/** The places that seldom report, counted from their first reading. Kriging itself takes every pick to report always. */
function seldomReporting({ values }: Training, index: number): number[] {
  const snapshots = scaledSnapshots(values, index).values;
  const shares = range(0, snapshots.rows).map((node) => {
    const row = rowOf(snapshots, node);
    const first = row.findIndex((value) => !Number.isNaN(value));
    return first < 0 ? NaN : 1 - (gapCount({ shape: [], data: row }) - first) / (row.length - first);
  });
  const usual = median(shares.filter((share) => share > 0));
  return range(0, shares.length).filter((node) => shares[node] < SELDOM * usual);
}

function fit({ axis, index, training, count, like, notify }: FactorRequest): FittedFactor {
  const sites = sitesOf(axis);
  const fitted = (data: Training): KrigingFit => {
    const stations = sitesOf(data.axes[index]);
    const earlier = (like as KrigingParameters | undefined)?.kernel;
    const key = `kriging ${index} ${data.time} ${earlier?.smoothness} ${digestOf(stations)}`;
    return derive(data.values, key, () => fitKriging(stations, data, index, earlier));
  };
  const stated = (): KrigingFit => ({
    kernel: statedKernel(sites),
    places: 0,
    scales: Float64Array.of(1),
    meanWithout: null,
  });
  const { kernel, places, scales, meanWithout } = training ? fitted(training) : derive(axis, "stated", stated);
  if (training && places < FEWEST_PLACES && !sites.range) {
    const text = `Only ${places} ${axis.name} have data, too few to show how far values stay alike. State a "range".`;
    notify({ code: "few-places", text, place: { key: ["factors", index] } });
  }
  const varianceScales = scales.map((scale) => scale ** 2);
  const seldom =
    training?.axes[index].size === axis.size ? derive(kernel, "seldom", () => seldomReporting(training, index)) : [];
  const model = {
    ...krigingFactor(kernel, sites, meanWithout && derive(kernel, "mean", () => meanWithout(0, 0))),
    objective: {
      ...objectiveOf(
        covarianceFor({ kernel, sites }),
        count,
        Math.sqrt(sumOf(varianceScales) / scales.length),
        axis.weights,
      ),
      unknown: axis.size - seldom.length >= CHOICE * count ? seldom : [],
    },
    keysRead: training ? kriging.keys : ["range"],
    varianceScales,
  };
  if (!training || !meanWithout) return model;
  // The kernel's few parameters learn next to nothing from one block, so only the levels are learned anew.
  const folds = (): ReturnType<NonNullable<FittedFactor["folds"]>> => {
    const steps = training.values.shape[training.time];
    return consecutiveBlocks(steps, FOLDS).map(({ start, end }) => ({
      start,
      end,
      model: krigingFactor(kernel, sites, meanWithout(start, end)),
    }));
  };
  return { ...model, folds: () => derive(kernel, "folds", folds) };
}

/** Places that lie close together are alike. */
export const kriging: FactorType<KrigingParameters> = {
  label: "Nearby places are alike (kriging)",
  defaultMethod: "a-optimal",
  keys: ["covariates", "range"],
  hasBandwidth: false,
  needsHistory: false,
  lack: ({ name, points, role }) =>
    points && role === "place"
      ? null
      : {
          reason: `${name} has no positions, which kriging needs. Give it a "knn" graph from coordinates.`,
          key: "model",
        },
  fit,
  restore,
};
