import { InputError } from "../../core/errors";
import type { Axis } from "../../core/graph/axis";
import { rowOf } from "../../core/linalg/matrix";
import { forEachSelected, sampleCount } from "../../core/selection/schedule";
import { haveOneUnit } from "../../dataset/dataset";
import { valueColumns } from "../../dataset/labels";
import { converter, DEGREES, systemOfPoints } from "../../dataset/places/systems";
import { writeCsv } from "../../formats/table/write";
import type { Design } from "../design/result";
import { checkCells } from "./signal-files";

interface PickedNode {
  factor: string;
  index: number;
  label: string | null;
  name: string | null;
  /** By the name of each coordinate; empty where a position has more than three. */
  position: Map<string, number>;
  importance: number | null;
  /** 1 for the node whose loss raises the error most. */
  rank: number | null;
  /** Of a new sensor: 1 for the most useful, and the expected RMSE once it and those before it are there. */
  added?: number;
  expectedRmse?: number;
}

function pickedOf({ factors, result, campaign }: Design, f: number): PickedNode[] {
  const isAhead = result.horizon?.factor === f;
  const { name: factor, labels, displayNames, points } = isAhead ? campaign.axes[f] : factors[f];
  const importance = isAhead ? null : result.factors[f].importance;
  const sensors = result.added?.factor === f ? result.added.sensors : [];
  const added = new Map(
    sensors.map(({ node, expectedRmse }, at) => [node, { added: at + 1, expectedRmse: +expectedRmse.toPrecision(4) }]),
  );
  const columns = points && points.names.length <= 3 ? points.names : [];
  return (isAhead ? campaign.schedule.selected[f] : factors[f].selected).map((index, at) => ({
    factor,
    index,
    label: labels?.[index] ?? null,
    name: displayNames?.[index] || null,
    position: new Map(columns.map((column, c) => [column, points ? rowOf(points.coordinates, index)[c] : NaN])),
    importance: importance && +importance[at].toPrecision(4),
    rank: importance && 1 + importance.filter((other) => other > importance[at]).length,
    ...added.get(index),
  }));
}

/** A row for each picked node, with its position, its name, and the error if it is lost. */
export function nodesCsv(design: Design): string {
  const nodes = design.factors.flatMap((_, f) => pickedOf(design, f));
  const columns = [...new Set(nodes.flatMap(({ position }) => [...position.keys()]))];
  const extras = (["name", "importance", "rank", "added", "expectedRmse"] as const).filter((key) =>
    nodes.some((node) => (node[key] ?? null) !== null),
  );
  const rows = nodes.map((node) => [
    ...[node.factor, node.index, node.label ?? ""],
    ...columns.map((column) => node.position.get(column) ?? NaN),
    ...extras.map((key) => node[key] ?? ""),
  ]);
  return writeCsv([["factor", "index", "label", ...columns, ...extras], ...rows]);
}

const UNKNOWN_SYSTEM = { type: "name", properties: { name: 'LOCAL_CS["The places\' own x and y, not WGS 84"]' } };

/** The picked places as GeoJSON points in WGS 84. Those in a system that is not known are written as they are, and the file says so. */
export function nodesGeoJson(design: Design): string {
  let system = "";
  const features = design.factors.flatMap(({ points, role }, f) => {
    if (role !== "place" || !points || ![2, 3].includes(points.names.length)) return [];
    if (!systemOfPoints(points)) system = `"crs":${JSON.stringify(UNKNOWN_SYSTEM)},`;
    const toDegrees = converter(points.crs ?? DEGREES, DEGREES, { key: ["factors", f, "graph", "crs"] });
    return pickedOf(design, f).map(({ position, ...properties }) => {
      const coordinates = toDegrees([...position.values()]);
      if (points.metric === "haversine") coordinates.reverse()[0] -= 360 * Math.round(coordinates[0] / 360.000001);
      const geometry = { type: "Point", coordinates: coordinates.map((value) => +value.toPrecision(12)) };
      return { type: "Feature", geometry, properties: { ...properties, name: properties.name ?? properties.label } };
    });
  });
  if (!features.length) throw new InputError("no factor has positions, which GeoJSON needs. Export the nodes as .csv.");
  return `{"type":"FeatureCollection",${system}"features":[\n${features.map((feature) => JSON.stringify(feature)).join(",\n")}\n]}\n`;
}

interface PlanColumn {
  heading: string;
  cell(nodes: Int32Array): string | number;
}

/** What helps whoever goes out to measure: names, and the positions that came with them or with the data. */
function helpOf({ name, role, displayNames, points, raster }: Axis, f: number, ownPositions: boolean): PlanColumn[] {
  const located = role === "place" && points && points.names.length <= 3 && (displayNames || raster || ownPositions);
  const coordinates = (located ? points.names : []).map((heading, c): PlanColumn => ({
    heading,
    cell: (nodes) => rowOf((points as NonNullable<typeof points>).coordinates, nodes[f])[c],
  }));
  return [
    ...(displayNames ? [{ heading: `${name} (name)`, cell: (nodes: Int32Array) => displayNames[nodes[f]] }] : []),
    ...coordinates,
  ];
}

/** A row for each entry to measure. The factors come first, and the values, left empty, last. */
export function planCsv({ study, channels, units, outside, campaign: { axes, schedule } }: Design): string {
  const names = axes.map(({ name }) => name);
  const values = valueColumns(names, channels);
  const help = axes.flatMap((axis, f) => {
    const { graph } = study.factors[f];
    return helpOf(axis, f, graph?.kind === "knn" && String(graph.from) === "signal");
  });
  if (units.some(Boolean) && (help.length || "unit" in (study.signal ?? {}))) {
    const unit = haveOneUnit(units) ? (units[0] as string) : units.map((own) => own ?? "").join(" | ");
    help.push({ heading: "unit", cell: () => unit });
  }
  const taken = new Set([...names, ...values].map((heading) => heading.toLowerCase()));
  const columns: PlanColumn[] = [
    ...axes.map(({ name, labels }, f) => ({
      heading: name,
      cell: (nodes: Int32Array) => labels?.[nodes[f]] ?? nodes[f],
    })),
    ...help.filter(({ heading }) => !taken.has(heading.toLowerCase()) && taken.add(heading.toLowerCase())),
    ...values.map((heading) => ({ heading, cell: () => NaN })),
  ];
  const sizes = axes.map(({ size }) => size);
  checkCells(sampleCount(schedule, sizes, outside) * columns.length, "Export the picked nodes instead.");
  const rows: (string | number)[][] = [columns.map(({ heading }) => heading)];
  forEachSelected(
    schedule,
    sizes,
    outside,
    (_, nodes, measured) => measured && rows.push(columns.map(({ cell }) => cell(nodes))),
  );
  return writeCsv(rows);
}
