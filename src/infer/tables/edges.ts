import { parseNumber } from "../../core/numerals";
import { range } from "../../core/tensor";
import { endsIn, type FileGraph } from "../../dataset/graph-file";
import { matchLabels } from "../../dataset/labels";
import { cellsOf, type Table } from "../../formats/table/table";
import {
  type Column,
  isCounter,
  isNominal,
  isQuantity,
  keyOf,
  pairCount,
  profileOf,
  runShare,
} from "../columns/profile";
import { markRole } from "../files/decimal-mark";
import { isCalled, says } from "../words";
import { isRating } from "./value-columns";

const GRAPH_FILE = /edge|link|arcs?\b|adj|dist|graph|kanten|arete|arista/i;

/** A matrix may have this many other columns, such as labels and remarks. */
const MOST_EXTRA = 3;

/** In a square matrix, with or without a column of labels, each row's own column; null for any other table. */
function matrixColumns(table: Table): number[] | null {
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
function usualEdgeColumns(table: Table): number[] {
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

export function graphColumns(table: Table): { isMatrix: boolean; columns: number[] } {
  const own = matrixColumns(table);
  return { isMatrix: own !== null, columns: own ?? usualEdgeColumns(table) };
}

const cellsIn = (table: Table, ends: Column[]): string[][] =>
  endsIn(
    table,
    ends.map(({ at }) => at),
    (mark) => markRole(table, mark),
  ).map(({ cells }) => cells);

/** The two ends of the edges, where a table is a list of them. */
function endsOf(table: Table, file: string): Column[] | null {
  const columns = profileOf(table);
  const nominal = columns.filter(isNominal);
  const isEnd = (column: Column, end: "source" | "target"): boolean =>
    isCalled({ words: column.words.replace(/ (id|node|station|sensor)$|^(id|station|sensor) /, "") }, end);
  const named = (["source", "target"] as const).flatMap((end) => nominal.find((column) => isEnd(column, end)) ?? []);
  if (named.length === 2 && (named[0].words.length > 1 || table.width <= 3)) return named;
  const free = columns.slice(Number(table.header?.[0] === "" && isCounter(table, columns[0])));
  const pairs =
    (table.header || GRAPH_FILE.test(file)) && free.length === 3
      ? [
          [0, 1],
          [1, 2],
          [0, 2],
        ]
      : [[0, 1]];
  return (
    pairs
      .map((pair) => pair.flatMap((at) => free[at] ?? []))
      .find((ends) =>
        areEnds(
          table,
          file,
          ends,
          free.filter((column) => !ends.includes(column)),
        ),
      ) ?? null
  );
}

/** Whether two columns name the same things, and each pair of them once. */
function areEnds(table: Table, file: string, ends: Column[], rest: Column[]): boolean {
  if (ends.length < 2 || !ends.every(isNominal) || ends[0].kind !== ends[1].kind) return false;
  if (/\.edge(s|list)(\.gz)?$/i.test(file)) return true;
  const [from, to] = ends.map((column) => keyOf(table, [column]));
  if (rest.length > 2 || pairCount(from, to) < 0.9 * table.height) return false;
  const [left, right] = cellsIn(table, ends).map((cells) => new Set(cells));
  const shared = [...left].filter((name) => right.has(name)).length / Math.min(left.size, right.size);
  if (GRAPH_FILE.test(file) || ends[0].kind === "text")
    return shared >= 0.5 || (!table.header && GRAPH_FILE.test(file) && shared > 0);
  // Numbers may be readings or ratings too. Edges come node by node, and none rates its own node.
  const hasLoops = (): boolean =>
    range(0, table.height).some((row) => table.cell(row, ends[0].at) === table.cell(row, ends[1].at));
  const areRatings =
    rest.length > 0 && isRating(rest[0]) && (table.header !== null || hasLoops() || right.size > 2 * left.size);
  const isSorted = runShare(from) > 0.25 && runShare(from) + from.size / table.height > 0.85;
  // Readings seldom take the same few values of four digits or more.
  const areIds =
    ends.every(({ numbers }) => numbers.every((id) => id > 999)) && new Set([...left, ...right]).size < table.height;
  return (
    shared >= 0.6 && (isSorted || areIds) && !areRatings && rest.length < 2 && !ends.some((end) => says(end, "time"))
  );
}

function isSymmetric({ height, cell }: Table): boolean {
  return range(0, Math.min(height, 40)).every((i) => range(0, i).every((j) => cell(i, j) === cell(j, i)));
}

/** The graph in a table that is a list of edges or a matrix, and the nodes that it names or their number. */
export function graphIn(
  table: Table,
  file: string,
): { graph: FileGraph; nodes: string[] | number; isSure: boolean } | null {
  const { header, height, width } = table;
  const own = width > 1 && matrixColumns(table);
  if (own)
    return {
      graph: { kind: "file", file },
      nodes: header ? own.map((c) => header[c]) : height,
      isSure: width > height || isSymmetric(table),
    };
  const ends = endsOf(table, file);
  if (!ends) return null;
  const nodes = [...new Set(cellsIn(table, ends).flat())];
  const usual = usualEdgeColumns(table);
  const numbers = profileOf(table).filter(
    (column) =>
      (column.kind === "number" || isQuantity(table.cell(0, column.at))) &&
      !ends.includes(column) &&
      !(isCounter(table, column) && (column.at !== usual[2] || says(column, "counter"))) &&
      !says(column, "id"),
  );
  const columns = [
    ...ends,
    ...(numbers.find(({ at }) => at === usual[2]) ? numbers.filter(({ at }) => at === usual[2]) : numbers.slice(0, 1)),
  ];
  const whole = nodes.every((node) => /^\d+$/.test(node));
  // Numbers that run from 0 or 1 without a break are indices, and either reading gives the same graph.
  const isRun = whole && nodes.every((node) => +node <= nodes.length && !/^0\d/.test(node));
  return {
    graph: {
      ...{ kind: "file", file },
      columns: String(columns.map(({ at }) => at)) === String(usual) ? undefined : columns.map(({ ref }) => ref),
      nodes: whole && !isRun ? "labels" : undefined,
    },
    nodes,
    isSure: true,
  };
}
