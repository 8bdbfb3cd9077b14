import { InputError, type KeyPath } from "../../core/errors";
import { range, takeGrid, type Tensor } from "../../core/tensor";
import type { Box, Container, VariableInfo } from "../../formats/data-file";
import { listed } from "../labels";
import { denseOf } from "../source";

/** An array of a container, before its axes are given to factors. */
export interface StoredArray extends VariableInfo {
  slab(box: Box, room?: Float64Array): Float64Array;
}

/** An axis as a study names it. */
export type AxisRef = string | number;

/** Where the format cannot give parts, the array is read whole, once. */
export function storedOf(container: Container, info: VariableInfo, file: string): StoredArray {
  let whole: Tensor | undefined;
  const cut = ({ start, count }: Box): Float64Array => {
    whole ??= denseOf(container.read(info.name), file);
    const parts = start.map((from, axis) => range(from, from + count[axis]));
    return (String(count) === String(info.shape) ? whole : takeGrid(whole, parts)).data;
  };
  return { ...info, slab: info.slab ?? cut };
}

/** A variable's or a dimension's name without its group. */
export function shortName(name: string): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

export function attributeOf({ attributes }: VariableInfo, name: string): string {
  return attributes?.get(name) ?? "";
}

/** An axis' name where it has one of its own, and otherwise its number. */
export function axisRefOf({ dimensions = [] }: VariableInfo, axis: number): AxisRef {
  const name = shortName(dimensions[axis] ?? "");
  return name && dimensions.filter((other) => shortName(other) === name).length === 1 ? name : axis;
}

/** -1 where there is no such axis. */
export function findAxis(array: VariableInfo, ref: AxisRef): number {
  const named = array.shape.findIndex((_, axis) => axisRefOf(array, axis) === ref);
  return named < 0 && /^\d+$/.test(String(ref)) && +ref < array.shape.length ? +ref : named;
}

export function axisOf(array: VariableInfo, ref: AxisRef, key: KeyPath): number {
  const axis = findAxis(array, ref);
  if (axis >= 0) return axis;
  const known = array.shape.map((length, other) => `${axisRefOf(array, other)} (${length})`);
  throw new InputError(`"${array.name}" has no axis "${ref}". Use one of: ${listed(known)}.`, { key });
}
