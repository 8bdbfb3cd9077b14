import { derive } from "./cache";
import { emptyNodes, entryCount, isRunOf, range, take, takeGrid, type Tensor } from "./tensor";

/** Values that are too many to hold, read a few nodes of the first axis at a time. */
export interface Stream {
  shape: number[];
  /** The nodes from `start` up to `end`. The result may lie in `room`. */
  read(start: number, end: number, room?: Float64Array): Tensor;
}

/** The most entries that are held as one array: 2 GB. */
export const MOST_HELD = 250_000_000;
const STRETCH_ENTRIES = 2 ** 21;

export function isStream(values: Tensor | Stream): values is Stream {
  return "read" in values;
}

/** `emptyNodes` of values of either kind. Along a stream's first axis none are looked for, as that takes all of it. */
export function nodesWithoutValues(values: Tensor | Stream, axis: number): number[] {
  if (!isStream(values)) return emptyNodes(values, axis);
  return axis ? derive(values.read, `empty ${axis}`, () => emptyInStream(values, axis)) : [];
}

/** Cuts the first axis into stretches of a few megabytes. */
export function stretchesOf(shape: readonly number[], entries = STRETCH_ENTRIES): [start: number, end: number][] {
  const length = Math.ceil(entries / entryCount(shape.slice(1)));
  return range(0, Math.ceil(shape[0] / length)).map((at) => [at * length, Math.min(shape[0], (at + 1) * length)]);
}

/** Reads stretches into one array, so each holds only until the next is read. */
export function readerOf(stream: Stream): (start: number, end: number) => Tensor {
  let room = new Float64Array();
  return (start, end) => {
    const length = entryCount(stream.shape.with(0, end - start));
    if (room.length < length) room = new Float64Array(length);
    return stream.read(start, end, room);
  };
}

/** `emptyNodes` of any axis but the first. It reads only until every node has had a value. */
export function emptyInStream(stream: Stream, axis: number): number[] {
  const read = readerOf(stream);
  let empty = range(0, stream.shape[axis]);
  for (const [start, end] of stretchesOf(stream.shape)) {
    const own = new Set(emptyNodes(read(start, end), axis));
    empty = empty.filter((node) => own.has(node));
    if (!empty.length) break;
  }
  return empty;
}

/** `takeGrid` on a stream, for ascending nodes of the first axis. Stretches without any are not read. */
export function streamGrid(stream: Stream, selections: readonly number[][]): Tensor {
  const shape = stream.shape.map((size, axis) => selections[axis]?.length ?? size);
  const data = new Float64Array(entryCount(shape));
  const [rows, read] = [selections[0], readerOf(stream)];
  let done = 0;
  for (const [, end] of stretchesOf(stream.shape)) {
    const first = done;
    while (rows[done] < end) done++;
    if (done === first) continue;
    const own = rows.slice(first, done).map((row) => row - rows[first]);
    data.set(
      takeGrid(read(rows[first], rows[done - 1] + 1), selections.with(0, own)).data,
      first * entryCount(shape.slice(1)),
    );
  }
  return { shape, data };
}

/** Fills `data` with the rows from `start` up to `end` of a stream, each stretch as `change` leaves it. */
function readInto(
  data: Float64Array,
  stream: Stream,
  start: number,
  end: number,
  change = (part: Tensor): Tensor => part,
): void {
  const read = readerOf(stream);
  let at = 0;
  for (const [first, last] of stretchesOf(stream.shape.with(0, end - start))) {
    const part = change(read(start + first, start + last));
    data.set(part.data, at);
    at += part.data.length;
  }
}

/** `take` on a stream, where a node of -1 has no values. Nothing is read until it is asked for. */
export function streamOn(stream: Stream, axis: number, nodes: readonly number[]): Stream {
  const shape = stream.shape.with(axis, nodes.length);
  const width = entryCount(shape.slice(1));
  const read: Stream["read"] = (start, end, room) => {
    const isRun = !axis && isRunOf(nodes.slice(start, end));
    if (isRun) return stream.read(nodes[start], nodes[start] + end - start, room);
    const length = (end - start) * width;
    const data = room && room.length >= length ? room.subarray(0, length) : new Float64Array(length);
    if (axis) readInto(data, stream, start, end, (part) => take(part, axis, nodes));
    else {
      data.fill(NaN);
      nodes
        .slice(start, end)
        .forEach((node, row) => node < 0 || data.set(stream.read(node, node + 1).data, row * width));
    }
    return { shape: shape.with(0, end - start), data };
  };
  return { shape, read };
}

/** All of the values, in memory. */
export function held(values: Tensor | Stream): Tensor {
  if (!isStream(values)) return values;
  const data = new Float64Array(entryCount(values.shape));
  readInto(data, values, 0, values.shape[0]);
  return { shape: values.shape, data };
}

/** The first rows of a stream, about `entries` entries; or all of values that are held. */
export function firstRows(values: Tensor | Stream, entries: number): Tensor {
  const rows = Math.min(values.shape[0], Math.ceil(entries / entryCount(values.shape.slice(1))));
  return isStream(values) ? held(streamOn(values, 0, range(0, rows))) : values;
}
