import { InputError, type KeyPath } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { distanceBetween, originOf } from "../../core/graph/positions";
import { createMatrix, type Matrix } from "../../core/linalg/matrix";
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
export function coordinatesAt({ coordinates, metric }: Points, positions: Position[]): Matrix {
  if (metric !== "haversine") return createMatrix(positions.length, 2, (i, c) => positions[i][c]);
  const west = coordinates.data.some((value) => value > TURN / 2) ? 0 : -TURN / 2;
  const wrapped = (x: number): number => (x < west ? x + TURN : x > west + TURN ? x - TURN : x);
  return createMatrix(positions.length, 2, (i, c) => (c ? wrapped(positions[i][0]) : positions[i][1]));
}

/** Longitudes in one unbroken range, which begins after the widest stretch without a node. */
export function unwrapped(longitudes: Float64Array): Float64Array {
  const around = longitudes.map((longitude) => ((longitude % 360) + 360) % 360);
  const sorted = around.toSorted();
  // A grid that circles the globe has no such stretch, and is cut at the date line.
  let [start, widest] = [180, 10];
  sorted.forEach((longitude, i) => {
    const gap = i ? longitude - sorted[i - 1] : longitude + 360 - sorted[sorted.length - 1];
    if (gap > widest) [start, widest] = [longitude, gap];
  });
  return around.map((longitude) => longitude + (longitude < start ? 360 : 0) - (start >= 180 ? 360 : 0));
}

/** The even-odd rule over all rings, so that holes are left out. A border belongs to just one of its two sides. */
function holds(crossings: number[], x: number): boolean {
  return crossings.filter((crossing) => x < crossing).length % 2 === 1;
}

/** The x at which the polygon's edges cross the given y. */
function crossingsOf(polygon: Polygon, y: number): number[] {
  const crossings: number[] = [];
  for (const ring of polygon) {
    for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
      const a = ring[i];
      const b = ring[j];
      if (a[1] > y !== b[1] > y) crossings.push(a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]));
    }
  }
  return crossings;
}

export function boxOf(positions: Position[]): Record<"low" | "high", Position> {
  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1].map((c) => positions.reduce((end, position) => pick(end, position[c]), positions[0]?.[c])),
  );
  return { low, high };
}

/** Returns a test of whether a position lies in any of the polygons. */
export function containment(polygons: Polygon[], { metric }: Points): (position: Position) => boolean {
  const boxed = polygons.map((polygon) => {
    // A grid is tested row by row, so the latest row's crossings are kept.
    let row = { y: NaN, crossings: [] as number[] };
    const crossingsAt = (y: number): number[] =>
      (row.y === y ? row : (row = { y, crossings: crossingsOf(polygon, y) })).crossings;
    return { crossingsAt, ...boxOf(polygon.flat()) };
  });
  const shifts = metric === "haversine" ? [0, -TURN, TURN] : [0];
  return ([x, y]) =>
    boxed.some(
      ({ crossingsAt, low, high }) =>
        y >= low[1] &&
        y <= high[1] &&
        shifts.some((shift) => x + shift >= low[0] && x + shift <= high[0] && holds(crossingsAt(y), x + shift)),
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
function unitLengths(points: Points, y: number): number[] {
  if (points.metric !== "haversine") return [1, 1];
  const degree = distanceBetween({ ...points, coordinates: createMatrix(2, 2, (i, c) => i * c) })(0, 1);
  return [degree * Math.cos((y * Math.PI) / 180), degree];
}

/** The corners of polygons, with those west of Greenwich moved a turn east where that brings them together. */
function joinedAtSeam(polygons: Polygon[]): Position[] {
  const moved = polygons.map((polygon) =>
    boxOf(polygon[0]).high[0] < 0 ? polygon[0].map(([x, y]) => [x + TURN, y]) : polygon[0],
  );
  const [plain, joined] = [polygons.flat(2), moved.flat()];
  const widthOf = (corners: Position[]): number => boxOf(corners).high[0] - boxOf(corners).low[0];
  return widthOf(joined) < widthOf(plain) - 1 ? joined : plain;
}

const USUAL_COUNT = 1000;
const MOST_PLACES = 250_000;
/** Of the box around the area, which may be far larger than the area itself. */
const MOST_CELLS = 20_000_000;

/** The centres of the square cells that lie in the polygons, row by row from the south-west. */
export function gridIn(
  polygons: Polygon[],
  points: Points,
  { spacing, count = USUAL_COUNT }: { spacing?: number; count?: number },
  key: KeyPath,
): Position[] {
  const { low, high } = boxOf(points.metric === "haversine" ? joinedAtSeam(polygons) : polygons.flat(2));
  const units = unitLengths(points, (low[1] + high[1]) / 2);
  const area = areaOf(polygons) * units[0] * units[1];
  if (!(area > 0)) {
    const reason =
      'there is no area to cover, as the places lie on a line. Give the grid a "within", or list the candidates in a "file".';
    throw new InputError(reason, { key });
  }
  const side = spacing ?? Math.sqrt(area / count);
  const steps = units.map((unit) => side / unit);
  const sizes = steps.map((step, c) => Math.max(1, Math.round((high[c] - low[c]) / step)));
  if (area / side ** 2 > 1.01 * MOST_PLACES || sizes[0] * sizes[1] > MOST_CELLS) {
    const reason = `the grid is too fine: it would have about ${Math.round(area / side ** 2)} places among ${sizes[0] * sizes[1]} cells, and the limits are ${MOST_PLACES} and ${MOST_CELLS}. Give a wider "spacing", or a smaller area.`;
    throw new InputError(reason, { key });
  }
  const [xs, ys] = steps.map((step, c) => {
    // Rounded to a ten-thousandth of a step or finer, so that exports show no noise.
    const digits = Math.min(20, Math.max(0, 4 - Math.floor(Math.log10(step))));
    const even = +step.toFixed(digits);
    const start = +((low[c] + high[c] - (sizes[c] - 1) * even) / 2).toFixed(digits);
    return range(0, sizes[c]).map((i) => +(start + i * even).toFixed(digits));
  });
  const inside = containment(polygons, points);
  const places = ys.flatMap((y) => xs.map((x) => [x, y]).filter(inside));
  if (places.length) return places;
  throw new InputError('no place of the grid lies in the area. Give a closer "spacing".', { key });
}
