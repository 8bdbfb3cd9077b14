import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import type { Blend, FittedModel, ModelObjective, Training } from "../../core/models/model";
import { fitModel, type ModelKind, type ModelOptions } from "../../core/models/models";
import { rounded } from "../../core/numerals";
import type { PotentialCurve } from "../../core/selection/frame-potential";
import { type Revisit, scheduleOf } from "../../core/selection/rotation";
import type { Rules } from "../../core/selection/rules";
import { type Schedule, stepsAt } from "../../core/selection/schedule";
import { avoiding, evenGain, type Method, select } from "../../core/selection/select";
import { emptyNodes, range } from "../../core/tensor";
import { checkQuotas, rulesOf } from "./constraints";
import { isScheduled, modelKind, quiet, type Task, trainingOf, typeOf } from "./task";

/** How much of one factor to measure at a time. */
export interface Allocation {
  count: number;
  /** The frequencies of a model that has a bandwidth. */
  band: number[] | null;
  /** The factor's share of a `cost` budget. */
  limit?: number;
  /** Of places under a `schedule`: how often they are measured, and whether in turns. */
  revisit?: Revisit;
}

/** The nodes picked of one factor. */
export interface FactorPicks {
  method: Method;
  selected: number[];
  /** The noise gain, where the model has a basis. */
  gain: number | null;
  /** Null where the nodes follow from the schedule. */
  objective: ModelObjective | null;
  curve(): PotentialCurve | null;
}

/** Sets the factors' seeds apart. */
const SEED_STRIDE = 7919;
/** A noise gain of this many times an even design's brings a warning. */
const STRONG_GAIN = 20;

export function methodOf(task: Task, f: number): Method {
  return task.study.method ?? typeOf(task, f).defaultMethod;
}

/** Picks one factor's nodes, and says where they determine the signal poorly or not at all. */
export function pickNodes(
  task: Task,
  f: number,
  objective: ModelObjective,
  { count, limit }: Allocation,
  method: Method,
): FactorPicks {
  const { name } = task.dataset.factors[f];
  const rules = isScheduled(task) ? scheduledRules(task, f, count) : rulesOf(task, f, limit);
  const seed = (task.study.seed ?? 1) + SEED_STRIDE * f;
  const { nodes, gain, repairedFrom, curve } = select(objective, method, rules, count, seed);
  const place = { key: ["factors", f] };
  const remedies = [{ title: "Use the a-optimal method", edits: [{ key: ["method"], value: "a-optimal" }] }];
  if (nodes.length < count) {
    // A count that a joint budget or a target arrived at may be one that the quotas rule out.
    checkQuotas(rules, count, name, f, null);
    throw new InputError(`the constraints leave no room for ${count} ${name}. Relax them, or ask for fewer.`, place);
  }
  if (task.dataset.factors[f].weights && method !== "a-optimal" && method !== "min-eigenvalue") {
    const text = `The ${method} method picks the ${name} whatever their weights, which count only in the errors.`;
    task.notify({ code: "unweighted-picks", text, place, remedies });
  }
  const picks = { method, selected: nodes, gain, objective, curve };
  if (gain === null || !objective.basis) return picks;
  if (gain === Infinity) {
    throw new InputError(
      `no ${count} ${name} were found that determine its ${objective.basis.cols} frequencies. ` +
        "Raise the budget, lower the bandwidth, or exclude fewer nodes.",
      place,
    );
  }
  const shown = (value: number): string => (Number.isFinite(value) ? String(rounded(value)) : "infinite");
  if (repairedFrom !== null) {
    const text =
      `The ${method} design of ${name} was badly conditioned (noise gain ${shown(repairedFrom)}) and was repaired by ` +
      `exchanges (${shown(gain)}). Add "slack", or use the a-optimal method, to avoid this.`;
    task.notify({ code: "repaired", text, place, remedies });
  }
  if (gain > STRONG_GAIN * evenGain(objective.basis, count)) {
    const text =
      `The design of ${name} amplifies noise strongly (noise gain ${shown(gain)}). Pick more nodes, lower the ` +
      "bandwidth, relax the constraints or try the a-optimal method.";
    task.notify({ code: "noise-gain", text, place, remedies: method === "a-optimal" ? [] : remedies });
  }
  return picks;
}

/** A schedule is chosen on the history, so under every model it passes over the places that have none. */
export function scheduledRules(task: Task, f: number, count: number): Rules {
  const { values } = trainingOf(task) as Training;
  const unseen = derive(values, `empty ${f}`, () => emptyNodes(values, f));
  return avoiding(rulesOf(task, f), unseen, count);
}

/** Null stands for a factor measured whole. */
export type Allocations = (Allocation | null)[];

/** A model, and what to measure under it. */
export interface Proposal {
  allocations: Allocations;
  model: FittedModel;
  /** The simple methods' part in the model's estimates. */
  blend?: Blend;
  choices: (FactorPicks | null)[];
  schedule: Schedule;
}

/** The allocations under which one factor alone is sampled. */
export function alone(task: Task, f: number, allocation: Allocation): Allocations {
  return task.study.factors.map((_, other) => (other === f ? allocation : null));
}

/** What the study says of the models of the factors that are allocated. */
export function modelOptions(task: Task, allocations: Allocations, kinds?: (ModelKind | null)[]): ModelOptions {
  const { study, dataset, cache, notify, explain } = task;
  const period = study.history?.period ?? "auto";
  const factors = allocations.map((allocation, f) => {
    const [{ shift }, { basis }] = [study.factors[f], dataset.factors[f]];
    return (
      allocation && {
        kind: kinds?.[f] ?? modelKind(task, f),
        count: allocation.count,
        band: allocation.band,
        shift,
        basis,
      }
    );
  });
  return {
    axes: dataset.factors,
    factors,
    period: period === "auto" ? period : [period].flat(),
    cache,
    notify,
    explain,
  };
}

export function modelFor(task: Task, allocations: Allocations, blend?: Blend): FittedModel {
  return fitModel(trainingOf(task), { ...modelOptions(task, allocations), blend });
}

/** The same picks, with the simple methods taking a part in the estimates. */
export function withBlend(task: Task, proposal: Proposal, blend: Blend | undefined): Proposal {
  return blend ? { ...proposal, blend, model: modelFor(quiet(task), proposal.allocations, blend) } : proposal;
}

/** The choices of a schedule whose places and steps are settled together. */
function scheduled(
  allocations: Allocations,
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
  return { allocations, model, choices, schedule };
}

export interface ProposeOptions {
  /** Choices that are already made. */
  kept?: (FactorPicks | null)[];
  /** Methods in place of the study's. */
  methods?: (Method | null)[];
  onFactor?(name: string): void;
}

/** Fits the model on the past, and picks each factor's nodes. */
export function propose(
  task: Task,
  allocations: Allocations,
  { kept, methods, onFactor }: ProposeOptions = {},
): Proposal {
  const { factors } = task.dataset;
  const model = modelFor(task, allocations);
  const place = allocations.findIndex((allocation) => allocation?.revisit);
  const own = allocations[place];
  if (own?.revisit) {
    onFactor?.(factors[place].name);
    const [objective, steps] = [model.objective(place), factors[1 - place].size];
    const { selected } = pickNodes(task, place, objective, own, "a-optimal");
    const schedule = scheduleOf(
      own.revisit,
      objective,
      scheduledRules(task, place, own.count),
      selected,
      1 - place,
      steps,
    );
    return scheduled(allocations, model, place, schedule, steps);
  }
  const choices = allocations.map((allocation, f) => {
    if (!allocation || kept?.[f]) return kept?.[f] ?? null;
    onFactor?.(factors[f].name);
    return pickNodes(task, f, model.objective(f), allocation, methods?.[f] ?? methodOf(task, f));
  });
  const selected = choices.map((choice, f) => choice?.selected ?? range(0, factors[f].size));
  return { allocations, model, choices, schedule: { selected, rotation: null } };
}

/** The allocation of the factor of time at the same density of steps and of frequencies, over `size` steps. */
export function stretched(
  task: Task,
  time: number,
  { count, band }: Allocation,
  size: number,
  keepsBand = false,
): Allocation {
  const ratio = size / task.dataset.factors[time].size;
  const scaled = (number: number): number => Math.min(size, Math.max(1, Math.round(number * ratio)));
  const moved = (frequencies: number[]): number[] =>
    frequencies.every((k, at) => k === at)
      ? range(0, scaled(frequencies.length))
      : [...new Set(frequencies.map((k) => Math.min(size - 1, Math.round(k * ratio))))];
  const own = band && !keepsBand ? moved(band) : band;
  return { count: Math.max(scaled(count), own?.length ?? 0), band: own };
}

/** The same places in another stretch of time, `other`'s. */
export function carriedOver(
  task: Task,
  { allocations, choices, schedule, blend }: Proposal,
  other: Task,
  time: number,
): Proposal {
  const { size, basis } = other.dataset.factors[time];
  const revisit = allocations[1 - time]?.revisit;
  if (revisit) {
    const selected = schedule.selected.with(time, stepsAt(revisit.every, size));
    const model = modelFor(other, allocations, blend);
    return { ...scheduled(allocations, model, 1 - time, { ...schedule, selected }, size), blend };
  }
  const own = allocations[time];
  const carried = propose(other, allocations.with(time, own && stretched(task, time, own, size, basis !== null)), {
    kept: choices.with(time, null),
    methods: choices.map((choice) => choice?.method ?? null),
  });
  return withBlend(other, carried, blend);
}
