import { derive } from "../cache";
import { createMatrix, type Matrix, pickColumns, quantile, rowOf } from "../linalg/matrix";
import { multiplyTransposed } from "../linalg/multiply";
import { rounded } from "../numerals";
import { placesIn, range } from "../tensor";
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

/** The latitude and longitude of the points' centre of mass; null off the sphere. */
export function originOf(points: Points): number[] | null {
  if (points.metric !== "haversine") return null;
  const sum = [0, 0, 0];
  embed(points).positions.data.forEach((value, e) => (sum[e % 3] += value));
  const [x, y, z] = sum;
  return [Math.atan2(z, Math.hypot(x, y)), Math.atan2(y, x)].map((angle) => (angle * 180) / Math.PI);
}

/** Straight coordinates. Those of the sphere are km east, north and up of the origin: chords keep Matérn valid there. */
export function straightened(points: Points, origin: number[] | null): Matrix {
  const { positions, distance } = embed(points);
  if (!origin) return positions;
  const radius = distance(4) / Math.PI;
  const [[cosLat, sinLat], [cosLon, sinLon]] = origin.map((degrees) =>
    [Math.cos, Math.sin].map((part) => part((degrees * Math.PI) / 180)),
  );
  const east = [-sinLon, cosLon, 0];
  const north = [-sinLat * cosLon, -sinLat * sinLon, cosLat];
  const up = [cosLat * cosLon, cosLat * sinLon, sinLat];
  const data = Float64Array.from([...east, ...north, ...up], (part) => part * radius);
  return multiplyTransposed(positions, { rows: 3, cols: 3, data });
}

/** Some nodes that lie together, and the others that fall into their part of space. */
export interface Tile {
  nodes: number[];
  others: number[];
}

type Box = Record<"low" | "high", number[]>;

export function boundsOf({ cols, data }: Matrix, nodes: readonly number[]): Box {
  const [low, high] = [Infinity, -Infinity].map((start) => new Array<number>(cols).fill(start));
  for (const node of nodes) {
    for (let c = 0; c < cols; c++) {
      low[c] = Math.min(low[c], data[node * cols + c]);
      high[c] = Math.max(high[c], data[node * cols + c]);
    }
  }
  return { low, high };
}

/** A stable sort by one coordinate. Each node's rank and place make one number, and numbers sort far faster than pairs compare. */
function sortedAlong(positions: Matrix, axis: number, nodes: readonly number[]): number[] {
  const ranks = derive(positions, `ranks ${axis}`, () => {
    const values = pickColumns(positions, [axis]).data;
    const rankOf = new Map<number, number>();
    values.toSorted().forEach((value, rank) => rankOf.set(value, rank));
    return values.map((value) => rankOf.get(value) as number);
  });
  const keys = new Float64Array(nodes.length);
  for (let at = 0; at < keys.length; at++) keys[at] = ranks[nodes[at]] * keys.length + at;
  keys.sort();
  return nodes.map((_, at) => nodes[keys[at] % keys.length]);
}

/** Cuts the nodes into `count` tiles of equal numbers, each time across the widest extent. */
export function tilesOf(positions: Matrix, nodes: readonly number[], count: number, others: number[] = []): Tile[] {
  if (count <= 1) return [{ nodes: [...nodes], others }];
  const { low, high } = boundsOf(positions, nodes);
  const widths = high.map((end, c) => end - low[c]);
  const axis = widths.indexOf(Math.max(...widths));
  const along = (node: number): number => positions.data[node * positions.cols + axis];
  const sorted = sortedAlong(positions, axis, nodes);
  const first = count >> 1;
  const cut = Math.round((sorted.length * first) / count);
  const border = (along(sorted[cut - 1]) + along(sorted[cut])) / 2;
  const [before, after]: number[][] = [[], []];
  for (const node of others) (along(node) < border ? before : after).push(node);
  return [
    ...tilesOf(positions, sorted.slice(0, cut), first, before),
    ...tilesOf(positions, sorted.slice(cut), count - first, after),
  ];
}

/** At most `count` of the nodes, spread as they all are: the most central of each tile. */
export function spreadOf(positions: Matrix, nodes: readonly number[], count: number): number[] {
  if (nodes.length <= count) return [...nodes];
  return tilesOf(positions, nodes, count).map((tile) => {
    const { low, high } = boundsOf(positions, tile.nodes);
    const centre = low.map((start, c) => (start + high[c]) / 2);
    return least(tile.nodes, 1, distanceFrom(positions, { low: centre, high: centre }))[0];
  });
}

/** Returns what gives a node's squared distance from a box. */
export function distanceFrom({ cols, data }: Matrix, { low, high }: Box): (node: number) => number {
  return (node) => {
    let sum = 0;
    for (let c = 0; c < cols; c++) {
      const gap = Math.max(0, low[c] - data[node * cols + c], data[node * cols + c] - high[c]);
      sum += gap * gap;
    }
    return sum;
  };
}

const TILE_SEARCHED = 128;

/** Returns what finds the `count` of the nodes that lie nearest to a box, in their given order. It looks only in near tiles. */
export function nearestAmong(
  positions: Matrix,
  nodes: readonly number[],
  tiles = tilesOf(positions, nodes, Math.ceil(nodes.length / TILE_SEARCHED)),
): (box: Box, count: number) => number[] {
  const [boxes, all] = [tiles.map((tile) => boundsOf(positions, tile.nodes)), range(0, tiles.length)];
  const order = placesIn(nodes, positions.rows);
  const nodesOf = (some: number[]): number[] => ([] as number[]).concat(...some.map((tile) => tiles[tile].nodes));
  return (box, count) => {
    const distance = distanceFrom(positions, box);
    const gaps = boxes.map(({ low, high }) => {
      let sum = 0;
      for (let c = 0; c < low.length; c++) {
        const gap = Math.max(0, low[c] - box.high[c], box.low[c] - high[c]);
        sum += gap * gap;
      }
      return sum;
    });
    // The nearest tiles hold enough nodes to show how far the search must reach.
    const first = nodesOf(least(all, Math.ceil((2 * count * tiles.length) / nodes.length), (tile) => gaps[tile]));
    const reach = quantile(first.map(distance), count / first.length);
    const near = nodesOf(all.filter((tile) => gaps[tile] <= reach)).filter((node) => distance(node) <= reach);
    return least(
      near.sort((a, b) => order[a] - order[b]),
      count,
      distance,
    );
  };
}

/** The `count` of the nodes that lie nearest to one node, in their given order. */
export function nearestTo(positions: Matrix, nodes: readonly number[], node: number, count: number): number[] {
  return least(nodes, count, (other) => squaredDistance(positions, node, other));
}

function least(nodes: readonly number[], count: number, measure: (node: number) => number): number[] {
  const values = new Float64Array(nodes.length);
  for (let at = 0; at < nodes.length; at++) values[at] = measure(nodes[at]);
  // The bar of a sample can only be higher than that of all, so few need to be sorted.
  const step = Math.max(1, Math.floor(nodes.length / count / 8));
  const sample = new Float64Array(Math.ceil(nodes.length / step)).map((_, k) => values[k * step]);
  const bar = sample.sort()[count - 1] ?? Infinity;
  const near: number[] = [];
  for (let at = 0; at < nodes.length; at++) if (values[at] <= bar) near.push(at);
  const kept = near.sort((a, b) => values[a] - values[b]).slice(0, count);
  return kept.sort((a, b) => a - b).map((at) => nodes[at]);
}

/** The diagonal of the box around the nodes. */
export function extentOf(straight: Matrix): number {
  const { low, high } = boundsOf(straight, range(0, straight.rows));
  return Math.sqrt(high.reduce((sum, end, c) => sum + (end - low[c]) ** 2, 0)) || 1;
}

/** A range of correlation to start from where nothing is known: half the extent of the places. */
export function guessedRange(points: Points): number {
  return rounded(extentOf(straightened(points, originOf(points))) / 2, 2);
}
