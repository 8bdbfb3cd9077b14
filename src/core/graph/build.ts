import { mirrored, plusDiagonal, rowSums, type SparseMatrix, submatrix, tripletsOf } from "../linalg/sparse";
import { range } from "../tensor";
import type { Graph, Shift } from "./graph";

/** Joins each node to the next. Given ascending positions, an edge weighs the median step over its own step. */
export function pathGraph(size: number, positions?: Float64Array): Graph {
  const row = range(0, size - 1);
  const steps = Float64Array.from(row, (i) => (positions ? positions[i + 1] - positions[i] : 1));
  const median = steps.toSorted()[(steps.length - 1) >> 1];
  const value = steps.map((step) => median / step);
  return { kind: "path", weights: mirrored(size, { row, col: range(1, size), value }), directed: false };
}

export function cycleGraph(size: number): Graph {
  if (size < 3) return pathGraph(size);
  const row = range(0, size);
  const edges = { row, col: row.map((i) => (i + 1) % size), value: row.map(() => 1) };
  return { kind: "cycle", weights: mirrored(size, edges), directed: false };
}

/** The given nodes and the edges between them. A run of a path or of a cycle is a path. */
export function subgraph(graph: Graph, nodes: ArrayLike<number>): Graph {
  const run = Array.from(nodes).every((node, k) => node === nodes[0] + k);
  if (run && nodes.length === graph.weights.rows) return graph;
  const kind = run && graph.kind !== "general" ? "path" : "general";
  return { kind, weights: submatrix(graph.weights, nodes), directed: graph.directed };
}

/** The undirected graph with the weights (W + Wᵀ) / 2. */
export function symmetrized({ kind, weights }: Graph): Graph {
  const halves = { ...tripletsOf(weights), value: weights.values.map((weight) => weight / 2) };
  return { kind, weights: mirrored(weights.rows, halves), directed: false };
}

/** Numbers the connected components by their first node, whatever the edges' direction. */
export function components(graph: Graph): { count: number; of: Int32Array } {
  const { rows, offsets, columns, values } = (graph.directed ? symmetrized(graph) : graph).weights;
  const of = new Int32Array(rows).fill(-1);
  let count = 0;
  for (let first = 0; first < rows; first++) {
    if (of[first] >= 0) continue;
    of[first] = count;
    const reached = [first];
    for (const node of reached) {
      for (let e = offsets[node]; e < offsets[node + 1]; e++) {
        if (of[columns[e]] >= 0 || !values[e]) continue;
        of[columns[e]] = count;
        reached.push(columns[e]);
      }
    }
    count++;
  }
  return { count, of };
}

/** W, D − W or I − D^(−½) W D^(−½), with D the sums of W's rows. Both Laplacians are 0 on an isolated node. */
export function shiftMatrix({ weights }: Graph, shift: Shift): SparseMatrix {
  if (shift === "adjacency") return weights;
  const degrees = rowSums(weights);
  if (shift === "laplacian") return plusDiagonal(weights, -1, degrees);
  const { row, col, value } = tripletsOf(weights);
  const scales = degrees.map((degree) => (degree ? 1 / Math.sqrt(degree) : 0));
  const values = value.map((weight, e) => weight * scales[row[e]] * scales[col[e]]);
  return plusDiagonal({ ...weights, values }, -1, degrees.map(Math.sign));
}
