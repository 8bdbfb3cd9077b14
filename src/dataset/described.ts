import { InputError, type KeyPath } from "../core/errors";
import type { Graph, Points } from "../core/graph/graph";
import { wholeLabel } from "../core/numerals";
import { range } from "../core/tensor";
import { cellsOf } from "../formats/table/table";
import type { AxisSpec } from "./data-schema";
import { loadGraph } from "./graph-file";
import { checkDistinct, matchLabels } from "./labels";
import type { AxisFacts } from "./layouts/layout";
import { loadPoints, pointsIn } from "./points";
import type { Reader } from "./reader";
import { columnOf, labelsOf, numberAt, placeOf, type Sheet } from "./sheet";

/** A factor's nodes as the signal gives them. */
export interface SignalAxis extends AxisFacts {
  size: number;
  labels: string[] | null;
  /** The nodes without any value. */
  empty: Set<number>;
  /** The signal's other axes. */
  others: { size: number; labels: string[] | null }[];
  meanPoints(): Points;
}

/** A factor's nodes as its graph's file gives them. */
export interface Described {
  size: number;
  labels: string[] | null;
  graph?: Graph;
  points?: Points;
  /** The rows of `points` that hold no position. */
  unplaced?: Set<number>;
  displayNames?: string[];
}

export async function describe(
  reader: Reader,
  { graph: spec }: AxisSpec,
  axis: SignalAxis | null,
  key: KeyPath,
): Promise<Described | null> {
  if (!spec) return null;
  if (spec.kind === "file") {
    const loaded = loadGraph(await reader.open(spec, key), spec, axis, key, reader);
    return { size: loaded.graph.weights.rows, ...loaded };
  }
  if (spec.kind !== "knn") return spec.size ? { size: spec.size, labels: null } : null;
  if (spec.file && !spec.from) {
    const located = loadPoints(
      await reader.open({ ...spec, file: spec.file }, key),
      spec,
      axis?.labels ?? null,
      key,
      reader.unstated,
    );
    return { size: located.points.coordinates.rows, ...located };
  }
  if (spec.file || !spec.from || !axis)
    throw new InputError('a "knn" graph needs either a "file" of coordinates, or a signal and "from".', { key });
  const { size, table, points } = axis;
  if (spec.from === "signal-mean") return { size, labels: null, points: axis.meanPoints() };
  const columns = table && spec.columns?.map((name, at) => columnOf(table, name, [...key, "columns", at]));
  if (table && columns) return { size, labels: null, ...pointsIn(table, spec, columns, axis.labels !== null, key) };
  if (points) return { size, labels: null, points };
  const remedy = table ? 'Name their "columns".' : 'Name a "file" of them.';
  throw new InputError(`the signal's file gives no positions of these nodes. ${remedy}`, { key });
}

async function tableAt(reader: Reader, spec: { file: string }, key: KeyPath): Promise<Sheet> {
  const { file, data } = await reader.open(spec, key);
  if (data.kind === "table") return data.table;
  throw new InputError(`${key.at(-1)} must be a column of a table. Save them as CSV.`, { file });
}

/** The labels that another file gives the nodes of an axis, in their order. */
export async function loadLabels(
  reader: Reader,
  spec: NonNullable<AxisSpec["labels"]>,
  axis: SignalAxis | null,
  key: KeyPath,
): Promise<string[]> {
  const table = await tableAt(reader, spec, key);
  if (!axis || axis.labels)
    throw new InputError('"labels" are for a signal that has none of its own. Remove them.', { key });
  if (table.height !== axis.size)
    throw new InputError(`it has ${table.height} rows for ${axis.size} nodes. Give one for each.`, {
      file: table.file,
    });
  const { cells, codes } = labelsOf(table, spec.columns, [...key, "columns"]);
  return checkDistinct(
    Array.from(codes, (code) => wholeLabel(cells[code])),
    (row) => placeOf(table, row),
  );
}

/** Each node's row in a table beside the signal, or -1; null where no column has the labels, so that rows go by their order. */
function rowsByLabel(
  { unstated }: Reader,
  table: Sheet,
  labels: string[] | null,
  column: number,
  size: number,
  stated?: number,
): number[] | null {
  const id = labels ? (stated ?? unstated.idColumn(table, labels, [column])) : -1;
  if (labels && id >= 0) return matchLabels(labels, cellsOf(table, id));
  if (table.height === size) return null;
  const reason = `it has ${table.height} rows for ${size} nodes. Give one for each, or a column of their labels.`;
  throw new InputError(reason, { file: table.file });
}

/** What people call each of `size` nodes. One that the table does not name is called by its label. */
export async function loadNames(
  reader: Reader,
  spec: NonNullable<AxisSpec["names"]>,
  axis: SignalAxis | null,
  labels: string[] | null,
  size: number,
  key: KeyPath,
): Promise<string[]> {
  const table = spec.file ? await tableAt(reader, { ...spec, file: spec.file }, key) : axis?.table;
  if (!table)
    throw new InputError('the signal has no column for the names of these nodes. Name a "file" of them.', { key });
  const column = columnOf(table, spec.column, [...key, "column"]);
  const id = spec.file && spec.id ? columnOf(table, spec.id, [...key, "id"]) : undefined;
  const rows = rowsByLabel(reader, table, spec.file ? labels : null, column, size, id) ?? range(0, size);
  return rows.map((row, node) => (row >= 0 && table.cell(row, column)) || (labels?.[node] ?? String(node)));
}

/** NaN for an empty cell. */
export function costAt(table: Sheet, row: number, column: number): number {
  const cost = numberAt(table, row, column);
  if (cost < 0)
    throw new InputError(`a cost of ${cost} is below 0. Mend it.`, { file: table.file, line: table.line(row) });
  return cost;
}

/** The costs or the weights, as the `key` ends. `kept` is each node's row among the `whole` of a table without labels. A node with -1 there may lack its amount, and has NaN. */
export async function loadAmounts(
  reader: Reader,
  spec: NonNullable<AxisSpec["costs"]>,
  labels: string[] | null,
  kept: number[],
  whole: number,
  key: KeyPath,
): Promise<Float64Array> {
  const table = await tableAt(reader, spec, key);
  const column = columnOf(table, spec.column, [...key, "column"]);
  const rows = rowsByLabel(reader, table, labels, column, whole) ?? kept;
  return Float64Array.from(rows, (row, node) => {
    const cost = row < 0 ? NaN : numberAt(table, row, column);
    if (cost >= 0 || (kept[node] < 0 && Number.isNaN(cost))) return cost;
    throw new InputError(
      `${labels?.[node] ?? `node ${node}`} needs a ${String(key.at(-1)).slice(0, -1)} of 0 or more. Add it.`,
      {
        file: table.file,
        line: row < 0 ? undefined : table.line(row),
      },
    );
  });
}
