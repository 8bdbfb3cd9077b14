import { once } from "../../core/cache";
import type { Notice } from "../../core/errors";
import { RESIDUALS } from "../../core/estimation/calibration";
import type { Spread } from "../../core/estimation/spread";
import { noiseWeights } from "../../core/linalg/factor-operator";
import type { Matrix } from "../../core/linalg/matrix";
import { sampleCount } from "../../core/selection/schedule";
import type { Dataset } from "../../dataset/dataset";
import { readingLine } from "../output/reading-line";
import { proposeAdditions } from "./additions";
import { campaignOf, costOf, horizonResult, plainAxis } from "./campaign";
import { noteUntestedPicks } from "./constraints";
import { addNeeds, addRegionalMean, eventsOf, savingOf, testOwnSets, worstOf } from "./decisions";
import { calibrateOnHistory, errorBars, evaluate, noteTest, rankNodes, type Test, test } from "./evaluation";
import { settle } from "./model-choice";
import type { Proposal } from "./propose";
import type { Design, Evaluation, FactorDesign, FactorResult, Result } from "./result";
import { modelKind, noteTraining, type Progress, type Task, trainingOf } from "./task";
import { designUsage, noteUnusedKeys } from "./unused-keys";
import { bySeverity, leadChannel, verdictOf } from "./verdict";

export interface Solution {
  /** The task, with the models that validation chose. */
  task: Task;
  design: Design;
  proposal: Proposal;
  /** Null without a signal, and where sensors are added. */
  tested: Test | null;
  /** The weights of the test's error bars. */
  calibration: Matrix | null;
  spread?: Spread[];
}

export interface SolveOptions {
  onProgress?: Progress;
  /** Receives the picks as soon as there are any, before they are tested. */
  onFirstAnswer?: (design: Design) => void;
  /** What was noticed while the files were read. */
  notices?: Notice[];
  /** Leaves out the error bars, the nodes' worth and the figures for a decision, which a comparison does not show. */
  brief?: boolean;
}

/** Allocates the budget, picks the nodes, reconstructs and evaluates. `whole` is the data before it was cut. */
export function solve(given: Task, whole: Dataset, options: SolveOptions = {}): Solution {
  const { onProgress, brief } = options;
  const notices = new Map(options.notices?.map((notice) => [notice.text, notice]));
  const choices = new Set<string>();
  const stated: Task = {
    ...given,
    notify: (notice) => notices.set(notice.text, notice),
    explain: (text) => choices.add(text),
  };
  const { study, dataset } = stated;
  const { signal } = dataset;
  onProgress?.("Fitting the model", 0.15);
  if (!study.budget.add) noteTraining(trainingOf(stated), whole, stated.notify, stated.history?.steps);
  const adding = study.budget.add ? proposeAdditions(stated, whole, !brief) : null;
  const { task, proposal } = adding
    ? { task: stated, proposal: adding.proposal }
    : settle(stated, { onFactor: (name) => onProgress?.(`Picking ${name}`, 0.5) });
  const settled = { ...given, chosen: task.chosen };
  const result = describe(task, proposal, whole);
  if (adding) result.added = adding.added;
  noteUnusedKeys(task, designUsage(task, proposal, adding?.keysRead));
  const campaign = once(() =>
    campaignOf(
      settled,
      proposal,
      adding && signal
        ? calibrateOnHistory(settled, proposal, null)
        : { calibration: solution.calibration, spread: solution.spread },
      whole,
      solution.tested?.screen,
    ),
  );
  const design: Design = {
    study: task.study,
    result,
    factors: proposal.choices.map((_, f) => factorDesign(task, proposal, f)),
    channels: signal?.channels ?? null,
    units: signal?.units ?? [null],
    outside: signal?.outside ?? null,
    // A comparison never needs it, and with a horizon it is a second fit.
    get campaign() {
      return campaign();
    },
  };
  const solution: Solution = { task: settled, design, proposal, tested: null, calibration: null };
  if (signal && !adding) {
    options.onFirstAnswer?.(design);
    onProgress?.("Reconstructing and evaluating", 0.6);
    const tested = (solution.tested = test(task, proposal, brief ? 0 : RESIDUALS));
    Object.assign(result, evaluate(task, tested, proposal.schedule));
    const verdict = result.evaluation && verdictOf(result.evaluation);
    if (verdict) result.verdict = verdict;
    design.factors.forEach((factor, f) => (factor.errors = tested.errors.byNode[f]));
    if (!brief) {
      onProgress?.("Calibrating the error bars", 0.8);
      const { uncertainty, ...bars } = errorBars(task, proposal, tested);
      Object.assign(solution, bars);
      if (uncertainty) result.uncertainty = uncertainty;
      onProgress?.("Ranking the picked nodes", 0.9);
      const lead = leadChannel(design);
      result.factors.forEach((factor, f) => Object.assign(factor, rankNodes(task, proposal, tested, f, lead)));
      const evaluation = result.evaluation as Evaluation;
      evaluation.worst = worstOf(task, tested);
      evaluation.threshold = eventsOf(task, proposal, tested, bars);
      addRegionalMean(task, proposal, tested, evaluation);
      addNeeds(task, proposal, tested, evaluation, result);
      if (study.alternatives) result.alternatives = testOwnSets(task, proposal, lead);
    }
    noteTest(task, result, tested);
    noteUntestedPicks(task.dataset, proposal.schedule, task.notify);
  }
  const sorted = bySeverity([...notices.values()]);
  Object.assign(result, { warnings: sorted.map(({ text }) => text), notices: sorted, choices: [...choices] });
  return solution;
}

/** The variance that unit noise in the readings leaves in a typical entry. */
function meanNoiseGain({ model, schedule }: Proposal): number {
  return schedule.selected.reduce((product, selected, f) => {
    const operator = model.marginal(f)?.operator(selected);
    return operator ? (product * noiseWeights(operator).gain.reduce((a, b) => a + b, 0)) / operator.size : product;
  }, 1);
}

function factorDesign({ dataset }: Task, { choices, schedule }: Proposal, f: number): FactorDesign {
  const factor = dataset.factors[f];
  const curve = once(() => choices[f]?.curve() ?? null);
  return {
    ...plainAxis(factor),
    include: factor.include,
    exclude: factor.exclude,
    selected: schedule.selected[f],
    whole: !choices[f],
    // Most methods need a thinning of their own for the curve, which is put off until it is drawn or saved.
    get curve() {
      return curve();
    },
    errors: null,
  };
}

function describe(task: Task, proposal: Proposal, whole: Dataset): Result {
  const { study, history, dataset } = task;
  const { choices, schedule } = proposal;
  const factors = dataset.factors.map(({ name, size, labels, displayNames }, f): FactorResult => {
    const selected = schedule.selected[f];
    return {
      name,
      size,
      offset: history?.axis === f ? history.steps : 0,
      model: modelKind(task, choices[f] && !choices[f].objective ? 1 - f : f),
      method: choices[f]?.method ?? null,
      bandwidth: choices[f]?.objective?.basis?.cols ?? null,
      selected,
      labels: labels && selected.map((node) => labels[node]),
      displayNames: displayNames && selected.map((node) => displayNames[node]),
      noiseGain: choices[f]?.gain ?? null,
      importance: null,
      next: null,
    };
  });
  const gains = choices.map((choice, f) => (choice ? choice.gain : factors[f].size));
  const cost = costOf(dataset, schedule);
  const result: Result = {
    version: 1,
    samples: sampleCount(
      schedule,
      factors.map(({ size }) => size),
      dataset.signal?.outside ?? null,
    ),
    noiseGain: gains.reduce((a, b) => (a === null || b === null ? null : a * b), 1),
    warnings: [],
    notices: [],
    read: readingLine(study, whole),
    choices: [],
    factors,
  };
  if (proposal.blend) result.blend = proposal.blend;
  if (cost !== undefined) result.cost = cost;
  if (cost !== undefined && !study.budget.add) result.saving = savingOf(dataset, cost);
  if (schedule.rotation) result.rotation = schedule.rotation;
  if (study.noise !== undefined) result.predictedNoiseRmse = study.noise * Math.sqrt(meanNoiseGain(proposal));
  if (study.horizon) result.horizon = horizonResult(task, proposal, whole, study.horizon.steps);
  return result;
}
