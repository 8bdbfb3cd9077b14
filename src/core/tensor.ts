import { columnMoments, createMatrix, type Matrix } from "./linalg/matrix";

/** An array of any number of axes, the last one varying fastest. NaN means "no value". */
export interface Tensor {
  shape: number[];
  data: Float64Array;
}

/** From this length on, a run of entries is copied in one call. */
const RUN = 16;

export function entryCount(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** The numbers from `start` up to, but without, `end`. */
export function range(start: number, end: number): number[] {
  const numbers: number[] = [];
  for (let n = start; n < end; n++) numbers.push(n);
  return numbers;
}

/** The distinct numbers, from the least. */
export function ascending(numbers: Iterable<number>): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}

/** For each number below `size`, its place in a list, or -1. */
export function placesIn(list: readonly number[], size: number): Int32Array {
  const places = new Int32Array(size).fill(-1);
  list.forEach((item, at) => (places[item] = at));
  return places;
}

/** Whether the nodes follow each other without a break. */
export function isRunOf(nodes: readonly number[]): boolean {
  return nodes.every((node, at) => node >= 0 && node === nodes[0] + at);
}

/**
 * Keeps the given nodes of one axis; one of -1 has no values. Where they lie together in memory, the result shares the
 * tensor's data.
 */
export function take({ shape, data }: Tensor, axis: number, nodes: readonly number[]): Tensor {
  const outer = entryCount(shape.slice(0, axis));
  const inner = entryCount(shape.slice(axis + 1));
  if ((outer === 1 || nodes.length === shape[axis]) && isRunOf(nodes)) {
    const first = (nodes[0] ?? 0) * inner;
    return { shape: shape.with(axis, nodes.length), data: data.subarray(first, first + outer * nodes.length * inner) };
  }
  const result = new Float64Array(outer * nodes.length * inner);
  for (let o = 0, at = 0; o < outer; o++) {
    for (let n = 0; n < nodes.length; n++) {
      const from = (o * shape[axis] + nodes[n]) * inner;
      if (nodes[n] < 0) result.fill(NaN, at, at + inner);
      else if (inner >= RUN) result.set(data.subarray(from, from + inner), at);
      else for (let i = 0; i < inner; i++) result[at + i] = data[from + i];
      at += inner;
    }
  }
  return { shape: shape.with(axis, nodes.length), data: result };
}

/** A copy of the given nodes of each leading axis. */
export function takeGrid(tensor: Tensor, selections: readonly number[][]): Tensor {
  const share = (axis: number): number => selections[axis].length / tensor.shape[axis];
  const axes = range(0, selections.length).sort((a, b) => share(a) - share(b));
  const { shape, data } = axes.reduce((rest, axis) => take(rest, axis, selections[axis]), tensor);
  return { shape, data: data.buffer === tensor.data.buffer ? data.slice() : data };
}

/** Where each fibre along `axis` starts, and the distance between a fibre's entries. */
export function fibresOf(shape: readonly number[], axis: number): { starts: Int32Array; stride: number } {
  const stride = entryCount(shape.slice(axis + 1));
  const starts = new Int32Array(entryCount(shape.slice(0, axis)) * stride);
  for (let f = 0; f < starts.length; f++) starts[f] = Math.floor(f / stride) * stride * shape[axis] + (f % stride);
  return { starts, stride };
}

/** The fibres along `axis`, from `first` up to `end`, as the columns of a matrix. It may be given its room. */
export function unfold({ shape, data }: Tensor, axis: number, first = 0, end = Infinity, room?: Float64Array): Matrix {
  const { starts, stride } = fibresOf(shape, axis);
  const chosen = starts.subarray(first, Math.min(end, starts.length));
  const result = room
    ? { rows: shape[axis], cols: chosen.length, data: room }
    : createMatrix(shape[axis], chosen.length);
  if (starts.length === stride && chosen.length >= RUN) {
    for (let n = 0, from = first; n < result.rows; n++, from += stride)
      result.data.set(data.subarray(from, from + chosen.length), n * chosen.length);
    return result;
  }
  for (let n = 0, at = 0; n < result.rows; n++) {
    for (let f = 0; f < chosen.length; f++) result.data[at++] = data[chosen[f] + n * stride];
  }
  return result;
}

/** Where an entry lies once the tensor is unfolded along an axis. */
export function unfoldedEntry(shape: readonly number[], axis: number, entry: number): number {
  const stride = entryCount(shape.slice(axis + 1));
  const fibre = Math.floor(entry / stride / shape[axis]) * stride + (entry % stride);
  return (Math.floor(entry / stride) % shape[axis]) * entryCount(shape.with(axis, 1)) + fibre;
}

/** The inverse of `unfold`. The axis takes its length from the matrix, whose data the tensor may share. */
export function fold(matrix: Matrix, shape: readonly number[], axis: number): Tensor {
  const folded = shape.with(axis, matrix.rows);
  if (axis === 0) return { shape: folded, data: matrix.data };
  const { starts, stride } = fibresOf(folded, axis);
  const data = new Float64Array(matrix.data.length);
  for (let n = 0, at = 0; n < matrix.rows; n++) {
    for (let f = 0; f < starts.length; f++) data[starts[f] + n * stride] = matrix.data[at++];
  }
  return { shape: folded, data };
}

export function mapAxis(tensor: Tensor, axis: number, map: (fibres: Matrix) => Matrix): Tensor {
  return fold(map(unfold(tensor, axis)), tensor.shape, axis);
}

/** Visits the entries in order. `index` is reused between calls. */
export function forEachEntry(shape: readonly number[], visit: (entry: number, index: Int32Array) => void): void {
  const index = new Int32Array(shape.length);
  for (let entry = 0, count = entryCount(shape); entry < count; entry++) {
    visit(entry, index);
    for (let axis = shape.length - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
  }
}

function channelMoments({ shape, data }: Tensor): ReturnType<typeof columnMoments> {
  const cols = shape[shape.length - 1];
  return columnMoments({ rows: data.length / cols, cols, data });
}

/** The mean of each channel (the last axis) over the entries with a value; 0 where there is none. */
export function channelMeans(tensor: Tensor): Float64Array {
  return channelMoments(tensor).means;
}

/** The standard deviation of each channel over the entries with a value; 0 where there is none. */
export function channelSpreads(tensor: Tensor): Float64Array {
  const { counts, squares } = channelMoments(tensor);
  return squares.map((sum, channel) => Math.sqrt(sum / (counts[channel] || 1)));
}

export function gapCount({ data }: Tensor): number {
  if (!data.includes(NaN)) return 0;
  let count = 0;
  for (let e = 0; e < data.length; e++) if (Number.isNaN(data[e])) count++;
  return count;
}

/** Tells whether a node of an axis has any value. */
function valueFinder({ shape, data }: Tensor, axis: number): (node: number) => boolean {
  const [size, inner] = [shape[axis], entryCount(shape.slice(axis + 1))];
  return (node) => {
    for (let start = node * inner; start < data.length; start += size * inner)
      for (let e = start; e < start + inner; e++) if (!Number.isNaN(data[e])) return true;
    return false;
  };
}

/** The nodes of an axis that have no value at all. */
export function emptyNodes(values: Tensor, axis: number): number[] {
  const hasValue = valueFinder(values, axis);
  return range(0, values.shape[axis]).filter((node) => !hasValue(node));
}

/** The nodes of an axis that have any value. */
export function filledNodes(values: Tensor, axis: number): number[] {
  return range(0, values.shape[axis]).filter(valueFinder(values, axis));
}

/** Cuts `length` steps into runs: neighbouring snapshots are too alike to validate each other. */
export function consecutiveBlocks(length: number, most: number): { start: number; end: number }[] {
  const count = Math.min(most, length);
  const edge = (block: number): number => Math.floor((block * length) / count);
  return range(0, count).map((block) => ({ start: edge(block), end: edge(block + 1) }));
}

export function joined<T extends Int32Array | Float64Array>(parts: T[], List: new (length: number) => T): T {
  const whole = new List(parts.reduce((sum, { length }) => sum + length, 0));
  for (let p = 0, at = 0; p < parts.length; at += parts[p++].length) whole.set(parts[p], at);
  return whole;
}

/** The least and the greatest value of one channel. */
export function channelExtent({ shape, data }: Tensor, channel: number): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let e = channel; e < data.length; e += shape[shape.length - 1]) {
    if (data[e] < low) low = data[e];
    if (data[e] > high) high = data[e];
  }
  return [low, high];
}

/** The place, in row-major order, of the entry with this index along each axis. */
export function entryOf(shape: readonly number[], index: readonly number[]): number {
  return index.reduce((entry, node, axis) => entry * shape[axis] + node, 0);
}
