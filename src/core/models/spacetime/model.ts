import { once } from "../../cache";
import { columnSquares, scaleColumns, scaleRows, sumOf } from "../../linalg/combine";
import { leadingEigen, rootOf } from "../../linalg/definite";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import { gram, multiply, transposeMultiply } from "../../linalg/multiply";
import type { Frame } from "../../sampling/information";
import { precisionFor } from "../learning/principal";
import type { Objective, ScoringModel } from "../model";
import { learnedFactor } from "../separable/learned";
import { totalOf } from "./bands";
import type { Clock } from "./clock";
import { estimate } from "./estimate";
import type { Learned } from "./learn";
import { placeFinder } from "./picks";
import type { Worth } from "./residuals";
import { saved } from "./saved";

/** All that a model knows. */
export interface Knowledge extends Learned, Worth {
  /** The factor along which the history ran, 0 or 1. The other holds the places. */
  time: number;
  clock: Clock;
}

/** The signal at one step, whichever that is: with each channel scaled, its covariance is F Fᵀ + diag(noise). */
interface PlaceMoments {
  /** Places × channels. */
  mean: Matrix;
  /** F, with orthogonal columns, the longest first. */
  loadings: Matrix;
  noise: Float64Array;
  /** The mean of `noise`. */
  ridge: number;
}

function momentsOf({ bands, means }: Learned): PlaceMoments {
  const { basis, core, noise } = totalOf(bands);
  const [root, precision] = [rootOf(core), precisionFor(basis.rows)];
  const { vectors } = leadingEigen(transposeMultiply(root, multiply(gram(basis, precision), root)), basis.cols);
  return {
    mean: createMatrix(basis.rows, means.length, (i, c) => means[c].data[i]),
    loadings: multiply(basis, multiply(root, vectors), precision),
    noise,
    ridge: sumOf(noise) / noise.length,
  };
}

/** The rows F W^(−½) / σ and the prior W⁻¹, with W = Fᵀ F + σ² I. A place that seldom reports has a larger σ. */
function frameOf({ loadings, noise, ridge }: PlaceMoments, chances: Float64Array): Frame {
  const prior = columnSquares(loadings).map((variance) => 1 / (variance + ridge));
  const trust = noise.map((variance, i) => Math.sqrt(chances[i] / variance));
  return { rows: scaleRows(scaleColumns(loadings, prior.map(Math.sqrt)), trust), prior };
}

export function modelOf(knowledge: Knowledge): ScoringModel {
  const moments = once(() => momentsOf(knowledge));
  const { time, clock, bands, chances, weights } = knowledge;
  const best = placeFinder(totalOf(bands), { chances, weights });
  const places: Objective = {
    frame: once(() => frameOf(moments(), chances)),
    directions: () => moments().loadings,
    best,
  };
  return {
    marginal: (axis) => (axis === time ? null : learnedFactor(moments().loadings, moments().ridge, moments().mean)),
    objective(axis) {
      if (axis === time) throw new RangeError("The space-time model scores places, not steps.");
      return places;
    },
    estimate: (readings) => estimate(knowledge, clock, time, readings),
    save: () => saved(knowledge),
  };
}
