import { InputError, type KeyPath } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import type { FileSystem } from "../../formats/file-system";
import type { Polygon } from "../../formats/geojson";
import { resolveFile } from "../../formats/paths";
import { listed } from "../labels";
import type { Reader } from "../source";
import { isMapped } from "./geometry";
import type { AreaSpec } from "./place-schema";

/** A reader that can also open GeoJSON for its polygons. */
export interface PlaceReader extends Reader {
  studyPath: string;
  files: FileSystem;
}

export interface Shape {
  name: string;
  polygons: Polygon[];
}

export function checkMapped(points: Points | null, key: KeyPath): Points {
  if (isMapped(points)) return points;
  const reason = 'this needs places on a map. Give the factor a "knn" graph from two columns of coordinates.';
  throw new InputError(reason, { key });
}

async function shapesIn(
  { studyPath, files }: PlaceReader,
  name: string,
  points: Points,
  key: KeyPath,
  property?: string,
): Promise<Shape[]> {
  const file = resolveFile(studyPath, name);
  if (!(await files.stat(file))) {
    const reason = `there is no file "${name}". Check its path, which is relative to the study.`;
    throw new InputError(reason, { key: [...key, "file"] });
  }
  const read = (await import("../../formats/geojson")).readFeatures(await files.read(file), file);
  const features = read.features.filter(({ polygons }) => polygons.length);
  if (!features.length) throw new InputError("it holds no polygon. Choose a file of Polygon features.", { file });
  if (read.projected && points.metric === "haversine") {
    const reason = "its polygons are in a map projection, and the places in degrees. Export it in WGS 84 (EPSG:4326).";
    throw new InputError(reason, { file });
  }
  const keys = [...new Set(features.flatMap(({ properties }) => [...properties.keys()]))];
  if (property && !keys.includes(property)) {
    throw new InputError(`no polygon has the property "${property}". Use one of: ${listed(keys)}.`, { file });
  }
  // Unasked, a property names the polygons only if it tells them all apart; words do that better than numbers.
  const valuesOf = (name: string): string[] => features.map(({ properties }) => properties.get(name) ?? "");
  const distinct = keys.filter((name) => new Set(valuesOf(name).filter(Boolean)).size === features.length);
  const naming =
    property ?? distinct.find((name) => valuesOf(name).every((value) => /\p{L}/u.test(value))) ?? distinct[0];
  return features.map(({ properties, polygons }, at) => ({
    name: properties.get(naming) || `polygon ${at + 1}`,
    polygons,
  }));
}

/** The polygons of an area. Those with the same value of `property` make one shape. */
export async function loadShapes(
  reader: PlaceReader,
  { file, polygons = [] }: AreaSpec,
  points: Points | null,
  key: KeyPath,
  property?: string,
): Promise<Shape[]> {
  const mapped = checkMapped(points, key);
  if (!file && !polygons.length) throw new InputError('an area needs a "file" or "polygons". Add one.', { key });
  const read = file ? await shapesIn(reader, file, mapped, key, property) : [];
  const drawn = polygons.map((ring, at) => ({ name: `polygon ${read.length + at + 1}`, polygons: [[ring]] }));
  const shapes = new Map<string, Polygon[]>();
  for (const shape of [...read, ...drawn])
    shapes.set(shape.name, [...(shapes.get(shape.name) ?? []), ...shape.polygons]);
  return [...shapes].map(([name, parts]) => ({ name, polygons: parts }));
}
