import { join, parse } from "node:path/posix";
import { InputError } from "../../core/errors";
import type { Container, DataFile, Table } from "../../formats/data";
import type { FileSystem } from "../../formats/files";
import { dataExtensions, openData } from "../../formats/open";
import { matchLabels } from "../../dataset/labels";
import type { FactorData } from "../../dataset/dataset";
import type { GraphSpec } from "../../dataset/schema";
import { cellsOf, isEdgeList, knn, positionOf } from "./columns";
import { isWeights } from "./arrays";

export interface Neighbour {
  file: string;
  sheet?: string;
  data: DataFile;
}

/** The file's data, or each sheet of a workbook that holds a table. */
export function partsOf(file: string, data: DataFile): Neighbour[] {
  if (data.kind !== "workbook") return [{ file, data }];
  return data.workbook.sheets.flatMap((sheet): Neighbour[] =>
    orNone(() => [{ file, sheet, data: { kind: "table", table: data.workbook.read(sheet) } }]),
  );
}

function orNone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** A graph that may belong to a factor. */
export interface Match {
  graph: GraphSpec;
  label: string;
  detail: string;
  /** What its file or variable calls the nodes. */
  name: string;
  /** Above 1 where labels match, and the higher the closer; 1 where only the size does. */
  score: number;
}

const MAX_FILES = 40;
const MAX_BYTES = 32 * 2 ** 20;
const TELLING_NAME = /station|sensor|site|node|coord|position|location|point|graph|edge|adjacen|network|meta/i;

/** The readable data files of a folder, but one. In a crowded folder, those with telling names go first. */
export async function neighboursOf(folder: string, except: string, files: FileSystem): Promise<Neighbour[]> {
  const names = (await files.list(folder))
    .flatMap(({ name, isFolder }) =>
      isFolder || name === except || /\.(sampler|design)\.\w+$/i.test(name) ? [] : [name],
    )
    .filter((name) => dataExtensions.some((extension) => name.toLowerCase().endsWith(extension)))
    .sort((a, b) => Number(TELLING_NAME.test(b)) - Number(TELLING_NAME.test(a)) || (a < b ? -1 : 1));
  const neighbours: Neighbour[] = [];
  for (const file of names.slice(0, MAX_FILES)) {
    const path = join(folder, file);
    if (((await files.stat(path))?.size ?? Infinity) > MAX_BYTES) continue;
    try {
      neighbours.push(...partsOf(file, await openData(files, path)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return neighbours;
}

/** 0 unless the cells name at least half of the factor's nodes. Where it has no labels, their count must be its size. */
function scoreOf({ labels, size }: FactorData, cells: string[]): number {
  const found = new Set(cells);
  if (!labels) return Number(found.size === size);
  const shared = matchLabels(labels, [...found]).filter((at) => at >= 0).length;
  return shared < size / 2 ? 0 : 1 + shared / size + shared / found.size / size;
}

type Found = Pick<Match, "graph" | "score"> & { variable?: string };

function inTable(factor: FactorData, table: Table, file: string): Found[] {
  const { header, rows } = table;
  const graph: GraphSpec = { kind: "file", file };
  if (isEdgeList(table) || (!header && rows[0]?.length <= 3 && /edge|link/i.test(file))) {
    return [{ graph, score: scoreOf(factor, [...cellsOf(table, 0), ...cellsOf(table, 1)]) }];
  }
  const position = positionOf(table);
  const sameSize = Number(rows.length === factor.size);
  if (!position) {
    const extra = rows[0]?.length - rows.length;
    if (extra !== 0 && extra !== 1) return [];
    if (!header) return [{ graph, score: extra ? 0 : sameSize }];
    const isSquare = !extra || String(header.slice(1)) === String(cellsOf(table, 0));
    return isSquare ? [{ graph, score: scoreOf(factor, header.slice(extra)) }] : [];
  }
  const ids = (header as string[]).flatMap((id, column) => {
    const cells = cellsOf(table, column);
    const namesRows = !position.columns?.includes(id) && new Set(cells).size > 0.9 * rows.length;
    return namesRows ? [{ id: id || undefined, score: scoreOf(factor, cells) }] : [];
  });
  // Rows with labels of their own never go to a labelled factor by position.
  const [best = { id: undefined, score: sameSize }] = ids.sort((a, b) => b.score - a.score);
  return [{ graph: knn(factor.size, { file, id: best.id, ...position }), score: best.score }];
}

function inContainer({ size }: FactorData, container: Container, file: string): Found[] {
  return container.variables.flatMap((info): Found[] => {
    const { shape, kind } = info;
    const variable = container.variables.length > 1 ? info.name : undefined;
    if (shape.length !== 2 || shape[0] !== size) return [];
    if (isWeights(container, info)) return [{ graph: { kind: "file", file, variable }, variable, score: 1 }];
    const isPosition = kind === "dense" && (shape[1] === 2 || shape[1] === 3);
    return isPosition ? [{ graph: knn(size, { file, variable }), variable, score: 1 }] : [];
  });
}

function foundIn(factor: FactorData, { file, sheet, data }: Neighbour): Found[] {
  if (data.kind === "network") return [{ graph: { kind: "file", file }, score: scoreOf(factor, data.network.labels) }];
  if (data.kind === "container") return orNone(() => inContainer(factor, data.container, file));
  const found = data.kind === "table" ? inTable(factor, data.table, file) : [];
  return found.map(({ graph, score }) => ({ graph: { ...graph, variable: sheet }, score, variable: sheet }));
}

/** The graphs that fit a factor best: several only where they fit equally well. */
export function bestMatches(factor: FactorData, neighbours: Neighbour[]): Match[] {
  const matches = neighbours.flatMap((neighbour) =>
    foundIn(factor, neighbour).map(({ graph, score, variable }) => ({
      graph,
      score,
      label: variable ? `${variable} in ${neighbour.file}` : neighbour.file,
      detail: `${graph.kind === "knn" ? "positions" : "a graph"}, matched by ${score > 1 ? "labels" : "size"}`,
      name: (variable ?? parse(neighbour.file).name).replace(/^(W|A|adj)_/, ""),
    })),
  );
  const best = Math.max(...matches.map(({ score }) => score));
  return matches.filter(({ score }) => score > 0 && score === best);
}
