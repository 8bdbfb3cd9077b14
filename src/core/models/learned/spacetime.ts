// The learned model: a repeating mean for each place, plus a stationary Gaussian process with a banded cross-spectrum.
import { derive, fingerprint, once } from "../../cache";
import type { Axis } from "../../graph/axis";
import { leadingEigen, rootOf } from "../../linalg/cholesky";
import { createMatrix, keptLeading, type Matrix, sumOf } from "../../linalg/matrix";
import { gram, multiply, transposeMultiply } from "../../linalg/multiply";
import { covarianceFrame } from "../../selection/optimal-design";
import type { Objective } from "../../selection/select";
import { consecutiveBlocks, forEachEntry, range, type Tensor } from "../../tensor";
import type {
  FactorModel,
  FactorRequest,
  FitOptions,
  FittedFactor,
  FittedModel,
  Model,
  ScoringModel,
  Training,
} from "../model";
import { lowRankFactor } from "../separable/low-rank";
import { totalOf } from "./bands";
import { layoutOf } from "./decay";
import { clockOf, positionsOf } from "./lattice";
import { type History, learn, type Learned } from "./learn";
import { type Reporting, residualGains } from "./residual-gains";
import { restoredSpacetime, type SavedSpacetime, savedSpacetime, type Spacetime } from "./saved-spacetime";
import { LEAST_CYCLES } from "./seasons";
import type { Choices } from "./shrinkage";
import { precisionFor, snapshotsOf, standardOf } from "./snapshots";
import { spacetimePosterior } from "./spacetime-posterior";

/** The signal at one step, whichever that is: with each channel scaled, its covariance is F Fᵀ + diag(noise). */
interface PlaceMoments {
  /** Places × channels. */
  mean: Matrix;
  /** F, with orthogonal columns, the longest first. */
  loadings: Matrix;
  noise: Float64Array;
  /** The mean of `noise`. */
  ridge: number;
}

function momentsOf({ bands, means }: Learned): PlaceMoments {
  const { basis, core, noise } = totalOf(bands);
  const [root, precision] = [rootOf(core), precisionFor(basis.rows)];
  const { vectors } = leadingEigen(transposeMultiply(root, multiply(gram(basis, precision), root)), basis.cols);
  return {
    mean: createMatrix(basis.rows, means.length, (i, c) => means[c].data[i]),
    loadings: multiply(basis, multiply(root, vectors), precision),
    noise,
    ridge: sumOf(noise) / noise.length,
  };
}

/** `count` is the number of places measured at once, and `stated` holds the study's weights of their errors. */
function spacetimeModel(spacetime: Spacetime, count = Infinity, stated?: Float64Array): ScoringModel {
  const { time, clock, bands, chances } = spacetime;
  const weights = stated?.map((weight, i) => weight * spacetime.weights[i]) ?? spacetime.weights;
  const key = stated ? fingerprint(stated) : "";
  const moments = (): PlaceMoments => derive(bands, "moments", () => momentsOf(spacetime));
  const objective = (): Objective => ({
    frame: () =>
      derive(bands, `frame ${key}`, () => {
        const { loadings, ridge, noise } = moments();
        // A place that seldom reports counts as a noisier one.
        return covarianceFrame(
          loadings,
          ridge,
          stated,
          noise.map((variance, i) => variance / chances[i]),
        );
      }),
    directions: () => keptLeading(moments().loadings, count),
    gains: derive(bands, `gains ${key}`, () => residualGains(totalOf(bands), { chances, weights })),
  });
  return {
    marginal: (axis) => (axis === time ? null : lowRankFactor(moments().loadings, moments().ridge, moments().mean)),
    objective(axis) {
      if (axis === time) throw new RangeError("The space-time model scores places, not steps.");
      return objective();
    },
    condition: (readings) => spacetimePosterior(spacetime, clock, time, readings),
    save: () => savedSpacetime(spacetime),
  };
}

function steps(period: number): string {
  return String(Number(period.toPrecision(5)));
}

/** Says what validation chose, and warns of a period that the history is too short to show. */
function explainChoices(
  { axes, time }: Training,
  { period, explain, notify }: FitOptions,
  { seasons, shrinkage }: Choices,
): void {
  const [history, places] = [axes[time], axes[1 - time].name];
  if (!shrinkage)
    return explain(`The covariance of ${places} was learned from the known entries alone, as a few factors.`);
  if (history.role !== "time") return;
  const periods = seasons.map((season) => season.period);
  const repeats = periods.length ? `repeats every ${periods.map(steps).join(" and ")} steps` : "is constant";
  const memory = shrinkage.centres.length > 1 ? "slow and quick changes are learned apart" : "each step is taken alone";
  explain(`For ${places}, the mean ${repeats} and ${memory}: that did best inside the history.`);
  for (const unused of period === "auto" ? [] : period.filter((given) => !periods.includes(given))) {
    notify({
      code: "period-unused",
      text: `The period of ${steps(unused)} steps is not used: it did not help to predict one part of the history from the rest. That takes at least ${LEAST_CYCLES} cycles, and the history has ${history.size} steps.`,
      place: { key: ["history", "period"] },
    });
  }
}

/** The history is cut into this many blocks, and as many of the latest are tried as this many entries allow. */
const BLOCKS = 4;
const FOLD_ENTRIES = 1.5e6;
/** Gaps make a fit take this many times as long. */
const WORK_OF_GAPS = 4;
/** However short the history, a fit costs as much as this many more steps. */
const STEPS_A_FIT = 30;
const LEAST_CHANCE = 1e-3;
/** The common chance to report counts as this many of a place's own steps, so that a few gaps decide nothing. */
const CHANCE_PULL = 30;

/**
 * A sensor's chance to report counts from its first reading, among the steps that have any. Items such as movies also
 * matter in proportion to it: an error counts where someone would have answered.
 */
function reportingOf({ tables, standards, hasGaps, positions }: History): Reporting {
  const { rows, cols } = tables[0];
  const ones = new Float64Array(cols).fill(1);
  if (!hasGaps) return { chances: ones, weights: ones };
  const offered = new Float64Array(cols);
  for (const { data } of tables) {
    const started = new Uint8Array(cols).fill(positions ? 0 : 1);
    for (let t = 0; t < rows; t++) {
      const row = data.subarray(t * cols, (t + 1) * cols);
      if (row.every(Number.isNaN)) continue;
      for (let i = 0; i < cols; i++) offered[i] += started[i] ||= Number(!Number.isNaN(row[i]));
    }
  }
  const reports = offered.map((_, i) => sumOf(standards.map(({ counts }) => counts[i])));
  const common = sumOf(reports) / sumOf(offered) || 1;
  const chances = offered.map((count, i) =>
    Math.max(LEAST_CHANCE, (reports[i] + CHANCE_PULL * common) / (count + CHANCE_PULL)),
  );
  return { chances, weights: positions ? ones : chances };
}

/** The snapshots of one factor. They have an order only along the axis `time`. */
function historyOf(
  values: Tensor,
  places: number,
  layout: Matrix | null,
  time: Axis | null,
  period: FitOptions["period"],
): History {
  const tables = snapshotsOf(values, places);
  const standards = tables.map(standardOf);
  const clock = { stamps: time && clockOf(time, time).stamps, start: 0 };
  return {
    tables,
    standards,
    hasGaps: standards.some(({ counts }) => counts.some((count) => count < tables[0].rows)),
    clock,
    positions: time?.role === "time" ? positionsOf(clock, time) : null,
    layout,
    period,
  };
}

/** A model, and the same again without each of the latest blocks of its history. */
interface SpacetimeFit {
  spacetime: Spacetime;
  choices: Choices;
  folds(): { start: number; end: number; spacetime: Spacetime }[];
}

/** `steps` lists the snapshots of each step of the history. */
function fitHistory(history: History, time: number, steps: number[][]): SpacetimeFit {
  const { tables, clock, positions, hasGaps } = history;
  const { learned, choices, from } = learn(history);
  const common = { ...reportingOf(history), time };
  const work = tables.length * (tables[0].rows + STEPS_A_FIT) * tables[0].cols * (hasGaps ? WORK_OF_GAPS : 1);
  const affordable = Math.max(1, Math.floor(FOLD_ENTRIES / work));
  const blocks = steps.length < 2 ? [] : consecutiveBlocks(steps.length, BLOCKS).slice(-affordable);
  const without = (start: number, end: number): Spacetime => ({
    ...from(steps.toSpliced(start, end - start).flat()),
    ...common,
    clock: { ...clock, start: positions?.[start] ?? start },
  });
  return {
    spacetime: { ...learned, ...common, clock },
    choices,
    folds: once(() => blocks.map(({ start, end }) => ({ start, end, spacetime: without(start, end) }))),
  };
}

/**
 * Learns how a signal on two factors, the history's and one of places, varies between the places and from step to
 * step. The fit does not depend on the budget, and is kept for as long as `training.values` lives.
 */
export function fitSpacetime(training: Training, options: FitOptions, count: number): FittedModel {
  const { axes, values, time } = training;
  const layout = layoutOf(axes[1 - time]);
  const arrays = [layout?.data, axes[time].times].map((array) => (array ? fingerprint(array) : ""));
  const key = ["spacetime", time, axes[time].role, options.period, ...arrays].join("/");
  const steps = (): number[][] => range(0, axes[time].size).map((step) => [step]);
  const fit = derive(values, key, () =>
    fitHistory(historyOf(values, 1 - time, layout, axes[time], options.period), time, steps()),
  );
  explainChoices(training, options, fit.choices);
  const { weights } = options.axes[1 - time];
  return {
    ...spacetimeModel({ ...fit.spacetime, clock: clockOf(axes[time], options.axes[time]) }, count, weights),
    folds: () =>
      fit.folds().map(({ spacetime, ...block }) => ({ ...block, model: spacetimeModel(spacetime, count, weights) })),
    ownCalibration: createMatrix(values.shape[2], 1, () => 1),
    keysRead: (axis) => (axis === time && axes[time].role === "time" ? ["period"] : []),
  };
}

/** The same learner for one factor among several. Each fibre along it is a snapshot by itself, so there is one band. */
export function fitSnapshots({ axes, values, time }: Training, { index, count }: FactorRequest): FittedFactor {
  const layout = layoutOf(axes[index]);
  const fit = derive(values, `snapshots ${index} ${time} ${layout && fingerprint(layout.data)}`, () => {
    const steps = range(0, axes[time].size).map((): number[] => []);
    forEachEntry(values.shape.slice(0, -1).with(index, 1), (snapshot, nodes) => steps[nodes[time]].push(snapshot));
    return fitHistory(historyOf(values, index, layout, null, "auto"), 0, steps);
  });
  const marginal = (spacetime: Spacetime): FactorModel => spacetimeModel(spacetime).marginal(1) as FactorModel;
  return {
    ...marginal(fit.spacetime),
    objective: spacetimeModel(fit.spacetime, count, axes[index].weights).objective(1),
    folds: () => fit.folds().map(({ spacetime, ...block }) => ({ ...block, model: marginal(spacetime) })),
  };
}

export function restoreSpacetime(saved: SavedSpacetime): Model {
  return spacetimeModel(restoredSpacetime(saved));
}
