import { InputError, type KeyPath, valueFixes } from "../../core/errors";
import { entryCount, range, type Tensor } from "../../core/tensor";
import { blocksOf, stridesOf, within } from "../../formats/chunks";
import type { Box, VariableInfo } from "../../formats/data-file";
import type { Spec } from "../layouts/layout";
import type { ArraySelection } from "./array-selection";
import { kindOfAxis, mainCoordinate } from "./coordinates";
import { axisOf, findAxis, axisRefOf, type StoredArray } from "./stored-array";

/** What becomes of an array's axes. Any other has one index, or holds versions that are merged. */
export interface Arrangement {
  /** The axis of each factor, or the rows and the columns of its cells. */
  factors: number[][];
  channel: number | null;
  merged: number | null;
}

/** With more, an axis that no factor takes is rather a slip than a list of channels. */
const MOST_CHANNELS = 64;

/** Without `axes`, the factors take the axes in order, and one more is that of the channels. */
function inOrder(array: VariableInfo, free: number[], picks: number[][], factors: number): number[] {
  const long = free.filter((axis) => picks[axis].length > 1);
  const fits = ({ length }: number[]): boolean => length === factors || length === factors + 1;
  const isVector = factors === 1 && free.length === 2;
  if (long.length === factors && (isVector || array.dimensions)) return long;
  if (fits(free) || fits(long)) return fits(free) ? free : long;
  const reason = `the signal's shape is ${array.shape.join(" × ")}, but there are ${factors} factors. Give one for each axis but the channels, or set "axes".`;
  throw new InputError(reason, { key: ["factors"] });
}

export function arrangementOf(
  array: VariableInfo,
  { picks, coordinates }: ArraySelection,
  { axes, merge, select = {} }: Spec,
  count: number,
  owner: KeyPath,
): Arrangement {
  const merged = merge === undefined ? null : axisOf(array, merge, [...owner, "merge"]);
  const others = range(0, array.shape.length).filter((axis) => axis !== merged);
  if (!axes) {
    const fixed = Object.keys(select).map((name) => findAxis(array, name));
    const free = others.filter((axis) => picks[axis].length > 1 || !fixed.includes(axis));
    const order = inOrder(array, free, picks, count);
    return { factors: order.slice(0, count).map((axis) => [axis]), channel: order[count] ?? null, merged };
  }
  const key = [...owner, "axes"];
  if (axes.length !== count)
    throw new InputError(`"axes" has ${axes.length} items, and there are ${count} factors. Give one for each.`, {
      key,
    });
  const isEast = (axis: number): number => Number(/^(longitude|x)$/.test(kindOfAxis(array, coordinates, axis)));
  const factors = axes.map((refs, f) =>
    [refs]
      .flat()
      .map((ref) => axisOf(array, ref, [...key, f]))
      .sort((a, b) => isEast(a) - isEast(b)),
  );
  const used = factors.flat();
  const twice = used.find((axis, at) => axis === merged || used.indexOf(axis) < at);
  if (twice !== undefined)
    throw new InputError(`the axis ${axisRefOf(array, twice)} is used twice. Name it once.`, { key });
  if (used.length > count + 1) throw new InputError("only one factor can be a pair of axes. Split the other.", { key });
  const left = others.filter((axis) => !used.includes(axis) && picks[axis].length > 1);
  const stray = left.length > 1 ? left[0] : left.find((axis) => picks[axis].length > MOST_CHANNELS);
  if (stray === undefined) return { factors, channel: left[0] ?? null, merged };
  const [name, first] = [String(axisRefOf(array, stray)), picks[stray][0]];
  const main = mainCoordinate(coordinates, stray);
  const value = main?.texts?.[first] ?? main?.numbers[first] ?? first;
  throw new InputError(
    `no factor has the axis ${name}, of length ${picks[stray].length}. Add it to "axes", or "select" one of its values.`,
    { key },
    valueFixes([...owner, "select", name], [[`Use ${name} ${value}`, value]]),
  );
}

/** Indices that lie closer than this are read together, with those between them. */
const NEAR = 16;

/** The runs of indices, as start and count, that hold the picks. */
function runsOf(picks: number[]): [number, number][] {
  const runs: [number, number][] = [];
  for (const index of picks.toSorted((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && index < last[0] + last[1] + NEAR) last[1] = index + 1 - last[0];
    else runs.push([index, 1]);
  }
  return runs;
}

/** For each index of an axis, its place among the picks times a stride; -Infinity, which no sum mends, if it has none. */
function offsetsOf(length: number, picks: number[], stride: number): Float64Array {
  const offsets = new Float64Array(length).fill(-Infinity);
  picks.forEach((index, at) => (offsets[index] = at * stride));
  return offsets;
}

/** A run of a block's values along the array's last axis, from its index `first`, with each table's sum for the others. */
type Visit = (values: Float64Array, from: number, first: number, count: number, sums: number[]) => void;

/** Visits the picked part of an array block by block, until `done`. Each table gives offsets for every axis. */
function scan(
  array: StoredArray,
  picks: number[][],
  tables: Float64Array[][],
  visit: Visit,
  done = (): boolean => false,
): void {
  const boxes = picks.reduce<Box[]>(
    (partial, indices) =>
      runsOf(indices).flatMap(([from, length]) =>
        partial.map(({ start, count }) => ({ start: [...start, from], count: [...count, length] })),
      ),
    [{ start: [], count: [] }],
  );
  const last = picks.length - 1;
  const blocks = boxes.flatMap((box) => blocksOf(box, array.chunks));
  const room = new Float64Array(blocks.reduce((most, { count }) => Math.max(most, entryCount(count)), 0));
  for (const { start, count } of blocks) {
    if (done()) return;
    const [values, strides, sums] = [array.slab({ start, count }, room), stridesOf(count), tables.map(() => 0)];
    for (let from = 0; from < values.length; from += count[last]) {
      sums.fill(0);
      for (let axis = 0; axis < last; axis++) {
        const index = start[axis] + (Math.floor(from / strides[axis]) % count[axis]);
        for (let t = 0; t < tables.length; t++) sums[t] += tables[t][axis][index];
      }
      if (sums[0] >= 0) visit(values, from, start[last], count[last], sums);
    }
  }
}

/** Offsets that count the cells of two axes, row by row. */
function cellTable({ shape }: StoredArray, picks: number[][], [rows, cols]: number[]): Float64Array[] {
  return shape.map((length, axis) =>
    offsetsOf(length, picks[axis], axis === rows ? picks[cols].length : Number(axis === cols)),
  );
}

/** A flag for each picked cell of two axes, row by row, that ever has a value. */
export function filledCells(array: StoredArray, picks: number[][], axes: number[]): Uint8Array {
  const table = cellTable(array, picks, axes);
  const [filled, inner] = [new Uint8Array(picks[axes[0]].length * picks[axes[1]].length), table[table.length - 1]];
  const visit: Visit = (values, from, first, count, [outer]) => {
    for (let e = 0; e < count; e++) {
      const cell = outer + inner[first + e];
      if (cell >= 0 && !Number.isNaN(values[from + e])) filled[cell] = 1;
    }
  };
  scan(array, picks, [table], visit, () => !filled.includes(0));
  return filled;
}

/** The signal's shape. `cells` are the nodes of the factor that has two axes. */
export function shapeOf(picks: number[][], { factors, channel }: Arrangement, cells: Int32Array): number[] {
  const sizes = factors.map((axes) => (axes.length > 1 ? cells.length : picks[axes[0]].length));
  return [...sizes, channel === null ? 1 : picks[channel].length];
}

/** Reads the picked part of an array into the order of the factors, holding only the result and one block. */
export function gather(
  array: StoredArray,
  picks: number[][],
  arrangement: Arrangement,
  cells: Int32Array,
  room?: Float64Array,
): Tensor {
  const { factors, channel, merged } = arrangement;
  const shape = shapeOf(picks, arrangement, cells);
  const order = [...factors.flat(), channel ?? Infinity];
  const [start, count] = [picks.map(([first]) => first), picks.map(({ length }) => length)];
  const isBox = picks.every((indices) => indices.every((index, at) => index === indices[0] + at));
  if (
    isBox &&
    entryCount(count) === entryCount(shape) &&
    merged === null &&
    order.every((axis, at) => !at || axis > order[at - 1])
  )
    return { shape, data: array.slab({ start, count }, room) };
  const strides = stridesOf(shape);
  const pair = factors.findIndex((axes) => axes.length > 1);
  const entries = array.shape.map((length, axis) => {
    const f = axis === channel ? factors.length : factors.findIndex((axes) => axes.length === 1 && axes[0] === axis);
    return offsetsOf(length, picks[axis], strides[f] ?? 0);
  });
  const places = cellTable(array, picks, factors[pair] ?? []);
  const nodes =
    pair < 0
      ? Float64Array.of(0)
      : offsetsOf(entryCount(factors[pair].map((axis) => count[axis])), [...cells], strides[pair]);
  const [innerEntries, innerPlaces] = [entries, places].map((table) => table[table.length - 1]);
  const data = within(room, entryCount(shape)).fill(NaN);
  const visit: Visit = (values, from, first, length, [entry, place]) => {
    for (let e = 0; e < length; e++) {
      const cell = place + innerPlaces[first + e];
      const to = cell >= 0 ? entry + innerEntries[first + e] + nodes[cell] : -1;
      if (to >= 0 && Number.isNaN(data[to])) data[to] = values[from + e];
    }
  };
  for (const version of merged === null ? [0] : range(0, count[merged]))
    scan(array, merged === null ? picks : picks.with(merged, [picks[merged][version]]), [entries, places], visit);
  return { shape, data };
}
