import { InputError, type KeyPath, valueFixes } from "../../core/errors";
import { range } from "../../core/tensor";
import type { VariableInfo } from "../../formats/data-file";
import { listed } from "../labels";
import type { Spec } from "../layouts/layout";
import { type Coordinate, mainCoordinate } from "./coordinates";
import { axisOf, shortName } from "./stored-array";

type Wanted = NonNullable<Spec["select"]>[string];

/** The part of an array that is read. */
export interface ArraySelection {
  /** The indices along each axis, in the order of the nodes. */
  picks: number[][];
  /** With longitudes in the range that was asked for, and no position for a cell of a curved grid outside it. */
  coordinates: Coordinate[];
}

const DATE = /^-?\d{4}(-\d\d(-\d\d(T\d\d(:\d\d(:\d\d(\.\d+)?)?)?)?)?)?$/;
const ROUNDING = 1e-9;

/** Whether each entry of a coordinate is wanted. A date stands for all that it starts: 2020-06 is the whole month. */
function testOf(
  { numbers, texts, times }: Omit<Coordinate, "info">,
  wanted: Wanted,
  key: KeyPath,
): (at: number) => boolean {
  const ends = Array.isArray(wanted) ? wanted : [wanted, wanted];
  if (texts && times && DATE.test(texts[0].replace(/[ _]/, "T"))) {
    const [from, to] = ends.map((end) => String(end).replace(" ", "T").replace(/Z$/, ""));
    if (!DATE.test(from) || !DATE.test(to))
      throw new InputError(`this is not a date. Write it as 2020, 2020-06, 2020-06-30 or 2020-06-30T12:00.`, { key });
    const stamps = texts.map((text) => text.replace(/[ _]/, "T"));
    return (at) =>
      stamps[at].slice(0, from.length) >= from.slice(0, stamps[at].length) && stamps[at].slice(0, to.length) <= to;
  }
  const [a, b] = ends.map((end) => (texts ? texts.indexOf(String(end)) : Number(end)));
  if (texts) return (at) => Math.min(a, b) >= 0 && at >= Math.min(a, b) && at <= Math.max(a, b);
  const slack = ROUNDING * Math.max(Math.abs(a), Math.abs(b));
  return (at) => numbers[at] >= Math.min(a, b) - slack && numbers[at] <= Math.max(a, b) + slack;
}

/** A range of longitudes runs eastwards, across any meridian, whether the file counts from -180 or from 0. */
function eastwards(coordinate: Coordinate, wanted: Wanted): [Coordinate, Wanted] {
  const [west, east = west] = [wanted].flat().map(Number);
  const turned = (angle: number): number => +(angle - 360 * Math.floor((angle - west) / 360 + ROUNDING)).toFixed(10);
  const turn = { ...coordinate, numbers: coordinate.numbers.map(turned) };
  return [turn, Array.isArray(wanted) ? [west, east < west ? east + 360 : east] : wanted];
}

function nothingSelected(
  name: string,
  { numbers, texts }: Omit<Coordinate, "info">,
  wanted: Wanted,
  key: KeyPath,
): InputError {
  const values = texts ?? [...new Set(numbers)].filter(Number.isFinite).sort((a, b) => a - b);
  const known = values.length > 20 ? `run from ${values[0]} to ${values.at(-1)}` : `are ${listed(values.map(String))}`;
  const nearest = Array.isArray(wanted)
    ? []
    : values.toSorted((a, b) => Math.abs(+a - +wanted) - Math.abs(+b - +wanted));
  const fixes = valueFixes(
    key,
    nearest.slice(0, 3).map((value) => [`Use ${value}`, value]),
  );
  return new InputError(`nothing is selected: the values of ${name} ${known}. Choose among them.`, { key }, fixes);
}

/** Applies a study's `select`, whose keys are coordinates or axes. An axis without coordinates counts from 0. */
export function selectionOf(
  array: VariableInfo,
  all: Coordinate[],
  select: Spec["select"],
  owner: KeyPath,
): ArraySelection {
  const picks = array.shape.map((length) => range(0, length));
  let coordinates = all;
  for (const [name, asked] of Object.entries(select ?? {})) {
    const key = [...owner, "select", name];
    const named = coordinates.find(({ info }) => info.name === name || shortName(info.name) === name);
    const axis = named?.axes[0] ?? axisOf(array, name, key);
    const found = named ?? mainCoordinate(coordinates, axis);
    const numbers = Float64Array.from(found ? [] : range(0, array.shape[axis]));
    const plain = found ?? { kind: "other" as const, axes: [axis], own: false, numbers, texts: null, times: null };
    const [turned, wanted] = found?.kind === "longitude" ? eastwards(found, asked) : [found, asked];
    const isWanted = testOf(turned ?? plain, wanted, key);
    let changed = turned;
    if (turned?.axes.length === 2) {
      const [rows, cols] = turned.axes;
      const inside = turned.numbers.map((value, cell) => (isWanted(cell) ? value : NaN));
      const isInside = (row: number, col: number): boolean => !Number.isNaN(inside[row * array.shape[cols] + col]);
      picks[rows] = picks[rows].filter((row) => picks[cols].some((col) => isInside(row, col)));
      picks[cols] = picks[cols].filter((col) => picks[rows].some((row) => isInside(row, col)));
      changed = { ...turned, numbers: inside };
    } else {
      picks[axis] = picks[axis].filter(isWanted);
      if (turned?.kind === "longitude" && found === mainCoordinate(coordinates, axis))
        picks[axis].sort((a, b) => turned.numbers[a] - turned.numbers[b]);
    }
    if (!picks[axis].length) throw nothingSelected(name, plain, asked, key);
    coordinates = coordinates.map((coordinate) => (coordinate === found && changed ? changed : coordinate));
  }
  return { picks, coordinates };
}
