import { basename, join } from "node:path/posix";
import { InputError, unlessRefused } from "../core/errors";
import type { AxisSpec, GraphSpec } from "../dataset/data-schema";
import type { FactorData } from "../dataset/dataset";
import { listed, matchLabels } from "../dataset/labels";
import type { Container, DataFile } from "../formats/data-file";
import type { FileSystem } from "../formats/file-system";
import { withoutEnding } from "../formats/open";
import type { Table } from "../formats/table/table";
import { isWeights } from "./arrays/array-outline";
import { idColumn, likelyPosition, nameColumn, namedPosition } from "./columns/place";
import { type Column, isNominal, keyOf, profileOf } from "./columns/profile";
import { timeColumns } from "./columns/time-columns";
import { dataFilesIn } from "./files/folder";
import { openData } from "./files/open-data";
import { sheetIn } from "./files/reader";
import { knn, positionKeys } from "./outline-types";
import { graphIn } from "./tables/edges";
import { positionIn } from "./tables/places-outline";
import { plainName, wordsOf } from "./words";

/** A file beside the data, or one sheet of it. */
export interface Neighbour {
  file: string;
  sheet?: string;
  data: DataFile;
}

const orNone = <T>(read: () => T[]): T[] => unlessRefused(read) ?? [];

/** The file's data, or each sheet of a workbook that holds a table. */
export function partsOf(file: string, data: DataFile): Neighbour[] {
  if (data.kind !== "workbook") return [{ file, data }];
  return data.workbook.sheets.flatMap((sheet): Neighbour[] =>
    orNone(() => [{ file, sheet, data: { kind: "table", table: sheetIn(data.workbook, sheet) } }]),
  );
}

const MAX_FILES = 40;
/** The most bytes of one file, and of all. */
const [MAX_BYTES, MAX_TOTAL] = [32 * 2 ** 20, 96 * 2 ** 20];
const MOST_ALIASES = 50;
const TELLING_NAME = /station|sensor|site|node|coord|position|location|point|graph|edge|adjacen|distan|network|meta/i;

/**
 * The readable data files among those of a folder that `names` keeps. In a crowded folder, those with telling names go
 * first. Where one of those cannot be read, its error is added to `unread`.
 */
export async function neighboursOf(
  folder: string,
  files: FileSystem,
  names: string[] | ((name: string) => boolean),
  unread: InputError[] = [],
): Promise<Neighbour[]> {
  const wanted = Array.isArray(names) ? names : (await dataFilesIn(files, folder)).filter(names);
  const neighbours: Neighbour[] = [];
  let total = 0;
  for (const file of wanted
    .toSorted((a, b) => Number(TELLING_NAME.test(b)) - Number(TELLING_NAME.test(a)))
    .slice(0, MAX_FILES)) {
    const path = join(folder, file);
    const size = (await files.stat(path))?.size ?? Infinity;
    if (size > MAX_BYTES || total + size > MAX_TOTAL) continue;
    total += size;
    try {
      neighbours.push(...partsOf(file, await openData(files, path)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (TELLING_NAME.test(file)) unread.push(error);
    }
  }
  return neighbours;
}

type MatchedNodes = Pick<FactorData, "labels" | "size">;

/** A graph that may belong to a factor. */
export interface Match {
  graph: GraphSpec;
  /** The file's IDs, for a factor that has no labels of its own. */
  labels?: AxisSpec["labels"];
  label: string;
  detail: string;
  /** What its file or variable calls the nodes. */
  name?: string;
  /** Above 1 where labels match, and the higher the closer; 1 where only the size does. */
  score: number;
}

type Found = Pick<Match, "graph" | "labels" | "score" | "name"> & { variable?: string };

/** 0 unless the cells name at least half of the factor's nodes. Where it has no labels, their count must be its size. */
function scoreOf({ labels, size }: MatchedNodes, cells: string[]): number {
  const found = new Set(cells);
  if (!labels) return Number(found.size === size);
  const shared = matchLabels(labels, [...found]).filter((at) => at >= 0).length;
  return shared < size / 2 ? 0 : 1 + shared / size + shared / found.size / size;
}

/** The column that names the factor's nodes best, in a table with about a row for each of its own. */
function bestId(factor: MatchedNodes, table: Table, others: Column[]): { id: Column; score: number } | undefined {
  if (!factor.labels || table.width > 200) return undefined;
  const namesRows = (id: Column): boolean => {
    const { size } = keyOf(table, [id]);
    return (
      size > 0.9 * table.height ||
      (others.length > 0 && size > 0.2 * table.height && keyOf(table, [id, ...others]).size === size)
    );
  };
  return profileOf(table)
    .filter((column) => (isNominal(column) || column.kind === "stamp") && !others.includes(column) && namesRows(column))
    .map((id) => ({ id, score: scoreOf(factor, table.coded(id.at).cells) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score || Number(a.id.counts) - Number(b.id.counts))[0];
}

/** Whether two names are the same words, but that one cuts some short, as "Mill St (W)" does "Mill Street (West)". */
function isShortFor(one: string[], other: string[]): boolean {
  const fits = (a: string, b: string): boolean =>
    a === b || (!/\d/.test(a + b) && (a.startsWith(b) || b.startsWith(a)));
  return (
    one.length === other.length &&
    one.length > 2 &&
    one.every((word, at) => fits(word, other[at])) &&
    one.filter((word, at) => word !== other[at]).length === 1
  );
}

/** For the labels that a list lacks, the one spare name of its own that each is short or long for. */
function aliasesAmong(labels: string[], cells: string[]): Record<string, string> | undefined {
  const rows = matchLabels(labels, cells);
  const [lacking, taken] = [labels.filter((_, at) => rows[at] < 0), new Set(rows)];
  if (lacking.length > MOST_ALIASES) return undefined;
  const spare = cells.filter((_, at) => !taken.has(at)).map((cell) => ({ cell, words: wordsOf(cell).split(" ") }));
  const pairs = lacking.flatMap((label) => {
    const found = spare.filter(({ words }) => isShortFor(wordsOf(label).split(" "), words));
    return found.length === 1 ? [[label, found[0].cell]] : [];
  });
  return pairs.length ? Object.fromEntries(pairs) : undefined;
}

function inTable(factor: MatchedNodes, table: Table, file: string, variable?: string): Found[] {
  const found = graphIn(table, file);
  if (found) {
    const { graph, nodes } = found;
    if (typeof nodes === "number") return [{ graph: { ...graph, variable }, score: Number(nodes === factor.size) }];
    // Indices need not all occur, since a node may have no edge.
    const areIndices =
      !factor.labels &&
      nodes.length > factor.size / 2 &&
      nodes.every((node) => /^\d+$/.test(node) && +node <= factor.size);
    return [
      {
        graph: { ...graph, variable, ...(areIndices && graph.nodes && { nodes: "indices" }) },
        score: areIndices ? 1 : scoreOf(factor, nodes),
      },
    ];
  }
  const named = positionIn(table, file);
  const position = named ?? (table.width <= 12 && !timeColumns(table) ? likelyPosition(profileOf(table)) : null);
  if (!position) return [];
  const best = bestId(factor, table, position.columns);
  const id = best?.id ?? idColumn(table, position.columns);
  // Rows with labels of their own never go to a labelled factor by position.
  const score = best?.score ?? Number(Boolean(named) && table.height === factor.size && !(factor.labels && id));
  const aliases = best && aliasesAmong(factor.labels ?? [], table.coded(best.id.at).cells);
  const graph = knn(factor.size, { file, variable, id: id?.ref, ...positionKeys(position), aliases });
  return [
    {
      graph,
      score,
      name: plainName(id?.name ?? ""),
      labels: id && !factor.labels ? { file, variable, columns: id.ref } : undefined,
    },
  ];
}

function inContainer({ size }: MatchedNodes, container: Container, file: string): Found[] {
  return container.variables.flatMap((info): Found[] => {
    const { shape, kind } = info;
    const variable = container.variables.length > 1 ? info.name : undefined;
    if (shape.length !== 2 || shape[0] !== size) return [];
    const name = /^(?:W|A|adj)_(\p{L}{2,})$/u.exec(info.name)?.[1];
    if (isWeights(container, info)) return [{ graph: { kind: "file", file, variable }, variable, name, score: 1 }];
    const isPosition = kind === "dense" && (shape[1] === 2 || shape[1] === 3);
    return isPosition ? [{ graph: knn(size, { file, variable }), variable, score: 1 }] : [];
  });
}

function foundIn(factor: MatchedNodes, { file, sheet, data }: Neighbour): Found[] {
  if (data.kind === "container") return inContainer(factor, data.container, file);
  if (data.kind === "table")
    return inTable(factor, data.table, file, sheet).map((found) => ({ ...found, variable: sheet }));
  if (data.kind !== "network") return [];
  const { labels, ids = [] } = data.network;
  return [{ graph: { kind: "file", file }, score: Math.max(scoreOf(factor, labels), scoreOf(factor, ids)) }];
}

/** The graphs that fit a factor best: several only where they fit equally well. */
export function bestMatches(factor: MatchedNodes, neighbours: Neighbour[]): Match[] {
  const matches = neighbours.flatMap((neighbour) =>
    orNone(() => foundIn(factor, neighbour)).map(({ variable, name, ...found }) => ({
      ...found,
      label: variable ? `${variable} in ${neighbour.file}` : neighbour.file,
      detail: `${found.graph.kind === "knn" ? "positions" : "a graph"}, matched by ${found.score > 1 ? "labels" : "size"}`,
      name: plainName(variable ?? withoutEnding(basename(neighbour.file))) ?? name,
    })),
  );
  const best = Math.max(...matches.map(({ score }) => score));
  return matches.filter(({ score }) => score > 0 && score === best);
}

function tablesAmong(neighbours: Neighbour[]): { file: string; variable?: string; table: Table }[] {
  return neighbours.flatMap(({ file, sheet, data }) =>
    data.kind === "table" ? { file, variable: sheet, table: data.table } : [],
  );
}

/** For a factor that no file describes, the faults of the lists of positions that seem meant for it. */
export function unmatchedAmong({ labels }: MatchedNodes, name: string, neighbours: Neighbour[]): InputError[] {
  return tablesAmong(neighbours).flatMap(({ file, table }) => {
    const position = labels && TELLING_NAME.test(file) && namedPosition(table);
    const id = position && idColumn(table, position.columns);
    if (!id) return [];
    const placed = matchLabels(labels, table.coded(id.at).cells).filter((at) => at >= 0).length;
    const reason = `it places only ${placed} of the ${labels.length} ${name}. Add the others, or leave them out of the data.`;
    if (placed) return new InputError(reason, { file });
    const [theirs, own] = [table.coded(id.at).cells, labels].map((list) => listed(list.slice(0, 3)));
    return new InputError(`its labels (${theirs}) are not the data's (${own}). Use the same in both.`, { file });
  });
}

/** A table that gives names to a factor's labels. */
export function namesAmong(factor: MatchedNodes & { name: string }, neighbours: Neighbour[]): AxisSpec["names"] {
  const found = tablesAmong(neighbours).flatMap(({ table, ...file }) => {
    const best = bestId(factor, table, []);
    const position = best && positionIn(table, file.file);
    const column =
      best &&
      !graphIn(table, file.file) &&
      nameColumn(
        table,
        profileOf(table).filter((own) => own !== best.id && !position?.columns.includes(own)),
        table.height,
      );
    return best && column
      ? { score: best.score, heading: best.id.name, names: { ...file, id: best.id.ref, column: column.ref } }
      : [];
  });
  // Users and items may both count from 1, so the names of users must be said to be theirs.
  const isOther = (heading: string): boolean => (factor.name === "users") !== (plainName(heading) === "users");
  return found.filter(({ heading }) => !isOther(heading)).sort((a, b) => b.score - a.score)[0]?.names;
}

/** A table that holds little but a time for each node of a factor without labels. */
export function timesAmong({ size }: MatchedNodes, neighbours: Neighbour[]): AxisSpec["labels"] {
  return tablesAmong(neighbours).flatMap(({ table, ...file }) => {
    const time = table.height === size && table.width < 9 ? timeColumns(table) : null;
    const isBare = time?.stamped && profileOf(table).every((column) => column.counts || time.columns.includes(column));
    return time && isBare && keyOf(table, time.columns).size === size ? { ...file, columns: time.naming } : [];
  })[0];
}

/** The files that hold readings over time of the given nodes, or of as many as that. */
export function readingsAmong(nodes: string[] | number, neighbours: Neighbour[]): string[] {
  const count = typeof nodes === "number" ? nodes : nodes.length;
  const names = (cells: string[]): boolean =>
    typeof nodes !== "number" &&
    matchLabels(cells, nodes).filter((at) => at >= 0).length >= Math.max(2, cells.length / 2);
  const holds = ({ file, data }: Neighbour): boolean => {
    if (data.kind === "container")
      return data.container.variables.some(
        ({ shape }) =>
          shape.length > 1 && shape.includes(count) && shape.some((length) => length > 4 && length !== count),
      );
    if (data.kind !== "table" || graphIn(data.table, file)?.isSure) return false;
    const { table } = data;
    if (table.header ? names(table.header) : table.width === count && count > 4) return true;
    const isStations = (column: Column): boolean =>
      isNominal(column) &&
      table.coded(column.at).cells.length < table.height / 2 &&
      names(table.coded(column.at).cells);
    return timeColumns(table) !== null && profileOf(table).slice(0, 12).some(isStations);
  };
  return [...new Set(neighbours.flatMap((neighbour) => orNone(() => (holds(neighbour) ? [neighbour.file] : []))))];
}
