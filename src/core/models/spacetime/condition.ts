import { addScaled, inner, sumOf, weightedSum } from "../../linalg/combine";
import { type Matrix, pickRows } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { between, correlationOf, type Cycle, distancesToKnown, filter } from "./cycle";
import type { Evidence } from "./evidence";
import type { Operator } from "./operator";
import { solveSteps } from "./patterns";

/** The anomalies' mean given the readings, with a row for each step. */
export interface Conditioned {
  /** Coordinates in the basis, which give the places that are never measured. */
  scores: Matrix;
  atMeasured: Matrix;
}

/**
 * Iteration ends when the preconditioned residual's square, per reading, is below this: the mean is then within a
 * small part of its own standard deviation. Up to `FEW` readings are solved to rounding.
 */
const TOLERANCE = 1e-4;
const FEW = 500;
const MOST_ITERATIONS = 300;

/** Solves K x = b by preconditioned conjugate gradients, until rᵀ M⁻¹ r is below `enough`. `b` is overwritten. */
function conjugateGradients(
  b: Matrix,
  times: (x: Matrix) => Matrix,
  precondition: (r: Matrix) => Matrix,
  enough: number,
): Matrix {
  const x = { ...b, data: new Float64Array(b.data.length) };
  let direction = precondition(b);
  let size = inner(b.data, direction.data);
  // Readings that lie very near their mean, or very far, are solved to the same relative precision.
  const goal = Math.max(1e-26 * size, Math.min(enough, TOLERANCE * size));
  for (let iteration = 0; iteration < MOST_ITERATIONS && size > goal; iteration++) {
    const image = times(direction);
    const step = size / inner(direction.data, image.data);
    addScaled(x.data, step, direction.data);
    addScaled(b.data, -step, image.data);
    const next = precondition(b);
    const nextSize = inner(b.data, next.data);
    addScaled(next.data, nextSize / size, direction.data);
    [direction, size] = [next, nextSize];
  }
  return x;
}

/**
 * The inverse covariance of the readings is the least of xᵀ P x over all ways to fill the cycle's gaps. Filling them
 * by interpolation in time, x = E y, gives the preconditioner Eᵀ P E.
 */
function interpolating({ table, inBands }: Evidence, cycle: Cycle, operators: Operator[]): (r: Matrix) => Matrix {
  const { cols, data } = table;
  const correlation = correlationOf(
    cycle,
    inBands().map((band) => sumOf(band.precisions().map((p) => 1 / p))),
  );
  const { back, ahead } = distancesToKnown(table);
  const gaps = back.map((_, e) => e).filter((e) => back[e] > 0);
  const [sources, weights] = [new Int32Array(2 * gaps.length), new Float64Array(2 * gaps.length)];
  gaps.forEach((e, g) => {
    sources[2 * g] = (e - back[e] * cols + data.length) % data.length;
    sources[2 * g + 1] = (e + ahead[e] * cols) % data.length;
    [weights[2 * g], weights[2 * g + 1]] = between(correlation, back[e], ahead[e]);
  });
  return (r) => {
    const filled = r.data.slice();
    for (let k = 0; k < sources.length; k++) filled[gaps[k >> 1]] += weights[k] * filled[sources[k]];
    const z = filter(cycle, { ...r, data: filled }, (rows, g) => operators[g].solve(rows));
    for (let k = 0; k < sources.length; k++) z.data[sources[k]] += weights[k] * z.data[gaps[k >> 1]];
    for (let g = 0; g < gaps.length; g++) z.data[gaps[g]] = 0;
    return z;
  };
}

export function condition(evidence: Evidence): Conditioned {
  const { measured, cycle, slots, table, total, patterns } = evidence;
  const readings = { ...table, data: table.data.map((value) => value || 0) };
  if (!cycle) {
    const solved = solveSteps(readings, total, patterns().all);
    return { scores: multiply(solved, measured.cross[0]), atMeasured: total.times(solved) };
  }
  const operators = cycle.groups.map(({ weights }) => measured.at(weights));
  const covariance = (x: Matrix): Matrix => filter(cycle, x, (rows, g) => operators[g].times(rows));
  const times = (x: Matrix): Matrix => {
    const image = covariance(x);
    for (let e = 0; e < image.data.length; e++) if (Number.isNaN(table.data[e])) image.data[e] = 0;
    return image;
  };
  const count = table.data.reduce((sum, value) => sum + Number(!Number.isNaN(value)), 0);
  const precondition = interpolating(evidence, cycle, operators);
  const solved = conjugateGradients(readings, times, precondition, count > FEW ? TOLERANCE * count : 0);
  const scores = filter(cycle, solved, (rows, g) =>
    multiply(rows, weightedSum(measured.cross, cycle.groups[g].weights)),
  );
  return { scores: pickRows(scores, slots), atMeasured: pickRows(covariance(solved), slots) };
}
