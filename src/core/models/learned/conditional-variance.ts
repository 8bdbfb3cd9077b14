import { once } from "../../cache";
import type { Pattern } from "../../gaussian/conditioning";
import { inverseOf } from "../../linalg/cholesky";
import { addScaled, createMatrix, type Matrix, pickRows, rowOf, transpose, weightedSum } from "../../linalg/matrix";
import { multiply, multiplyTransposed, rowDots, transposeMultiply } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { placesIn } from "../../tensor";
import { blend, sharesOf, totalOf } from "./bands";
import type { Observations } from "./conditional-mean";
import { between, correlationOf, type Cycle, distancesToKnown } from "./lattice";

/** The error variances of the anomalies at pairs of a row of the observations' table and a node. */
export type Variances = (rows: Int32Array, nodes: Int32Array) => Float64Array;

/** Multiplications that the variances of all entries may take. */
const WORK = 1e8;

function affordsExact({ bands, slots, count }: Observations): boolean {
  return slots.length * bands.basis.rows * count * (count + 100) <= WORK;
}

/** From the joint covariance of all readings. */
function exactVariances({ bands, measured, table }: Observations, { length, lags }: Cycle): Variances {
  const known = Int32Array.from(table.data.keys()).filter((e) => !Number.isNaN(table.data[e]));
  const [slots, places] = [known.map((e) => e / table.cols), known.map((e) => e % table.cols)];
  const inBands = measured.cross.map((cross, b) => {
    const covariance = multiplyTransposed(bands.basis, cross);
    measured.nodes.forEach((node, a) => (covariance.data[node * table.cols + a] += rowOf(bands.noise, b)[node]));
    return covariance.data;
  });
  const withReadings = (rows: Int32Array, nodes: Int32Array): Matrix =>
    createMatrix(rows.length, known.length, (q, k) => {
      const [lag, pair] = [(rows[q] - slots[k] + length) % length, nodes[q] * table.cols + places[k]];
      let sum = 0;
      for (let b = 0; b < lags.cols; b++) sum += lags.data[lag * lags.cols + b] * inBands[b][pair];
      return sum;
    });
  const precision = inverseOf(
    withReadings(
      slots,
      places.map((a) => measured.nodes[a]),
    ),
  );
  const { basis, core, noise } = blend(bands, rowOf(lags, 0));
  const shared = rowDots(multiply(basis, core), basis);
  return (rows, nodes) => {
    const cross = withReadings(rows, nodes);
    const explained = rowDots(multiply(cross, precision), cross);
    return explained.map((part, q) => Math.max(0, shared[nodes[q]] + noise[nodes[q]] - part));
  };
}

/** A step with very many readings and very many gaps is credited with this many of its readings. */
const MOST_READINGS = 400;
const SLAB = 2048;

/** Returns what gives bᵀ A b for the listed rows b of the basis. Each is computed once. */
function formsOf(basis: Matrix, matrix: () => Matrix): (nodes: number[]) => Float64Array {
  const [forms, a] = [new Float64Array(basis.rows).fill(NaN), once(matrix)];
  return (nodes) => {
    const fresh = nodes.filter((node) => Number.isNaN(forms[node]));
    for (let first = 0; first < fresh.length; first += SLAB) {
      const rows = pickRows(basis, fresh.slice(first, first + SLAB));
      rowDots(multiply(rows, a()), rows).forEach((form, at) => (forms[fresh[first + at]] = form));
    }
    return Float64Array.from(nodes, (node) => forms[node]);
  };
}

/**
 * Returns the share of a gap's variance that its place's readings before and after leave. `variance` is that given the
 * same step's readings: the part that no other place explains has a memory of its own, and the rest has the place's.
 */
function timeShares(
  { table, total, inBands }: Observations,
  cycle: Cycle,
): (row: number, place: number, variance: number) => number {
  const { back, ahead } = distancesToKnown(table);
  const [variances, precisions] = [
    inBands().map((band) => band.variances()),
    inBands().map((band) => band.precisions()),
  ];
  const places = Array.from(total.precisions(), (precision, a) => ({
    alone: 1 / precision,
    own: correlationOf(
      cycle,
      precisions.map((band) => 1 / band[a]),
    ),
    whole: correlationOf(
      cycle,
      variances.map((band) => band[a]),
    ),
  }));
  return (row, place, variance) => {
    const [{ alone, own, whole }, e] = [places[place], row * table.cols + place];
    const share = Math.min(1, alone / variance);
    return share * between(own, back[e], ahead[e])[2] + (1 - share) * between(whole, back[e], ahead[e])[2];
  };
}

/**
 * An entry's variance is what complete readings of the measured places would leave in each band, plus what the gaps
 * of its own step add, less the share of that which other steps make good. It is exact for independent steps.
 */
function stepwiseVariances(observations: Observations): Variances {
  const { bands, measured, cycle, total, inBands, patterns } = observations;
  const [shares, { basis, core, noise }] = [sharesOf(bands.centres), totalOf(bands)];
  const places = placesIn(measured.nodes, basis.rows);
  const cross = weightedSum(measured.cross, shares);
  const solved = (rows: Matrix, solve: (rows: Matrix) => Matrix): Matrix => transpose(solve(transpose(rows)));
  const weights = once(() => solved(cross, total.solve));
  const left = formsOf(basis, () => {
    const explained = inBands().map((band, b) =>
      transposeMultiply(measured.cross[b], solved(measured.cross[b], band.solve)),
    );
    return weightedSum([core, ...explained], [1, ...shares.map((share) => -share)]);
  });
  const explained = formsOf(basis, () => transposeMultiply(cross, weights()));
  const priors = total.variances();
  const remaining = once(() => (cycle ? timeShares(observations, cycle) : (): number => 1));

  /** What a step's gaps add to the variance of nodes, of which the measured ones are among those gaps. */
  function added({ known, gaps, ofGaps, ofKnown }: Pattern, nodes: number[]): Float64Array {
    const rows = pickRows(basis, nodes);
    if (ofGaps) {
      const leaning = multiplyTransposed(rows, pickRows(weights(), gaps));
      const own = (node: number): number => ofGaps().data[gaps.indexOf(places[node]) * (gaps.length + 1)];
      return rowDots(multiply(leaning, ofGaps()), leaning).map((value, q) =>
        places[nodes[q]] < 0 ? value : own(nodes[q]),
      );
    }
    const whole = explained(nodes).map((value, q) => (places[nodes[q]] < 0 ? value : priors[places[nodes[q]]]));
    if (!known.length) return whole;
    const used = sampleOf(known, MOST_READINGS);
    const shared = multiplyTransposed(rows, pickRows(cross, used));
    addScaled(whole, -1, rowDots((used === known ? ofKnown() : total.among(used)).solve(shared), shared));
    return whole.map((value) => Math.max(0, value));
  }

  return (rows, nodes) => {
    const distinct = [...new Set(nodes)].filter((node) => places[node] < 0);
    const floors = new Float64Array(basis.rows);
    left(distinct).forEach((form, at) => (floors[distinct[at]] = Math.max(0, form) + noise[distinct[at]]));
    const result = Float64Array.from(nodes, (node) => floors[node]);
    const asked = new Map<Pattern, number[]>();
    rows.forEach((row, q) => {
      const pattern = patterns().ofRow[row];
      if (pattern.gaps.length) (asked.get(pattern) ?? asked.set(pattern, []).get(pattern))?.push(q);
    });
    const extra = new Float64Array(basis.rows);
    for (const [pattern, queries] of asked) {
      const missing = pattern.gaps.map((a) => measured.nodes[a]);
      const needed = [...new Set([...(cycle ? missing : []), ...queries.map((q) => nodes[q])])];
      added(pattern, needed).forEach((value, at) => (extra[needed[at]] = value));
      const share = (row: number, node: number): number => remaining()(row, places[node], extra[node]);
      // A place that is never measured leans on all the missing ones.
      const typical = new Map<number, number>();
      const typicalAt = (row: number): number => {
        let [sum, weight] = [0, 0];
        for (const node of cycle ? missing : []) {
          sum += (extra[node] / priors[places[node]]) * share(row, node);
          weight += extra[node] / priors[places[node]];
        }
        typical.set(row, weight ? sum / weight : 1);
        return weight ? sum / weight : 1;
      };
      for (const q of queries) {
        const [row, node] = [rows[q], nodes[q]];
        result[q] += extra[node] * (places[node] < 0 ? (typical.get(row) ?? typicalAt(row)) : share(row, node));
      }
    }
    return result;
  };
}

/** For entries without a reading. */
export function variancesOf(observations: Observations): Variances {
  return observations.cycle && affordsExact(observations)
    ? exactVariances(observations, observations.cycle)
    : stepwiseVariances(observations);
}
