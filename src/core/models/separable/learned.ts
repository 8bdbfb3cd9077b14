import { derive, once } from "../../cache";
import type { Matrix } from "../../linalg/matrix";
import { learnFolds, learnMoments, validateRidge } from "../learning/moments";
import { covarianceFrame } from "../../sampling/covariance-frame";
import { criteria } from "../../sampling/criteria";
import { evenPicks, GOLDEN } from "../../sampling/even";
import { lossOf } from "../../sampling/search";
import type { FactorModel } from "../factor";
import type { FactorRequest, FactorType, FittedFactor } from "../factor-type";
import type { Objective, Past } from "../model";
import { leading } from "./bases";
import { covarianceFiller, covarianceOperator } from "./covariance";
import { learnStationary } from "./stationary";

/** The covariance is F Fᵀ + ridge · I. */
export interface LearnedParameters {
  kind: "learned";
  /** F: nodes × rank, with orthogonal columns, the longest first. */
  loadings: Matrix;
  ridge: number;
}

/** Along time, the cosines kept: for each pick, at least, at most, and times the steps at most. */
const RANK = { perPick: 2.5, least: 300, most: 1200, entries: 2 ** 24 };
/** Where a search along time would take more multiplications than this, spacings are compared instead. */
const SEARCH_WORK = 5e8;

export function learnedFactor(loadings: Matrix, ridge: number, mean: Matrix | null): FactorModel {
  const parameters: LearnedParameters = { kind: "learned", loadings, ridge };
  return {
    parameters,
    mean,
    operator: (selected) => covarianceOperator(loadings, ridge, selected),
    fillers: (selected) => [covarianceFiller(loadings, ridge, selected)],
  };
}

function objectiveOf(loadings: Matrix, ridge: number, count: number): Objective {
  return { frame: once(() => covarianceFrame(loadings, ridge)), directions: () => leading(loadings, count) };
}

function alongTime({ values }: Past, { index, axis: { size }, count }: FactorRequest): FittedFactor {
  const wanted = Math.max(RANK.least, Math.ceil(RANK.perPick * count));
  const rank = Math.min(size, wanted, RANK.most, Math.ceil(RANK.entries / size));
  const { mean, loadings, ridge } = derive(values, `stationary ${index} ${size} ${rank}`, () =>
    learnStationary(values, index, size, rank),
  );
  const objective = objectiveOf(loadings, ridge, count);
  objective.best = (rules, picks) => {
    if (size * rank * picks <= SEARCH_WORK) return null;
    // Even spacing is best unless it keeps step with a cycle of the signal.
    const positions = new Float64Array(size).map((_, step) => step);
    const designs = [0, 0.5, 1].flatMap((jitter) => {
      const nodes = evenPicks(positions, rules, picks, (run) => jitter * (((run * GOLDEN) % 1) - 0.5));
      return nodes ? [{ nodes, loss: lossOf(objective.frame(), criteria["a-optimal"], nodes) }] : [];
    });
    return designs.sort((a, b) => a.loss - b.loss)[0]?.nodes ?? null;
  };
  return { ...learnedFactor(loadings, ridge, mean), objective };
}

function acrossNodes({ values, time }: Past, { index, count }: FactorRequest): FittedFactor {
  const { mean, loadings } = derive(values, `moments ${index}`, () => learnMoments(values, index));
  const folds = derive(values, `folds ${index}`, () => learnFolds(values, index, time));
  const ridge = derive(loadings, `ridge ${count}`, () => validateRidge(values, index, time, folds, count));
  return {
    ...learnedFactor(loadings, ridge, mean),
    objective: objectiveOf(loadings, ridge, count),
    folds: () =>
      folds.map(({ block, moments }) => ({
        start: block[0],
        end: block[0] + block.length,
        model: learnedFactor(moments.loadings, ridge, moments.mean),
      })),
  };
}

/** The mean and the covariance of the history persist. */
export const learned: FactorType<LearnedParameters> = {
  label: "Learned from the past",
  defaultMethod: "a-optimal",
  hasBandwidth: false,
  needsHistory: true,
  lack({ name }, hasHistory) {
    const reason = `a learned model needs past data. Add a "history", or choose another model for ${name}.`;
    return hasHistory ? null : { reason, key: "model" };
  },
  fit(request) {
    const past = request.past as Past;
    return (request.index === past.time ? alongTime : acrossNodes)(past, request);
  },
  restore: ({ loadings, ridge }, mean) => learnedFactor(loadings, ridge, mean),
};
