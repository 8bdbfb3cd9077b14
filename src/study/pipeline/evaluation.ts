import { pathGraph } from "../../core/graph/build";
import type { Matrix } from "../../core/linalg/matrix";
import { type Errors, meanGuess, measure, type Residuals, unsampledRmse } from "../../core/reconstruct/evaluate";
import { fillGaps, type SampledFactor } from "../../core/reconstruct/gaps";
import { plainInterpolation } from "../../core/reconstruct/interpolation";
import { reconstructInSlabs, type Step, wholeSlabs } from "../../core/reconstruct/reconstruct";
import { calibrate, coverage, varianceTerms } from "../../core/reconstruct/uncertainty";
import { gapCount, takeGrid, type Tensor } from "../../core/tensor";
import type { Signal } from "../../dataset/dataset";
import type { Evaluation, Result } from "../result";
import type { Fit } from "./fit";
import { rehearse } from "./rehearse";
import { completedValues, completionOf, knownValues, masked, type Task } from "./task";

export function withoutGaps(samples: Tensor, factors: SampledFactor[]): Tensor {
  return gapCount(samples)
    ? fillGaps(samples, factors, (size) => ({ kind: "smooth", graph: pathGraph(size) }))
    : samples;
}

/** With a history, what follows it is completed only on request: a completion sees entries that were not sampled. */
function usesCompletion({ study, history }: Task): boolean {
  return !history || study.completion !== undefined;
}

/** The values at the picked nodes, with every gap filled. */
export function sample(task: Task, signal: Signal, factors: SampledFactor[]): Tensor {
  const { study, problem, history } = task;
  const known = knownValues(signal);
  const selections = factors.map(({ selected }) => [...selected]);
  const gaps = gapCount(known) + (history?.problem.signal ? gapCount(knownValues(history.problem.signal)) : 0);
  if (gaps && !study.completion) {
    const use = history
      ? "The history was completed by GRALS with default settings, and missing samples were estimated from the other samples."
      : "They were completed by GRALS with default settings, and its estimates stand in where a sample has no value.";
    task.warn(
      `The signal has ${gaps} gaps. ${use} Errors cover true values only. Add "completion" to choose the settings.`,
    );
  }
  const source = usesCompletion(task) ? (completedValues(study, problem) as Tensor) : known;
  return withoutGaps(takeGrid(source, selections), factors);
}

export interface Assessment {
  errors: Errors;
  figures: Pick<Result, "evaluation" | "completion">;
}

export function assess(task: Task, signal: Signal, samples: Tensor, steps: Step[], selections: number[][]): Assessment {
  const { study, problem } = task;
  const truth = masked(signal.values, signal.test, 1);
  const estimate = reconstructInSlabs(samples, steps);
  const errors = measure(estimate, truth, selections);
  const completion = usesCompletion(task) ? completionOf(study, problem) : null;
  const mean = unsampledRmse(meanGuess(completion ? knownValues(signal) : samples, truth.shape), truth, selections);
  const plain = problem.factors.map(({ graph, points }, f) =>
    steps[f] && graph ? { operator: plainInterpolation(graph, points, selections[f]), mean: null } : null,
  );
  const interpolation = plain.every((step, f) => step || !steps[f])
    ? unsampledRmse(reconstructInSlabs(samples, plain), truth, selections)
    : null;
  const evaluation: Evaluation = {
    truth: signal.test ? "test" : task.history ? "held-out" : "signal",
    relativeError: errors.relative,
    rmse: errors.rmse,
    rmseAll: errors.rmseAll,
    baselines: { mean, interpolation },
  };
  warnOfErrors(task, evaluation);
  if (!completion) return { errors, figures: { evaluation } };
  const completed = masked(completedValues(study, problem) as Tensor, signal.test, 1);
  evaluation.rmseAgainstCompletion = measure(estimate, completed, selections).rmseAll ?? undefined;
  const testRmse = signal.test ? measure(wholeSlabs(completion), truth, selections).rmseAll : null;
  return { errors, figures: { evaluation, completion: { testRmse } } };
}

function warnOfErrors({ study, warn }: Task, { rmse, relativeError, baselines }: Evaluation): void {
  const worse = (than: number | null): than is number => rmse !== null && than !== null && rmse > than * 1.001 + 1e-9;
  const against = (baseline: number): string => `(RMSE ${rmse?.toPrecision(3)} against ${baseline.toPrecision(3)})`;
  const { mean, interpolation } = baselines;
  if (worse(mean)) {
    warn(
      `The reconstruction is worse than guessing the mean ${against(mean)}. Lower the bandwidths, pick more nodes or try another model.`,
    );
  } else if (worse(interpolation)) {
    warn(
      `The reconstruction is worse than plain interpolation of the same samples ${against(interpolation)}. Try the "smooth" model, or "learned" with a history.`,
    );
  }
  const target = study.budget.relativeError;
  if (target !== undefined && relativeError !== null && relativeError > target) {
    warn(
      `The design reached ${target} on the data that it was chosen on, but ${relativeError.toPrecision(3)} on held-out data. Ask for a lower error to leave a margin.`,
    );
  }
}

/**
 * Sets the error bars on data that is not evaluated, and measures their coverage on data that is. Without a history,
 * the unsampled entries are split in two for this.
 */
export function assessUncertainty(
  task: Task,
  fits: (Fit | null)[],
  bands: (number[] | null)[],
  steps: Step[],
  residuals: Residuals,
  shape: number[],
): { calibration: Matrix | null; uncertainty: Result["uncertainty"] } {
  const terms = varianceTerms(steps, shape);
  const past = task.history && rehearse({ ...task, warn() {} }, fits, bands);
  const calibration = past
    ? calibrate(varianceTerms(past.steps, past.shape), past.residuals, "both")
    : calibrate(terms, residuals, "first");
  const found = calibration && coverage(terms, calibration, residuals, past ? "both" : "second");
  return { calibration, uncertainty: found?.entries ? { nominal: 0.95, ...found } : undefined };
}
