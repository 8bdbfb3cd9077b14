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

/** Iteration ends when the preconditioned residual's square, per reading, is below this. Up to `FEW` readings are solved to rounding. */
const TOLERANCE = 1e-3;
const FEW = 500;
const MOST_ITERATIONS = 300;

/** Solves K x = b by preconditioned conjugate gradients, until rᵀ M⁻¹ r is below `enough`. `b` becomes the residual. */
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
 * by interpolation in time, x = E y, gives the preconditioner Eᵀ P E. `weigh` is P E.
 */
function interpolating(
  { table, count, inBands }: Evidence,
  cycle: Cycle,
  operators: Operator[],
): Record<"weigh" | "precondition", (r: Matrix) => Matrix> {
  const { cols, data } = table;
  const correlation = correlationOf(
    cycle,
    inBands().map((band) => sumOf(band.precisions().map((p) => 1 / p))),
  );
  const { back, ahead } = distancesToKnown(table);
  const gaps = new Int32Array(data.length - count);
  const [before, after] = [gaps.slice(), gaps.slice()];
  const [early, late] = [new Float64Array(gaps.length), new Float64Array(gaps.length)];
  for (let e = 0, g = 0; e < data.length; e++) {
    if (!back[e]) continue;
    const weights = between(correlation, back[e], ahead[e]);
    before[g] = (e - back[e] * cols + data.length) % data.length;
    after[g] = (e + ahead[e] * cols) % data.length;
    early[g] = weights[0];
    late[g] = weights[1];
    gaps[g++] = e;
  }
  const fill = (x: Float64Array): void => {
    for (let g = 0; g < gaps.length; g++) x[gaps[g]] = early[g] * x[before[g]] + late[g] * x[after[g]];
  };
  const gather = (x: Float64Array): void => {
    for (let g = 0; g < gaps.length; g++) {
      const value = x[gaps[g]];
      x[before[g]] += early[g] * value;
      x[after[g]] += late[g] * value;
      x[gaps[g]] = 0;
    }
  };
  const weigh = (r: Matrix): Matrix => {
    const filled = r.data.slice();
    fill(filled);
    return filter(cycle, { ...r, data: filled }, (rows, g) => operators[g].solve(rows));
  };
  return {
    weigh,
    precondition(r) {
      const z = weigh(r);
      gather(z.data);
      return z;
    },
  };
}

export function condition(evidence: Evidence): Conditioned {
  const { measured, cycle, slots, table, count, total, patterns } = evidence;
  const readings = { ...table, data: table.data.slice() };
  for (let e = 0; e < readings.data.length; e++) readings.data[e] ||= 0;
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
  const { weigh, precondition } = interpolating(evidence, cycle, operators);
  const solved = conjugateGradients(readings, times, precondition, count > FEW ? TOLERANCE * count : 0);
  // What is left of the readings may be large beside the error of a well-predicted field. It is interpolated.
  addScaled(solved.data, 1, weigh(readings).data);
  const scores = filter(cycle, solved, (rows, g) =>
    multiply(rows, weightedSum(measured.cross, cycle.groups[g].weights)),
  );
  return { scores: pickRows(scores, slots), atMeasured: pickRows(covariance(solved), slots) };
}
