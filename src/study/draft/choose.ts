import { InputError } from "../../core/errors";
import type { ModelKind } from "../../core/model/model";
import { entryCount, gapCount } from "../../core/tensor";
import { createCache } from "../../core/cache";
import { leadingPart } from "../history";
import type { FactorData, Dataset } from "../../dataset/dataset";
import { runProblem } from "../run";
import type { FactorSpec, Study } from "../schema";
import { isTime } from "./order";

const HISTORY = 0.5;
export const RATINGS_HISTORY = 0.7;
/** A quarter of the time axis trains the trial models, and that must be enough to learn from. */
const MIN_TIME_STEPS = 24;
/** Caps on the nodes picked, which keep a drafted study to seconds: with trials, without, and without on a large graph. */
const MAX_TRIED = 60;
const MAX_PICKED = 150;
const MAX_PICKED_OF_LARGE = 50;
const LARGE_GRAPH = 5000;
const BAND_SHARE = 0.8;
/** With fewer known values than this share, as in ratings, there is too little history to validate on. */
const MIN_KNOWN = 0.5;

function countFor({ size, exclude }: FactorData, most: number): number {
  const cap = size > LARGE_GRAPH ? Math.min(most, MAX_PICKED_OF_LARGE) : most;
  return Math.max(1, Math.min(cap, Math.ceil((size - exclude.length) / 3)));
}

function withModel(factor: FactorSpec, model: ModelKind, count: number): FactorSpec {
  return model === "bandlimited"
    ? { ...factor, bandwidth: Math.max(1, Math.floor(BAND_SHARE * count)) }
    : { ...factor, model };
}

/** The factor whose first half can serve as history, or -1: one of time, or else the only one in order. */
export function historyOf(specs: FactorSpec[], { factors, signal }: Dataset): number {
  if (!signal || signal.test || signal.observed || factors.length < 2) return -1;
  if (gapCount(signal.values) > (1 - MIN_KNOWN) * entryCount(signal.values.shape)) return -1;
  const paths = factors.filter((_, f) => specs[f].graph?.kind === "path");
  const candidates = paths.length === 1 ? paths : paths.filter(isTime).sort((a, b) => b.size - a.size);
  return candidates[0]?.size >= MIN_TIME_STEPS ? factors.indexOf(candidates[0]) : -1;
}

function withoutHistory(study: Study, { factors }: Dataset): Study {
  const counts = factors.map((factor) => countFor(factor, MAX_PICKED));
  return {
    ...study,
    description:
      "Drafted by rule of thumb: up to a third of each factor's nodes, and a bandwidth of four fifths of those picked.",
    factors: study.factors.map((factor, f) => withModel(factor, "bandlimited", counts[f])),
    budget: { perFactor: counts },
  };
}

/** Tries each model on the history alone, so that the rest stays a fair test of the winner. */
function validated(study: Study, problem: Dataset, path: string, axis: number): Study {
  const time = problem.factors[axis];
  const counts = problem.factors.map((factor) => countFor(factor, MAX_TRIED));
  const past = leadingPart(problem, axis, Math.floor(time.size * HISTORY));
  const hasGraphs = problem.factors.every(({ graph }) => graph);
  const models: ModelKind[] = hasGraphs ? ["learned", "smooth", "bandlimited"] : ["learned"];
  const candidate = (model: ModelKind): Study => ({
    ...study,
    factors: study.factors.map((factor, f) => (f === axis ? factor : withModel(factor, model, counts[f]))),
    budget: { perFactor: counts.map((count, f) => (f === axis ? "all" : count)) },
  });
  const cache = createCache();
  const trials = models.flatMap((model) => {
    try {
      const error = runProblem(candidate(model), past, path, cache, { brief: true }).design.result.evaluation?.rmse;
      return typeof error === "number" ? [{ model, error }] : [];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  trials.sort((a, b) => a.error - b.error);
  const best = trials[0]?.model ?? models[0];
  const figures = trials.map(({ model, error }) => `${model} ${Number(error.toPrecision(3))}`).join(", ");
  const why =
    hasGraphs && trials.length
      ? `The ${best} model had the least error (RMSE) when tried within that history alone: ${figures}.`
      : `The ${best} model needs nothing but that history.`;
  return { ...candidate(best), description: `The first half of the ${time.name} is the history. ${why}` };
}

/** Given the signal, the graphs and the history, settles the models, the bandwidths and the budget. */
export function chooseSettings(study: Study, problem: Dataset, path: string): Study {
  const axis = study.factors.findIndex(({ name }) => name === study.history?.factor);
  const { version, description, signal, history, factors, budget } =
    axis < 0 ? withoutHistory(study, problem) : validated(study, problem, path, axis);
  return { version, description, signal, history, factors, budget };
}
