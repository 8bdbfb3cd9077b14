import { InputError, type StudyEdit } from "../core/errors";
import { factorTypes, modelKinds } from "../core/models/factor-types";
import { methods } from "../core/selection/select";
import { checkTask } from "./design/checks";
import type { Result } from "./design/result";
import { solve } from "./design/solve";
import { isScheduled } from "./design/task";
import { editedCopy } from "./edit";
import type { Run } from "./run";

/** The study with a few keys changed. */
export interface Variation {
  label: string;
  edits: StudyEdit[];
  current: boolean;
}

/** A variation, and what came of it. */
export interface Alternative extends Variation {
  result: Result | null;
  failure: string | null;
}

export function attempt(run: Run, variation: Variation): Alternative {
  if (variation.current) return { ...variation, result: run.design.result, failure: null };
  const task = { ...run.task, study: editedCopy(run.task.study, variation.edits) };
  try {
    checkTask(task);
    return { ...variation, result: solve(task, run.dataset, { brief: true }).design.result, failure: null };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...variation, result: null, failure: error.reason };
  }
}

/** Every method, and every model that a sampled factor could have, on the same budget. */
export function alternativesTo(run: Run): Variation[] {
  const { problem, history } = run.task;
  const { factors } = run.design.result;
  // A schedule has one method. Its rivals are then fixed places, as many as it measures at a step on average.
  const time = history?.axis ?? 0;
  const count = Math.max(1, Math.round(run.design.result.samples / factors[time].size));
  const perFactor = factors.map((_, f) => (f === time ? "all" : count));
  const fixed = isScheduled(run.task) ? [{ key: ["schedule"] }, { key: ["budget"], value: { perFactor } }] : [];
  const byMethod: Variation[] = methods.map((method) => ({
    label:
      method === "random"
        ? "The same model on random picks"
        : `Method: ${method}${fixed.length ? ", fixed places" : ""}`,
    edits: [...fixed, { key: ["method"], value: method }],
    current: !fixed.length && factors.every((factor) => factor.method === null || factor.method === method),
  }));
  if (!byMethod.some(({ current }) => current))
    byMethod.unshift({
      label: fixed.length ? "The present schedule" : "Each model's default method",
      edits: [],
      current: true,
    });
  const byModel = factors.flatMap(({ name, model: present, method }, f) => {
    return modelKinds
      .filter((model) => method && model !== present && !factorTypes[model].lack(problem.factors[f], history !== null))
      .map((model) => ({
        label: `${name}: ${model} model`,
        edits: [{ key: ["factors", f, "model"], value: model }],
        current: false,
      }));
  });
  return [...byMethod, ...byModel];
}
