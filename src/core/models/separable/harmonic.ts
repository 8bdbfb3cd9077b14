import { components, symmetrized } from "../../graph/build";
import type { Graph } from "../../graph/graph";
import { inWorkspace, kernels, upload, view, zeros } from "../../linalg/kernels";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import { sparseFromTriplets } from "../../linalg/sparse";
import { sparseSolver } from "../../linalg/sparse-cholesky";
import { uniformSource } from "../../random";
import { range } from "../../tensor";
import type { FactorOperator } from "../model";
import { lineOf, sequenceOperator } from "./linear-interpolation";
import { weightColumns } from "./operator";

/** With at most this many unknown nodes the variances are exact; beyond, nodes share probe vectors. */
const PROBES = 256;
/** The weight, relative to the heaviest edge, that ties a node to the mean where its own edges are too faint. */
const TETHER = 1e-12;

/**
 * The smoothest signal through the readings: L_UU x_U = W_US y. A node that no reading can reach takes their mean.
 */
export function harmonicOperator(given: Graph, selected: readonly number[]): FactorOperator {
  if (given.kind !== "general") return sequenceOperator(lineOf(given), selected);
  const graph = given.directed ? symmetrized(given) : given;
  const { rows: size, offsets, columns, values } = graph.weights;
  const reading = new Int32Array(size).fill(-1);
  selected.forEach((node, at) => (reading[node] = at));
  const unknown = range(0, size).filter((node) => reading[node] < 0);
  const position = new Int32Array(size);
  unknown.forEach((node, at) => (position[node] = at));
  const component = components(graph).of;
  const reached = new Set(selected.map((node) => component[node]));
  const heaviest = values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const faint = TETHER * heaviest;
  const degrees = unknown.map((node): number => (reached.has(component[node]) ? faint : heaviest));
  const triplets = { row: range(0, unknown.length), col: range(0, unknown.length), value: degrees };
  const links: { row: number; reading: number; weight: number }[] = [];
  unknown.forEach((node, row) => {
    for (let e = offsets[node]; e < offsets[node + 1]; e++) {
      degrees[row] += values[e];
      if (reading[columns[e]] >= 0) {
        links.push({ row, reading: reading[columns[e]], weight: values[e] });
      } else {
        triplets.row.push(row);
        triplets.col.push(position[columns[e]]);
        triplets.value.push(-values[e]);
      }
    }
  });
  const solve = unknown.length
    ? sparseSolver(sparseFromTriplets(unknown.length, unknown.length, triplets))
    : (): void => {};

  function apply({ rows, cols, data }: Matrix): Matrix {
    const result = createMatrix(size, cols);
    inWorkspace(() => {
      const [readings, mean, solved] = [upload(data), zeros(cols), zeros(unknown.length * cols)];
      const add = (factor: number, from: number, to: number): number => kernels.addScaled(cols, factor, from, to);
      const step = 8 * cols;
      selected.forEach((node, at) => result.data.set(view(readings + at * step, cols), node * cols));
      for (let at = 0; at < rows; at++) add(1 / rows, readings + at * step, mean);
      for (let at = 0; at < rows; at++) add(-1, mean, readings + at * step);
      for (const link of links) add(link.weight, readings + link.reading * step, solved + link.row * step);
      solve(solved, cols);
      unknown.forEach((node, row) => {
        add(1, mean, solved + row * step);
        result.data.set(view(solved + row * step, cols), node * cols);
      });
    });
    return result;
  }

  /** The diagonal of L_UU⁻¹, which is never below one over the degree. */
  function variance(): Float64Array {
    const width = Math.min(unknown.length, PROBES);
    const uniform = uniformSource(1);
    const signs = unknown.map(() => (uniform() < 0.5 ? -1 : 1));
    const result = new Float64Array(size);
    inWorkspace(() => {
      const probes = zeros(unknown.length * width);
      const own = (row: number): Float64Array => view(probes + 8 * (row * width + (row % width)), 1);
      signs.forEach((sign, row) => own(row).fill(sign));
      solve(probes, width);
      unknown.forEach((node, row) => (result[node] = Math.max(signs[row] * own(row)[0], 1 / degrees[row])));
    });
    return result;
  }

  return { size, selected, apply, weights: () => weightColumns(apply, selected.length), variance };
}
