import { mirrored } from "../linalg/sparse";
import { embed } from "./distance";
import type { Graph, Points } from "./graph";
import { nearestNeighbours } from "./neighbours";

/** Joins two nodes if either is among the other's k nearest. Gaussian weights are exp(−(d/σ)²), σ the mean of those d. */
export function knnGraph(points: Points, k: number, weights: "gaussian" | "binary"): Graph {
  const { positions, distance } = embed(points);
  if (k >= positions.rows) throw new RangeError(`Expected k below the ${positions.rows} points, but it is ${k}.`);
  const { neighbours, squares } = nearestNeighbours(positions, k);
  const distances = squares.map(distance);
  const width = distances.reduce((sum, d) => sum + d, 0) / distances.length || 1;
  const value = distances.map((d) => (weights === "binary" ? 1 : Math.exp(-((d / width) ** 2))));
  const edges = { row: neighbours.map((_, e) => Math.floor(e / k)), col: neighbours, value };
  return { kind: "general", weights: mirrored(positions.rows, edges, "largest"), directed: false };
}
