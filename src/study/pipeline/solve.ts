import { noiseWeights } from "../../core/reconstruct/operator";
import type { Step } from "../../core/reconstruct/reconstruct";
import { range, type Tensor } from "../../core/tensor";
import type { Design, FactorDesign } from "../design";
import type { Result } from "../result";
import { planBudget } from "./budget";
import { assess, assessUncertainty, sample } from "./evaluation";
import { type Fit, fitFactor, stepOf } from "./fit";
import { modelKind } from "./models";
import type { Task } from "./task";

export interface Solution {
  design: Design;
  /** The values at the picked nodes. */
  samples: Tensor | null;
  /** The frequencies kept of each bandlimited factor. */
  bands: (number[] | null)[];
  fits: (Fit | null)[];
}

export interface SolveOptions {
  onProgress?: (stage: string) => void;
  /** Warnings raised while the files were read. */
  warnings?: string[];
  /** Leaves out the error bars, which a comparison does not show. */
  brief?: boolean;
}

/** Plans the budget, picks the nodes, reconstructs and evaluates. */
export function solve(given: Omit<Task, "warn" | "explain">, options: SolveOptions = {}): Solution {
  const warnings = new Set(options.warnings);
  const choices = new Set<string>();
  const task: Task = { ...given, warn: (text) => warnings.add(text), explain: (text) => choices.add(text) };
  const { study, problem } = task;
  const { signal } = problem;
  options.onProgress?.("Planning the budget");
  const plans = planBudget(task);
  const fits = plans.map((plan, f) => {
    if (plan) options.onProgress?.(`Picking ${problem.factors[f].name}`);
    return plan && fitFactor(task, f, plan);
  });
  const bands = plans.map((plan) => plan?.band ?? null);
  const factors = fits.map((fit, f) => factorDesign(task, f, fit));
  const result = describe(task, fits, factors);
  const design: Design = { study, result, factors, channels: signal?.channels ?? null, calibration: null };
  const steps = signal || study.noise !== undefined ? factors.map(stepOf) : [];
  if (study.noise !== undefined) result.predictedNoiseRmse = study.noise * Math.sqrt(meanNoiseGain(steps));
  let samples: Tensor | null = null;
  if (signal) {
    options.onProgress?.("Reconstructing and evaluating");
    samples = sample(task, signal, factors);
    const { errors, figures } = assess(
      task,
      signal,
      samples,
      steps,
      factors.map(({ selected }) => selected),
    );
    Object.assign(result, figures);
    factors.forEach((factor, f) => (factor.errors = errors.byNode[f]));
    if (!options.brief) {
      options.onProgress?.("Calibrating the error bars");
      const bars = assessUncertainty(task, fits, bands, steps, errors.residuals, signal.values.shape);
      design.calibration = bars.calibration;
      if (bars.uncertainty) result.uncertainty = bars.uncertainty;
    }
  }
  result.warnings = [...warnings];
  result.choices = [...choices];
  return { design, samples, bands, fits };
}

/** The variance that unit noise in the readings leaves in a typical entry. */
function meanNoiseGain(steps: Step[]): number {
  return steps.reduce((product, step) => {
    if (!step) return product;
    return (product * noiseWeights(step.operator).gain.reduce((a, b) => a + b, 0)) / step.operator.size;
  }, 1);
}

function factorDesign({ problem }: Task, f: number, fit: Fit | null): FactorDesign {
  const { name, role, size, labels, displayNames, raster, times, graph, points, include, exclude } = problem.factors[f];
  let curve: FactorDesign["curve"] = null;
  return {
    ...{ name, role, displayNames, raster, size, labels, times, graph, points, include, exclude },
    selected: fit?.selected ?? range(0, size),
    model: fit?.model ?? null,
    mean: fit?.mean ?? null,
    // Most methods need a thinning of their own for the curve, which is put off until it is drawn or saved.
    get curve() {
      return (curve ??= fit?.curve() ?? null);
    },
    errors: null,
  };
}

function describe(task: Task, fits: (Fit | null)[], designs: FactorDesign[]): Result {
  const { history, problem } = task;
  const factors = designs.map(({ name, size, labels, selected, model }, f) => ({
    name,
    size,
    offset: history?.axis === f ? history.problem.factors[f].size : 0,
    model: modelKind(task, f),
    method: fits[f]?.method ?? null,
    bandwidth: model?.kind === "bandlimited" ? model.basis.cols : null,
    selected,
    labels: labels && selected.map((node) => labels[node]),
    noiseGain: fits[f]?.gain ?? null,
  }));
  const gains = fits.map((fit, f) => (fit ? fit.gain : designs[f].size));
  const costs = problem.factors.flatMap(({ costs }, f) =>
    costs ? designs[f].selected.map((node) => costs[node]) : [],
  );
  return {
    version: 1,
    samples: designs.reduce((product, { selected }) => product * selected.length, 1),
    noiseGain: gains.reduce((a, b) => (a === null || b === null ? null : a * b), 1),
    warnings: [],
    choices: [],
    factors,
    ...(costs.length ? { cost: costs.reduce((a, b) => a + b) } : {}),
  };
}
