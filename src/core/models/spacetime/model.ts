import { columnSquares, scaleColumns, scaleRows, sumOf } from "../../linalg/combine";
import { leadingEigen, rootOf } from "../../linalg/definite";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import { gram, multiply, transposeMultiply } from "../../linalg/multiply";
import type { Frame } from "../../sampling/information";
import type { Model, Objective } from "../model";
import { totalOf } from "./bands";
import type { Clock } from "./clock";
import { estimate } from "./estimate";
import type { Learned } from "./learn";
import { lazy } from "./operator";
import { bestPlaces, metricOf, type Worth } from "./picks";
import { saved, type SavedSpacetime } from "./saved";

/** All that a model knows. */
export interface Knowledge extends Learned, Worth {
  /** The factor along which the history ran, 0 or 1. The other holds the places. */
  time: number;
  clock: Clock;
}

/** The signal at one step, whichever that is. */
export interface PlaceMoments {
  /** Places × channels. */
  mean: Matrix;
  /** What each channel is divided by, to have the covariance `loadings · loadingsᵀ + diag(noise)`. */
  scales: Float64Array;
  /** Orthogonal columns, the longest first. */
  loadings: Matrix;
  noise: Float64Array;
  /** The mean of `noise`. */
  ridge: number;
}

export interface SpacetimeModel extends Model {
  moments(): PlaceMoments;
  save(): SavedSpacetime;
}

function momentsOf({ bands, means, scales }: Learned): PlaceMoments {
  const { basis, core, noise } = totalOf(bands);
  const root = rootOf(core);
  const { vectors } = leadingEigen(transposeMultiply(root, multiply(gram(basis), root)), basis.cols);
  return {
    mean: createMatrix(basis.rows, means.length, (i, c) => means[c].data[i]),
    scales: Float64Array.from(scales),
    loadings: multiply(basis, multiply(root, vectors)),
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

export function modelOf(knowledge: Knowledge): SpacetimeModel {
  const moments = lazy(() => momentsOf(knowledge));
  const { time, clock, bands, chances, weights } = knowledge;
  const metric = lazy(() => metricOf(bands.basis, weights));
  const places: Objective = {
    frame: lazy(() => frameOf(moments(), chances)),
    directions: () => moments().loadings,
    best: (rules, count) => bestPlaces(bands, knowledge, metric(), rules, count),
  };
  return {
    moments,
    objective(axis) {
      if (axis === time) throw new RangeError("The space-time model scores places, not steps.");
      return places;
    },
    estimate: (readings) => estimate(knowledge, clock, time, readings),
    save: () => saved(knowledge),
  };
}
