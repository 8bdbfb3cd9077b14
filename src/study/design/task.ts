import { type Cache, derive } from "../../core/cache";
import { InputError, type Notify, valueFixes } from "../../core/errors";
import { findOutliers } from "../../core/estimation/outliers";
import { nodeName } from "../../core/graph/axis";
import { frequencies } from "../../core/graph/fourier";
import type { Basis } from "../../core/graph/graph";
import type { Matrix } from "../../core/linalg/matrix";
import { rowDots, transposeMultiply } from "../../core/linalg/multiply";
import type { FactorType, Training } from "../../core/models/model";
import {
  AUTO,
  complete,
  DEFAULT_KIND,
  factorTypes,
  kindsByMerit,
  type ModelKind,
  patched,
  SPATIAL_KIND,
} from "../../core/models/models";
import { rounded } from "../../core/numerals";
import type { Stream } from "../../core/stream";
import { entryCount, gapCount, range, type Tensor, unfold } from "../../core/tensor";
import { type Dataset, datasetOn, isHeld, placeFactor, type Signal, stepsUpTo } from "../../dataset/dataset";
import type { Study } from "../schema";

/** At least `count` leading vectors of a factor: the user's own basis, or else its graph's. */
export function frequenciesOf({ study, dataset, cache }: Task, index: number, count: number): Basis {
  const axis = dataset.factors[index];
  return frequencies(
    { index, axis, basis: axis.basis, shift: study.factors[index].shift ?? "laplacian", cache },
    count,
  );
}

/** The most frequencies that a factor has. */
export function dimensionOf({ dataset }: Task, f: number): number {
  const { basis, size } = dataset.factors[f];
  return Math.min(size, basis?.cols ?? size);
}

/** The share of a signal's energy in each basis vector along one axis. Each channel counts alike, whatever its unit. */
export function energyShares({ shape, data }: Tensor, axis: number, vectors: Matrix): Float64Array {
  const energies = new Float64Array(shape[shape.length - 1]);
  data.forEach((value, e) => (energies[e % energies.length] += value * value));
  const live = energies.filter(Boolean).length;
  const scales = energies.map((energy) => (energy ? 1 / Math.sqrt(energy * live) : 0));
  const scaled = { shape, data: data.map((value, e) => value * scales[e % scales.length]) };
  return rowDots(transposeMultiply(vectors, unfold(scaled, axis)));
}

/** A study with its data, cut into the past and the part to design for. */
export interface Task {
  study: Study;
  dataset: Dataset;
  /** `steps` is the history's whole length, of which `dataset` may hold only the end. */
  history: { axis: number; steps: number; dataset: Dataset<Tensor> } | null;
  /** For each factor, the model that validation chose, which counts where the study says "auto". */
  chosen?: ModelKind[];
  cache: Cache;
  notify: Notify;
  /** Receives a sentence on each automatic choice. */
  explain(choice: string): void;
  onProgress?: Progress;
}

/** Receives a job's stage, and the part of its work that is done, from 0 to 1. */
export type Progress = (stage: string, share?: number) => void;

/** The progress of a part of a job, which lies between two shares of the whole. */
export function partOf(whole: Progress | undefined, from: number, to: number): Progress {
  return (stage, share = 0) => whole?.(stage, from + (to - from) * share);
}

/** The task for a trial, whose notices and choices concern nobody. */
export function quiet(task: Task): Task {
  return { ...task, notify() {}, explain() {}, onProgress: undefined };
}

/** Whether there are values in memory to learn from. */
export function hasTraining({ history, dataset }: Task): boolean {
  return history !== null || (dataset.signal !== null && isHeld(dataset));
}

/** Whether the study leaves it to validation when, and in which turns, places are measured. */
export function isScheduled({ study }: Task): boolean {
  return (study.schedule ?? "grid") !== "grid";
}

/** The factor to which `budget.add` adds; -1 under any other budget. */
export function addingFactor({ study, dataset }: Task): number {
  return study.budget.add ? placeFactor(dataset) : -1;
}

/** The models that a factor lacks nothing for, in the order in which they most often do best. */
export function possibleKinds(task: Task, f: number): ModelKind[] {
  const factor = task.dataset.factors[f];
  const kinds = kindsByMerit.filter((kind) => !factorTypes[kind].lack(factor, task.history !== null));
  return kinds.filter((kind) => kind !== SPATIAL_KIND || hasTraining(task) || factor.range);
}

export function modelKind(task: Task, f: number): ModelKind {
  const { model } = task.study.factors[f];
  if (model && model !== AUTO) return model;
  if (f === addingFactor(task)) return SPATIAL_KIND;
  return (model && (task.chosen?.[f] ?? possibleKinds(task, f)[0])) ?? DEFAULT_KIND;
}

export function typeOf(task: Task, f: number): FactorType {
  return factorTypes[modelKind(task, f)];
}

/** The factor of time; -1 where there is none. */
export function timeFactor({ factors }: Pick<Dataset, "factors">): number {
  return factors.findIndex(({ role }) => role === "time");
}

/** All of the data or, of a signal too large to hold, its latest steps. */
export function latestSteps(whole: Dataset): Dataset<Tensor> {
  if (isHeld(whole)) return whole;
  const time = timeFactor(whole);
  if (time >= 0) return stepsUpTo(whole, time, whole.factors[time].size);
  const reason =
    'the signal is too large to hold, and has no factor of time of which a part would do. "select" a part of the data.';
  throw new InputError(reason, { key: ["signal"] });
}

export function splitHistory(study: Study, whole: Dataset): Pick<Task, "dataset" | "history"> {
  if (!study.history) return { dataset: study.budget.add ? latestSteps(whole) : whole, history: null };
  const { factor, fraction } = study.history;
  const names = study.factors.map(({ name }) => name);
  const axis = names.indexOf(factor);
  const key = ["history", "factor"];
  if (axis < 0) {
    const fixes = valueFixes(
      key,
      names.map((value) => [`Use "${value}"`, value]),
    );
    throw new InputError(`no factor is called "${factor}". Use one of: ${names.join(", ")}.`, { key }, fixes);
  }
  if (!whole.signal)
    throw new InputError('a history needs data. Add a "signal", or remove "history".', { key: ["history"] });
  const { size, include, labels } = whole.factors[axis];
  const past = Math.floor(size * fraction);
  if (past < 3) {
    const reason = `${fraction} of ${size} ${factor} leaves a history of ${past}, and at least 3 are needed. Raise the fraction.`;
    throw new InputError(reason, { key: ["history", "fraction"] });
  }
  const early = include.find((node) => node < past);
  if (early !== undefined) {
    const reason = `${labels?.[early] ?? `node ${early}`} lies in the history, so it cannot be picked. Remove it from "include".`;
    throw new InputError(reason, { key: ["factors", axis, "include"] });
  }
  return derive(whole, `split ${axis} ${past}`, () => ({
    dataset: datasetOn(whole, axis, range(past, size)),
    history: { axis, steps: past, dataset: stepsUpTo(whole, axis, past) },
  }));
}

const NAMED = 3;

/** The values with those hidden where the mask is not `keep`. */
export function masked(values: Tensor, mask: Uint8Array | null, keep: 0 | 1): Tensor {
  if (!mask) return values;
  const data = values.data.slice();
  for (let e = 0; e < data.length; e++) if (mask[e] !== keep) data[e] = NaN;
  return { shape: values.shape, data };
}

/** What models and samples may see: never a test entry. */
function knownValues(signal: Signal<Tensor>): Tensor {
  return derive(signal, "known", () => masked(masked(signal.values, signal.observed, 1), signal.test, 0));
}

/** The known values; null where there is no signal, or it is too large to hold. */
export function heldValues(dataset: Dataset): Tensor | null {
  return isHeld(dataset) && dataset.signal ? knownValues(dataset.signal) : null;
}

/** GRALS's estimate of every entry; null where there is no gap. */
export function completionOf(study: Study, known: Tensor, { factors }: Dataset): Tensor | null {
  const settings = study.completion ?? {};
  return derive(known, `completion ${JSON.stringify(settings)}`, () => {
    const graphs = factors.map(({ graph }) => graph);
    return gapCount(known) ? complete(known, graphs, settings) : null;
  });
}

/** Known values, by default those of the data set, with the completion in their gaps. */
export function completedValues(study: Study, dataset: Dataset, known = heldValues(dataset)): Tensor | null {
  const estimate = known && completionOf(study, known, dataset);
  return known && estimate ? derive(estimate, "patched", () => patched(known, estimate)) : known;
}

/**
 * Whether completed values stand in for samples, as in the paper's experiment. A completion sees entries that were not
 * sampled, so this is fair only where errors are measured on a test mask that it never saw.
 */
export function completesSamples({ study, dataset, history }: Task): boolean {
  return Boolean(dataset.signal?.test) && (!history || study.completion !== undefined);
}

/** Where the samples of the part to design for are read. */
export function sampleSource(task: Task): Tensor | Stream {
  const { study, dataset } = task;
  return (
    (completesSamples(task) ? completedValues(study, dataset) : heldValues(dataset)) ??
    (dataset.signal as Signal).values
  );
}

/** The values without the outliers of their series along an axis; with -1, as they are. */
function withoutOutliers(known: Tensor, axis: number): { values: Tensor; outliers: number[] } {
  return derive(known, `without outliers ${axis}`, () => {
    const outliers = axis < 0 ? [] : findOutliers(known, axis);
    if (!outliers.length) return { values: known, outliers };
    const data = known.data.slice();
    for (const entry of outliers) data[entry] = NaN;
    return { values: { ...known, data }, outliers };
  });
}

/** Training data, with the entries that were left out of it, and what they were. */
export interface Screened extends Training {
  outliers: number[];
  known: Tensor;
}

/** The one way from data to what a model learns from: its known values, less the outliers of the series `along` an axis. */
function screened(dataset: Dataset, time: number, along: number): Screened | null {
  const [known, turn] = [heldValues(dataset), dataset.signal?.turn];
  // An angle just short of a turn is no outlier among those just past it.
  return known && { axes: dataset.factors, time, turn, known, ...withoutOutliers(known, turn ? -1 : along) };
}

/** All of the data, for the jobs that hold nothing out. A single snapshot is screened across its places. */
export function wholeTraining(whole: Dataset): Screened | null {
  const time = timeFactor(whole);
  return screened(latestSteps(whole), -1, time < 0 ? placeFactor(whole) : time);
}

/** What every model and automatic choice of a design draws on: the history, or else the signal. */
export function trainingOf({ study, dataset, history }: Task): Screened | null {
  if (history) return screened(history.dataset, history.axis, history.axis);
  return study.budget.add ? wholeTraining(dataset) : screened(dataset, -1, timeFactor(dataset));
}

/** Says what of the `whole` data was not learned from. `steps` is how many of the factor of time were on offer. */
export function noteTraining(training: Screened | null, whole: Dataset, notify: Notify, steps?: number): void {
  if (!training) return;
  const { axes, known, outliers, time } = training;
  const cut = axes.findIndex(({ size }, f) => size < ((f === time && steps) || whole.factors[f].size));
  if (cut >= 0) {
    const text = `The signal is too large to hold, so the model learned from the last ${axes[cut].size} ${axes[cut].name}${time < 0 ? "" : " of the history"}.`;
    notify({ code: "too-large", text, place: { key: ["signal"] } });
  }
  if (!outliers.length) return;
  const examples = outliers.slice(-NAMED).map((entry) => {
    const nodes = axes.map((axis, f) =>
      nodeName(axis, Math.floor(entry / entryCount(known.shape.slice(f + 1))) % axis.size),
    );
    return `${rounded(known.data[entry], 6)} at ${nodes.join(", ")}`;
  });
  const text =
    `Nothing was learned from ${outliers.length} of the ${time < 0 ? "data" : "history"}'s values, which lie far from all others: ` +
    `${examples.join("; ")}${outliers.length > NAMED ? "; …" : ""}. If they mean "no value", list them under "missing".`;
  notify({ code: "history-outliers", text, place: { key: ["signal"] } });
}
