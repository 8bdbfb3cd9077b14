import { once } from "../../core/cache";
import type { Notice } from "../../core/errors";
import { RESIDUALS } from "../../core/estimation/calibration";
import type { Matrix } from "../../core/linalg/matrix";
import { noiseWeights } from "../../core/models/separable/operator";
import { sampleCount } from "../../core/selection/schedule";
import type { Dataset } from "../../dataset/dataset";
import { futureAxis } from "../../time/later-steps";
import { proposeAdditions } from "../places/propose";
import { allocate } from "./budget";
import { campaignOf, horizonAxis, plainAxis } from "./campaign";
import { noteUntestedPicks } from "./constraints";
import type { Design, FactorDesign } from "./design-types";
import { calibrateOnHistory, errorBars, evaluate, rankNodes, test, type Test } from "./evaluation";
import { type Proposal, propose } from "./propose";
import type { FactorResult, Result } from "./result";
import { modelKind, type Task } from "./task";
import { noteVerdicts } from "./test-notices";
import { noteHistory } from "./training";

export interface Solution {
  design: Design;
  proposal: Proposal;
  /** Null without a signal, and where sensors are added. */
  tested: Test | null;
  /** The weights of the test's error bars. */
  calibration: Matrix | null;
}

export interface SolveOptions {
  /** `share` is the part of the work that is done, from 0 to 1. */
  onProgress?: (stage: string, share?: number) => void;
  /** Receives the picks as soon as there are any, before they are tested. */
  onFirstAnswer?: (design: Design) => void;
  /** What was noticed while the files were read. */
  notices?: Notice[];
  /** Leaves out the error bars and the nodes' worth, which a comparison does not show. */
  brief?: boolean;
}

/** Allots the budget, picks the nodes, reconstructs and evaluates. `whole` is the data before it was cut. */
export function solve(given: Task, whole: Dataset, options: SolveOptions = {}): Solution {
  const { onProgress, brief } = options;
  const notices = new Map(options.notices?.map((notice) => [notice.text, notice]));
  const choices = new Set<string>();
  const task: Task = {
    ...given,
    notify: (notice) => notices.set(notice.text, notice),
    explain: (text) => choices.add(text),
  };
  const signal = task.problem.signal ?? task.problem.stored;
  onProgress?.("Planning the budget", 0.15);
  noteHistory(task);
  const adding = task.study.budget.add ? proposeAdditions(task, whole, !brief) : null;
  const allotments = adding?.proposal.allotments ?? allocate(task);
  onProgress?.("Fitting the model", 0.2);
  const proposal =
    adding?.proposal ?? propose(task, allotments, { onFactor: (name) => onProgress?.(`Picking ${name}`, 0.5) });
  const result = describe(task, proposal, whole);
  if (adding) result.added = adding.added;
  const campaign = once(() =>
    campaignOf(
      given,
      proposal,
      adding && signal ? calibrateOnHistory(given, proposal) : solution.calibration,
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
  const solution: Solution = { design, proposal, tested: null, calibration: null };
  if (signal && !adding) {
    options.onFirstAnswer?.(design);
    onProgress?.("Reconstructing and evaluating", 0.6);
    const tested = (solution.tested = test(task, proposal, brief ? 0 : RESIDUALS));
    Object.assign(result, evaluate(task, tested, proposal.schedule));
    design.factors.forEach((factor, f) => (factor.errors = tested.errors.byNode[f]));
    if (!brief) {
      onProgress?.("Calibrating the error bars", 0.8);
      const { calibration, uncertainty } = errorBars(task, proposal, tested);
      solution.calibration = calibration;
      if (uncertainty) result.uncertainty = uncertainty;
      onProgress?.("Ranking the picked nodes", 0.9);
      result.factors.forEach((factor, f) => Object.assign(factor, rankNodes(task, proposal, tested, f)));
    }
    noteVerdicts(task, result, tested);
    noteUntestedPicks(task.problem, proposal.schedule, task.notify);
  }
  Object.assign(result, { warnings: [...notices.keys()], notices: [...notices.values()], choices: [...choices] });
  return solution;
}

/** The variance that unit noise in the readings leaves in a typical entry. */
function meanNoiseGain({ model, schedule }: Proposal): number {
  return schedule.selected.reduce((product, selected, f) => {
    const operator = model.marginal(f)?.operator(selected);
    return operator ? (product * noiseWeights(operator).gain.reduce((a, b) => a + b, 0)) / operator.size : product;
  }, 1);
}

function factorDesign({ problem }: Task, { choices, schedule }: Proposal, f: number): FactorDesign {
  const factor = problem.factors[f];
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
  const { study, history, problem } = task;
  const { choices, schedule } = proposal;
  const factors = problem.factors.map(({ name, size, labels, displayNames }, f): FactorResult => {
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
  const costs = problem.factors.flatMap(({ costs }, f) =>
    costs ? schedule.selected[f].map((node) => costs[node]) : [],
  );
  const result: Result = {
    version: 1,
    samples: sampleCount(
      schedule,
      factors.map(({ size }) => size),
      (problem.signal ?? problem.stored)?.outside ?? null,
    ),
    noiseGain: gains.reduce((a, b) => (a === null || b === null ? null : a * b), 1),
    warnings: [],
    notices: [],
    choices: [],
    factors,
  };
  if (costs.length) result.cost = costs.reduce((a, b) => a + b);
  if (schedule.rotation) result.rotation = schedule.rotation;
  if (study.noise !== undefined) result.predictedNoiseRmse = study.noise * Math.sqrt(meanNoiseGain(proposal));
  if (study.horizon) {
    const factor = horizonAxis(task);
    const { size, labels } = futureAxis(whole.factors[factor], study.horizon.steps);
    result.horizon = { factor, steps: size, from: labels?.[0] ?? null, to: labels?.[size - 1] ?? null };
  }
  return result;
}
