import { derive, fingerprint, once } from "../../cache";
import { columnSquares, scaleColumns, scaleRows, sumOf } from "../../linalg/combine";
import { leadingEigen, rootOf } from "../../linalg/definite";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import { gram, multiply, transposeMultiply } from "../../linalg/multiply";
import type { Frame } from "../../selection/frame";
import { consecutiveBlocks, range } from "../../tensor";
import type { FitOptions, FittedModel, Fold, Model, Objective, SavedModel, ScoringModel, Training } from "../model";
import { totalOf } from "./bands";
import { layoutOf } from "./decay";
import { LEAST_CYCLES } from "./harmonic-mean";
import { clockOf, positionsOf } from "./lattice";
import { type History, learn, type Learned } from "./learn";
import { learnedFactor } from "./learned-factor";
import { placeFinder } from "./picks";
import type { Reporting } from "./residual-gains";
import { restoredSpacetime, savedSpacetime, type Spacetime } from "./saved-spacetime";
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

/** The rows F W^(−½) / σ and the prior W⁻¹, with W = Fᵀ F + σ² I. A place that seldom reports has a larger σ. */
function frameOf({ loadings, noise, ridge }: PlaceMoments, chances: Float64Array): Frame {
  const prior = columnSquares(loadings).map((variance) => 1 / (variance + ridge));
  const trust = noise.map((variance, i) => Math.sqrt(chances[i] / variance));
  return { rows: scaleRows(scaleColumns(loadings, prior.map(Math.sqrt)), trust), prior };
}

export function spacetimeModel(knowledge: Spacetime): ScoringModel {
  const moments = once(() => momentsOf(knowledge));
  const { time, clock, bands, chances, weights } = knowledge;
  const best = placeFinder(totalOf(bands), { chances, weights });
  const places: Objective = {
    frame: once(() => frameOf(moments(), chances)),
    directions: () => moments().loadings,
    best,
  };
  return {
    marginal: (axis) => (axis === time ? null : learnedFactor(moments().loadings, moments().ridge, moments().mean)),
    objective(axis) {
      if (axis === time) throw new RangeError("The space-time model scores places, not steps.");
      return places;
    },
    estimate: (readings) => spacetimePosterior(knowledge, clock, time, readings),
    save: () => savedSpacetime(knowledge),
  };
}

function steps(period: number): string {
  return String(Number(period.toPrecision(5)));
}

/** Says what validation chose, and warns of a period that the history is too short to show. */
export function explainChoices(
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
  const bands = shrinkage.centres.length;
  const memory = bands > 1 ? `${bands} bands of frequency each have a covariance` : "each step is taken alone";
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
const TRIAL_ENTRIES = 1.5e6;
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

function historyOf({ axes, values, time }: Training, layout: History["layout"], period: FitOptions["period"]): History {
  const tables = snapshotsOf(values, 1 - time);
  const standards = tables.map(standardOf);
  const clock = { ...clockOf(axes[time], axes[time]), start: 0 };
  return {
    tables,
    standards,
    hasGaps: standards.some(({ counts }) => counts.some((count) => count < tables[0].rows)),
    clock,
    positions: axes[time].role === "time" ? positionsOf(clock, axes[time]) : null,
    layout,
    period,
  };
}

function foldsOf(history: History, time: number, { chances, weights }: Reporting, choices: Choices): Fold[] {
  const { tables, clock, positions } = history;
  const [{ rows, cols }] = tables;
  const affordable = Math.max(
    1,
    Math.floor(TRIAL_ENTRIES / (tables.length * (rows + STEPS_A_FIT) * cols * (history.hasGaps ? 4 : 1))),
  );
  const blocks = rows < 2 ? [] : consecutiveBlocks(rows, BLOCKS).slice(-affordable);
  return blocks.map(({ start, end }) => {
    const { learned } = learn(history, [...range(0, start), ...range(end, rows)], choices);
    return {
      start,
      end,
      model: spacetimeModel({
        ...learned,
        chances,
        weights,
        time,
        clock: { ...clock, start: positions?.[start] ?? start },
      }),
    };
  });
}

/**
 * Learns how a signal on two factors, the history's and one of places, varies between the places and from step to
 * step. The fit does not depend on the budget, and is kept for as long as `past.values` lives.
 */
export function fitSpacetime(past: Training, options: FitOptions): FittedModel {
  const { axes, time } = past;
  const layout = layoutOf(axes[1 - time]);
  const arrays = [layout?.data, axes[time].times].map((array) => (array ? fingerprint(array) : ""));
  const key = ["spacetime", time, axes[time].role, options.period, ...arrays].join("/");
  const fit = derive(past.values, key, () => {
    const history = historyOf(past, layout, options.period);
    const { learned, choices } = learn(history, range(0, axes[time].size));
    const knowledge = { ...learned, ...reportingOf(history), time, clock: history.clock };
    return {
      knowledge,
      choices,
      model: spacetimeModel(knowledge),
      trials: once(() => foldsOf(history, time, knowledge, choices)),
    };
  });
  explainChoices(past, options, fit.choices);
  const { estimate, save } = spacetimeModel({ ...fit.knowledge, clock: clockOf(axes[time], options.axes[time]) });
  return { ...fit.model, estimate, save, trials: fit.trials };
}

export function restoreSpacetime(saved: SavedModel): Model {
  return spacetimeModel(restoredSpacetime(saved));
}
