// From a study to a proposal. Under `"model": "auto"`, validation on the training data chooses the model, and how far
// to blend it with the simple methods. The held-out part has no say.
import { derive } from "../../core/cache";
import { type Notice, unlessRefused } from "../../core/errors";
import { RESIDUALS } from "../../core/estimation/calibration";
import type { Training } from "../../core/models/model";
import { AUTO, kindsByMerit, type ModelKind } from "../../core/models/models";
import type { Stream } from "../../core/stream";
import type { Tensor } from "../../core/tensor";
import { type Stack, stackOf } from "../../core/validation/stacking";
import type { Dataset } from "../../dataset/dataset";
import { blendText } from "../output/summary";
import { allocate } from "./budget";
import { isWhole } from "./constraints";
import { type Allocations, type Proposal, propose, type ProposeOptions, withBlend } from "./propose";
import { hasTraining, modelKind, possibleKinds, quiet, type Task, timeFactor, trainingOf } from "./task";
import { onTrialNodes, trialNodes } from "./trial-nodes";
import { fixedBand, validateOnHistory, withBand } from "./validated-choices";

/** A proposal, with the task that names its models. */
export interface Settled {
  task: Task;
  proposal: Proposal;
}

interface Trial extends Settled {
  stack: Stack;
  /** Passes on what was noticed and chosen, once the trial is taken. */
  report(to: Task): void;
}

/** A model with less than this share of the best simple method's error is taken without trying the rest. */
const CLEAR = 0.9;
/** A later model must lower the error by this share to replace an earlier one. */
const MARGIN = 0.02;

/** The sampled factors whose model is left to validation. */
function autoFactors(task: Task): number[] {
  return task.study.factors.flatMap(({ model }, f) => (model === AUTO && !isWhole(task, f) ? f : []));
}

/** One kind for all the open factors, in turn. A factor that cannot have it keeps its first. */
function candidatesFor(task: Task, open: number[]): ModelKind[][] {
  const lists = kindsByMerit.map((kind) =>
    task.study.factors.map((_, f) =>
      open.includes(f) && possibleKinds(task, f).includes(kind) ? kind : modelKind({ ...task, chosen: undefined }, f),
    ),
  );
  return [...new Map(lists.map((kinds) => [String(kinds), kinds])).values()];
}

function trialOf(
  given: Task,
  chosen: ModelKind[],
  allocationsOf: (task: Task) => Allocations,
  options?: ProposeOptions,
): Trial {
  const [notices, choices]: [Notice[], string[]] = [[], []];
  const task: Task = {
    ...given,
    chosen,
    notify: (notice) => notices.push(notice),
    explain: (text) => choices.push(text),
  };
  const proposal = propose(task, allocationsOf(task), options);
  return {
    task,
    proposal,
    stack: stackOf(validateOnHistory(quiet(task), proposal, RESIDUALS), trainingOf(task) as Training),
    report({ notify, explain }) {
      notices.forEach((notice) => notify(notice));
      choices.forEach((text) => explain(text));
    },
  };
}

/** The task on a sample of its large factors' nodes, without their constraints; itself where none is large. */
function sampledTask(task: Task): Task {
  const { study, history } = task;
  const known = (history?.dataset ?? task.dataset) as Dataset<Tensor>;
  const nodes = derive(known, "trial nodes", () => trialNodes(study, known, history?.axis ?? timeFactor(known)));
  if (!nodes.some(Boolean)) return task;
  const sample = <Values extends Tensor | Stream>(whole: Dataset<Values>): Dataset<Values> =>
    derive(whole, "trial", () => {
      const { factors, signal } = onTrialNodes(study, whole, nodes);
      return { factors: factors.map((factor) => ({ ...factor, include: [], costs: null })), signal };
    });
  return {
    ...task,
    study: { ...study, factors: study.factors.map((factor) => ({ ...factor, minSpacing: undefined })) },
    dataset: sample(history ? { ...task.dataset, signal: null } : task.dataset),
    history: history && { ...history, dataset: sample(history.dataset) },
  };
}

/** The candidates that can be run, the best first, at the given counts. `first` is a trial that is already made. */
function ranked(task: Task, candidates: ModelKind[][], counts: Allocations, first?: Trial): Trial[] {
  const sample = sampledTask(task);
  const alike = (own: Task): Allocations =>
    counts.map((allocation, f) => {
      const { size, exclude } = own.dataset.factors[f];
      const count = Math.min(allocation?.count ?? 0, own.dataset === task.dataset ? size : size - exclude.length - 1);
      return allocation && withBand(own, f, { ...allocation, count, band: fixedBand(own, f) });
    });
  const trials: Trial[] = [];
  for (const kinds of candidates) {
    const isDone = sample === task && kinds === first?.task.chosen;
    const trial = isDone ? first : unlessRefused(() => trialOf(sample, kinds, alike));
    if (!trial) continue;
    trials.push(trial);
    if (isClear(trial.stack)) break;
  }
  const rank = (trial: Trial): number => trial.stack.error * (1 + MARGIN) ** (2 * trials.indexOf(trial));
  return trials.toSorted((a, b) => rank(a) - rank(b));
}

function isClear({ own, simple }: Stack): boolean {
  return own < CLEAR ** 2 * simple;
}

function explainChoice(task: Task, open: number[], tried: number, { blend, own, error }: Stack): void {
  const where = task.history ? "inside the history" : "on the values that were not picked";
  const models = open.map((f) => `the ${modelKind(task, f)} model for ${task.dataset.factors[f].name}`).join(" and ");
  const rivals = tried > 1 ? `of ${tried} models and the simple methods` : "beside the simple methods";
  const gain = Math.round(100 * (1 - Math.sqrt(error / own)));
  const blended = blend
    ? ` Its estimates are blended with ${blendText(blend)}, which had ${gain}% less error there.`
    : "";
  task.explain(`Validated ${where}, ${rivals}, the choice is ${models}.${blended}`);
}

/** The trial in full of the model that validates best, and how many were tried. */
function bestTrial(task: Task, candidates: ModelKind[][], options?: ProposeOptions): { best: Trial; tried: number } {
  const inFull = (kinds: ModelKind[]): Trial => trialOf(task, kinds, allocate, options);
  const runnable = (lists: ModelKind[][]): Trial | null =>
    lists.reduce<Trial | null>((found, kinds) => found ?? unlessRefused(() => inFull(kinds)), null);
  const kindsOf = (trials: Trial[]): ModelKind[][] => trials.map((trial) => trial.task.chosen as ModelKind[]);
  // Without a history no model is the likely winner, so of many nodes only the best on a sample is run in full.
  const isOpen = !task.history && candidates.length > 1 && sampledTask(task) !== task;
  const counts = isOpen && unlessRefused(() => allocate(quiet({ ...task, chosen: candidates[0] })));
  const onSample = counts ? ranked(task, candidates, counts) : [];
  // Where no model can be run, the first one's refusal is the answer.
  const first = runnable([...new Set([...kindsOf(onSample), ...candidates])]) ?? inFull(candidates[0]);
  const others = candidates.slice(candidates.indexOf(first.task.chosen as ModelKind[]));
  if (onSample.length || isClear(first.stack) || others.length === 1)
    return { best: first, tried: onSample.length || 1 };
  const trials = ranked(task, others, first.proposal.allocations, first);
  const [winner = others[0]] = kindsOf(trials);
  return { best: winner === others[0] ? first : (runnable([winner]) ?? first), tried: trials.length };
}

/** Allocates the budget, fits the model and picks the nodes. */
export function settle(given: Task, options?: ProposeOptions): Settled {
  const open = autoFactors(given);
  if (!open.length || !hasTraining(given)) return { task: given, proposal: propose(given, allocate(given), options) };
  const { best, tried } = bestTrial(given, candidatesFor(given, open), options);
  const task = { ...given, chosen: best.task.chosen };
  explainChoice(task, open, tried, best.stack);
  best.report(task);
  return { task, proposal: withBlend(task, best.proposal, best.stack.blend) };
}
