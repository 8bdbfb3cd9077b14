import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import type { Tally } from "../../core/evaluation/measure";
import { type Rehearsal, rehearse } from "../../core/evaluation/rehearsal";
import type { Past } from "../../core/models/model";
import { channelSpreads } from "../../core/tensor";
import type { Allotment } from "./pick";
import { alone, carriedOver, type Proposal, propose } from "./propose";
import { quiet, type Task } from "./task";
import { pastOf, sampleSource } from "./values";

/** The task of the history's own steps, which the constraints on future steps do not bind. */
export function pastTask(task: Task): Task {
  if (!task.history) return task;
  const { axis, problem } = task.history;
  const factors = task.study.factors.with(axis, { ...task.study.factors[axis], minSpacing: undefined });
  const free = { ...problem.factors[axis], include: [], exclude: [] };
  return {
    ...quiet(task),
    study: { ...task.study, factors },
    problem: { ...problem, factors: problem.factors.with(axis, free) },
  };
}

/** Tries a proposal on the history, or on the signal where there is none. */
export function tryOnPast(task: Task, proposal: Proposal, residuals = 0): Rehearsal {
  const past = pastOf(task) as Past;
  const { time } = past;
  if (time < 0) return rehearse(proposal.model, past, proposal.schedule, { residuals, source: sampleSource(task) });
  const { model, schedule } = carriedOver(task, proposal, pastTask(task), time);
  return rehearse(model, past, schedule, { residuals });
}

/** The mean squared error over all entries, with each channel in its own standard deviations, so that units decide nothing. */
function scaledError(task: Task, channels: Tally[]): number {
  const { values } = pastOf(task) as Past;
  const spreads = derive(values, "spreads", () => channelSpreads(values));
  return channels.reduce((sum, { squares, count }, c) => sum + (squares / count / spreads[c] ** 2 || 0), 0);
}

/** The error on the past, were this factor alone sampled; infinite where it cannot be. */
export function trialError(task: Task, f: number, allotment: Allotment): number {
  const silent = quiet(task);
  try {
    return scaledError(task, tryOnPast(silent, propose(silent, alone(task, f, allotment))).channels);
  } catch (error) {
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}
