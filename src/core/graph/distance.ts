import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import type { Points } from "./graph";

const EARTH_RADIUS_KM = 6371.0088;

/** Positions in which straight-line distance ranks pairs as the metric does. */
export interface Embedding {
  positions: Matrix;
  /** The metric's distance, from the squared straight-line one. */
  distance: (squared: number) => number;
}

export function embed({ coordinates, metric }: Points): Embedding {
  const { rows, cols, data } = coordinates;
  if (metric === "euclidean") return { positions: coordinates, distance: Math.sqrt };
  if (metric === "cosine") {
    const lengths = Array.from({ length: rows }, (_, i) =>
      Math.sqrt(rowOf(coordinates, i).reduce((sum, x) => sum + x * x, 0)),
    );
    // A row of zeros has no direction: it gets an axis of its own, at a right angle to every other row.
    const positions = createMatrix(rows, cols + Number(lengths.includes(0)), (i, j) =>
      j < cols ? data[i * cols + j] / (lengths[i] || 1) : Number(!lengths[i]),
    );
    return { positions, distance: (squared) => squared / 2 };
  }
  const positions = createMatrix(rows, 3);
  for (let i = 0; i < rows; i++) {
    const [latitude, longitude] = [(data[i * cols] * Math.PI) / 180, (data[i * cols + 1] * Math.PI) / 180];
    const radius = Math.cos(latitude);
    positions.data.set([radius * Math.cos(longitude), radius * Math.sin(longitude), Math.sin(latitude)], 3 * i);
  }
  return { positions, distance: (squared) => 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(squared) / 2)) };
}

export function squaredDistance({ cols, data }: Matrix, i: number, j: number): number {
  let sum = 0;
  for (let axis = 0; axis < cols; axis++) {
    const difference = data[i * cols + axis] - data[j * cols + axis];
    sum += difference * difference;
  }
  return sum;
}

/** The distance between two nodes: in kilometres under `haversine`, and 1 − cos under `cosine`. */
export function distanceBetween(points: Points): (i: number, j: number) => number {
  const { positions, distance } = embed(points);
  return (i, j) => distance(squaredDistance(positions, i, j));
}
