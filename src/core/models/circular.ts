// Angles, modelled as points on the unit circle (Mardia and Jupp, 2000): each channel becomes its cosine and its sine.
import { derive } from "../cache";
import { createMatrix, type Matrix } from "../linalg/matrix";
import { type Slabs, valuesAt } from "../slabs";
import type { Tensor } from "../tensor";
import { type FittedModel, type Model, type Posterior, type Training, wrapped } from "./model";

/** A model of the cosines and sines. */
export interface SavedCircular<Inner = unknown> {
  type: "circular";
  turn: number;
  inner: Inner;
}

/** The angles with two channels in place of each. */
export function onCircle(angles: Tensor, turn: number): Tensor {
  return derive(angles, `on a circle ${turn}`, () => {
    const data = new Float64Array(2 * angles.data.length);
    angles.data.forEach((angle, e) => {
      data[2 * e] = Math.cos((2 * Math.PI * angle) / turn);
      data[2 * e + 1] = Math.sin((2 * Math.PI * angle) / turn);
    });
    return { shape: angles.shape.with(-1, 2 * angles.shape[angles.shape.length - 1]), data };
  });
}

/** The angles of points on or near the circle, from 0 to a turn. */
export function anglesOf(points: Slabs, turn: number): Slabs {
  const { shape, axis, rows } = points;
  const angles = ({ rows, cols, data }: Matrix): Matrix =>
    createMatrix(rows, cols / 2, (i, j) => {
      const at = i * cols + 2 * j;
      return ((turn * Math.atan2(data[at + 1], data[at])) / (2 * Math.PI) + turn) % turn;
    });
  return {
    shape: shape.with(-1, shape[shape.length - 1] / 2),
    axis,
    turn,
    slab: (first, end) => angles(points.slab(2 * first, 2 * end)),
    rows: rows && ((start, end) => angles(rows(start, end))),
  };
}

/** A point nearer to the centre than this has no direction, and its angle is about as uncertain as a uniform one. */
const LEAST_RADIUS = 0.3;

/** The variances follow by the delta method: only an error across the radius turns the angle. */
function angularPosterior({ mean, variances, absoluteVariances }: Posterior, turn: number): Posterior {
  const angular = (entries: Int32Array, of: (pairs: Int32Array) => Float64Array[]): Float64Array[] => {
    const pairs = new Int32Array(2 * entries.length).map((_, at) => 2 * entries[at >> 1] + (at & 1));
    const points = valuesAt(mean, pairs);
    return of(pairs).map((part) =>
      Float64Array.from(entries, (_, at) => {
        const [x, y] = [points[2 * at] ** 2, points[2 * at + 1] ** 2];
        const across = (y * part[2 * at] + x * part[2 * at + 1]) / (x + y) || part[2 * at];
        return ((turn / (2 * Math.PI)) ** 2 * across) / Math.max(x + y, LEAST_RADIUS ** 2);
      }),
    );
  };
  return {
    mean: anglesOf(mean, turn),
    variances: (entries) => angular(entries, variances),
    absoluteVariances: absoluteVariances && ((entries) => angular(entries, (pairs) => [absoluteVariances(pairs)])[0]),
  };
}

export function circular(inner: Model, turn: number): Model {
  return {
    marginal: inner.marginal,
    condition: (readings) =>
      angularPosterior(inner.condition({ ...readings, values: onCircle(readings.values, turn) }), turn),
    save: (): SavedCircular => ({ type: "circular", turn, inner: inner.save() }),
  };
}

export function fitCircular(training: Training, turn: number, fit: (points: Training) => FittedModel): FittedModel {
  const inner = fit({ ...training, values: onCircle(training.values, turn), turn: undefined });
  const { rows, cols, data } = inner.ownCalibration;
  return {
    ...wrapped(inner, (model) => circular(model, turn)),
    ownCalibration: createMatrix(rows / 2, cols, (c, p) => (data[2 * c * cols + p] + data[(2 * c + 1) * cols + p]) / 2),
  };
}
