import type { Axis } from "../../graph/axis";
import { pathGraph, symmetrized } from "../../graph/build";
import type { Graph } from "../../graph/graph";
import { cholesky, choleskyInverse } from "../../linalg/cholesky";
import { trace } from "../../linalg/combine";
import { createMatrix, type Matrix, pickColumns, pickRows, rowOf } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { range } from "../../tensor";
import type { FactorOperator, Filler } from "../model";
import { harmonicOperator } from "./harmonic";
import { lineOf, sequenceFiller } from "./linear-interpolation";
import { DENSE_WEIGHTS } from "./operator";

/** Among more readings than this no dense precision is formed. */
export const DENSE_PEERS = 1500;
/** A missing reading whose variance is this many times that of a lone gap is not determined by the others. */
const UNDETERMINED = 1e8;

/** Given the precision P among the readings, the missing ones are −P_MM⁻¹ P_MO y, with the covariance P_MM⁻¹. */
export function precisionFiller(precision: Matrix): Filler {
  const typical = trace(precision) / precision.rows;
  return {
    without(missing) {
      const rows = pickRows(precision, missing);
      const lower = cholesky(pickColumns(rows, missing));
      if (!lower) return null;
      const covariance = choleskyInverse(lower);
      const variance = new Float64Array(missing.length).map((_, at) => rowOf(covariance, at)[at]);
      if (!variance.every((value) => value * typical < UNDETERMINED)) return null;
      const negated = { ...covariance, data: covariance.data.map((value) => -value) };
      return { variance, fill: (fibres) => multiply(negated, multiply(rows, fibres)) };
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
