import { InputError } from "../../core/errors";
import type { FittedModel } from "../../core/models/model";
import { fitModel } from "../../core/models/models";
import { scheduleOf } from "../../core/models/spacetime/schedules";
import { type Schedule, stepsAt } from "../../core/sampling/schedule";
import type { Method } from "../../core/sampling/select";
import { range } from "../../core/tensor";
import { rulesOf } from "./constraints";
import { type Allotment, type Choice, methodOf, pickNodes } from "./pick";
import { modelKind, type Task } from "./task";
import { pastOf } from "./values";

/** Null stands for a factor measured whole. */
export type Allotments = (Allotment | null)[];

/** A model, and what to measure under it. */
export interface Proposal {
  allotments: Allotments;
  model: FittedModel;
  choices: (Choice | null)[];
  schedule: Schedule;
}

/** The allotments under which one factor alone is sampled. */
export function alone(task: Task, f: number, allotment: Allotment): Allotments {
  return task.study.factors.map((_, other) => (other === f ? allotment : null));
}

export function modelFor(task: Task, allotments: Allotments): FittedModel {
  const { study, problem, cache, notify, explain } = task;
  const period = study.history?.period ?? "auto";
  return fitModel(pastOf(task), {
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
function paced(allotments: Allotments, model: FittedModel, place: number, schedule: Schedule, steps: number): Proposal {
  const choices = schedule.selected.map((selected, f): Choice | null => {
    if (f !== place && selected.length === steps) return null;
    const objective = f === place ? model.objective(f) : null;
    return { method: "a-optimal", selected, gain: null, objective, curve: () => null };
  });
  return { allotments, model, choices, schedule };
}

interface ProposeOptions {
  /** Choices that are already made. */
  kept?: (Choice | null)[];
  /** Methods in place of the study's. */
  methods?: (Method | null)[];
  onFactor?(name: string): void;
}

/** Fits the model on the past, and picks each factor's nodes. */
export function propose(
  task: Task,
  allotments: Allotments,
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
