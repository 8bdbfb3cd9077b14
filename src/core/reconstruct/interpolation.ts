import { distanceBetween } from "../graph/distance";
import type { Graph, Points } from "../graph/graph";
import { createMatrix, rowOf } from "../linalg/matrix";
import { harmonicOperator } from "./harmonic";
import { type Operator, weightedOperator } from "./operator";

/** The baseline: inverse squared distance where nodes have positions, and otherwise interpolation along the edges. */
export function plainInterpolation(graph: Graph, points: Points | null, selected: readonly number[]): Operator {
  if (!points || graph.kind !== "general") return harmonicOperator(graph, selected);
  const distance = distanceBetween(points);
  const weights = createMatrix(graph.weights.rows, selected.length);
  for (let node = 0; node < weights.rows; node++) {
    const row = rowOf(weights, node);
    let total = 0;
    for (let at = 0; at < row.length; at++) total += row[at] = 1 / Math.max(distance(node, selected[at]) ** 2, 1e-200);
    for (let at = 0; at < row.length; at++) row[at] /= total;
  }
  selected.forEach((node, at) => (rowOf(weights, node).fill(0)[at] = 1));
  return weightedOperator(weights, selected);
}
