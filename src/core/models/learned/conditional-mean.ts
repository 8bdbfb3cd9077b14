// The conditional mean of the anomalies: conjugate gradients, with the covariance applied in the frequencies of a cycle.
import { once } from "../../cache";
import {
  affordsSteps,
  type CovarianceOperator,
  denseCovariance,
  factoredCovariance,
  isBestHeldWhole,
  type Pattern,
  patternsOf,
  solveSteps,
} from "../../gaussian/conditioning";
import { conjugateGradients, rootOf } from "../../linalg/cholesky";
import {
  addDiagonal,
  addScaled,
  copyRun,
  createMatrix,
  type Matrix,
  pickColumns,
  pickRows,
  rowOf,
  sumOf,
  weightedSum,
  withZeros,
} from "../../linalg/matrix";
import { multiply, multiplyTransposed } from "../../linalg/multiply";
import { gapCount, range } from "../../tensor";
import { type Bands, blend, sharesOf, withoutMemory } from "./bands";
import { between, correlationOf, type Cycle, cycleOf, distancesToKnown, filter, type Lattice } from "./lattice";

/** One channel's readings, laid out for conditioning on them. */
export interface Observations {
  /** At all places. */
  bands: Bands;
  measured: MeasuredBands;
  /** Null where the steps are independent. */
  cycle: Cycle | null;
  /** The row of `table` that holds each step. */
  slots: Int32Array;
  /** The anomalies at the measured places, with NaN where there is no reading. */
  table: Matrix;
  /** The number of readings. */
  count: number;
  /** The covariance of the measured places at one step, and in each band. */
  total: CovarianceOperator;
  inBands(): CovarianceOperator[];
  patterns(): { all: Pattern[]; ofRow: Pattern[] };
}

/** Readings that fill a larger table than this are taken one step at a time. */
const LARGEST_TABLE = 2 ** 23;

/** `anomalies` has a row for each of the `steps`, and a column for each of the `nodes`, which all have a reading. */
export function observationsOf(
  all: Bands,
  lattice: Lattice,
  steps: number[],
  nodes: number[],
  anomalies: Matrix,
): Observations {
  const wanted = all.centres.length > 1 && nodes.length ? cycleOf(lattice, all.centres) : null;
  const cycle = wanted && wanted.length * nodes.length <= LARGEST_TABLE ? wanted : null;
  const bands = cycle || all.centres.length === 1 ? all : withoutMemory(all);
  const slots = cycle ? lattice.slots : lattice.slots.map((_, t) => t);
  const table = createMatrix(cycle?.length ?? slots.length, nodes.length);
  table.data.fill(NaN);
  steps.forEach((step, t) =>
    copyRun(anomalies.data, t * nodes.length, nodes.length, table.data, slots[step] * nodes.length),
  );
  const measured = measuredAt(bands, nodes);
  const total = measured.at(sharesOf(bands.centres));
  const each = range(0, bands.centres.length);
  return {
    bands,
    measured,
    cycle,
    slots,
    table,
    count: anomalies.data.length - gapCount({ shape: [anomalies.data.length], data: anomalies.data }),
    total,
    inBands: once(() => (cycle ? each.map((b) => measured.at(each.map((other) => Number(other === b)))) : [total])),
    patterns: once(() => patternsOf(table, total)),
  };
}

/** The bands at the measured places. */
export interface MeasuredBands {
  nodes: number[];
  /** The bands, with a row of the basis and a column of the noise for each of those places. */
  bands: Bands;
  /** For each band, the covariance of each place with the coordinates in the basis. */
  cross: Matrix[];
  /** The covariance under these weights of the bands. */
  at(weights: ArrayLike<number>): CovarianceOperator;
}

function measuredAt(all: Bands, nodes: number[]): MeasuredBands {
  const bands = { ...all, basis: pickRows(all.basis, nodes), noise: pickColumns(all.noise, nodes) };
  const cross = bands.cores.map((core) => multiply(bands.basis, core));
  const explicit = isBestHeldWhole(bands.basis)
    ? cross.map((rows, b) => addDiagonal(multiplyTransposed(rows, bands.basis), rowOf(bands.noise, b)))
    : null;
  return {
    nodes,
    bands,
    cross,
    at(weights) {
      if (explicit) return denseCovariance(weightedSum(explicit, weights));
      const { basis, core, noise } = blend(bands, weights);
      return factoredCovariance(multiply(basis, rootOf(core)), noise);
    },
  };
}

/** The anomalies' mean given the readings, with a row for each step. */
export interface Conditioned {
  /** Coordinates in the basis, which give the places that are never measured. */
  scores: Matrix;
  atMeasured: Matrix;
}

/** Iteration ends when the preconditioned residual's square, per reading, is below this. Up to `FEW` readings are solved to rounding. */
const TOLERANCE = 1e-3;
const FEW = 500;
/** Under a guess by step that square is nearly the error's, which gathers in the long gaps. So it must be below this in all. */
const IN_ALL = 5;
const ROUNDING = 1e-26;
const MOST_ITERATIONS = 300;

/** A linear map of a table's entries, which may overwrite them. */
type TableMap = (x: Float64Array) => Float64Array;

/** `fill` interpolates the table's gaps in time, for series of this correlation. `gather` is its transpose. */
function interpolation(table: Matrix, correlation: (lag: number) => number): Record<"fill" | "gather", TableMap> {
  const { cols, data } = table;
  const { back, ahead } = distancesToKnown(table);
  const gaps = new Int32Array(gapCount({ shape: [], data }));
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
  return {
    fill(x) {
      for (let g = 0; g < gaps.length; g++) x[gaps[g]] = early[g] * x[before[g]] + late[g] * x[after[g]];
      return x;
    },
    gather(x) {
      for (let g = 0; g < gaps.length; g++) {
        const value = x[gaps[g]];
        x[before[g]] += early[g] * value;
        x[after[g]] += late[g] * value;
        x[gaps[g]] = 0;
      }
      return x;
    },
  };
}

/** Clears the entries at which the table has no reading. */
function atReadings({ data }: Matrix, x: Float64Array): Float64Array {
  for (let e = 0; e < x.length; e++) if (Number.isNaN(data[e])) x[e] = 0;
  return x;
}

/**
 * A linear guess at the cycle's gaps, and its transpose. `byStep`, a gap is what the readings of its own step imply, plus what
 * they missed of its place before and after. All else is interpolated in time.
 */
function completion(
  { table, total, inBands, patterns }: Observations,
  cycle: Cycle,
  byStep: boolean,
): Record<"fill" | "gather", TableMap> {
  const { cols, data } = table;
  const ownVariances = inBands().map((band) => sumOf(band.precisions().map((p) => 1 / p)));
  const correlation = correlationOf(cycle, ownVariances);
  const partial = byStep ? patterns().all.filter(({ known, gaps }) => known.length && gaps.length) : [];
  const inTime = interpolation(table, correlation);
  if (!partial.length || !affordsSteps(partial)) return inTime;
  const completed = { ...table, data: data.slice() };
  for (const { rows } of partial) for (const row of rows) completed.data.fill(0, row * cols, (row + 1) * cols);
  const ofSteps = interpolation(completed, correlation);
  const alone = total.precisions().map((precision) => 1 / precision);
  const solve: TableMap = (x) => solveSteps({ ...table, data: x }, total, patterns().all).data;
  const times: TableMap = (x) => total.times({ ...table, data: x }).data;
  /** Turns the gaps' parts of C⁻¹ y into errors of their own places, and drops the readings' parts. */
  const asErrors: TableMap = (x) => {
    for (let e = 0; e < x.length; e++) x[e] = Number.isNaN(data[e]) ? x[e] * alone[e % cols] : 0;
    return x;
  };
  return {
    fill(y) {
      const solved = solve(y);
      const x = times(solved);
      addScaled(x, 1, asErrors(inTime.fill(solved)));
      return ofSteps.fill(x);
    },
    gather(x) {
      const pulled = times(ofSteps.gather(x));
      addScaled(pulled, 1, inTime.gather(asErrors(x)));
      return solve(atReadings(table, pulled));
    },
  };
}

export function conditionalMean(observations: Observations, byStep: boolean): Conditioned {
  const { measured, cycle, slots, table, count, total, patterns } = observations;
  const readings = withZeros(table);
  if (!cycle) {
    const solved = solveSteps(readings, total, patterns().all);
    return { scores: multiply(solved, measured.cross[0]), atMeasured: total.times(solved) };
  }
  const operators = cycle.groups.map(({ weights }) => measured.at(weights));
  const covariance = (x: Matrix): Matrix => filter(cycle, x, (rows, g) => operators[g].times(rows));
  const times: TableMap = (data) => atReadings(table, covariance({ ...table, data }).data);
  // The readings' inverse covariance is the least of xᵀ P x over all ways to fill the gaps. A guess x = E y at those
  // gives the preconditioner Eᵀ P E, and `weigh` is P E.
  const { fill, gather } = completion(observations, cycle, byStep);
  const weigh: TableMap = (r) =>
    filter(cycle, { ...table, data: fill(r.slice()) }, (rows, g) => operators[g].solve(rows)).data;
  const precondition: TableMap = (r) => gather(weigh(r));
  const solved = createMatrix(table.rows, table.cols);
  // Readings that lie very near their mean, or very far, are solved to the same relative precision.
  const goal = (first: number): number =>
    Math.max(
      ROUNDING * first,
      Math.min(byStep ? IN_ALL : Infinity, TOLERANCE * Math.min(count > FEW ? count : 0, first)),
    );
  conjugateGradients(solved.data, readings.data, { times, precondition }, goal, MOST_ITERATIONS);
  // What is left of the readings may be large beside the error of a well-predicted field. It is interpolated.
  addScaled(solved.data, 1, weigh(readings.data));
  const scores = filter(cycle, solved, (rows, g) =>
    multiply(rows, weightedSum(measured.cross, cycle.groups[g].weights)),
  );
  return { scores: pickRows(scores, slots), atMeasured: pickRows(covariance(solved), slots) };
}
