// A k-d tree in place: each range of `order` is split at its middle, along the axis noted there in `axes`.
import { Doubles, Ints } from "./memory";

const LEAF = 12;

export function widestAxis(cols: i32, points: Doubles, order: Ints, start: i32, end: i32): i32 {
  let best = 0;
  let widest: f64 = 0;
  for (let axis = 0; axis < cols; axis++) {
    let low = Infinity,
      high = -Infinity;
    for (let at = start; at < end; at++) {
      const value = points[order[at] * cols + axis];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    if (high - low > widest) {
      best = axis;
      widest = high - low;
    }
  }
  return best;
}

/** Hoare's selection: puts at `middle` the point that belongs there in the order along the axis. */
export function partition(cols: i32, points: Doubles, axis: i32, order: Ints, low: i32, high: i32, middle: i32): void {
  while (low < high) {
    const pivot = points[order[middle] * cols + axis];
    let i = low,
      j = high;
    while (i <= j) {
      while (points[order[i] * cols + axis] < pivot) i++;
      while (points[order[j] * cols + axis] > pivot) j--;
      if (i > j) break;
      const moved = order[i];
      order[i] = order[j];
      order[j] = moved;
      i++;
      j--;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

export function split(cols: i32, points: Doubles, order: Ints, axes: Ints, start: i32, end: i32): void {
  if (end - start <= LEAF) return;
  const middle = (start + end) >> 1;
  axes[middle] = widestAxis(cols, points, order, start, end);
  partition(cols, points, axes[middle], order, start, end - 1, middle);
  split(cols, points, order, axes, start, middle);
  split(cols, points, order, axes, middle + 1, end);
}

/** Writes the tree, and the points in its order. */
export function plantTree(rows: i32, cols: i32, points: Doubles, order: Ints, axes: Ints, sorted: Doubles): void {
  for (let i = 0; i < rows; i++) order[i] = i;
  split(cols, points, order, axes, 0, rows);
  for (let i = 0; i < rows; i++) memory.copy(sorted.at(i * cols), points.at(order[i] * cols), cols << 3);
}

/** The tree that is being searched, and the query's nearest points so far. */
let width = 0,
  last = 0;
let treePoints = changetype<Doubles>(0),
  squares = treePoints;
let treeOrder = changetype<Ints>(0),
  treeAxes = treeOrder,
  nearest = treeOrder;

export function offer(query: i32, start: i32, end: i32): void {
  for (let other = start; other < end; other++) {
    let square: f64 = 0;
    for (let axis = 0; axis < width; axis++) {
      const difference = treePoints[query * width + axis] - treePoints[other * width + axis];
      square += difference * difference;
    }
    if (square >= squares[last] || other == query) continue;
    let at = last;
    for (; at > 0 && squares[at - 1] > square; at--) {
      squares[at] = squares[at - 1];
      nearest[at] = nearest[at - 1];
    }
    squares[at] = square;
    nearest[at] = treeOrder[other];
  }
}

export function searchTree(query: i32, start: i32, end: i32): void {
  if (end - start <= LEAF) return offer(query, start, end);
  const middle = (start + end) >> 1;
  const gap = treePoints[query * width + treeAxes[middle]] - treePoints[middle * width + treeAxes[middle]];
  // On a tie the query's own side comes first, so coincident points do not all choose the same few neighbours.
  const left = gap < 0 || (gap == 0 && query < middle);
  searchTree(query, left ? start : middle + 1, left ? middle : end);
  if (gap * gap >= squares[last]) return;
  offer(query, middle, middle + 1);
  searchTree(query, left ? middle + 1 : start, left ? end : middle);
}

/** For `count` of the tree's points from `first` on, writes the k nearest others and their squared distances. */
export function findNeighbours(
  first: i32,
  count: i32,
  rows: i32,
  cols: i32,
  sorted: Doubles,
  order: Ints,
  axes: Ints,
  k: i32,
  allNearest: Ints,
  allSquares: Doubles,
): void {
  width = cols;
  last = k - 1;
  treePoints = sorted;
  treeOrder = order;
  treeAxes = axes;
  for (let query = first; query < first + count; query++) {
    nearest = allNearest.from(order[query] * k);
    squares = changetype<Doubles>(allSquares.at(order[query] * k));
    for (let at = 0; at < k; at++) {
      nearest[at] = 0;
      squares[at] = Infinity;
    }
    searchTree(query, 0, rows);
  }
}
