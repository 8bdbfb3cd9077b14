import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import type { Training } from "../../core/models/model";
import { channelSpreads } from "../../core/tensor";
import { rehearse, type Validation } from "../../core/validation/hold-out";
import type { Tally } from "../../core/validation/measure";
import { type Allocation, alone, carriedOver, type Proposal, propose } from "./propose";
import { quiet, type Task } from "./task";
import { sampleSource, trainingOf } from "./training";

/** The task of the history's own steps, which the constraints on future steps do not bind. */
export function historyTask(task: Task): Task {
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
export function validateOnHistory(task: Task, proposal: Proposal, residuals = 0): Validation {
  const past = trainingOf(task) as Training;
  const { time } = past;
  if (time < 0) return rehearse(proposal.model, past, proposal.schedule, { residuals, source: sampleSource(task) });
  const { model, schedule } = carriedOver(task, proposal, historyTask(task), time);
  return rehearse(model, past, schedule, { residuals });
}

/** The mean squared error over all entries, with each channel in its own standard deviations, so that units decide nothing. */
function scaledError(task: Task, channels: Tally[]): number {
  const { values } = trainingOf(task) as Training;
  const spreads = derive(values, "spreads", () => channelSpreads(values));
  return channels.reduce((sum, { squares, count }, c) => sum + (squares / count / spreads[c] ** 2 || 0), 0);
}

/** The error on the past, were this factor alone sampled; infinite where it cannot be. */
export function trialError(task: Task, f: number, allotment: Allocation): number {
  const silent = quiet(task);
  try {
    return scaledError(task, validateOnHistory(silent, propose(silent, alone(task, f, allotment))).channels);
  } catch (error) {
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}
