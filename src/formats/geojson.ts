import { InputError } from "../core/errors";
import { guarded } from "./container";
import type { Table } from "./data-file";
import { decodeText } from "./encodings";
import { checkLimit } from "./limits";
import { tableOfRows } from "./table/table";

/** Longitude, latitude and perhaps a height; or x and y. */
export type Position = number[];
/** An outer ring, and then its holes. */
export type Polygon = Position[][];

export interface Feature {
  /** As text, with the feature's own ID under `id`. Nested values are left out. */
  properties: Map<string, string>;
  points: Position[];
  polygons: Polygon[];
}

export interface Features {
  features: Feature[];
  /** Whether positions are x and y in a map projection, and not degrees. */
  projected: boolean;
  /** The system's name: the file's own, or WGS 84 where its numbers may be degrees. */
  crs?: string;
}

type Json = Record<string, unknown>;
type GeoJsonFault = (reason: string) => InputError;

/** The names, in a `crs` member of GeoJSON 2008, of systems in degrees. RFC 7946 has no others. */
const DEGREES = /CRS:?8[34]|\D(4\d{3}|6318|6668|6697|6706|7844)$/;

const objectOf = (value: unknown): Json => (typeof value === "object" && value ? (value as Json) : {});

function parse(text: string, file: string): unknown {
  // A long ID would lose digits as a number.
  const quoted = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|:\s*(-?\d{16,})(?=\s*[,}])/g, (word, digits?: string) =>
    digits ? `:"${digits}"` : word,
  );
  try {
    return JSON.parse(quoted);
  } catch (error) {
    throw new InputError(`this is not valid JSON (${(error as Error).message}). Export it again.`, { file });
  }
}

function addGeometry(feature: Feature, geometry: Json, depth: number, fault: GeoJsonFault, file: string): void {
  checkLimit("nesting", depth, file);
  const list = (value: unknown): unknown[] => {
    if (!Array.isArray(value)) throw fault(`its ${String(geometry.type)} lacks a list of coordinates`);
    return value;
  };
  const position = (value: unknown): Position => {
    const numbers = list(value).slice(0, list(value)[2] === null ? 2 : 3);
    if (numbers.length < 2 || !numbers.every(Number.isFinite)) throw fault("a position is not two or three numbers");
    return numbers as Position;
  };
  const polygon = (value: unknown): Polygon => list(value).map((ring) => list(ring).map(position));
  const { type, coordinates, geometries } = geometry;
  // A point without a position is written as an empty list, or as nulls.
  if (type === "Point" && list(coordinates).some((number) => number !== null))
    feature.points.push(position(coordinates));
  if (type === "MultiPoint") for (const part of list(coordinates)) feature.points.push(position(part));
  if (type === "Polygon") feature.polygons.push(polygon(coordinates));
  if (type === "MultiPolygon") for (const part of list(coordinates)) feature.polygons.push(polygon(part));
  if (type === "GeometryCollection")
    for (const part of list(geometries)) addGeometry(feature, objectOf(part), depth + 1, fault, file);
}

function propertiesOf({ id, properties }: Json): Map<string, string> {
  const entries = Object.entries(objectOf(properties));
  if (id !== undefined && !entries.some(([key]) => key === "id")) entries.unshift(["id", id]);
  return new Map(
    entries.flatMap(([key, value]) =>
      typeof value === "object" && value
        ? []
        : [[key.trim(), String(typeof value === "boolean" ? +value : (value ?? "")).trim()]],
    ),
  );
}

/** Reads the points and polygons of GeoJSON (RFC 7946): a collection, one feature or a bare geometry. */
export function readFeatures(bytes: Uint8Array, file: string): Features {
  const top = objectOf(guarded(file, () => parse(decodeText(bytes, file), file)));
  const items = top.type === "FeatureCollection" ? top.features : [top.type === "Feature" ? top : { geometry: top }];
  if (typeof top.type !== "string" || !Array.isArray(items))
    throw new InputError("this is not GeoJSON. Export it as a FeatureCollection.", { file });
  checkLimit("nodes", items.length, file);
  const features = items.map((item, at) => {
    const feature: Feature = { properties: propertiesOf(objectOf(item)), points: [], polygons: [] };
    const fault: GeoJsonFault = (reason) => new InputError(`in feature ${at + 1}, ${reason}. Mend it.`, { file });
    addGeometry(feature, objectOf(objectOf(item).geometry), 0, fault, file);
    return feature;
  });
  const system = objectOf(objectOf(top.crs).properties).name;
  const isAngle = ([x, y]: Position): boolean => Math.abs(x) <= 360 && Math.abs(y) <= 360;
  const projected =
    (typeof system === "string" && !DEGREES.test(system)) ||
    !features.every(({ points, polygons }) => points.every(isAngle) && polygons.flat(2).every(isAngle));
  return { features, projected, crs: !projected ? "EPSG:4326" : typeof system === "string" ? system : undefined };
}

/** A row for each point: its properties, and then its position. A row's line is its feature's number. */
export function readPoints(bytes: Uint8Array, file: string): Table {
  const { features, projected, crs } = readFeatures(bytes, file);
  const all = features.flatMap(({ points }) => points);
  if (!all.length) throw new InputError("it holds no points. Choose a file of Point features.", { file });
  const axes: [string, number][] = projected
    ? Object.entries({ x: 0, y: 1 })
    : Object.entries({ latitude: 1, longitude: 0 });
  if (all.some((point) => point[2])) axes.push(["altitude", 2]);
  // The geometry outranks a property that repeats it.
  const keys = [...new Set(features.flatMap(({ properties }) => [...properties.keys()]))].filter(
    (key) => !axes.some(([name]) => name === key.toLowerCase()) && (projected || !/^(lat|lon|long|lng)$/i.test(key)),
  );
  checkLimit("entries", (all.length + features.length) * keys.length, file);
  const [rows, lines]: [string[][], number[]] = [[], []];
  features.forEach(({ properties, points, polygons }, at) => {
    for (const point of points.length || polygons.length ? points : [[]]) {
      rows.push([...keys.map((key) => properties.get(key) ?? ""), ...axes.map(([, c]) => String(point[c] ?? ""))]);
      lines.push(at + 1);
    }
  });
  return { ...tableOfRows([...keys, ...axes.map(([name]) => name)], rows, "typed", lines), crs };
}
