import type { Fix } from "../../core/errors";
import { withinBounds } from "../../core/estimation/bounds";
import {
  calibrate,
  coverageOf,
  halves,
  LEAST_COVERAGE,
  RESIDUALS,
  shortHistoryFactor,
} from "../../core/estimation/calibration";
import { deviationsAt, type Estimate, estimate } from "../../core/estimation/estimate";
import { learnScreen, type Screen } from "../../core/estimation/screen";
import { quantile, weightedSum } from "../../core/linalg/matrix";
import type { Baseline, Readings, Training } from "../../core/models/model";
import { AUTO, baselines, usualLevels } from "../../core/models/models";
import { sample, type Schedule } from "../../core/selection/schedule";
import { select } from "../../core/selection/select";
import { type Slabs, slabsOf, valuesAt } from "../../core/slabs";
import { isStream, type Stream } from "../../core/stream";
import { channelMeans, channelSpreads, entryCount, gapCount, range, takeGrid, type Tensor } from "../../core/tensor";
import { estimatesOf, validatedSpread } from "../../core/validation/hold-out";
import { importance } from "../../core/validation/importance";
import { type Errors, figuresOf, measure } from "../../core/validation/measure";
import { haveOneUnit, type Signal } from "../../dataset/dataset";
import { statedBounds } from "../../dataset/quality/range";
import { namedSuspects, suspectNotices } from "../output/flags";
import { rulesOf, withStationsLeftOut } from "./constraints";
import type { Proposal } from "./propose";
import type { Campaign, Evaluation, FactorResult, Result } from "./result";
import {
  addingFactor,
  completedValues,
  completesSamples,
  completionOf,
  heldValues,
  masked,
  quiet,
  sampleSource,
  type Task,
  timeFactor,
  trainingOf,
} from "./task";
import { validateOnHistory } from "./validated-choices";
import { BEHIND, errorRatio } from "./verdict";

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
  const training = trainingOf(task);
  const time = timeFactor(task.dataset);
  if (!training || time < 0 || training.turn) return null;
  const nodes =
    training.time < 0 ? selected : selected.with(training.time, range(0, training.values.shape[training.time]));
  return learnScreen(takeGrid(training.values, nodes), time);
}

/** With `trust`, the readings are not screened. */
export function test(
  task: Task,
  { model, schedule }: Pick<Proposal, "model" | "schedule">,
  residuals = 0,
  trust = false,
): Test {
  const { factors, signal } = task.dataset;
  const { values, outside, test: mask } = signal as Signal;
  const readings = { axes: factors, nodes: schedule.selected, values: sample(sampleSource(task), schedule) };
  // Without a history, a screen takes these very readings for sound, but for their outliers.
  const screen = !trust && (task.history || trainingOf(task)?.outliers.length) ? screenOf(task, schedule) : null;
  const found = estimate(
    { model, screen, outside, bounds: statedBounds(task.study.signal, values.shape[factors.length]) },
    readings,
    trust || (!task.history && !screen),
  );
  const truth = isStream(values) ? values : masked(values, mask, 1);
  return { readings, estimate: found, screen, truth, errors: measure(found.mean, truth, factors, schedule, residuals) };
}

/** The errors of the simple methods, from the same readings. */
export function baselineErrors(
  task: Task,
  { readings, truth }: Test,
  schedule: Schedule,
): Record<string, Errors | null> {
  const known = completesSamples(task) ? (heldValues(task.dataset) as Tensor) : readings.values;
  const rivals = Object.entries(baselines(readings, usualLevels(trainingOf(task)), task.dataset.signal?.turn, known));
  const bounds = statedBounds(task.study.signal, truth.shape[readings.axes.length]);
  return Object.fromEntries(
    rivals.map(([name, slabs]) => [
      name,
      slabs && measure(withinBounds(slabs, bounds), truth, readings.axes, schedule),
    ]),
  );
}

export function evaluate(task: Task, tested: Test, schedule: Schedule): Pick<Result, "evaluation" | "completion"> {
  const { study, dataset, history } = task;
  const { channels: names, units, test: mask } = dataset.signal as Signal;
  const rivals = Object.entries(baselineErrors(task, tested, schedule));
  const rmses = (of: (errors: Errors) => Errors["channels"]): Evaluation["baselines"] =>
    Object.fromEntries(
      rivals.map(([name, errors]) => [name, errors && figuresOf(of(errors)).rmse]),
    ) as Evaluation["baselines"];
  const { entries, errors } = tested.errors.residuals;
  const absolute95 = (own: Float64Array): number | null => (own.length ? quantile(own.map(Math.abs), 0.95) : null);
  const evaluation: Evaluation = {
    truth: mask ? "test" : history ? "held-out" : "signal",
    ...figuresOf(tested.errors.channels),
    absolute95: haveOneUnit(units) ? absolute95(errors) : null,
    baselines: rmses(({ channels }) => channels),
    channels: tested.errors.channels.map((tally, c) => ({
      name: names?.[c] ?? "value",
      unit: units[c] ?? null,
      ...figuresOf([tally]),
      absolute95: absolute95(errors.filter((_, at) => entries[at] % units.length === c)),
      baselines: rmses(({ channels }) => [channels[c]]),
    })),
  };
  const known = completesSamples(task) || study.completion ? heldValues(dataset) : null;
  const completion = known && completionOf(study, known, dataset);
  if (!completion) return { evaluation };
  const distance = (slabs: Slabs, to: Tensor | Stream): number | null =>
    figuresOf(measure(slabs, to, dataset.factors, schedule).channels).rmseAll;
  const completed = masked(completedValues(study, dataset) as Tensor, mask, 1);
  evaluation.rmseAgainstCompletion = distance(tested.estimate.mean, completed) ?? undefined;
  return { evaluation, completion: { testRmse: mask ? distance(slabsOf(completion), tested.truth) : null } };
}

/** A design that keeps every station has no error on the past, so some are left out. */
function testable(task: Task, proposal: Proposal): Proposal {
  const f = addingFactor(task);
  if (f < 0) return proposal;
  const { schedule, choices } = proposal;
  const selected = withStationsLeftOut(task.dataset, f, schedule);
  return {
    ...proposal,
    schedule: { ...schedule, selected: schedule.selected.with(f, selected) },
    choices: choices.map((choice) => choice && { ...choice, selected }),
  };
}

/** What makes error bars true on blocks of the history. */
export function calibrateOnHistory(
  task: Task,
  proposal: Proposal,
  screen: Screen | null,
): Pick<Campaign, "calibration" | "spread"> {
  const validation = validateOnHistory(quiet(task), testable(task, proposal), RESIDUALS);
  const { splits, channels } = validation;
  const calibration = splits.length ? calibrate(splits, channels.length) : null;
  if (!calibration) return { calibration };
  const { values, time, turn } = trainingOf(task) as Training;
  const steps = values.shape[Math.max(0, time)];
  const spread = time >= 0 && !turn ? validatedSpread(validation, calibration, screen, steps) : undefined;
  return { calibration: weightedSum([calibration], [shortHistoryFactor(steps)]), spread };
}

/**
 * Sets the error bars on data that is not evaluated, and measures their coverage on data that is. Without a history,
 * the unsampled entries are split in two for this.
 */
export function errorBars(
  task: Task,
  proposal: Proposal,
  { estimate: found, errors, screen, truth }: Test,
): Pick<Campaign, "calibration" | "spread"> & Pick<Result, "uncertainty"> {
  const all = { posterior: found.posterior, ...errors.residuals };
  const [first, judged] = task.history ? [null, all] : halves(all);
  const bars = first
    ? { calibration: calibrate([first], errors.channels.length) }
    : calibrateOnHistory(task, proposal, screen);
  const [{ calibration }, entries] = [bars, judged.entries.length];
  if (!calibration || !entries) return bars;
  const deviations = deviationsAt(found, { ...bars, calibration }, judged.entries, () =>
    isStream(truth) ? valuesAt(found.mean, judged.entries) : estimatesOf(judged, truth),
  );
  const coverage = coverageOf(
    judged.errors,
    deviations.map((deviation) => deviation ** 2),
  );
  return { ...bars, uncertainty: { nominal: 0.95, coverage, entries } };
}

/** The next node is tried on a signal of up to this many entries. */
const MOST_TRIED = 1e6;

/** The model chooses the node, so that the truth does not. */
function nextNode(
  task: Task,
  { model, schedule, choices }: Proposal,
  { estimate: found }: Test,
  f: number,
  lead?: number,
): FactorResult["next"] {
  const { role, labels, displayNames } = task.dataset.factors[f];
  const selected = schedule.selected[f];
  const objective = role === "time" || schedule.rotation ? null : choices[f]?.objective;
  if (!objective) return null;
  const { nodes } = select(objective, "a-optimal", { ...rulesOf(task, f), include: selected }, selected.length + 1);
  const node = nodes.find((other) => !selected.includes(other));
  if (node === undefined || objective.unknown?.includes(node)) return null;
  const isSmall = entryCount((task.dataset.signal as Signal).values.shape) <= MOST_TRIED;
  const larger = { ...schedule, selected: schedule.selected.with(f, nodes) };
  const tried = isSmall && test(task, { model, schedule: larger }, 0, !found.suspects.length);
  const rmseAll = tried ? figuresOf(tried.errors.channels, lead).rmseAll : null;
  return { node, label: labels?.[node] ?? null, ...(displayNames && { displayName: displayNames[node] }), rmseAll };
}

/** What each picked node of a factor is worth, and which node to add. With a `lead` channel, the errors are its own. */
export function rankNodes(
  task: Task,
  proposal: Proposal,
  tested: Test,
  f: number,
  lead?: number,
): Pick<FactorResult, "importance" | "next"> {
  const { rmseAll } = figuresOf(tested.errors.channels, lead);
  const { readings, truth, estimate } = tested;
  if (!proposal.choices[f] || rmseAll === null || isStream(truth)) return { importance: null, next: null };
  const lost = importance({ model: proposal.model, readings, mean: estimate.mean, truth, rmseAll, channel: lead }, f);
  return { importance: lost, next: lost && nextNode(task, proposal, tested, f, lead) };
}

/** Each baseline as a sentence names it, the crudest first. */
const RIVALS: Record<Baseline, string> = {
  mean: "guessing the mean",
  history: "each node's past mean",
  interpolation: "plain interpolation of the same samples",
  anomaly: "the past means plus an interpolated anomaly",
};
const FEW_READINGS = 1000;

/** A level of this many standard deviations hides the error: where a relative error is the target, and where it is only shown. */
const OFFSET = { asked: 5, shown: 30 };

/** Leaves the choice of each stated model to validation. */
function otherModels({ study }: Task, { factors }: Result): Fix[] {
  const edits = factors.flatMap(({ method }, f) =>
    method && study.factors[f].model !== AUTO ? { key: ["factors", f, "model"], value: AUTO } : [],
  );
  return edits.length ? [{ title: "Let validation choose the model", edits }] : [];
}

function noteBaselines(task: Task, result: Result, { channels }: Evaluation): void {
  const remedies = otherModels(task, result);
  for (const [baseline, rival] of Object.entries(RIVALS) as [Baseline, string][]) {
    // A choice by validation is often a hair behind, and nothing can be done about that.
    if (!(errorRatio(channels, (own) => own[baseline]) > (remedies.length ? 1.001 : BEHIND))) continue;
    const { rmse, relativeError, baselines } = result.evaluation as Evaluation;
    if (relativeError !== null && relativeError < 1e-9) return;
    const text =
      `The reconstruction is worse than ${rival} (RMSE ${rmse?.toPrecision(3)} against ${baselines[baseline]?.toPrecision(3)}). ` +
      (remedies.length
        ? 'Pick more nodes, or set "model" to "auto".'
        : "Validation did not foresee that. Pick more nodes, or use more data.");
    return task.notify({ code: "worse-than-baseline", text, remedies });
  }
}

function noteOffset(task: Task, { readings }: Test, { rmse }: Evaluation): void {
  const { study, notify } = task;
  const { values } = (readings.values.data.length < FEW_READINGS && trainingOf(task)) || readings;
  const asked = study.budget.relativeError !== undefined;
  const [means, spreads] = [channelMeans(values), channelSpreads(values)];
  const at = means.findIndex(
    (mean, c) => spreads[c] > 0 && Math.abs(mean) > spreads[c] * (asked ? OFFSET.asked : OFFSET.shown),
  );
  if (at < 0) return;
  const text =
    `The values lie around ${+means[at].toPrecision(4)} and vary by only ${+spreads[at].toPrecision(2)}, so this offset makes ` +
    `any relative error look small. ${asked ? 'Give the target as "rmse", in the unit of the data.' : "Judge by the RMSE."}`;
  const value = { rmse: +(rmse ?? spreads[at]).toPrecision(2) };
  const remedies = asked ? [{ title: "Give the target as an RMSE", edits: [{ key: ["budget"], value }] }] : [];
  notify({ code: "offset", text, remedies, ...(asked && { place: { key: ["budget", "relativeError"] } }) });
}

/** Says what the test on unseen data shows to be doubtful. */
export function noteTest(task: Task, result: Result, tested: Test): void {
  const { study, dataset, notify } = task;
  const { evaluation, uncertainty } = result;

  const gaps = completesSamples(task) && !study.completion && gapCount(heldValues(dataset) as Tensor);
  if (gaps) {
    const text = `The signal has ${gaps} gaps. They were completed by GRALS with default settings, and its estimates stand in where a sample has no value. Errors cover true values only. Add "completion" to choose the settings.`;
    notify({ code: "completed", text, place: { key: ["signal", "test"] } });
  }
  suspectNotices(namedSuspects(tested.estimate.suspects, dataset.factors, dataset.signal as Signal)).forEach(notify);
  if (!evaluation) return;
  noteBaselines(task, result, evaluation);
  noteOffset(task, tested, evaluation);
  for (const kind of ["relativeError", "rmse"] as const) {
    const [target, found] = [study.budget[kind], evaluation[kind]];
    if (target === undefined || found === null || found <= target) continue;
    const text = `The design reached ${target} on the data that it was chosen on, but ${found.toPrecision(3)} on held-out data. Ask for a lower error to leave a margin.`;
    notify({ code: "target-missed", text, place: { key: ["budget", kind] } });
  }
  if (uncertainty && uncertainty.coverage < LEAST_COVERAGE) {
    const text = `The error bars are too narrow: only ${Math.round(100 * uncertainty.coverage)}% of the true values lie inside their 95% interval. ${task.history ? "The history is too short, or unlike what follows it. Use a longer one." : "Take them as a lower bound."}`;
    notify({ code: "low-coverage", text });
  }
}
