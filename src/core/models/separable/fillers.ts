import { conditionGaps, gapPatterns } from "../../gaussian/conditioning";
import type { Axis } from "../../graph/axis";
import { type Graph, pathGraph, symmetrized } from "../../graph/graph";
import { DENSE_WEIGHTS, type FactorOperator } from "../../linalg/factor-operator";
import { createMatrix, diagonalOf, type Matrix, pickRows, rowOf, trace, weightedSum } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { uniformSource } from "../../random";
import { channelMeans, channelSpreads, fibresOf, gapCount, range, type Tensor } from "../../tensor";
import type { Filler } from "../model";
import { harmonicOperator, lineOf, sequenceFiller } from "./harmonic";

/** Among more readings than this no dense precision is formed. */
export const DENSE_PEERS = 1500;
/** A missing reading whose variance is this many times that of a lone gap is not determined by the others. */
const UNDETERMINED = 1e8;

/** Gives the missing readings their conditional mean, under the precision among all readings. */
export function precisionFiller(precision: Matrix): Filler {
  const typical = trace(precision) / precision.rows;
  return {
    without(missing) {
      const conditioned = conditionGaps(precision, missing);
      if (!conditioned) return null;
      const { rows, covariance } = conditioned;
      const variance = diagonalOf(covariance);
      if (!variance.every((value) => value * typical < UNDETERMINED)) return null;
      return { variance, fill: (fibres) => weightedSum([multiply(covariance, multiply(rows, fibres))], [-1]) };
    },
  };
}

/** Fills each pattern of gaps by an operator of its own. */
export function operatorFiller(operatorOn: (nodes: number[]) => FactorOperator, selected: readonly number[]): Filler {
  return {
    costly: true,
    without(missing) {
      const gaps = new Set(missing);
      const present = range(0, selected.length).filter((at) => !gaps.has(at));
      if (!present.length) return null;
      const operator = operatorOn(present.map((at) => selected[at]));
      const nodes = missing.map((at) => selected[at]);
      return {
        variance: new Float64Array(missing.length).fill(1),
        fill: (fibres) => pickRows(operator.apply(pickRows(fibres, present)), nodes),
      };
    },
  };
}

/** Gives a missing reading the mean of the others. */
function levelFiller(count: number): Filler {
  return {
    without(missing) {
      const present = count - missing.length;
      if (!present) return null;
      return {
        variance: new Float64Array(missing.length).fill(1 + 1 / present),
        fill({ rows, cols, data }) {
          const level = new Float64Array(cols);
          for (let i = 0, e = 0; i < rows; i++) for (let j = 0; j < cols; j++) level[j] += data[e++] / present;
          return createMatrix(missing.length, cols, (_, j) => level[j]);
        },
      };
    },
  };
}

/** The smoothest values along a graph's edges. Among the picked nodes, their precision is the Laplacian's Schur complement. */
export function graphFiller(given: Graph, selected: readonly number[]): Filler {
  if (given.kind !== "general") return sequenceFiller(lineOf(given), selected);
  const graph = given.directed ? symmetrized(given) : given;
  const { rows: size, offsets, columns, values } = graph.weights;
  const count = selected.length;
  if (count > DENSE_PEERS || size * count > DENSE_WEIGHTS) {
    return operatorFiller((nodes) => harmonicOperator(graph, nodes), selected);
  }
  const weights = harmonicOperator(graph, selected).weights();
  const precision = createMatrix(count, count);
  selected.forEach((node, at) => {
    const row = rowOf(precision, at);
    for (let e = offsets[node]; e < offsets[node + 1]; e++) {
      const other = rowOf(weights, columns[e]);
      row[at] += values[e];
      for (let j = 0; j < count; j++) row[j] -= values[e] * other[j];
    }
  });
  // A faint tie to the mean reaches the parts of the graph that have no reading left.
  const tie = 1e-3 * (trace(precision) / count || 1);
  precision.data.forEach((_, e) => (precision.data[e] += tie * (Number(e % (count + 1) === 0) - 1 / count)));
  const filler = precisionFiller(precision);
  return { without: (missing) => (missing.length < count ? filler.without(missing) : null) };
}

/** Without a model, a gap is filled by the factor's graph, or by its order in time, or else by the others' mean. */
export function plainFiller({ graph, role, size, times }: Axis, nodes: readonly number[]): Filler {
  const joined = graph ?? (role === "time" ? pathGraph(size, times ?? undefined) : null);
  return joined ? graphFiller(joined, nodes) : levelFiller(nodes.length);
}

/** Readings that are hidden in turn to measure a filler: in all, for each channel at least, and where each try is costly. */
const PROBES = { total: 400, least: 40, costly: 12 };
/** They are hidden in at most so many fibres, each of which is a problem of its own. */
const MOST_FIBRES = 100;
/** One in so many of a fibre's places is hidden at once, which leaves the others nearly as they are. */
const APART = 16;
/** A filler that cannot be measured is trusted over the best measured one until it amplifies noise this many times. */
const TOLERATED_GAIN = 4;

/** A grid of readings, and the error variance of each entry that was filled in; 0 for a reading. */
export interface Filled {
  values: Tensor;
  variances: Float64Array;
}

interface Way {
  axis: number;
  filler: Filler;
}

function gapsIn({ shape, data }: Tensor, axis: number, start: number, stride: number): number[] {
  const missing: number[] = [];
  for (let at = 0; at < shape[axis]; at++) if (Number.isNaN(data[start + at * stride])) missing.push(at);
  return missing;
}

function fibresAt(grid: Tensor, axis: number, starts: number[], stride: number): Matrix {
  const fibres = createMatrix(grid.shape[axis], starts.length);
  for (let at = 0, e = 0; at < fibres.rows; at++)
    for (const start of starts) fibres.data[e++] = grid.data[start + at * stride] || 0;
  return fibres;
}

/**
 * For each channel: the mean squared error in predicting readings from the others, and what turns the filler's variances
 * into it. `singly`, one reading is hidden at a time.
 */
export function tryFiller(grid: Tensor, { axis, filler }: Way, singly = false): { error: number; scale: number }[] {
  const { starts, stride } = fibresOf(grid.shape, axis);
  const channels = grid.shape[grid.shape.length - 1];
  const most = filler.costly ? PROBES.costly : Math.max(PROBES.least, PROBES.total / channels);
  const together = singly ? 1 : Math.ceil(Math.min(grid.shape[axis], most) / APART);
  const wanted = singly ? most : Math.min(most, MOST_FIBRES * together);
  return Array.from({ length: channels }, (_, channel) => {
    const uniform = uniformSource(1);
    let [error, scale, count] = [0, 0, 0];
    for (let tries = 0, used = 0; used < wanted && tries < 50 * wanted; tries++) {
      const start = starts[channel + channels * Math.floor((uniform() * starts.length) / channels)];
      const reading = (at: number): number => grid.data[start + at * stride];
      const hidden: number[] = [];
      for (let draw = 0; draw < together; draw++) {
        const at = Math.floor(uniform() * grid.shape[axis]);
        if (!hidden.includes(at) && !Number.isNaN(reading(at))) hidden.push(at);
      }
      if (!hidden.length) continue;
      used += hidden.length;
      const missing = gapsIn(grid, axis, start, stride)
        .concat(hidden)
        .sort((a, b) => a - b);
      const way = filler.without(missing);
      if (!way) continue;
      const fibre = fibresAt(grid, axis, [start], stride);
      for (const at of hidden) fibre.data[at] = 0;
      const guesses = way.fill(fibre).data;
      for (const at of hidden.map((own) => missing.indexOf(own))) {
        const square = (guesses[at] - reading(missing[at])) ** 2;
        if (!way.variance[at]) continue;
        error += square;
        scale += square / way.variance[at];
        count++;
      }
    }
    return { error: error / count, scale: scale / count };
  });
}

/** Offers each gap of `from` the filler's estimate, which it takes if that is surer than the one it has. */
function offer(from: Filled, { axis, filler }: Way, scales: number[], to: Filled): void {
  const { shape } = from.values;
  const { starts, stride } = fibresOf(shape, axis);
  const carried = (start: number): number => {
    let sum = 0;
    for (let at = 0; at < shape[axis]; at++) sum += from.variances[start + at * stride];
    return sum;
  };
  for (const { rows, known, gaps: missing } of gapPatterns(from.values.data, starts, shape[axis], stride)) {
    const way = missing.length ? filler.without(missing) : null;
    if (!way) continue;
    const fibres = rows.map((row) => starts[row]);
    const inherited = fibres.map((start) => carried(start) / Math.max(1, known.length));
    const estimate = way.fill(fibresAt(from.values, axis, fibres, stride)).data;
    for (let m = 0, e = 0; m < missing.length; m++) {
      for (let f = 0; f < fibres.length; f++, e++) {
        const entry = fibres[f] + missing[m] * stride;
        const variance = inherited[f] + way.variance[m] * scales[entry % scales.length];
        if (!Number.isNaN(to.values.data[entry]) && variance >= to.variances[entry]) continue;
        to.values.data[entry] = estimate[e];
        to.variances[entry] = variance;
      }
    }
  }
}

/**
 * Estimates each missing reading from the other readings along one of the factors. Each way to do so is first tried on
 * readings that are there, and each gap takes the estimate of least variance. So a short gap is bridged in time, a dead
 * sensor by its neighbours, and ill-conditioned least squares yields to the graph.
 */
export function fillGaps(grid: Tensor, fillers: Filler[][], triesSingly = false): Filled {
  const ways = fillers.flatMap((list, axis) => (grid.shape[axis] > 1 ? list.map((filler) => ({ axis, filler })) : []));
  const [levels, spreads] = [channelMeans(grid), channelSpreads(grid)];
  let filled: Filled = { values: grid, variances: new Float64Array(grid.data.length) };
  for (const costly of [false, true]) {
    if (!gapCount(filled.values)) break;
    const chosen = ways.filter(({ filler }) => Boolean(filler.costly) === costly);
    const trials = chosen.map((way) => tryFiller(grid, way, triesSingly));
    const least = [...spreads].map((spread, c) =>
      Math.min(spread ** 2, ...trials.map((trial) => trial[c].error).filter(Number.isFinite)),
    );
    const scales = trials.map((trial) =>
      trial.map(({ scale }, c) => (Number.isFinite(scale) ? scale : least[c] / TOLERATED_GAIN)),
    );
    // A gap with no reading along any factor is reached from the gaps that were filled before it.
    for (let before = Infinity, left = gapCount(filled.values); left && left < before;) {
      const next = { values: { ...grid, data: filled.values.data.slice() }, variances: filled.variances.slice() };
      chosen.forEach((way, w) => offer(filled, way, scales[w], next));
      [filled, before, left] = [next, left, gapCount(next.values)];
    }
  }
  const data = filled.values.data.slice();
  for (let e = 0; e < data.length; e++) {
    // No guess does worse than another reading, taken at random.
    const worst = 2 * spreads[e % spreads.length] ** 2;
    const unreached = Number.isNaN(data[e]);
    if (unreached) data[e] = levels[e % levels.length];
    if (unreached || filled.variances[e] > worst) filled.variances[e] = worst;
  }
  return { values: { ...grid, data }, variances: filled.variances };
}
