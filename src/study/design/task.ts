import { type Cache, derive } from "../../core/cache";
import { InputError, type Notify, valueFixes } from "../../core/errors";
import { axisOn } from "../../core/graph/axis";
import type { Basis } from "../../core/graph/graph";
import { type Matrix, pickRows } from "../../core/linalg/matrix";
import { rowDots, transposeMultiply } from "../../core/linalg/multiply";
import { ADDING_KIND, DEFAULT_KIND, factorTypes, type ModelKind } from "../../core/models/factor-types";
import type { FactorType } from "../../core/models/model";
import { frequencies } from "../../core/models/separable/bases";
import { entryCount, range, type Tensor, unfold } from "../../core/tensor";
import { type Dataset, type FactorData, signalOn, type StoredSignal } from "../../dataset/dataset";
import { placeFactor } from "../../dataset/places/places";
import { held, storedOn } from "../../dataset/stored";
import type { Study } from "../schema";

/** At least `count` leading vectors of a factor: the user's own basis, or else its graph's. */
export function frequenciesOf({ study, problem, cache }: Task, index: number, count: number): Basis {
  const axis = problem.factors[index];
  return frequencies(
    { index, axis, basis: axis.basis, shift: study.factors[index].shift ?? "laplacian", cache },
    count,
  );
}

/** The most frequencies that a factor has. */
export function dimensionOf({ problem }: Task, f: number): number {
  const { basis, size } = problem.factors[f];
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

/** Of a signal too large to hold, a model learns from the latest steps that make this many entries, and from no fewer steps than this. */
const LEARNED = { entries: 2 ** 25, steps: 48 };

/** The problem on the nodes from `start` up to `end` of one factor. */
export function partOf({ factors, signal, stored }: Dataset, axis: number, start: number, end: number): Dataset {
  const nodes = range(start, end);
  const { basis, costs, include, exclude } = factors[axis];
  const within = (list: number[]): number[] => list.filter((n) => n >= start && n < end).map((n) => n - start);
  const factor: FactorData = {
    ...axisOn(factors[axis], nodes),
    basis: basis && pickRows(basis, nodes),
    costs: costs && costs.slice(start, end),
    include: within(include),
    exclude: within(exclude),
  };
  const part = { factors: factors.with(axis, factor), signal: signal && signalOn(signal, axis, nodes) };
  return stored ? { ...part, stored: storedOn(stored, axis, nodes) } : part;
}

/** The steps before `end`, in memory: all of them, or the latest of a signal too large to hold. */
export function historyUpTo(whole: Dataset, axis: number, end: number): Dataset {
  if (!whole.stored) return end < whole.factors[axis].size ? partOf(whole, axis, 0, end) : whole;
  const steps = Math.max(LEARNED.steps, Math.floor(LEARNED.entries / entryCount(whole.stored.shape.with(axis, 1))));
  const { factors, stored } = partOf(whole, axis, Math.max(0, end - steps), end);
  return { factors, signal: held(stored as StoredSignal) };
}

/** A study with its data, cut into the past and the part to design for. */
export interface Task {
  study: Study;
  problem: Dataset;
  /** `steps` is the history's whole length, of which `problem` may hold only the end. */
  history: { axis: number; steps: number; problem: Dataset } | null;
  cache: Cache;
  notify: Notify;
  /** Receives a sentence on each automatic choice. */
  explain(choice: string): void;
}

/** The task for a trial, whose notices and choices concern nobody. */
export function quiet(task: Task): Task {
  return { ...task, notify() {}, explain() {} };
}

/** Whether the study leaves it to validation when, and in which turns, places are measured. */
export function isScheduled({ study }: Task): boolean {
  return (study.schedule ?? "grid") !== "grid";
}

/** The factor to which `budget.add` adds; -1 under any other budget. */
export function addingFactor({ study, problem }: Task): number {
  return study.budget.add ? placeFactor(problem) : -1;
}

export function modelKind(task: Task, f: number): ModelKind {
  return task.study.factors[f].model ?? (f === addingFactor(task) ? ADDING_KIND : DEFAULT_KIND);
}

export function typeOf(task: Task, f: number): FactorType {
  return factorTypes[modelKind(task, f)];
}

export function splitHistory(study: Study, whole: Dataset): Pick<Task, "problem" | "history"> {
  if (!study.history) return { problem: whole, history: null };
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
  if (!whole.signal && !whole.stored)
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
    problem: partOf(whole, axis, past, size),
    history: { axis, steps: past, problem: historyUpTo(whole, axis, past) },
  }));
}
