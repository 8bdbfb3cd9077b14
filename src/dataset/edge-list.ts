import { InputError, type KeyPath } from "../core/errors";
import { sparseFromTriplets, type SparseMatrix } from "../core/linalg/sparse";
import { parseNumber, wholeLabel } from "../core/numerals";
import { range } from "../core/tensor";
import { checkLimit } from "../formats/limits";
import { cellsOf, type Coded, type Table } from "../formats/table/table";
import type { GraphSpec } from "./data-schema";
import { labelOrder, matchLabels } from "./labels";
import { renamed } from "./naming";
import { columnOf, numberReader, placeOf, type Sheet, ungrouped } from "./sheet";

export type FileGraph = Extract<GraphSpec, { kind: "file" }>;

export interface EdgeWeights {
  weights: SparseMatrix;
  labels: string[] | null;
  /** What the file calls the numbers. */
  heading?: string;
}

export type Edges = Record<"row" | "col" | "value", number[]>;

/** What the signal says of the nodes. */
export type Known = { size: number; labels: string[] | null } | null;

/** Whole numbers that leave out more than nine in ten up to the highest are IDs, not indices. */
const SPARSE_IDS = 10;

/** A matrix may have this many other columns, such as labels and remarks. */
const MOST_EXTRA = 3;

export function add({ row, col, value }: Edges, i: number, j: number, weight: number): void {
  if (!weight) return;
  row.push(i);
  col.push(j);
  value.push(weight);
}

/** In a square matrix, with or without a column of labels, each row's own column; null for any other table. */
export function matrixColumns(table: Table): number[] | null {
  const { header, height, width, cell } = table;
  if (width < height || width > height + MOST_EXTRA) return null;
  const named = (column: number): number[] => matchLabels(cellsOf(table, column), header?.with(column, "\0") ?? []);
  const isOwn = (columns: number[]): boolean => !columns.includes(-1) && new Set(columns).size === height;
  const columns =
    width === height
      ? range(0, width)
      : [0, 1, width - 1]
          .filter((c) => c < width)
          .map(named)
          .find(isOwn);
  return columns && (height > 3 || columns.every((column, row) => parseNumber(cell(row, column)) === 0))
    ? columns
    : null;
}

/** The two ends and any weight, where a study does not name them. */
export function usualEdgeColumns(table: Table): number[] {
  const find = (name: RegExp): number => table.header?.findIndex((cell) => name.test(cell)) ?? -1;
  const named = [/^(source|from|src)$/i, /^(target|to|dst)$/i].map(find);
  const ends = named.includes(-1) ? [0, 1] : named;
  const weight = find(/^(weight|w|value)$/i);
  if (weight >= 0) return [...ends, weight];
  const isThird =
    Math.max(...ends) < 2 &&
    table.width > 2 &&
    range(0, table.height).some((row) => Number.isFinite(parseNumber(table.cell(row, 2))));
  return isThird ? [...ends, 2] : ends;
}

/** The columns of the edges' ends. Where all are whole numbers, each has one spelling, so that 3.0 and 3e+00 are node 3. */
export function endsIn(table: Table, columns: number[]): Coded[] {
  const given = columns.map(table.coded);
  const ends = given.map((own) =>
    renamed(
      own,
      own.cells.map((cell) => wholeLabel(ungrouped(table, cell))),
    ),
  );
  return ends.every(({ cells }) => cells.every((cell) => /^\d+$/.test(cell))) ? ends : given;
}

/** Each name's node, and the labels where the names are not indices. */
function nodesOf(
  names: string[],
  known: Known,
  { nodes }: FileGraph,
  file: string,
): { index: Map<string, number>; size: number; labels: string[] | null } {
  const whole = names.every((name) => /^\d+$/.test(name));
  if (nodes === "indices" && !whole)
    throw new InputError('its nodes are not all whole numbers. Set "nodes" to "labels".', { file });
  const highest = whole ? names.reduce((most, name) => Math.max(most, +name), 0) : 0;
  const byLabel = known?.labels && matchLabels(names, known.labels).filter((at) => at >= 0).length >= names.length / 2;
  const areIds = highest > SPARSE_IDS * names.length && highest > (known?.size ?? 0);
  if (nodes ? nodes === "labels" : byLabel || !whole || areIds) {
    const labels = whole ? labelOrder(names).map((at) => names[at]) : names;
    return { index: new Map(labels.map((name, at) => [name, at])), size: labels.length, labels };
  }
  checkLimit("nodes", highest, file);
  // Without a node 0 the numbers start at 1, unless the signal's size shows that node 0 is merely isolated.
  const base = Number(!names.some((name) => +name === 0) && known?.size !== highest + 1);
  return { index: new Map(names.map((name) => [name, +name - base])), size: highest + 1 - base, labels: null };
}

export function fromEdgeList(table: Sheet, known: Known, spec: FileGraph, key: KeyPath): EdgeWeights {
  const { file, height } = table;
  if (table.width < 2) throw new InputError("an edge list needs two columns of nodes. Add the second.", { file });
  const [from, to, numbers] =
    spec.columns?.map((name, at) => columnOf(table, name, [...key, "columns", at])) ?? usualEdgeColumns(table);
  const ends = endsIn(table, [from, to]);
  const endsOf = (row: number): string[] => ends.map(({ cells, codes }) => cells[codes[row]]);
  const rows = range(0, height);
  const lacking = rows.find((row) => endsOf(row).includes(""));
  if (lacking !== undefined) throw new InputError("this edge lacks an end. Fill it in.", placeOf(table, lacking));
  const { index, size, labels } = nodesOf([...new Set(rows.flatMap(endsOf))], known, spec, file);
  const read = numberReader(table);
  const given = new Map<number, { weight: number; row: number }>();
  for (const row of rows) {
    const [i, j] = endsOf(row).map((name) => index.get(name) as number);
    const weight = numbers === undefined ? 1 : read(row, numbers);
    if (Number.isNaN(weight)) throw new InputError("this edge has no weight. Fill it in.", placeOf(table, row));
    const first = given.get(i * size + j) ?? { weight, row };
    if (first.weight !== weight) {
      const reason = `the edge from ${endsOf(row).join(" to ")} has another weight on line ${table.line(first.row)}. Keep one of the two rows.`;
      throw new InputError(reason, placeOf(table, row));
    }
    given.set(i * size + j, first);
  }
  const pairs = Array.from(given, ([pair, { weight }]) => [Math.floor(pair / size), pair % size, weight]);
  const once = spec.directed !== "eigen" && !pairs.some(([i, j]) => i !== j && given.has(j * size + i));
  const edges: Edges = { row: [], col: [], value: [] };
  const isFar = spec.values === "distances";
  for (const [i, j, number] of pairs) {
    // A distance of 0 joins two nodes at one place, and is no loop on one.
    const weight = isFar ? (i === j ? 0 : number || Number.MIN_VALUE) : number;
    add(edges, i, j, weight);
    if (once) add(edges, j, i, weight);
  }
  return { weights: sparseFromTriplets(size, size, edges, "largest"), labels, heading: table.header?.[numbers] };
}
