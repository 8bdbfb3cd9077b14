import { type Errors, measure } from "../../core/reconstruct/evaluate";
import { reconstruct, type Step, wholeSlabs } from "../../core/reconstruct/reconstruct";
import { createMatrix } from "../../core/linalg/matrix";
import { fibresOf, fold, range, take, takeGrid, type Tensor, unfold } from "../../core/tensor";
import type { Signal } from "../../dataset/dataset";
import { type Fit, fitFactor, stepOf } from "./fit";
import { foldsOf } from "./models";
import { knownValues, referenceValues, type Task } from "./task";

/** The task of the history's own nodes, which the constraints on future nodes do not bind. */
export function pastTask(task: Task): Task {
  if (!task.history) return task;
  const { axis, problem } = task.history;
  const factors = task.study.factors.with(axis, { ...task.study.factors[axis], minSpacing: undefined });
  const free = { ...problem.factors[axis], include: [], exclude: [] };
  return {
    ...task,
    study: { ...task.study, factors },
    problem: { ...problem, factors: problem.factors.with(axis, free) },
    warn() {},
  };
}

/** The same density of samples and of frequencies, on the history's length. */
function pastFit(task: Task, axis: number, { selected, model, method }: Fit, band: number[] | null): Fit {
  const past = pastTask(task);
  const { size, basis } = past.problem.factors[axis];
  const ratio = size / task.problem.factors[axis].size;
  const scaled = (count: number): number => Math.min(size, Math.max(1, Math.round(count * ratio)));
  const lowest = band?.every((k, at) => k === at);
  const stretched = (band ?? []).map((k) => Math.min(size - 1, Math.round(k * ratio)));
  const pastBand = basis ? band : lowest && band ? range(0, scaled(band.length)) : [...new Set(stretched)];
  const count = Math.max(scaled(selected.length), model.kind === "bandlimited" ? (pastBand?.length ?? 0) : 0);
  return fitFactor(past, axis, { count, band: pastBand }, method);
}

export interface Rehearsal extends Errors {
  steps: Step[];
  shape: number[];
}

/**
 * Tries a design on the reference data. On a history, each block of time is reconstructed by learned models that did
 * not see it, so the errors are those to expect on new data.
 */
export function rehearse(task: Task, planned: (Fit | null)[], bands: (number[] | null)[]): Rehearsal {
  const values = referenceValues(task) as Tensor;
  const axis = task.history?.axis ?? 0;
  const fits = planned.map((fit, f) => (fit && task.history && f === axis ? pastFit(task, f, fit, bands[f]) : fit));
  const selections = fits.map((fit, f) => fit?.selected ?? range(0, values.shape[f]));
  const steps = fits.map(stepOf);
  const samples = takeGrid(values, selections);
  const learned = fits.findIndex((fit, f) => fit?.model.kind === "learned" && f !== axis);
  let estimate: Tensor;
  if (learned < 0) {
    estimate = reconstruct(samples, steps);
  } else {
    const fibres = createMatrix(values.shape[axis], fibresOf(values.shape, axis).starts.length);
    foldsOf(values, learned, axis).forEach(({ block }, at) => {
      const blind = fits.map((fit, f) => {
        if (fit?.model.kind !== "learned" || f === axis) return steps[f];
        const { mean, loadings } = foldsOf(values, f, axis)[at].moments;
        return stepOf({ model: { ...fit.model, loadings }, mean, selected: fit.selected });
      });
      fibres.data.set(unfold(take(reconstruct(samples, blind), axis, block), axis).data, block[0] * fibres.cols);
    });
    estimate = fold(fibres, values.shape, axis);
  }
  const truth = knownValues((task.history?.problem ?? task.problem).signal as Signal);
  return { ...measure(wholeSlabs(estimate), truth, selections), steps, shape: values.shape };
}
