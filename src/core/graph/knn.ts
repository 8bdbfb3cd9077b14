import { mirrored } from "../linalg/sparse";
import { embed } from "./distance";
import type { Graph, Points } from "./graph";
import { nearestNeighbours } from "./neighbours";

/** Among tied points, the least weight: fainter edges give frequencies too close to 0 to tell apart. */
const FAINTEST = 1e-3;

/** Joins two nodes if either is among the other's k nearest. Gaussian weights are exp(−(d/σ)²), σ the mean of those d. */
export function knnGraph(points: Points, k: number, weights: "gaussian" | "binary"): Graph {
  const { positions, distance } = embed(points);
  if (k >= positions.rows) throw new RangeError(`Expected k below the ${positions.rows} points, but it is ${k}.`);
  const { neighbours, squares } = nearestNeighbours(positions, k);
  const distances = squares.map(distance);
  // Where most neighbours coincide, their mean distance is next to nothing, and every other edge would all but vanish.
  const apart = distances.reduce((count, d) => count + Number(d > 0), 0);
  const isTied = 2 * apart < distances.length;
  const width = distances.reduce((sum, d) => sum + d, 0) / (isTied ? apart : distances.length) || 1;
  const value = distances.map((d) =>
    weights === "binary" ? 1 : Math.max(isTied ? FAINTEST : 0, Math.exp(-((d / width) ** 2))),
  );
  const edges = { row: neighbours.map((_, e) => Math.floor(e / k)), col: neighbours, value };
  return { kind: "general", weights: mirrored(positions.rows, edges, "largest"), directed: false };
}
