import { InputError, type KeyPath } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import { range } from "../../core/tensor";
import type { Polygon } from "../../formats/geojson";
import { unpacked } from "../../formats/open";
import { resolveFile } from "../../formats/paths";
import type { Places } from "../dataset";
import { listed, matchLabels } from "../labels";
import type { Reader } from "../reader";
import { containment, isMapped, positionOf } from "./geometry";
import type { AreaSpec, GroupSpec, PlaceSpec } from "./place-schema";
import { type Batch, checkColumn, columnValues } from "./place-tables";
import { intoNetwork, mixText, systemOfPoints } from "./systems";

export interface Shape {
  name: string;
  polygons: Polygon[];
  /** The map projection that its file states, where the places have none of their own. */
  crs?: string;
}

export function checkMapped(points: Points | null, key: KeyPath): Points {
  if (isMapped(points)) return points;
  const reason = 'this needs places on a map. Give the factor a "knn" graph from two columns of coordinates.';
  throw new InputError(reason, { key });
}

async function shapesIn(
  { studyPath, files, notify }: Reader,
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
  const read = (await import("../../formats/geojson")).readFeatures(await unpacked(files, file), file);
  const features = read.features.filter(({ polygons }) => polygons.length);
  if (!features.length) throw new InputError("it holds no polygon. Choose a file of Polygon features.", { file });
  const convert = intoNetwork(read.crs, points, file);
  // An area that only bars or groups places lies beside them all, which is no reason to refuse a study.
  if (!convert && (points.metric === "haversine" || !key.length || key.includes("within")))
    throw new InputError(mixText(points), { file });
  if (!convert) notify({ code: "mixed-systems", text: `${name} is of no use: ${mixText(points)}`, place: { key } });
  const crs = read.projected && !systemOfPoints(points) ? read.crs : undefined;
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
    polygons: convert ? polygons.map((rings) => rings.map((ring) => ring.map(convert))) : polygons,
    crs,
  }));
}

/** The polygons of an area. Those with the same value of `property` make one shape. */
export async function loadShapes(
  reader: Reader,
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
  return [...shapes].map(([name, parts]) => ({ name, polygons: parts, crs: read[0]?.crs }));
}

/** A factor's nodes, with the tables that describe them. */
interface RegionNodes {
  batches: Batch[];
  points: Points | null;
  size: number;
  candidates: number[];
}

function nodesIn(shapes: Shape[], points: Points): number[] {
  const inside = containment(
    shapes.flatMap(({ polygons }) => polygons),
    points,
  );
  return range(0, points.coordinates.rows).filter((node) => inside(positionOf(points, node)));
}

async function shapesOf(
  reader: Reader,
  area: NonNullable<GroupSpec["area"]>,
  { points }: RegionNodes,
  key: KeyPath,
  property?: string,
): Promise<Shape[]> {
  const shapes = await loadShapes(reader, area, points, key, property);
  if (!nodesIn(shapes, points as Points).length) {
    const text = `No place lies in the area of "${key[2]}". Its corners must be [longitude, latitude], or [x, y] in the places' own system.`;
    reader.notify({ code: "empty-area", text, place: { key } });
  }
  return shapes;
}

function groupsOfColumn(
  reader: Reader,
  column: string,
  { batches }: RegionNodes,
  key: KeyPath,
): { name: string; nodes: number[] }[] {
  checkColumn(batches, column, key);
  const members = new Map<string, number[]>();
  columnValues(batches, column, "", (sheet, row, at) => sheet.cell(row, at)).forEach((value, node) => {
    if (!members.get(value)?.push(node)) members.set(value, [node]);
  });
  const without = members.get("")?.length;
  if (without) {
    const text = `${without} places have no ${column}, and count towards none of its groups. Fill it in, or group by "area".`;
    reader.notify({ code: "no-group", text, place: { key } });
  }
  members.delete("");
  return [...members].map(([name, nodes]) => ({ name, nodes }));
}

async function loadGroups(
  reader: Reader,
  rule: GroupSpec,
  nodes: RegionNodes,
  key: KeyPath,
): Promise<Omit<Pick<Places, "regions" | "quotas" | "barred">, "barred">> {
  const { column, area, only, least = 0, most = Infinity } = rule;
  if (!column && !area) throw new InputError('a group needs a "column" or an "area". Add one.', { key });
  if (rule.least === undefined && rule.most === undefined)
    throw new InputError('a group needs "least" or "most". Add one.', { key });
  if (least > most)
    throw new InputError(`"least" (${least}) is above "most" (${most}). Lower it.`, { key: [...key, "least"] });
  const shapes = area ? await shapesOf(reader, area, nodes, [...key, "area"], column) : [];
  const groups = area
    ? shapes.map((shape) => ({ name: shape.name, nodes: nodesIn([shape], nodes.points as Points) }))
    : groupsOfColumn(reader, column as string, nodes, [...key, "column"]);
  const names = groups.map(({ name }) => name);
  const meant = only ? matchLabels(only, names) : range(0, names.length);
  const unknown = meant.indexOf(-1);
  if (unknown >= 0) {
    const reason = `there is no group "${only?.[unknown]}". Use one of: ${listed(names)}.`;
    throw new InputError(reason, { key: [...key, "only", unknown] });
  }
  const isCandidate = new Set(nodes.candidates);
  return {
    regions: area ? meant.map((at) => ({ ...shapes[at], role: "group", least: rule.least, most: rule.most })) : [],
    quotas: meant.map((at) => ({
      name: area ? names[at] : `${column} ${names[at]}`,
      nodes: groups[at].nodes.filter((node) => !rule.addedOnly || isCandidate.has(node)),
      least,
      most,
    })),
  };
}

export async function loadRegions(
  reader: Reader,
  spec: PlaceSpec,
  nodes: RegionNodes,
  f: number,
): Promise<Pick<Places, "regions" | "quotas" | "barred">> {
  const found: Pick<Places, "regions" | "quotas" | "barred"> = { regions: [], quotas: [], barred: [] };
  const barred = new Set<number>();
  for (const role of ["allowed", "forbidden"] as const) {
    const area = spec[role];
    if (!area) continue;
    const shapes = await shapesOf(reader, area, nodes, ["factors", f, role]);
    const inside = new Set(nodesIn(shapes, nodes.points as Points));
    for (const node of range(0, nodes.size)) if (inside.has(node) === (role === "forbidden")) barred.add(node);
    found.regions.push(...shapes.map((shape) => ({ ...shape, role })));
  }
  for (const [at, rule] of (spec.groups ?? []).entries()) {
    const { regions, quotas } = await loadGroups(reader, rule, nodes, ["factors", f, "groups", at]);
    found.regions.push(...regions);
    found.quotas.push(...quotas);
  }
  return { ...found, barred: [...barred].sort((a, b) => a - b) };
}
