import { entryCount } from "../core/tensor";
import { type Numbers, storedNumbers, widthOf } from "./binary";
import type { Box } from "./data-file";
import type { ByteSource } from "./file-system";

/** The entries that are converted at a time: a few megabytes. */
const BLOCK = 1 << 20;
/** From this length on, a run of entries is copied in one call. */
const RUN = 32;

/** Numbers that lie uncompressed in a file. */
export interface ChunkLayout {
  start: number;
  type: string;
  little: boolean;
  shape: number[];
  /** Whether the first axis varies fastest. */
  columnMajor?: boolean;
  /** The bytes from one step of the first axis to the next, where other data lies between. */
  step?: number;
}

export function wholeOf(shape: number[]): Box {
  return { start: shape.map(() => 0), count: shape };
}

export function reversed({ start, count }: Box): Box {
  return { start: start.toReversed(), count: count.toReversed() };
}

export function stridesOf(shape: number[]): number[] {
  return shape.map((_, axis) => entryCount(shape.slice(axis + 1)));
}

/** Visits every index of a shape in order, with its sum of strides. `index` is reused. */
function forEachOffset(shape: number[], strides: number[], visit: (offset: number, index: number[]) => void): void {
  const index = shape.map(() => 0);
  for (let left = entryCount(shape), offset = 0; left > 0; left--) {
    visit(offset, index);
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      offset += strides[axis];
      if (++index[axis] < shape[axis]) break;
      offset -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
}

/** Cuts a box into blocks of a few megabytes, along the borders of the chunks, so that none is unpacked twice. */
export function blocksOf({ start, count }: Box, chunks = count.map(() => 1)): Box[] {
  const tile = [...chunks];
  let blocks: Box[] = [{ start, count }];
  for (let axis = count.length - 1; axis >= 0; axis--) {
    const size = entryCount(tile.map((length, other) => Math.min(length, count[other])));
    tile[axis] *= Math.max(1, Math.floor(BLOCK / size));
  }
  tile.forEach((length, axis) => {
    const end = start[axis] + count[axis];
    const cuts = [start[axis]];
    for (let cut = start[axis] - (start[axis] % chunks[axis]) + length; cut < end; cut += length) cuts.push(cut);
    blocks = blocks.flatMap((block) =>
      cuts.map((cut, k) => ({
        start: block.start.with(axis, cut),
        count: block.count.with(axis, (cuts[k + 1] ?? end) - cut),
      })),
    );
  });
  return entryCount(count) ? blocks : [];
}

/** The number of trailing axes along which a box of a larger array is one run of entries. */
function runAxes(count: number[], strides: number[]): number {
  let axes = 0;
  for (let run = 1; axes < count.length && strides[count.length - 1 - axes] === run; axes++)
    run *= count[count.length - 1 - axes];
  return axes;
}

/** The start of `room` where it is large enough, since the first touch of new memory costs more than reading a file. */
export function within(room: Float64Array | undefined, length: number): Float64Array {
  return room && room.length >= length ? room.subarray(0, length) : new Float64Array(length);
}

interface Assembly {
  chunks?: number[];
  /** Whether the result has the box's axes in reverse. */
  transposed?: boolean;
  room?: Float64Array;
}

/** Reads a box block by block, so that only the result is held. */
export function assemble(
  box: Box,
  read: (block: Box) => Numbers,
  { chunks, transposed, room }: Assembly,
): Float64Array {
  const data = within(room, entryCount(box.count));
  const strides = transposed ? stridesOf(box.count.toReversed()).reverse() : stridesOf(box.count);
  for (const block of blocksOf(box, chunks)) {
    const values = read(block);
    const base = block.start.reduce((sum, at, axis) => sum + (at - box.start[axis]) * strides[axis], 0);
    const outer = Math.max(0, strides.length - Math.max(1, runAxes(block.count, strides)));
    const [run, step] = [entryCount(block.count.slice(outer)), strides.at(-1) ?? 1];
    let from = 0;
    forEachOffset(block.count.slice(0, outer), strides, (offset) => {
      if (step === 1 && run >= RUN) data.set(values.subarray(from, from + run), base + offset);
      else for (let e = 0; e < run; e++) data[base + offset + e * step] = values[from + e];
      from += run;
    });
  }
  return data;
}

/** A box that may reach past the end of an array of this `shape`, with NaN there. */
export function paddedSlab(box: Box, shape: number[], read: (box: Box) => Float64Array): Float64Array {
  const count = box.count.map((length, axis) => Math.max(0, Math.min(length, shape[axis] - box.start[axis])));
  const data = new Float64Array(entryCount(box.count)).fill(NaN);
  if (!entryCount(count)) return data;
  const [values, run] = [read({ start: box.start, count }), count[count.length - 1]];
  let from = 0;
  forEachOffset(count.slice(0, -1), stridesOf(box.count), (offset) =>
    data.set(values.subarray(from, (from += run)), offset),
  );
  return data;
}

/** The bytes of a box, in the order of the file. */
export function rawBytes(source: ByteSource, { start, type, shape, step }: ChunkLayout, box: Box): Uint8Array {
  const width = widthOf(type);
  const strides = stridesOf(shape).map((stride, axis) => (axis || !step ? stride : step / width));
  const base = box.start.reduce((sum, at, axis) => sum + at * strides[axis], 0);
  const outer = shape.length - runAxes(box.count, strides);
  const run = width * entryCount(box.count.slice(outer));
  if (entryCount(box.count.slice(0, outer)) === 1) return source.read(start + width * base, run);
  const bytes = new Uint8Array(width * entryCount(box.count));
  let at = 0;
  forEachOffset(box.count.slice(0, outer), strides, (offset) => {
    bytes.set(source.read(start + width * (base + offset), run), at);
    at += run;
  });
  return bytes;
}

export function rawSlab(source: ByteSource, layout: ChunkLayout, box: Box, room?: Float64Array): Float64Array {
  const { type, little, shape, columnMajor } = layout;
  const stored = columnMajor ? { ...layout, shape: shape.toReversed() } : layout;
  const read = (block: Box): Numbers => storedNumbers(rawBytes(source, stored, block), type, little);
  return assemble(columnMajor ? reversed(box) : box, read, { transposed: columnMajor, room });
}

/** Rearranges values stored with the first axis varying fastest. */
export function fromColumnMajor(shape: number[], values: Float64Array): Float64Array {
  const stored = shape.toReversed();
  return assemble(wholeOf(stored), () => values, { chunks: stored, transposed: true });
}
