import { allowingFor, calibrate, coverage, halves, RESIDUALS } from "../../core/estimation/calibration";
import { type Estimate, estimate } from "../../core/estimation/estimate";
import { learnScreen, type Screen } from "../../core/estimation/screen";
import type { Matrix } from "../../core/linalg/matrix";
import type { Readings, Training } from "../../core/models/model";
import { criteria } from "../../core/selection/criteria";
import { sample, type Schedule } from "../../core/selection/schedule";
import { grow } from "../../core/selection/search";
import { type Slabs, slabsOf } from "../../core/slabs";
import { isStream, type Stream } from "../../core/stream";
import { range, takeGrid, type Tensor } from "../../core/tensor";
import { baselines } from "../../core/validation/baselines";
import { importance } from "../../core/validation/importance";
import { type Errors, figuresOf, measure } from "../../core/validation/measure";
import type { Signal, StoredSignal } from "../../dataset/dataset";
import { rulesOf, withStationsLeftOut } from "./constraints";
import type { Proposal } from "./propose";
import type { Evaluation, FactorResult, Result } from "./result";
import { addingFactor, quiet, type Task } from "./task";
import {
  completedValues,
  completesSamples,
  completionOf,
  knownValues,
  masked,
  sampleSource,
  trainingOf,
} from "./training";
import { validateOnHistory } from "./trial";

/** A proposal, tried as it would be in the field on the part that no model has seen. */
export interface Test {
  readings: Readings;
  estimate: Estimate;
  /** What the readings were screened by, where there is a history. */
  screen: Screen | null;
  /** The true values that errors are measured against. */
  truth: Tensor | Stream;
  errors: Errors;
}

/** Learns what sound readings look like from the past at the measured places. */
export function screenOf(task: Task, { selected }: Schedule): Screen | null {
  const past = trainingOf(task);
  const time = task.problem.factors.findIndex(({ role }) => role === "time");
  if (!past || time < 0) return null;
  const nodes = past.time < 0 ? selected : selected.with(past.time, range(0, past.values.shape[past.time]));
  return learnScreen(takeGrid(past.values, nodes), time);
}

export function test(task: Task, { model, schedule }: Pick<Proposal, "model" | "schedule">, residuals = 0): Test {
  const { factors, signal, stored } = task.problem;
  const { outside } = (signal ?? stored) as Signal | StoredSignal;
  const readings = { axes: factors, nodes: schedule.selected, values: sample(stored ?? sampleSource(task), schedule) };
  // Without a history these very readings are what a screen would take for sound.
  const screen = task.history && screenOf(task, schedule);
  const found = estimate({ model, calibration: null, screen, outside }, readings);
  const truth = signal ? masked(signal.values, signal.test, 1) : (stored as StoredSignal);
  return { readings, estimate: found, screen, truth, errors: measure(found.mean, truth, schedule, residuals) };
}

/** The errors of the simple methods, from the same readings. */
export function baselineErrors(
  task: Task,
  { readings, truth }: Test,
  schedule: Schedule,
): Record<string, Errors | null> {
  const known = completesSamples(task) ? knownValues(task.problem.signal as Signal) : readings.values;
  const rivals = Object.entries(baselines(readings, trainingOf(task), known));
  return Object.fromEntries(rivals.map(([name, slabs]) => [name, slabs && measure(slabs, truth, schedule)]));
}

export function evaluate(task: Task, tested: Test, schedule: Schedule): Pick<Result, "evaluation" | "completion"> {
  const { study, problem, history } = task;
  const { signal, stored } = problem;
  const { channels: names, units } = (signal ?? stored) as Signal | StoredSignal;
  const rivals = Object.entries(baselineErrors(task, tested, schedule));
  const rmses = (of: (errors: Errors) => Errors["channels"]): Evaluation["baselines"] =>
    Object.fromEntries(
      rivals.map(([name, errors]) => [name, errors && figuresOf(of(errors)).rmse]),
    ) as Evaluation["baselines"];
  const evaluation: Evaluation = {
    truth: signal?.test ? "test" : history ? "held-out" : "signal",
    ...figuresOf(tested.errors.channels),
    baselines: rmses(({ channels }) => channels),
    channels: tested.errors.channels.map((tally, c) => ({
      name: names?.[c] ?? "value",
      unit: units[c] ?? null,
      ...figuresOf([tally]),
      baselines: rmses(({ channels }) => [channels[c]]),
    })),
  };
  if (!signal || !(completesSamples(task) || study.completion)) return { evaluation };
  const completion = completionOf(study, knownValues(signal), problem);
  if (!completion) return { evaluation };
  const distance = (slabs: Slabs, to: Tensor | Stream): number | null =>
    figuresOf(measure(slabs, to, schedule).channels).rmseAll;
  const completed = masked(completedValues(study, problem) as Tensor, signal.test, 1);
  evaluation.rmseAgainstCompletion = distance(tested.estimate.mean, completed) ?? undefined;
  return { evaluation, completion: { testRmse: signal.test ? distance(slabsOf(completion), tested.truth) : null } };
}

/** A design that keeps every station has no error on the past, so some are left out. */
function testable(task: Task, proposal: Proposal): Proposal {
  const f = addingFactor(task);
  if (f < 0) return proposal;
  const { schedule, choices } = proposal;
  const selected = withStationsLeftOut(task.problem, f, schedule);
  return {
    ...proposal,
    schedule: { ...schedule, selected: schedule.selected.with(f, selected) },
    choices: choices.map((choice) => choice && { ...choice, selected }),
  };
}

/** The weights that make error bars true on blocks of the history. */
export function calibrateOnHistory(task: Task, proposal: Proposal): Matrix | null {
  const { blocks, channels } = validateOnHistory(quiet(task), testable(task, proposal), RESIDUALS);
  const calibration = blocks.length ? calibrate(blocks, channels.length) : null;
  const { values, time } = trainingOf(task) as Training;
  return calibration && allowingFor(values.shape[Math.max(0, time)], calibration);
}

/**
 * Sets the error bars on data that is not evaluated, and measures their coverage on data that is. Without a history,
 * the unsampled entries are split in two for this.
 */
export function errorBars(
  task: Task,
  proposal: Proposal,
  { estimate: { belief }, errors }: Test,
): { calibration: Matrix | null; uncertainty: Result["uncertainty"] } {
  const all = { belief, ...errors.residuals };
  const [first, judged] = task.history ? [null, all] : halves(all);
  const calibration = first ? calibrate([first], errors.channels.length) : calibrateOnHistory(task, proposal);
  const entries = judged.entries.length;
  if (!calibration || !entries) return { calibration, uncertainty: undefined };
  return { calibration, uncertainty: { nominal: 0.95, coverage: coverage(judged, calibration), entries } };
}

/** The next node is tried on a signal of up to this many entries. */
const MOST_TRIED = 1e6;

/** The model chooses the node, so that the truth does not. */
function nextNode(task: Task, { model, schedule, choices }: Proposal, f: number): FactorResult["next"] {
  const { role, labels, displayNames } = task.problem.factors[f];
  const selected = schedule.selected[f];
  const objective = role === "time" || schedule.rotation ? null : choices[f]?.objective;
  if (!objective) return null;
  const [rules, count] = [{ ...rulesOf(task, f), include: selected }, selected.length + 1];
  const grown = objective.best?.(rules, count) ?? grow(objective.frame(), criteria["a-optimal"], rules, count);
  const node = grown.find((other) => !selected.includes(other));
  if (node === undefined) return null;
  const more = [...selected, node].sort((a, b) => a - b);
  const isSmall = (task.problem.signal?.values.data.length ?? Infinity) <= MOST_TRIED;
  const tried = isSmall && test(task, { model, schedule: { ...schedule, selected: schedule.selected.with(f, more) } });
  const rmseAll = tried ? figuresOf(tried.errors.channels).rmseAll : null;
  return { node, label: labels?.[node] ?? null, ...(displayNames && { displayName: displayNames[node] }), rmseAll };
}

/** What each picked node of a factor is worth, and which node to add. */
export function rankNodes(
  task: Task,
  proposal: Proposal,
  tested: Test,
  f: number,
): Pick<FactorResult, "importance" | "next"> {
  const { rmseAll } = figuresOf(tested.errors.channels);
  const { readings, truth, estimate } = tested;
  if (!proposal.choices[f] || rmseAll === null || isStream(truth)) return { importance: null, next: null };
  const lost = importance({ model: proposal.model, readings, mean: estimate.mean, truth, rmseAll }, f);
  return { importance: lost, next: lost && nextNode(task, proposal, f) };
}
