import { type Matrix, pickRows } from "../linalg/matrix";
import { squaredDistance } from "./distance";

const LEAF = 12;

/** A k-d tree in place: each range of `order` is split at its middle, along the axis noted there. */
interface Tree {
  order: Int32Array;
  axes: Int32Array;
}

/** For each point, the k nearest others and their squared distances, nearest first. */
export function nearestNeighbours(points: Matrix, k: number): { neighbours: Int32Array; squares: Float64Array } {
  const { rows, cols } = points;
  const tree = { order: new Int32Array(rows).map((_, i) => i), axes: new Int32Array(rows) };
  split(points, tree, 0, rows);
  const { order, axes } = tree;
  const sorted = pickRows(points, order);
  const neighbours = new Int32Array(rows * k);
  const squares = new Float64Array(rows * k).fill(Infinity);

  function offer(query: number, first: number, other: number): void {
    const square = squaredDistance(sorted, query, other);
    let at = first + k - 1;
    if (square >= squares[at] || other === query) return;
    for (; at > first && squares[at - 1] > square; at--) {
      squares[at] = squares[at - 1];
      neighbours[at] = neighbours[at - 1];
    }
    squares[at] = square;
    neighbours[at] = order[other];
  }

  function search(query: number, first: number, start: number, end: number): void {
    if (end - start <= LEAF) {
      for (let other = start; other < end; other++) offer(query, first, other);
      return;
    }
    const middle = (start + end) >> 1;
    const gap = sorted.data[query * cols + axes[middle]] - sorted.data[middle * cols + axes[middle]];
    // On a tie the query's own side comes first, so coincident points do not all choose the same few neighbours.
    const left = gap < 0 || (gap === 0 && query < middle);
    search(query, first, left ? start : middle + 1, left ? middle : end);
    if (gap * gap >= squares[first + k - 1]) return;
    offer(query, first, middle);
    search(query, first, left ? middle + 1 : start, left ? end : middle);
  }

  for (let query = 0; query < rows; query++) search(query, order[query] * k, 0, rows);
  return { neighbours, squares };
}

function split(points: Matrix, tree: Tree, start: number, end: number): void {
  if (end - start <= LEAF) return;
  const middle = (start + end) >> 1;
  tree.axes[middle] = widestAxis(points, tree.order, start, end);
  partition(points, tree.axes[middle], tree.order, start, end - 1, middle);
  split(points, tree, start, middle);
  split(points, tree, middle + 1, end);
}

function widestAxis({ cols, data }: Matrix, order: Int32Array, start: number, end: number): number {
  let [best, widest] = [0, 0];
  for (let axis = 0; axis < cols; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = start; at < end; at++) {
      low = Math.min(low, data[order[at] * cols + axis]);
      high = Math.max(high, data[order[at] * cols + axis]);
    }
    if (high - low > widest) [best, widest] = [axis, high - low];
  }
  return best;
}

/** Hoare's selection: puts at `middle` the point that belongs there in the order along the axis. */
function partition(
  { cols, data }: Matrix,
  axis: number,
  order: Int32Array,
  low: number,
  high: number,
  middle: number,
): void {
  while (low < high) {
    const pivot = data[order[middle] * cols + axis];
    let i = low;
    let j = high;
    while (i <= j) {
      while (data[order[i] * cols + axis] < pivot) i++;
      while (data[order[j] * cols + axis] > pivot) j--;
      if (i > j) break;
      const moved = order[i];
      order[i++] = order[j];
      order[j--] = moved;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}
