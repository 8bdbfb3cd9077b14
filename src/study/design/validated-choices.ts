import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import type { Fold, Training } from "../../core/models/model";
import { held } from "../../core/stream";
import { range, type Tensor } from "../../core/tensor";
import { blockSplit, scaledError, type Split, validate, type Validation } from "../../core/validation/hold-out";
import { statedBand } from "./constraints";
import { type Allocation, alone, carriedOver, type Proposal, propose } from "./propose";
import {
  completedValues,
  completesSamples,
  dimensionOf,
  energyShares,
  frequenciesOf,
  quiet,
  sampleSource,
  type Task,
  trainingOf,
  typeOf,
} from "./task";

/** The task of the history's own steps, which the constraints on future steps do not bind. */
function historyTask(task: Task): Task {
  if (!task.history) return task;
  const { axis, dataset } = task.history;
  const factors = task.study.factors.with(axis, { ...task.study.factors[axis], minSpacing: undefined });
  const free = { ...dataset.factors[axis], include: [], exclude: [] };
  return {
    ...quiet(task),
    study: { ...task.study, factors },
    dataset: { ...dataset, factors: dataset.factors.with(axis, free) },
  };
}

/** Tries a proposal on the history, or on the signal where there is none. */
export function validateOnHistory(task: Task, proposal: Proposal, residuals = 0): Validation {
  return derive(proposal, `validation ${residuals}`, () => validate(historySplits(task, proposal), residuals));
}

const LEAST_STEPS = 120;

/** The latest folds, cut to about so many entries in all. A history whose steps are sampled too is needed whole. */
function latestFolds(folds: Fold[], { values, time }: Training, entries: number): Fold[] {
  if (time < 0 || folds[0]?.spansHistory) return folds;
  let left = Math.max(LEAST_STEPS, Math.ceil((entries * values.shape[time]) / values.data.length));
  const cut = folds.toReversed().map((fold) => {
    const start = Math.max(fold.start, fold.end - left);
    left -= fold.end - start;
    return { ...fold, start };
  });
  return cut.filter(({ start, end }) => start < end).reverse();
}

function historySplits(task: Task, proposal: Proposal, entries = Infinity): Split[] {
  const training = trainingOf(task) as Training;
  const isSignal = training.time < 0;
  const { model, schedule } = isSignal ? proposal : carriedOver(task, proposal, historyTask(task), training.time);
  const source = isSignal && completesSamples(task) ? held(sampleSource(task)) : training.values;
  return latestFolds(model.folds(), training, entries).flatMap((fold) => blockSplit(fold, training, schedule, source));
}

/** The error on the past, or on about so many of its latest `entries`, were this factor alone sampled; infinite where it cannot be. */
export function trialError(task: Task, f: number, allocation: Allocation, entries?: number): number {
  const silent = quiet(task);
  try {
    const validation = validate(historySplits(silent, propose(silent, alone(task, f, allocation)), entries));
    return scaledError(validation, trainingOf(task) as Training);
  } catch (error) {
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}

/** Bandwidths tried, as shares of the nodes picked. The first is the rule of thumb where there is no data. */
const SHARES = [0.8, 1, 0.9, 0.65, 0.5, 0.3, 0.15];
const MAX_AUTO_BANDWIDTH = 1000;

/** The frequencies that follow from the study and the data, whatever the budget; null for `auto`. */
export function fixedBand(task: Task, f: number): number[] | null {
  const { bandwidth } = task.study.factors[f];
  if (!typeOf(task, f).hasBandwidth || typeof bandwidth !== "object" || !("energy" in bandwidth)) {
    return statedBand(task, f);
  }
  const training = historyTask(task);
  const values = completedValues(task.study, training.dataset, trainingOf(task)?.values) as Tensor;
  const most = dimensionOf(training, f);
  for (let count = Math.min(most, 32); ; count = Math.min(most, 3 * count)) {
    let kept = 0;
    const shares = energyShares(values, f, frequenciesOf(training, f, count).vectors);
    const last = shares.findIndex((share) => (kept += share) >= bandwidth.energy - 1e-12);
    if (last < 0 && count < most) continue;
    const found = Math.ceil(((last < 0 ? most : last + 1) * dimensionOf(task, f)) / most);
    task.explain(
      `${task.dataset.factors[f].name}: bandwidth ${found} is the least that keeps the energy share ${bandwidth.energy}.`,
    );
    return range(0, found);
  }
}

/** The bandwidths worth trying for a count of nodes. */
export function candidateBands(task: Task, f: number, count: number): number[][] {
  const most = Math.min(count - (task.study.slack ?? 0), dimensionOf(task, f), MAX_AUTO_BANDWIDTH);
  if (count === task.dataset.factors[f].size && most === count) return [range(0, count)];
  return [...new Set(SHARES.map((share) => Math.max(1, Math.round(share * most))))].map((width) => range(0, width));
}

/** Settles an `auto` bandwidth for the allocated count. */
export function withBand(task: Task, f: number, allocation: Allocation): Allocation {
  if (allocation.band || !typeOf(task, f).hasBandwidth) return allocation;
  const bands = candidateBands(task, f, allocation.count);
  const { name } = task.dataset.factors[f];
  if (!trainingOf(task)) {
    task.explain(
      `${name}: with no data to try it on, the bandwidth is ${bands[0].length}, four fifths of the nodes picked.`,
    );
    return { ...allocation, band: bands[0] };
  }
  frequenciesOf(task, f, Math.max(...bands.map(({ length }) => length)));
  const errors = bands.map((band) => trialError(task, f, { ...allocation, band }));
  const least = Math.min(...errors);
  const band = bands[errors.indexOf(least)];
  const data = task.history ? "the history" : "the signal itself, so the errors shown are a little optimistic";
  task.explain(`${name}: bandwidth ${band.length} had the least error of the ${bands.length} tried on ${data}.`);
  return { ...allocation, band };
}
