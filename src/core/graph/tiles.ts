import type { Matrix } from "../linalg/matrix";
import { squaredDistance } from "./distance";

/** Some nodes that lie together, and the others that fall into their part of space. */
export interface Tile {
  nodes: number[];
  others: number[];
}

export function boundsOf({ cols, data }: Matrix, nodes: readonly number[]): { low: number[]; high: number[] } {
  const [low, high] = [Infinity, -Infinity].map((start) => new Array<number>(cols).fill(start));
  for (const node of nodes) {
    for (let c = 0; c < cols; c++) {
      low[c] = Math.min(low[c], data[node * cols + c]);
      high[c] = Math.max(high[c], data[node * cols + c]);
    }
  }
  return { low, high };
}

/** Cuts the nodes into `count` tiles of equal numbers, each time across the widest extent. */
export function tilesOf(positions: Matrix, nodes: readonly number[], count: number, others: number[] = []): Tile[] {
  if (count <= 1) return [{ nodes: [...nodes], others }];
  const { low, high } = boundsOf(positions, nodes);
  const widths = high.map((end, c) => end - low[c]);
  const axis = widths.indexOf(Math.max(...widths));
  const along = (node: number): number => positions.data[node * positions.cols + axis];
  const sorted = nodes.toSorted((a, b) => along(a) - along(b));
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
    return nearestToBox(positions, tile.nodes, centre, centre, 1)[0];
  });
}

export function nearestToBox(
  positions: Matrix,
  nodes: readonly number[],
  low: number[],
  high: number[],
  count: number,
): number[] {
  const { cols, data } = positions;
  return least(nodes, count, (node) => {
    let sum = 0;
    for (let c = 0; c < cols; c++)
      sum += Math.max(0, low[c] - data[node * cols + c], data[node * cols + c] - high[c]) ** 2;
    return sum;
  });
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
