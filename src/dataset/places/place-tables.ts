import { InputError, type KeyPath } from "../../core/errors";
import type { Axis } from "../../core/graph/axis";
import type { Points } from "../../core/graph/graph";
import { embed, nearestTo } from "../../core/graph/positions";
import { createMatrix, type Matrix, pickRows } from "../../core/linalg/matrix";
import { range } from "../../core/tensor";
import type { Position } from "../../formats/geojson";
import { isGeoTiff } from "../../formats/open";
import { cellsOf } from "../../formats/table/table";
import type { SignalSpec } from "../data-schema";
import type { FactorData } from "../dataset";
import { listed, matchLabels } from "../labels";
import { type Knn, loadPoints, type Located } from "../points";
import type { Reader } from "../reader";
import { columnOf, findColumn, numberAt, type Sheet } from "../sheet";
import { coordinatesAt, isMapped, positionOf } from "./geometry";
import { cellsOfMask, sampledImage } from "./images";
import type { CandidatesSpec } from "./place-schema";
import { intoNetwork, mixText, systemOfPoints } from "./systems";

/** Places from one source. */
export interface Batch {
  labels: string[];
  coordinates: Matrix;
  /** The table that describes them, and each one's row in it, or -1. */
  table: { sheet: Sheet; rows: number[] } | null;
  /** The map projection that their file states, where the network has none of its own. */
  crs?: string;
}

export function batchOn({ labels, coordinates, table, crs }: Batch, places: number[]): Batch {
  return {
    crs,
    labels: places.map((at) => labels[at]),
    coordinates: pickRows(coordinates, places),
    table: table && { ...table, rows: places.map((at) => table.rows[at]) },
  };
}

/** Without labels, they are a grid's. */
export function batchAt(
  points: Points,
  positions: Position[],
  labels = positions.map((_, at) => `grid ${at + 1}`),
): Batch {
  return { labels, coordinates: coordinatesAt(points, positions), table: null };
}

/** The label of a candidate that the study gives by its position. */
export function pointLabel([x, y]: Position): string {
  return `at ${x} ${y}`;
}

/** The places of a table, an array or a mask. Only labels and coordinates are read. */
export async function readBatch(
  reader: Reader,
  spec: CandidatesSpec & { file: string },
  network: Points,
  prefix: string,
  key: KeyPath,
): Promise<Batch> {
  if (isGeoTiff(spec.file)) {
    const { places, crs } = await cellsOfMask(reader, spec.file, network);
    return { ...batchAt(network, places), crs };
  }
  const source = await reader.open(spec, key);
  const sheet = source.data.kind === "table" ? source.data.table : null;
  const { unstated } = reader;
  const { metric, columns } =
    sheet && !spec.columns ? unstated.placeColumns(sheet, network) : { metric: network.metric, columns: spec.columns };
  const read = (id?: string): Located =>
    loadPoints(source, { kind: "knn", k: 1, id, variable: spec.variable, columns, metric }, null, key, unstated);
  const first = read(spec.id);
  const named = !first.labels && sheet && columns && unstated.nameColumn(sheet, columns);
  const { points, labels, unplaced } = named ? read(named) : first;
  const crs = systemOfPoints(points);
  let { coordinates } = points;
  if (metric !== network.metric || (points.crs && network.crs && isMapped(points))) {
    const convert = intoNetwork(crs, network, source.file);
    if (!convert) throw new InputError(mixText(network), { file: source.file });
    coordinates = coordinatesAt(
      network,
      range(0, coordinates.rows).map((row) => (unplaced.has(row) ? [NaN, NaN] : convert(positionOf(points, row)))),
    );
  }
  const rows = range(0, coordinates.rows);
  if (coordinates.cols !== network.coordinates.cols) {
    const reason = `its places have ${coordinates.cols} coordinates, and the network's have ${network.coordinates.cols}. Make them agree.`;
    throw new InputError(reason, { file: source.file });
  }
  const [blank] = unplaced;
  if (blank !== undefined) {
    const place = { file: source.file, line: sheet?.line(blank) };
    throw new InputError("this place has no position. Fill it in, or remove its row.", place);
  }
  return {
    labels: labels ?? rows.map((row) => `${prefix}${row + 1}`),
    coordinates,
    table: sheet && { sheet, rows },
    crs: systemOfPoints(network) ? undefined : points.crs,
  };
}

/** The factor's own nodes, and the other rows of its positions file. */
export async function networkBatches(
  reader: Reader,
  graph: Knn | null,
  signal: SignalSpec | undefined,
  factor: FactorData,
  key: KeyPath,
): Promise<{ own: Batch; unread: Batch | null }> {
  const { size, labels } = factor;
  const { coordinates } = factor.points as Points;
  const own: Batch = { labels: labels ?? range(0, size).map(String), coordinates, table: null };
  const holder = graph?.file ? { ...graph, file: graph.file } : signal;
  const source = holder && (await reader.open(holder, graph?.file ? key : ["signal"]));
  if (source?.data.kind !== "table") return { own, unread: null };
  const sheet = source.data.table;
  if (!labels)
    return { own: sheet.height === size ? { ...own, table: { sheet, rows: range(0, size) } } : own, unread: null };
  if (!graph?.file) {
    const id = reader.unstated.idColumn(sheet, labels, []);
    return {
      own: id < 0 ? own : { ...own, table: { sheet, rows: matchLabels(labels, cellsOf(sheet, id)) } },
      unread: null,
    };
  }
  const file = loadPoints(source, graph, labels, key, reader.unstated);
  const all = range(0, sheet.height);
  const rows = file.labels ? matchLabels(labels, file.labels) : range(0, size);
  // A list of instruments or periods may name a station several times.
  const used = new Set(rows.map((row) => file.labels?.[row]));
  const isNew = (label: string): boolean => used.size < used.add(label).size;
  const whole = { labels: file.labels ?? [], coordinates: file.points.coordinates, table: { sheet, rows: all } };
  const spare = file.labels ? all.filter((row) => !file.unplaced.has(row) && isNew(whole.labels[row])) : [];
  const joined = file.labels || sheet.height === size;
  return {
    own: joined ? { ...own, table: { sheet, rows } } : own,
    unread: spare.length ? batchOn(whole, spare) : null,
  };
}

/** A covariate that more than this share of the places lack is left out. */
const MOST_MISSING = 0.2;

/** The first batch is the network's own, and must have the column. */
export function checkColumn([{ table }]: Batch[], name: string, key: KeyPath): void {
  if (table) return void columnOf(table.sheet, name, key);
  const reason = `"${name}" is looked up in a table of the places, and there is none. Give the graph a "file" with a row for each place.`;
  throw new InputError(reason, { key });
}

/** What `read` finds in the named column for each place; `absent` where the place's table lacks it. */
export function columnValues<T>(
  batches: Batch[],
  name: string,
  absent: T,
  read: (sheet: NonNullable<Batch["table"]>["sheet"], row: number, column: number) => T,
): T[] {
  return batches.flatMap(({ labels, table }) => {
    const column = table ? findColumn(table.sheet, name) : -1;
    return labels.map((_, at) =>
      table && column >= 0 && table.rows[at] >= 0 ? read(table.sheet, table.rows[at], column) : absent,
    );
  });
}

/** The covariates of all the batches' places, whose positions are `points`. */
export async function loadCovariates(
  reader: Reader,
  names: string[],
  batches: Batch[],
  points: Points,
  key: KeyPath,
): Promise<Axis["covariates"]> {
  const sampled = await Promise.all(names.map((name) => (isGeoTiff(name) ? sampledImage(reader, name, points) : null)));
  const labels = batches.flatMap((batch) => batch.labels);
  const all = range(0, labels.length);
  const kept = names.flatMap((name, at) => {
    if (!sampled[at]) checkColumn(batches, name, [...key, at]);
    const values = sampled[at] ?? columnValues(batches, name, NaN, numberAt);
    const [known, missing] = [false, true].map((lacks) => all.filter((node) => Number.isNaN(values[node]) === lacks));
    if (!missing.length) return [{ name, values }];
    const dropped = missing.length > MOST_MISSING * all.length;
    const lack = `${missing.length} of ${all.length} places have no ${name} (${listed(missing.slice(0, 3).map((node) => labels[node]))}${missing.length > 3 ? ", …" : ""})`;
    reader.notify({
      code: dropped ? "covariate-left-out" : "covariate-borrowed",
      text: dropped
        ? `${lack}, so kriging does without it. To use it, list the places in a table with that column.`
        : `${lack}, and take that of the nearest place, so their error bars may be too narrow. Fill it in.`,
      place: { key: [...key, at] },
    });
    if (dropped) return [];
    const { positions } = embed(points);
    for (const node of missing) values[node] = values[nearestTo(positions, known, node, 1)[0]];
    return [{ name, values }];
  });
  if (!kept.length) return undefined;
  return {
    names: kept.map(({ name }) => name),
    values: createMatrix(all.length, kept.length, (node, k) => kept[k].values[node]),
  };
}
