import { InputError, type StudyEdit } from "../core/errors";
import { entryCount } from "../core/tensor";
import { editStudy } from "./edit";
import { checkTask } from "./pipeline/checks";
import { solve } from "./pipeline/solve";
import type { Result } from "./result";
import type { Run } from "./run";
import { methods, type Study } from "./schema";

export { compareRandom } from "./random-designs";

/** The study with a few keys changed, and what came of it. */
export interface Alternative {
  label: string;
  edits: StudyEdit[];
  current: boolean;
  result: Result | null;
  failure: string | null;
}

const BUDGET_SCALES = [0.4, 0.55, 0.7, 0.85, 1, 1.25, 1.6, 2, 3];

function attempt(run: Run, label: string, edits: StudyEdit[], current: boolean): Alternative {
  if (current) return { label, edits, current, result: run.design.result, failure: null };
  const task = { ...run.task, study: JSON.parse(editStudy(JSON.stringify(run.task.study), edits)) as Study };
  try {
    checkTask(task);
    return { label, edits, current, result: solve(task, { brief: true }).design.result, failure: null };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { label, edits, current, result: null, failure: error.reason };
  }
}

/** Every method, and every model that a sampled factor could have, on the same budget. */
export function compareMethods(run: Run): Alternative[] {
  const { problem, history } = run.task;
  const { factors } = run.design.result;
  const byMethod = methods.map((method) => {
    const current = factors.every((factor) => factor.method === null || factor.method === method);
    return attempt(run, `Method: ${method}`, [{ key: ["method"], value: method }], current);
  });
  if (!byMethod.some(({ current }) => current)) byMethod.unshift(attempt(run, "Each model's default method", [], true));
  const byModel = factors.flatMap(({ name, model: present, method }, f) => {
    const { graph, basis } = problem.factors[f];
    const possible = { bandlimited: graph ?? basis, smooth: graph, learned: history };
    return Object.entries(possible)
      .filter(([model, needs]) => method && needs && model !== present)
      .map(([model]) =>
        attempt(run, `${name}: ${model} model`, [{ key: ["factors", f, "model"], value: model }], false),
      );
  });
  return [...byMethod, ...byModel];
}

/** The same study on smaller and larger budgets, by rising number of samples. Impossible budgets are left out. */
export function sweepBudget(run: Run): Alternative[] {
  const { budget } = run.task.study;
  const { factors } = run.design.result;
  const sizes = factors.map(({ size }) => size);
  const scaled = (scale: number): Study["budget"] => {
    const within = (count: number, most: number): number => Math.max(1, Math.min(most, Math.round(count * scale)));
    if (budget.nodes)
      return {
        nodes: within(
          budget.nodes,
          sizes.reduce((a, b) => a + b),
        ),
      };
    if (budget.samples) return { samples: within(budget.samples, entryCount(sizes)) };
    if (budget.cost) return { cost: +(budget.cost * scale).toPrecision(3) };
    return { perFactor: factors.map(({ method, selected, size }) => (method ? within(selected.length, size) : "all")) };
  };
  const budgets = new Map(BUDGET_SCALES.map((scale) => [JSON.stringify(scaled(scale)), scaled(scale)]));
  return [...budgets]
    .map(([text, value]) => attempt(run, "", [{ key: ["budget"], value }], text === JSON.stringify(scaled(1))))
    .flatMap((alternative) => {
      const counts = alternative.result?.factors.map(({ selected }) => selected.length);
      return counts ? { ...alternative, label: counts.join(" × ") } : [];
    });
}
