import { InputError, type KeyPath } from "../../core/errors";
import type { Points } from "../../core/graph/graph";
import type { Quota } from "../../core/selection/quotas";
import { range } from "../../core/tensor";
import { listed, matchLabels } from "../labels";
import { loadShapes, type PlaceReader, type Shape } from "./areas";
import { checkColumn, columnValues } from "./covariates";
import { containment, positionOf } from "./geometry";
import type { Batch } from "./place-batches";
import type { GroupSpec, PlaceSpec } from "./place-schema";

/** An area of the study, as it is drawn. */
export interface Region extends Shape {
  role: "allowed" | "forbidden" | "group" | "grid";
  least?: number;
  most?: number;
}

export interface Regions {
  regions: Region[];
  quotas: Quota[];
  /** The nodes outside the allowed area, or inside the forbidden one. */
  barred: number[];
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
  reader: PlaceReader,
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
  reader: PlaceReader,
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
  reader: PlaceReader,
  rule: GroupSpec,
  nodes: RegionNodes,
  key: KeyPath,
): Promise<Omit<Regions, "barred">> {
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
  reader: PlaceReader,
  spec: PlaceSpec,
  nodes: RegionNodes,
  f: number,
): Promise<Regions> {
  const found: Regions = { regions: [], quotas: [], barred: [] };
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
