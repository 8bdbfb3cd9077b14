import type { Graph, Metric, Points } from "../../src/core/graph/graph";
import type { Matrix } from "../../src/core/linalg/matrix";
import { sparseFromTriplets } from "../../src/core/linalg/sparse";

/** A graph as a file would give it: with nothing known of its shape. */
export function graphOf(size: number, edges: number[][], directed = false): Graph {
  const all = directed
    ? edges
    : edges.flatMap(([a, b, weight]) => [
        [a, b, weight],
        [b, a, weight],
      ]);
  const triplets = {
    row: all.map(([a]) => a),
    col: all.map(([, b]) => b),
    value: all.map(([, , weight]) => weight ?? 1),
  };
  return { kind: "general", weights: sparseFromTriplets(size, size, triplets), directed };
}

export function pointsOf(coordinates: Matrix, metric: Metric = "euclidean"): Points {
  return { coordinates, metric, names: [] };
}
