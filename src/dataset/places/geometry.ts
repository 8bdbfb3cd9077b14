import { distanceBetween } from "../../core/graph/distance";
import type { Points } from "../../core/graph/graph";
import { createMatrix, type Matrix } from "../../core/linalg/matrix";
import { originOf } from "../../core/models/kriging/covariance";
import { range } from "../../core/tensor";
import type { Polygon, Position } from "../../formats/geojson";

// Areas lie in the plane of x and y, or of longitude and latitude, as in GeoJSON.

const TURN = 360;

/** Whether the points can be put on a map. */
export function isMapped(points: Points | null): points is Points {
  return points !== null && points.metric !== "cosine" && points.coordinates.cols === 2;
}

export function positionOf({ coordinates: { cols, data }, metric }: Points, node: number): Position {
  const [first, second] = [data[node * cols], data[node * cols + 1]];
  return metric === "haversine" ? [second, first] : [first, second];
}

/** Positions as rows like those of the points, with longitudes counted as theirs are: from 0 or from −180. */
export function coordinatesOf({ coordinates, metric }: Points, positions: Position[]): Matrix {
  if (metric !== "haversine") return createMatrix(positions.length, 2, (i, c) => positions[i][c]);
  const west = coordinates.data.some((value) => value > TURN / 2) ? 0 : -TURN / 2;
  const wrapped = (x: number): number => (x < west ? x + TURN : x > west + TURN ? x - TURN : x);
  return createMatrix(positions.length, 2, (i, c) => (c ? wrapped(positions[i][0]) : positions[i][1]));
}

/** The even-odd rule over all rings, so that holes are left out. A border belongs to just one of its two sides. */
function holds(polygon: Polygon, x: number, y: number): boolean {
  let inside = false;
  for (const ring of polygon) {
    for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
      const a = ring[i];
      const b = ring[j];
      if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) inside = !inside;
    }
  }
  return inside;
}

export function boxOf(positions: Position[]): Record<"low" | "high", Position> {
  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1].map((c) => positions.reduce((end, position) => pick(end, position[c]), positions[0]?.[c])),
  );
  return { low, high };
}

/** Returns a test of whether a position lies in any of the polygons. */
export function containment(polygons: Polygon[], { metric }: Points): (position: Position) => boolean {
  const boxed = polygons.map((polygon) => ({ polygon, ...boxOf(polygon.flat()) }));
  const shifts = metric === "haversine" ? [0, -TURN, TURN] : [0];
  return ([x, y]) =>
    boxed.some(
      ({ polygon, low, high }) =>
        y >= low[1] &&
        y <= high[1] &&
        shifts.some((shift) => x + shift >= low[0] && x + shift <= high[0] && holds(polygon, x + shift, y)),
    );
}

/** The convex hull, by Andrew's monotone chain. Longitudes run on across the date line. */
export function hullOf(points: Points): Polygon {
  const middle = originOf(points)?.[1];
  const sorted = range(0, points.coordinates.rows)
    .map((node) => positionOf(points, node))
    .map(([x, y]) => [middle === undefined ? x : x - TURN * Math.round((x - middle) / TURN), y])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const side = (positions: Position[]): Position[] => {
    const chain: Position[] = [];
    for (const [x, y] of positions) {
      for (; chain.length > 1; chain.pop()) {
        const [a, b] = chain.slice(-2);
        if ((b[0] - a[0]) * (y - a[1]) > (b[1] - a[1]) * (x - a[0])) break;
      }
      chain.push([x, y]);
    }
    return chain.slice(0, -1);
  };
  return [[...side(sorted), ...side(sorted.toReversed())]];
}

/** By the shoelace formula, without the holes. */
export function areaOf(polygons: Polygon[]): number {
  const ringArea = (ring: Position[]): number =>
    Math.abs(
      ring.reduce(
        (sum, [x, y], i) =>
          sum +
          (x - ring[i ? i - 1 : ring.length - 1][0]) * (y + ring[i ? i - 1 : ring.length - 1][1] - 2 * ring[0][1]),
        0,
      ),
    ) / 2;
  return polygons.reduce((sum, rings) => rings.reduce((rest, ring, i) => rest + (i ? -1 : 1) * ringArea(ring), sum), 0);
}

/** The distance that one unit of x, and one of y, covers at the given y. */
export function unitLengths(points: Points, y: number): number[] {
  if (points.metric !== "haversine") return [1, 1];
  const degree = distanceBetween({ ...points, coordinates: createMatrix(2, 2, (i, c) => i * c) })(0, 1);
  return [degree * Math.cos((y * Math.PI) / 180), degree];
}
