import { entryCount, range } from "../../core/tensor";
import {
  type Coordinate,
  kindOf,
  kindOfAxis,
  mainCoordinate,
  positionsOf,
  statedCoordinates,
} from "../../dataset/arrays/coordinates";
import { filledCells } from "../../dataset/arrays/gather";
import { withCommonTimes } from "../../dataset/arrays/ragged";
import { attributeOf, type AxisRef, axisRefOf, type StoredArray, storedOf } from "../../dataset/arrays/stored-array";
import type { GraphSpec } from "../../dataset/data-schema";
import type { Spec } from "../../dataset/layouts/layout";
import type { Container, VariableInfo } from "../../formats/data-file";
import { type Ask, pick } from "../question";
import { likelyCoordinates } from "./likely-coordinates";

/** An array of bare axes is a masked map if this share of its cells never has a value, and the others mostly have one. */
const [LEAST_MASKED, LEAST_FULL] = [0.02, 0.8];
const LEAST_SIDE = 5;

/** The array's coordinates. Where latitude and longitude fit the same two axes, it asks which is which. */
async function draftCoordinates(
  container: Container,
  array: StoredArray,
  file: string,
  ask: Ask,
): Promise<Coordinate[]> {
  const found = likelyCoordinates(container, array, file);
  const [north, east] = ["latitude", "longitude"].map((kind) =>
    container.variables.find((info) => kindOf(info) === kind),
  );
  if (array.dimensions || positionsOf(found) || !north || !east) return found;
  const sides = range(0, array.shape.length).filter((axis) =>
    [north, east].every(({ shape }) => entryCount(shape) === array.shape[axis]),
  );
  if (sides.length !== 2) return found;
  const options = [
    [north.name, east.name],
    [east.name, north.name],
  ].map((names) => ({ label: names.join(" × "), names }));
  const { names } = await pick(ask, `In which order are the two sides of ${array.name}?`, options);
  return statedCoordinates(container, array, file, [...names, ...found.map(({ info }) => info.name)], []);
}

/** Whether two axes of three have a coast: cells that never have a value, and that are no whole rows or columns. */
function isMaskedMap(array: StoredArray, [rows, cols]: number[]): boolean {
  const { shape } = array;
  const count = shape.map((length, axis) => (axis === rows || axis === cols ? length : 1));
  const first = array.slab({ start: [0, 0, 0], count }).filter((value) => !Number.isNaN(value)).length;
  if (!first || first > (1 - LEAST_MASKED) * entryCount(count)) return false;
  const flags = filledCells(
    array,
    shape.map((length) => range(0, length)),
    [rows, cols],
  );
  const cells = range(0, flags.length).filter((cell) => flags[cell]);
  const [height, width] = [
    (cell: number): number => Math.floor(cell / shape[cols]),
    (cell: number): number => cell % shape[cols],
  ].map((side) => new Set(cells.map(side)).size);
  return cells.length <= (1 - LEAST_MASKED) * height * width && first >= LEAST_FULL * cells.length;
}

/** The axis of stations, or the two of a map; none where nothing shows them. */
function placeAxes(array: StoredArray, coordinates: Coordinate[]): number[] {
  const sides = [/^(latitude|y)$/, /^(longitude|x)$/].map((kinds) =>
    array.shape.findIndex((_, axis) => kinds.test(kindOfAxis(array, coordinates, axis))),
  );
  const axes = positionsOf(coordinates)?.axes ?? (sides.includes(-1) ? [] : sides);
  if (axes.some((axis) => array.shape[axis] > 1)) return axes;
  const mayBeMap =
    array.kind === "dense" && array.shape.length === 3 && array.shape.every((length) => length >= LEAST_SIDE);
  const pairs = [
    [1, 2],
    [0, 1],
  ].filter((pair) => pair.every((axis) => kindOfAxis(array, coordinates, axis) === "other"));
  return (mayBeMap && pairs.find((pair) => isMaskedMap(array, pair))) || [];
}

/** A last axis up to this length, such as that of x, y and z, holds channels. */
export const MAX_CHANNELS = 4;
const MOST_OPTIONS = 50;
/** The steps, and the nodes along any other axis, in which versions are compared. */
const [STEPS_TRIED, NODES_TRIED] = [12, 200];
const USUAL_NAME = /station|site|sensor|node|cell|point|buoy|gauge|member|depth|height|layer/i;
const PRESSURE = /^(h?pa|kpa|mb(ar)?|millibars?|bar)$/i;

interface ArrayFactor {
  axes: number[];
  name: string | null;
  graph?: GraphSpec;
}

export interface ArrayOutline {
  keys: Pick<Spec, "axes" | "select" | "merge" | "coordinates">;
  factors: ArrayFactor[];
}

/** Whether at each step one index of an axis alone has values, and not always the same, as ERA5's final and early data. */
function holdsVersions(array: StoredArray, axis: number, time: number | undefined): boolean {
  if (/^expver$/i.test(String(axisRefOf(array, axis)))) return true;
  if (time === undefined || array.shape[axis] > MAX_CHANNELS) return false;
  const count = array.shape.map((length, other) =>
    other === axis || other === time ? 1 : Math.min(length, NODES_TRIED),
  );
  const middle = array.shape.map((length, other) => (length - count[other]) >> 1);
  const holders = range(0, STEPS_TRIED).map((k) => {
    const start = middle.with(time, Math.round((k * (array.shape[time] - 1)) / (STEPS_TRIED - 1)));
    return range(0, array.shape[axis]).filter((index) =>
      array.slab({ start: start.with(axis, index), count }).some(Number.isFinite),
    );
  });
  return holders.every(({ length }) => length <= 1) && new Set(holders.flat()).size > 1;
}

/** The values of an axis to choose from; for levels, the one nearest to the surface first. */
function valuesOf(array: StoredArray, main: Coordinate | undefined, axis: number): { label: string; value: AxisRef }[] {
  const unit = main && !main.texts ? attributeOf(main.info, "units") : "";
  const values = range(0, array.shape[axis]).map((index) => main?.texts?.[index] ?? main?.numbers[index] ?? index);
  if (main?.kind === "level") values.sort((a, b) => (PRESSURE.test(unit) ? +b - +a : Math.abs(+a) - Math.abs(+b)));
  return values.slice(0, MOST_OPTIONS).map((value) => ({ label: `${value} ${unit}`.trim(), value }));
}

/** Gives an array's axes to factors: time first, then places, with a map's cells as one factor. */
export async function arrayOutline(
  whole: Container,
  { name }: VariableInfo,
  file: string,
  ask: Ask,
): Promise<ArrayOutline> {
  const container = withCommonTimes(whole, name, file);
  const array = storedOf(container, container.variables.find((info) => info.name === name) as VariableInfo, file);
  const coordinates = await draftCoordinates(container, array, file, ask);
  const kindAt = (axis: number): string => kindOfAxis(array, coordinates, axis);
  const nameAt = (axis: number): string | null =>
    axisRefOf(array, axis) === axis ? null : String(axisRefOf(array, axis));
  const places = placeAxes(array, coordinates);
  const long = range(0, array.shape.length).filter((axis) => array.shape[axis] > 1 && !places.includes(axis));
  const longest = long.toSorted((a, b) => array.shape[b] - array.shape[a]);
  const dated = longest.find((axis) => kindAt(axis) === "time");
  // Places without a time are still measured again and again, along the longest axis that is not one of levels.
  const time =
    dated ?? longest.find((axis) => places.length && kindAt(axis) === "other" && array.shape[axis] > MAX_CHANNELS);
  const factors: ArrayFactor[] = [];
  if (time !== undefined)
    factors.push(
      time === dated
        ? { axes: [time], name: nameAt(time) ?? "steps", graph: { kind: "path" } }
        : { axes: [time], name: nameAt(time) },
    );
  const pluralAt = (axis: number): string | null => {
    const word = USUAL_NAME.exec(nameAt(axis) ?? "")?.[0].toLowerCase();
    return word ? `${word}s` : kindAt(axis) === "level" ? "levels" : null;
  };
  if (places.length)
    factors.push({ axes: places, name: places.length > 1 ? "cells" : (pluralAt(places[0]) ?? "sites") });
  const keys: ArrayOutline["keys"] = {};
  const rest = long.filter((axis) => axis !== time);
  for (const axis of rest) {
    const [ref, length, isOrdered] = [axisRefOf(array, axis), array.shape[axis], kindAt(axis) !== "other"];
    const factor: ArrayFactor = {
      axes: [axis],
      name: pluralAt(axis) ?? nameAt(axis),
      graph: isOrdered ? { kind: "path" } : undefined,
    };
    const isLast = axis === array.shape.findLastIndex((size) => size > 1) && length <= MAX_CHANNELS && !isOrdered;
    if (keys.merge === undefined && factors.length + rest.length > 2 && holdsVersions(array, axis, time))
      keys.merge = ref;
    else if (isLast && factors.length > 1) continue;
    else if (!places.length) factors.push(factor);
    else {
      const options: { label: string; detail?: string; value?: AxisRef; channels?: true }[] = [
        ...valuesOf(array, mainCoordinate(coordinates, axis), axis),
        { label: "All of them, as a factor", detail: "some of them are picked" },
      ];
      if (length <= MAX_CHANNELS && axis === rest.at(-1))
        options.push({ label: "All of them, as channels", detail: "each place measures them all", channels: true });
      const { value, channels } = await pick(
        ask,
        `Which ${nameAt(axis) ?? `index of axis ${axis}`} of ${name}?`,
        options,
      );
      if (value !== undefined) keys.select = { ...keys.select, [ref]: value };
      else if (!channels) factors.push(factor);
    }
  }
  // A bare array whose axes are the factors, in order, needs no key.
  if (!array.dimensions && !coordinates.length && long.length === array.shape.length) return { keys, factors };
  const refs = factors.map(({ axes }) => axes.map((axis) => axisRefOf(array, axis)));
  const found = coordinates.flatMap(({ own, info }) => (own ? [] : info.name));
  const axes = refs.map(([first, second]): NonNullable<Spec["axes"]>[number] =>
    second === undefined ? first : [first, second],
  );
  return { keys: { axes, ...keys, coordinates: found.length ? found : undefined }, factors };
}
