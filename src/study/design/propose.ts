import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import type { Matrix } from "../../core/linalg/matrix";
import type { FittedModel, Objective } from "../../core/models/model";
import { fitModel } from "../../core/models/models";
import { thin, type Thinning } from "../../core/selection/frame-potential";
import { allowedNodes, type Rules } from "../../core/selection/rules";
import { type Schedule, stepsAt } from "../../core/selection/schedule";
import { evenGain, type Method, POOR_GAIN, select } from "../../core/selection/select";
import { range } from "../../core/tensor";
import { type Revisit, scheduleOf } from "../../core/validation/schedule-choice";
import { checkQuotas, rulesOf } from "./constraints";
import type { PotentialCurve } from "./design-types";
import { modelKind, type Task, typeOf } from "./task";
import { trainingOf } from "./training";

/** How much of one factor to measure at a time. */
export interface Allocation {
  count: number;
  /** The frequencies of a model that has a bandwidth. */
  band: number[] | null;
  /** The factor's share of a `cost` budget. */
  limit?: number;
  /** Of places under a `schedule`: how often they are measured, and whether in turns. */
  pace?: Revisit;
}

/** The nodes picked of one factor. */
export interface FactorPicks {
  method: Method;
  selected: number[];
  /** The noise gain, where the model has a basis. */
  gain: number | null;
  /** Null where the nodes follow from the schedule. */
  objective: Objective | null;
  curve(): PotentialCurve | null;
}

/** The curve of a design that was not found by thinning runs over at most about this many nodes besides the picked. */
const CURVE_NODES = 2000;

export function methodOf(task: Task, f: number): Method {
  return task.study.method ?? typeOf(task, f).defaultMethod;
}

function isUnbound({ tooClose, purse, quotas }: Rules): boolean {
  return !tooClose && !purse && !quotas?.length;
}

/** The order of removal depends on no budget, so one thinning serves them all. */
export function thinningOf(task: Task, f: number, directions: Matrix, rules: Rules): Thinning {
  const floor = isUnbound(rules) ? directions.cols : 1;
  const key = JSON.stringify([rules.include, rules.exclude, task.study.factors[f].minSpacing, floor]);
  return rules.purse ? thin(directions, rules, floor) : derive(directions, key, () => thin(directions, rules, floor));
}

export function pickNodes(
  task: Task,
  f: number,
  objective: Objective,
  { count, limit }: Allocation,
  method: Method,
): FactorPicks {
  const { name } = task.problem.factors[f];
  const rules = rulesOf(task, f, limit);
  const thinning = (): Thinning => thinningOf(task, f, objective.directions(), rules);
  const finish = (selected: number[], gain: number | null, thinned: boolean): FactorPicks => ({
    method,
    selected,
    gain,
    objective,
    curve() {
      const directions = objective.directions();
      const { kept, potential } = thinned ? thinning() : thinTo(directions, rules, selected);
      const end = kept[0] - count + 1;
      return { dimension: directions.cols, kept: kept.slice(0, end), potential: potential.slice(0, end) };
    },
  });
  const best = method === "a-optimal" && objective.best?.(rules, count);
  if (best && best.length === count) {
    return finish(
      best.toSorted((a, b) => a - b),
      null,
      false,
    );
  }
  const frame = objective.frame();
  const request = { frame, rules, count, seed: (task.study.seed ?? 1) + 7919 * f, ranking: () => thinning().ranking };
  const { nodes, gain, repairedFrom } = select(method, request);
  // A count that a joint budget or a target arrived at may be one that the quotas rule out.
  if (nodes.length < count) checkQuotas(rules, count, name, f, null);
  const place = { key: ["factors", f] };
  if (gain === Infinity) {
    throw new InputError(
      `no ${count} ${name} were found that determine its ${frame.rows.cols} frequencies. ` +
        "Raise the budget, lower the bandwidth, or exclude fewer nodes.",
      place,
    );
  }
  const shown = (value: number): string => (Number.isFinite(value) ? String(+value.toPrecision(3)) : "infinite");
  const remedies = [{ title: "Use the a-optimal method", edits: [{ key: ["method"], value: "a-optimal" }] }];
  if (gain !== null && repairedFrom !== null) {
    const text =
      `The ${method} design of ${name} was badly conditioned (noise gain ${shown(repairedFrom)}) and was repaired by ` +
      `exchanges (${shown(gain)}). Add "slack", or use the a-optimal method, to avoid this.`;
    task.notify({ code: "repaired", text, place, remedies });
  }
  if (gain !== null && gain > 5 * POOR_GAIN * evenGain(frame, count)) {
    const text =
      `The design of ${name} amplifies noise strongly (noise gain ${shown(gain)}). Pick more nodes, lower the ` +
      "bandwidth, relax the constraints or try the a-optimal method.";
    task.notify({ code: "noise-gain", text, place, remedies: method === "a-optimal" ? [] : remedies });
  }
  return finish(nodes, gain, method === "frame-potential" && repairedFrom === null && isUnbound(rules));
}

/** The greedy descent that ends at the given design. */
function thinTo(directions: Matrix, rules: Rules, selected: number[]): Thinning {
  const spared = new Set(selected);
  const allowed = new Set(allowedNodes({ ...rules, tooClose: null }));
  const step = Math.ceil(rules.size / CURVE_NODES);
  const exclude: number[] = [];
  for (let node = 0; node < rules.size; node++) {
    if (!spared.has(node) && (node % step || !allowed.has(node))) exclude.push(node);
  }
  return thin(directions, { size: rules.size, include: selected, exclude, tooClose: null, purse: null }, 1);
}

/** Null stands for a factor measured whole. */
export type Allocations = (Allocation | null)[];

/** A model, and what to measure under it. */
export interface Proposal {
  allotments: Allocations;
  model: FittedModel;
  choices: (FactorPicks | null)[];
  schedule: Schedule;
}

/** The allotments under which one factor alone is sampled. */
export function alone(task: Task, f: number, allotment: Allocation): Allocations {
  return task.study.factors.map((_, other) => (other === f ? allotment : null));
}

export function modelFor(task: Task, allotments: Allocations): FittedModel {
  const { study, problem, cache, notify, explain } = task;
  const period = study.history?.period ?? "auto";
  return fitModel(trainingOf(task), {
    axes: problem.factors,
    counts: allotments.map((allotment) => allotment?.count ?? null),
    factors: study.factors.map(({ shift = "laplacian" }, f) => ({
      kind: modelKind(task, f),
      shift,
      band: allotments[f]?.band ?? null,
      basis: problem.factors[f].basis,
    })),
    period: period === "auto" ? period : [period].flat(),
    cache,
    notify,
    explain,
  });
}

/** The choices of a schedule whose places and steps are settled together. */
function paced(
  allotments: Allocations,
  model: FittedModel,
  place: number,
  schedule: Schedule,
  steps: number,
): Proposal {
  const choices = schedule.selected.map((selected, f): FactorPicks | null => {
    if (f !== place && selected.length === steps) return null;
    const objective = f === place ? model.objective(f) : null;
    return { method: "a-optimal", selected, gain: null, objective, curve: () => null };
  });
  return { allotments, model, choices, schedule };
}

interface ProposeOptions {
  /** Choices that are already made. */
  kept?: (FactorPicks | null)[];
  /** Methods in place of the study's. */
  methods?: (Method | null)[];
  onFactor?(name: string): void;
}

/** Fits the model on the past, and picks each factor's nodes. */
export function propose(
  task: Task,
  allotments: Allocations,
  { kept, methods, onFactor }: ProposeOptions = {},
): Proposal {
  const { factors } = task.problem;
  const model = modelFor(task, allotments);
  const place = allotments.findIndex((allotment) => allotment?.pace);
  const pace = allotments[place]?.pace;
  if (pace) {
    onFactor?.(factors[place].name);
    const steps = factors[1 - place].size;
    const schedule = scheduleOf(pace, model.objective(place), rulesOf(task, place), 1 - place, steps);
    if (schedule) return paced(allotments, model, place, schedule, steps);
    const reason = `the constraints leave no room for ${pace.count} ${factors[place].name} at a step. Relax them, or ask for fewer.`;
    throw new InputError(reason, { key: ["budget"] });
  }
  const choices = allotments.map((allotment, f) => {
    if (!allotment || kept?.[f]) return kept?.[f] ?? null;
    onFactor?.(factors[f].name);
    return pickNodes(task, f, model.objective(f), allotment, methods?.[f] ?? methodOf(task, f));
  });
  const selected = choices.map((choice, f) => choice?.selected ?? range(0, factors[f].size));
  return { allotments, model, choices, schedule: { selected, rotation: null } };
}

/** The same places in another stretch of time, `other`'s, with the same density of steps and of frequencies. */
export function carriedOver(
  task: Task,
  { allotments, choices, schedule }: Proposal,
  other: Task,
  time: number,
): Proposal {
  const { size, basis } = other.problem.factors[time];
  const pace = allotments[1 - time]?.pace;
  if (pace) {
    const selected = schedule.selected.with(time, stepsAt(pace.every, size));
    return paced(allotments, modelFor(other, allotments), 1 - time, { ...schedule, selected }, size);
  }
  const ratio = size / task.problem.factors[time].size;
  const scaled = (count: number): number => Math.min(size, Math.max(1, Math.round(count * ratio)));
  const stretched = (band: number[]): number[] => {
    if (basis) return band;
    if (band.every((k, at) => k === at)) return range(0, scaled(band.length));
    return [...new Set(band.map((k) => Math.min(size - 1, Math.round(k * ratio))))];
  };
  const own = allotments[time];
  const band = own?.band ? stretched(own.band) : null;
  const allotment = own && { count: Math.max(scaled(own.count), band?.length ?? 0), band };
  return propose(other, allotments.with(time, allotment), {
    kept: choices.with(time, null),
    methods: choices.map((choice) => choice?.method ?? null),
  });
}
