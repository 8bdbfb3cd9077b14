import { once } from "./cache";
import { InputError } from "./errors";
import { type Matrix, weightedSum } from "./linalg/matrix";
import { MOST_HELD, type Stream, stretchesOf } from "./stream";
import { entryCount, fibresOf, fold, type Tensor, unfold } from "./tensor";

/** Large signals pass through in slabs of about this many entries, and of no fewer fibres than a product needs to be fast. */
const SLAB_ENTRIES = 1 << 18;
const LEAST_WIDTH = 32;

export function slabWidth({ shape, axis }: Pick<Slabs, "shape" | "axis">): number {
  return Math.max(LEAST_WIDTH, Math.ceil(SLAB_ENTRIES / shape[axis]));
}

export function slabsOf(tensor: Tensor, axis = 0): Slabs {
  return { shape: tensor.shape, axis, slab: (first, end) => unfold(tensor, axis, first, end) };
}

/** Refuses an estimate of more entries than are held. */
export function checkHeld(shape: number[], most = MOST_HELD): void {
  if (entryCount(shape) <= most) return;
  const [count, limit] = [entryCount(shape), most].map((entries) => entries.toLocaleString("en-US"));
  throw new InputError(
    `the estimate has ${count} entries, and at most ${limit} are held in memory. Write it as .npy from the command line, or use a part of the data.`,
  );
}

export function tensorOf(slabs: Slabs): Tensor {
  const { shape, axis } = slabs;
  checkHeld(shape);
  const { starts, stride } = fibresOf(shape, axis);
  const width = 4 * slabWidth(slabs);
  if (starts.length <= width) return fold(slabs.slab(0, starts.length), shape, axis);
  const data = new Float64Array(starts.length * shape[axis]);
  for (let first = 0; first < starts.length; first += width) {
    const { rows, cols, data: part } = slabs.slab(first, first + width);
    for (let node = 0, at = 0; node < rows; node++) {
      for (let f = 0; f < cols; f++) data[starts[first + f] + node * stride] = part[at++];
    }
  }
  return { shape, data };
}

/** The same values, a few nodes of the first axis at a time. */
export function streamOf(slabs: Slabs): Stream {
  const { shape, axis } = slabs;
  const fibres = entryCount(shape.with(axis, 1).slice(1));
  return {
    shape,
    read(start, end) {
      const own = shape.with(0, end - start);
      if (axis) return fold(slabs.slab(start * fibres, end * fibres), own, axis);
      return {
        shape: own,
        data: slabs.rows?.(start, end).data ?? tensorOf(slabs).data.slice(start * fibres, end * fibres),
      };
    },
  };
}

/** The values at the listed entries, from one pass. */
export function valuesAt(slabs: Slabs, entries: Int32Array): Float64Array {
  const { shape, read } = streamOf(slabs);
  const values = new Float64Array(entries.length);
  for (const [start, end] of stretchesOf(shape)) {
    const [{ data }, first] = [read(start, end), start * entryCount(shape.slice(1))];
    for (let at = 0; at < entries.length; at++) {
      if (entries[at] >= first && entries[at] < first + data.length) values[at] = data[entries[at] - first];
    }
  }
  return values;
}

/** Changes each block of values in place as it is made. `edit` is told the block's first node and first fibre. */
export function edited(slabs: Slabs, edit: (block: Matrix, node: number, fibre: number) => void): Slabs {
  const { rows } = slabs;
  const done = (block: Matrix, node: number, fibre: number): Matrix => (edit(block, node, fibre), block);
  return {
    ...slabs,
    slab: (first, end) => done(slabs.slab(first, end), 0, first),
    rows: rows && ((start, end) => done(rows(start, end), start, 0)),
  };
}

/** The same values in the slabs of another axis. */
export function along(slabs: Slabs, axis: number): Slabs {
  const { shape } = slabs;
  if (slabs.axis === axis) return slabs;
  if (!axis) return slabsOf(tensorOf(slabs));
  const fibres = entryCount(shape.with(axis, 1).slice(1));
  return {
    shape,
    axis,
    slab(first, end) {
      const start = Math.floor(first / fibres);
      const rows = streamOf(slabs).read(start, Math.min(shape[0], Math.ceil(end / fibres)));
      return unfold(rows, axis, first - start * fibres, end - start * fibres);
    },
  };
}

/** The weighted sum of several signals, in the slabs of the first. */
export function weightedSlabs(parts: Slabs[], weights: number[]): Slabs {
  const [{ shape, axis, rows }] = parts;
  const aligned = once(() => parts.map((part) => along(part, axis)));
  const rowsOf = (part: Slabs, start: number, end: number): Matrix => unfold(streamOf(part).read(start, end), 0);
  return {
    shape,
    axis,
    slab: (first, end) =>
      weightedSum(
        aligned().map((part) => part.slab(first, end)),
        weights,
      ),
    rows:
      rows &&
      ((start, end) =>
        weightedSum(
          parts.map((part) => rowsOf(part, start, end)),
          weights,
        )),
  };
}

/** Values of a whole signal, produced a few fibres of one axis at a time. */
export interface Slabs {
  shape: number[];
  axis: number;
  /** Where the values are angles, the length of a full turn. */
  turn?: number;
  /** Nodes × fibres, for the fibres from `first` up to `end`, or up to the last. */
  slab(first: number, end: number): Matrix;
  /** Where `axis` is 0: every fibre, at the nodes from `start` up to `end`. A signal beyond memory is streamed by this. */
  rows?(start: number, end: number): Matrix;
}
