import type { Points } from "../../core/graph/graph";
import { createMatrix } from "../../core/linalg/matrix";
import { range } from "../../core/tensor";
import type { VariableInfo } from "../../formats/data";
import type { AxisFacts } from "../layout";
import type { Coordinate } from "./coordinates";
import { mainCoordinate, positionsOf } from "./roles";
import type { Selection } from "./select";
import { refOf, shortName } from "./stored";

/** Six decimals of a degree are a decimetre. */
const DECIMALS = 6;

/** Positions from each node's north and east. On a plane, x comes first. */
export function pointsOf(
  names: string[],
  inDegrees: boolean,
  size: number,
  at: (node: number, c: number) => number,
): Points {
  const order = inDegrees ? [0, 1] : [1, 0];
  const coordinates = createMatrix(size, 2, (node, c) => at(node, order[c]));
  return { coordinates, metric: inDegrees ? "haversine" : "euclidean", names: order.map((c) => names[c]) };
}

/** The cells of two axes that hold data and have a position, as the nodes of one factor. */
export function cellNodes(
  array: VariableInfo,
  { picks, coordinates }: Selection,
  axes: number[],
  filled: Uint8Array,
): { cells: Int32Array; labels: string[]; facts: AxisFacts } {
  const [rows, cols] = axes.map((axis, at) => {
    const main = mainCoordinate(coordinates, axis);
    const own = refOf(array, axis);
    const name = main ? shortName(main.info.name) : typeof own === "string" ? own : "yx"[at];
    return { name, coordinates: Float64Array.from(picks[axis], (index) => main?.numbers[index] ?? index) };
  });
  const width = cols.coordinates.length;
  const placeOf = (cell: number, c: number): number => (c ? cell % width : Math.floor(cell / width));
  const valueOf = (coordinate: Coordinate, cell: number): number =>
    coordinate.numbers[
      coordinate.axes.reduce(
        (entry, axis) => entry * array.shape[axis] + picks[axis][placeOf(cell, axes.indexOf(axis))],
        0,
      )
    ];
  const own = coordinates.filter((coordinate) => coordinate.axes.every((axis) => axes.includes(axis)));
  const found = positionsOf(own);
  const given = found?.axes.length === 2 ? [found.north, found.east] : null;
  const names = given?.map(({ info }) => shortName(info.name)) ?? [rows.name, cols.name];
  const position = (cell: number, c: number): number =>
    given ? valueOf(given[c], cell) : (c ? cols : rows).coordinates[placeOf(cell, c)];
  const curved = own.filter((coordinate) => coordinate.axes.length === 2);
  const isPlaced = (cell: number): boolean =>
    !Number.isNaN(position(cell, 0) + position(cell, 1)) &&
    curved.every((other) => !Number.isNaN(valueOf(other, cell)));
  const cells = Int32Array.from(range(0, filled.length).filter((cell) => filled[cell] && isPlaced(cell)));
  const inDegrees = given?.[0].kind === "latitude";
  const shown = (value: number): number => (inDegrees ? +value.toFixed(DECIMALS) : value);
  const words = inDegrees ? ["lat", "lon"] : names;
  const spelled = Array.from(cells, (cell) => words.map((name, c) => `${name} ${shown(position(cell, c))}`).join(" "));
  // Ocean grids overlap at their seams.
  const seen = new Map<string, number>();
  const labels = spelled.map((label) => {
    const count = seen.set(label, (seen.get(label) ?? 0) + 1).get(label);
    return count === 1 ? label : `${label} (${count})`;
  });
  const points = pointsOf(names, inDegrees, cells.length, (node, c) => position(cells[node], c));
  return { cells, labels, facts: { role: "place", points, raster: { rows, cols, cells } } };
}
