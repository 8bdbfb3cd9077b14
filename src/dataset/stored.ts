import { derive } from "../core/cache";
import { axisOn } from "../core/graph/axis";
import { readerOf, stretchesOf } from "../core/stream";
import { entryCount, range, take, type Tensor } from "../core/tensor";
import { type Dataset, outsideOn, type Signal, type StoredSignal } from "./dataset";

/** An excerpt has about this many entries; or, of very long rows, this many rows while that is not too much. */
const EXCERPT = { entries: 1e7, rows: 96, most: 4e7 };

/** Fills `data` with the rows from `start` up to `end` of `stored`, each slab as `cut` leaves it. */
function readInto(
  data: Float64Array,
  stored: StoredSignal,
  start: number,
  end: number,
  cut = (slab: Tensor): Tensor => slab,
): void {
  const read = readerOf(stored);
  let at = 0;
  for (const [first, last] of stretchesOf(stored.shape.with(0, end - start))) {
    const slab = cut(read(start + first, start + last));
    data.set(slab.data, at);
    at += slab.data.length;
  }
}

/** The signal on the given nodes of one factor. Nothing is read until it is asked for. */
export function storedOn(stored: StoredSignal, axis: number, nodes: number[]): StoredSignal {
  const shape = stored.shape.with(axis, nodes.length);
  const width = entryCount(shape.slice(1));
  const read: StoredSignal["read"] = (start, end, room) => {
    const isRun = !axis && nodes.slice(start, end).every((node, at) => node === nodes[start] + at);
    if (isRun) return stored.read(nodes[start], nodes[start] + end - start, room);
    const length = (end - start) * width;
    const data = room && room.length >= length ? room.subarray(0, length) : new Float64Array(length);
    if (axis) readInto(data, stored, start, end, (slab) => take(slab, axis, nodes));
    else
      for (let row = start; row < end; row++)
        data.set(stored.read(nodes[row], nodes[row] + 1).data, (row - start) * width);
    return { shape: shape.with(0, end - start), data };
  };
  return { ...stored, shape, read, outside: outsideOn(stored.outside, stored.shape, axis, nodes) };
}

/** All of a stored signal, in memory. */
export function held(stored: StoredSignal): Signal {
  const { shape, channels, units, outside } = stored;
  const data = new Float64Array(entryCount(shape));
  readInto(data, stored, 0, shape[0]);
  return { values: { shape, data }, channels, units, outside, observed: null, test: null };
}

/** The first rows of a stored signal, about `entries` entries. */
export function firstRows(stored: StoredSignal, entries: number): Signal {
  const rows = Math.min(stored.shape[0], Math.ceil(entries / entryCount(stored.shape.slice(1))));
  return held(storedOn(stored, 0, range(0, rows)));
}

/** A dataset in memory: itself, or the first rows of one that is stored. */
export function excerptOf(dataset: Dataset): Dataset {
  const { stored, factors } = dataset;
  if (!stored) return dataset;
  return derive(stored, "excerpt", () => {
    const wanted = EXCERPT.rows * entryCount(stored.shape.slice(1));
    const signal = firstRows(stored, Math.max(EXCERPT.entries, Math.min(EXCERPT.most, wanted)));
    const first = {
      ...axisOn(factors[0], range(0, signal.values.shape[0])),
      basis: null,
      costs: null,
      include: [],
      exclude: [],
    };
    return { factors: factors.with(0, first), signal };
  });
}
