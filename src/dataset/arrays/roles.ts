import type { VariableInfo } from "../../formats/data";
import type { Coordinate } from "./coordinates";
import { isHorizontal, type Kind, kindOfName } from "./kinds";

export function along(coordinates: Coordinate[], axis: number): Coordinate[] {
  return coordinates.filter(({ axes }) => axes.length === 1 && axes[0] === axis);
}

/** The coordinate that says most of an axis' nodes: its dates, or else the one named after it. */
export function mainCoordinate(coordinates: Coordinate[], axis: number): Coordinate | undefined {
  const all = along(coordinates, axis);
  const placing = all.filter(({ kind }) => isHorizontal(kind));
  // Stations have two positions, and perhaps the dates on which they opened.
  if (placing.length > 1 && placing.some(({ kind }) => kind !== placing[0].kind)) return all.find(({ own }) => own);
  const own = all.find((coordinate) => coordinate.own);
  if (own && own.kind !== "time") return own;
  return all.find(({ times }) => times) ?? own ?? all.find(({ kind }) => kind !== "other");
}

export function kindOfAxis(array: VariableInfo, coordinates: Coordinate[], axis: number): Kind {
  return mainCoordinate(coordinates, axis)?.kind ?? kindOfName(array.dimensions?.[axis] ?? "");
}

/** The north and east coordinates, in degrees where the file has them, with the one or two axes that they span. */
export function positionsOf(coordinates: Coordinate[]): { north: Coordinate; east: Coordinate; axes: number[] } | null {
  for (const kinds of [
    ["latitude", "longitude"],
    ["y", "x"],
  ]) {
    const [north, east] = kinds.map((wanted) => coordinates.find(({ kind }) => kind === wanted));
    const axes = north && east && [...new Set([...north.axes, ...east.axes])];
    if (axes && axes.length <= 2) return { north, east, axes };
  }
  return null;
}
