import { entryCount, range } from "../../core/tensor";
import { type Coordinate, coordinatesOf } from "../../dataset/arrays/coordinates";
import { filledCells } from "../../dataset/arrays/gather";
import { kindOf } from "../../dataset/arrays/kinds";
import { kindOfAxis, positionsOf } from "../../dataset/arrays/roles";
import type { Stored } from "../../dataset/arrays/stored";
import type { Container } from "../../formats/data";
import { type Ask, pick } from "./question";

/** An array of bare axes is a masked map if this share of its cells never has a value, and the others mostly have one. */
const [LEAST_MASKED, LEAST_FULL] = [0.02, 0.8];
const LEAST_SIDE = 5;

/** The array's coordinates. Where latitude and longitude fit the same two axes, it asks which is which. */
export async function draftCoordinates(
  container: Container,
  array: Stored,
  file: string,
  ask: Ask,
): Promise<Coordinate[]> {
  const found = coordinatesOf(container, array, file);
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
  return coordinatesOf(container, array, file, { names: [...names, ...found.map(({ info }) => info.name)], key: [] });
}

/** Whether two axes of three have a coast: cells that never have a value, and that are no whole rows or columns. */
function isMaskedMap(array: Stored, [rows, cols]: number[]): boolean {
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
export function placeAxes(array: Stored, coordinates: Coordinate[]): number[] {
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
