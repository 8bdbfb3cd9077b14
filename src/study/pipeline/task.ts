import { type Cache, derive } from "../../core/cache";
import { InputError, type Notify, valueFixes } from "../../core/errors";
import { ADDING_KIND, DEFAULT_KIND, factorTypes, type ModelKind } from "../../core/models/kinds";
import type { FactorType } from "../../core/models/factor-type";
import type { Dataset } from "../../dataset/dataset";
import { placeFactor } from "../../dataset/places/places";
import { historyUpTo, partOf } from "../history";
import type { Study } from "../schema";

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
