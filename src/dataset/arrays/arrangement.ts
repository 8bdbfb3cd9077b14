import { InputError, type KeyPath, valueFixes } from "../../core/errors";
import { range } from "../../core/tensor";
import type { VariableInfo } from "../../formats/data";
import type { Spec } from "../layout";
import { kindOfAxis, mainCoordinate } from "./roles";
import type { Selection } from "./select";
import { axisOf, findAxis, refOf } from "./stored";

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
  { picks, coordinates }: Selection,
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
    throw new InputError(`the axis ${refOf(array, twice)} is used twice. Name it once.`, { key });
  if (used.length > count + 1) throw new InputError("only one factor can be a pair of axes. Split the other.", { key });
  const left = others.filter((axis) => !used.includes(axis) && picks[axis].length > 1);
  const stray = left.length > 1 ? left[0] : left.find((axis) => picks[axis].length > MOST_CHANNELS);
  if (stray === undefined) return { factors, channel: left[0] ?? null, merged };
  const [name, first] = [String(refOf(array, stray)), picks[stray][0]];
  const main = mainCoordinate(coordinates, stray);
  const value = main?.texts?.[first] ?? main?.numbers[first] ?? first;
  throw new InputError(
    `no factor has the axis ${name}, of length ${picks[stray].length}. Add it to "axes", or "select" one of its values.`,
    { key },
    valueFixes([...owner, "select", name], [[`Use ${name} ${value}`, value]]),
  );
}
