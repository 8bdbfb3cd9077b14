import { InputError } from "../core/errors";
import { rowOf } from "../core/linalg/matrix";
import { writeCsv } from "../formats/table/write";
import type { Design } from "./design";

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

/** The picked places as GeoJSON points. Coordinates that are no latitude and longitude are written as they are. */
export function nodesGeoJson(design: Design): string {
  const features = design.factors.flatMap(({ points, role }, f) => {
    if (role !== "place" || !points || ![2, 3].includes(points.names.length)) return [];
    return pickedOf(design, f).map(({ position, ...properties }) => {
      const coordinates = [...position.values()];
      if (points.metric === "haversine") coordinates.reverse()[0] -= 360 * Math.round(coordinates[0] / 360.000001);
      const geometry = { type: "Point", coordinates: coordinates.map((value) => +value.toPrecision(12)) };
      return { type: "Feature", geometry, properties: { ...properties, name: properties.name ?? properties.label } };
    });
  });
  if (!features.length) throw new InputError("no factor has positions, which GeoJSON needs. Export the nodes as .csv.");
  return `{"type":"FeatureCollection","features":[\n${features.map((feature) => JSON.stringify(feature)).join(",\n")}\n]}\n`;
}
