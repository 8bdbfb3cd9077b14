import { InputError, type StudyEdit } from "../core/errors";
import { quantile, sumOf } from "../core/linalg/matrix";
import { factorTypes, modelKinds } from "../core/models/models";
import { shuffled, uniformSource } from "../core/random";
import { geometricCounts } from "../core/selection/allocate";
import { leadingPotentials, unitRows } from "../core/selection/frame-potential";
import { noiseGain } from "../core/selection/optimal-design";
import { admit, allowedNodes } from "../core/selection/rules";
import { methods } from "../core/selection/select";
import { entryCount, range } from "../core/tensor";
import { figuresOf } from "../core/validation/measure";
import { editedCopy } from "../formats/jsonc";
import { checkTask } from "./design/checks";
import { rulesOf } from "./design/constraints";
import { eventsOf, keptAmong } from "./design/decisions";
import { baselineErrors, test } from "./design/evaluation";
import { settle } from "./design/model-choice";
import { propose, withBlend } from "./design/propose";
import type { Result } from "./design/result";
import { solve } from "./design/solve";
import { isScheduled, quiet } from "./design/task";
import { leadChannel } from "./design/verdict";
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
  const { dataset, history } = run.task;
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
      .filter((model) => method && model !== present && !factorTypes[model].lack(dataset.factors[f], history !== null))
      .map((model) => ({
        label: `${name}: ${model} model`,
        edits: [{ key: ["factors", f, "model"], value: model }],
        current: false,
      }));
  });
  return [...byMethod, ...byModel];
}

/** The study with another count of one factor's nodes. Each count has other unsampled entries, so `rmse` need not fall. */
export interface CurvePoint {
  count: number;
  edits: StudyEdit[];
  /** Null, like every figure, where no design has this count. */
  samples: number | null;
  rmse: number | null;
  rmseAll: number | null;
  /** The same model's `rmseAll` on random picks, as the mean of a few draws. */
  random: number | null;
  /** The `rmseAll` of the best simple method, from the same readings. */
  baseline: number | null;
  /** The same two over the entries that were not sampled, like `rmse`. */
  randomRmse: number | null;
  baselineRmse: number | null;
  noiseGain: number | null;
  /** Where the channels' units differ, the one whose errors these are. */
  channel?: number;
  /** The share of the events that are caught, where the study has a threshold and any happened. */
  caught?: number;
}

const POINTS = 12;
/** The curve runs to this many times the present count, and at least to this many nodes. */
const REACH = { times: 4, least: 60 };
/** Random designs drawn for a point: for a small signal, and for one of more than so many entries. */
const DRAWS = { small: 3, large: 1, entries: 3e5 };

/** How many nodes of a factor are measured at a time. */
export function presentCount({ design: { factors, result } }: Run, f: number): number {
  return result.rotation?.place === f ? result.rotation.panels[0].length : factors[f].selected.length;
}

/** The counts worth trying, ascending, the present one among them. */
export function curveCounts(run: Run): number[] {
  const f = keptAmong(run.design.factors);
  const { size, include, exclude } = run.design.factors[f];
  const present = presentCount(run, f);
  const low = Math.max(1, include.length, Math.floor(present / 20));
  const high = Math.max(low, Math.min(size - exclude.length - 1, Math.max(REACH.least, REACH.times * present)));
  return [...new Set([...geometricCounts(low, high, POINTS), present])].sort((a, b) => a - b);
}

function editsFor(run: Run, f: number, count: number): StudyEdit[] {
  const { study, factors, result } = run.design;
  const { bandwidth } = study.factors[f];
  const turns = result.rotation && factors[result.rotation.time].whole;
  const edits: StudyEdit[] = [];
  const perFactor = factors.map(({ whole, selected }, g) => (g === f ? count : whole ? "all" : selected.length));
  if (study.schedule === "auto" && !turns && !factors[1 - f].whole) {
    return [{ key: ["budget"], value: { samples: count * factors[1 - f].selected.length } }];
  }
  if (study.schedule === "auto") edits.push({ key: ["schedule"], value: turns ? "rotating" : "grid" });
  if (typeof bandwidth === "number" && bandwidth + (study.slack ?? 0) > count)
    edits.push({ key: ["factors", f, "bandwidth"] });
  return [{ key: ["budget"], value: { perFactor } }, ...edits];
}

export function curvePoint(run: Run, count: number): CurvePoint {
  const f = keptAmong(run.design.factors);
  const edits = editsFor(run, f, count);
  const edited = quiet({ ...run.task, study: editedCopy(run.task.study, edits) });
  const channel = leadChannel(run.design);
  const point: CurvePoint = {
    count,
    edits,
    samples: null,
    rmse: null,
    rmseAll: null,
    random: null,
    baseline: null,
    randomRmse: null,
    baselineRmse: null,
    noiseGain: null,
    ...(channel !== undefined && { channel }),
  };
  try {
    checkTask(edited);
    const { task, proposal } = settle(edited);
    const { allocations, choices, schedule } = proposal;
    point.samples = schedule.selected.reduce(
      (product, { length }, g) => product * (g === f && schedule.rotation ? count : length),
      1,
    );
    point.noiseGain = choices[f]?.gain ?? null;
    if (!run.tested) return point;
    const tested = test(task, proposal);
    ({ rmse: point.rmse, rmseAll: point.rmseAll } = figuresOf(tested.errors.channels, channel));
    if (point.rmseAll === null) return point;
    const events = eventsOf(task, proposal, tested);
    if (events?.events) point.caught = events.caught / events.events;
    const simple = Object.values(baselineErrors(task, tested, schedule)).flatMap((errors) =>
      errors ? figuresOf(errors.channels, channel) : [],
    );
    point.baseline = Math.min(...simple.map(({ rmseAll }) => rmseAll as number));
    point.baselineRmse = point.rmse && Math.min(...simple.map(({ rmse }) => rmse as number));
    const fixed = allocations.map((allocation) => allocation && { ...allocation, revisit: undefined });
    const draws = range(0, entryCount(tested.truth.shape) > DRAWS.entries ? DRAWS.large : DRAWS.small).map((draw) => {
      const seeded = { ...task, study: { ...task.study, seed: (task.study.seed ?? 1) + draw } };
      const random = propose(seeded, fixed, { kept: choices.with(f, null), methods: choices.map(() => "random") });
      return figuresOf(test(seeded, withBlend(seeded, random, proposal.blend)).errors.channels, channel);
    });
    point.random = sumOf(draws.map(({ rmseAll }) => rmseAll as number)) / draws.length;
    point.randomRmse = point.rmse && sumOf(draws.map(({ rmse }) => rmse as number)) / draws.length;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return point;
}

/** The count beyond which more nodes stop paying: where the curve lies farthest below the line between its ends. */
export function kneeOf(points: Pick<CurvePoint, "count" | "rmseAll">[]): number | null {
  const known = points.flatMap(({ count, rmseAll }) => (rmseAll === null ? [] : [{ count, rmseAll }]));
  if (known.length < 3) return null;
  const [first, last] = [known[0], known[known.length - 1]];
  const slope = (last.rmseAll - first.rmseAll) / (last.count - first.count);
  const below = known.map(({ count, rmseAll }) => first.rmseAll + slope * (count - first.count) - rmseAll);
  const most = Math.max(...below);
  return slope < 0 && most > 1e-9 * first.rmseAll ? known[below.indexOf(most)].count : null;
}

export interface RandomComparison {
  /** 1,000, or fewer where a bandwidth in the hundreds makes each draw slow. */
  draws: number;
  /** The share of the draws that do not determine the signal. */
  singularShare: number;
  /** Of the other draws: the best, and the 5%, 50% and 95% quantiles. Null where none is left or no model has a basis. */
  noiseGain: { best: number; low: number; median: number; high: number } | null;
  /** For each sampled factor, the same quantiles of the frame potential against the nodes kept. */
  bands: ({ kept: number[]; low: number[]; median: number[]; high: number[] } | null)[];
}

const RANDOM_DESIGNS = 1000;
const BAND_DRAWS = 40;
/** The multiplications that either part of the comparison may take. */
const WORK = 6e9;

function quantiles(values: number[]): { low: number; median: number; high: number } {
  const [low, median, high] = [0.05, 0.5, 0.95].map((share) => quantile(values, share));
  return { low, median, high };
}

/** Random designs with the same counts as the run's, and without any repair. */
export function compareRandom({ task, proposal, design }: Run): RandomComparison {
  const { choices } = proposal;
  const uniform = uniformSource(task.study.seed ?? 1);
  const rules = choices.map((_, f) => rulesOf(task, f));
  const allowed = rules.map(allowedNodes);
  const bases = choices.map((choice) => choice?.objective?.basis);
  const counts = design.factors.map(({ selected }) => selected.length);
  const work = bases.reduce((sum, basis, f) => sum + (basis ? (counts[f] + basis.cols) * basis.cols ** 2 : 0), 1);
  const draws = Math.max(20, Math.min(RANDOM_DESIGNS, Math.floor(WORK / work)));
  const gains = Array.from({ length: draws }, () =>
    bases.reduce((product, basis, f) => {
      if (!basis) return choices[f] ? product : product * counts[f];
      return product * noiseGain(basis, admit(shuffled(allowed[f], uniform), rules[f], counts[f]));
    }, 1),
  );
  const regular = gains.filter(Number.isFinite);
  const bands = choices.map((choice, f) => {
    if (!choice?.objective) return null;
    const unit = unitRows(choice.objective.directions());
    const kept = geometricCounts(counts[f], Math.max(counts[f], allowed[f].length), 24);
    const length = Math.max(5, Math.min(BAND_DRAWS, Math.floor(WORK / 4 / (unit.rows * unit.cols ** 2))));
    const curves = Array.from({ length }, () => leadingPotentials(unit, shuffled(allowed[f], uniform), kept));
    const spread = kept.map((_, at) => quantiles(curves.map((curve) => curve[at])));
    return {
      kept,
      low: spread.map((q) => q.low),
      median: spread.map((q) => q.median),
      high: spread.map((q) => q.high),
    };
  });
  const comparable = design.result.noiseGain !== null && regular.length > 0;
  return {
    draws,
    singularShare: 1 - regular.length / draws,
    noiseGain: comparable ? { best: Math.min(...regular), ...quantiles(regular) } : null,
    bands,
  };
}
