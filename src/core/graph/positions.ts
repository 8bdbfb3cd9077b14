import { derive } from "../cache";
import { createMatrix, type Matrix, quantile, rowOf } from "../linalg/matrix";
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

function onSphere({ rows, cols, data }: Matrix): Matrix {
  const positions = createMatrix(rows, 3);
  for (let i = 0; i < rows; i++) {
    const latitude = (data[i * cols] * Math.PI) / 180;
    const longitude = (data[i * cols + 1] * Math.PI) / 180;
    positions.data[3 * i] = Math.cos(latitude) * Math.cos(longitude);
    positions.data[3 * i + 1] = Math.cos(latitude) * Math.sin(longitude);
    positions.data[3 * i + 2] = Math.sin(latitude);
  }
  return positions;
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
  const positions = derive(coordinates, "on the sphere", () => onSphere(coordinates));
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

export function boundsOf({ cols, data }: Matrix, nodes: ArrayLike<number>): Box {
  const box: Box = { low: [], high: [] };
  for (let c = 0; c < cols; c++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = 0; at < nodes.length; at++) {
      const value = data[nodes[at] * cols + c];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    box.low.push(low);
    box.high.push(high);
  }
  return box;
}

/** Rearranges a stretch of nodes so that none before the `middle` follows it, and none after it precedes it. By Hoare's selection. */
function partition(
  nodes: Int32Array,
  start: number,
  end: number,
  middle: number,
  compare: (a: number, b: number) => number,
): void {
  for (let low = start, high = end - 1; low < high;) {
    const pivot = nodes[middle];
    let left = low;
    let right = high;
    while (left <= right) {
      while (compare(nodes[left], pivot) < 0) left++;
      while (compare(nodes[right], pivot) > 0) right--;
      if (left > right) break;
      const moved = nodes[left];
      nodes[left++] = nodes[right];
      nodes[right--] = moved;
    }
    if (right < middle) low = left;
    if (left > middle) high = right;
  }
}

/** Cuts the nodes into `count` tiles of equal numbers, each time across the widest extent. */
export function tilesOf(positions: Matrix, nodes: readonly number[], count: number, others: number[] = []): Tile[] {
  const { rows, cols, data } = positions;
  const [order, given] = [Int32Array.from(nodes), placesIn(nodes, rows)];
  /** The axes of the cuts so far, the latest first. A tie along one is settled by the next, and at last by the given order. */
  let axes: number[] = [];
  const compare = (a: number, b: number): number => {
    for (let k = 0; k < axes.length; k++) {
      const difference = data[a * cols + axes[k]] - data[b * cols + axes[k]];
      if (difference) return difference;
    }
    return given[a] - given[b];
  };
  const tiles: Tile[] = [];
  const cut = (start: number, end: number, parts: number, earlier: number[], guests: number[]): void => {
    axes = earlier;
    if (parts <= 1)
      return void tiles.push({ nodes: Array.from(order.subarray(start, end)).sort(compare), others: guests });
    const { low, high } = boundsOf(positions, order.subarray(start, end));
    const widths = high.map((most, c) => most - low[c]);
    const axis = widths.indexOf(Math.max(...widths));
    const own = (axes = [axis, ...earlier.filter((other) => other !== axis)]);
    const first = parts >> 1;
    const middle = start + Math.round(((end - start) * first) / parts);
    partition(order, start, end, middle, compare);
    const border =
      guests.length &&
      (boundsOf(positions, order.subarray(start, middle)).high[axis] + data[order[middle] * cols + axis]) / 2;
    const [before, after]: number[][] = [[], []];
    for (const node of guests) (data[node * cols + axis] < border ? before : after).push(node);
    cut(start, middle, first, own, before);
    cut(middle, end, parts - first, own, after);
  };
  cut(0, order.length, count, [], others);
  return tiles;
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
  const bar = count < nodes.length ? quantile(values, (count - 0.5) / nodes.length) : Infinity;
  // Of those that tie with the last one kept, the first come in.
  let ties = count;
  for (let at = 0; at < nodes.length; at++) if (values[at] < bar) ties--;
  return nodes.filter((_, at) => values[at] < bar || (values[at] === bar && ties-- > 0));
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
