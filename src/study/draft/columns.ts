import type { Table } from "../../formats/data";
import { parseNumber } from "../../formats/table/numbers";
import type { GraphSpec } from "../../dataset/schema";

type Knn = Extract<GraphSpec, { kind: "knn" }>;

const NEIGHBOURS = 5;
const MAX_GAP_WORDS = 2;
const MIN_RECURRENCES = 5;

export function cellsOf({ rows }: Table, column: number): string[] {
  return rows.map((row) => row[column]);
}

export function looksNumeric(cell: string): boolean {
  return Number.isFinite(parseNumber(cell));
}

/** The few words that recur among numbers, and so mean "no value". A rare one is left to be reported as a slip. */
export function gapWords(cells: string[]): string[] | undefined {
  const counts = new Map<string, number>();
  for (const cell of cells) {
    if (!/\d/.test(cell) && parseNumber(cell) === null) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  const recur = [...counts.values()].every((count) => count >= MIN_RECURRENCES);
  return recur && counts.size && counts.size <= MAX_GAP_WORDS ? [...counts.keys()] : undefined;
}

export function isEdgeList({ header }: Table): boolean {
  const ends = /^(source,target|from,to|src,dst|u,v|node_?1,node_?2|origin,destination)$/i;
  return ends.test(header?.slice(0, 2).join() ?? "");
}

/** The columns that give a position, by their headings. */
export function positionOf({ header }: Table): Pick<Knn, "columns" | "metric"> | null {
  const find = (...names: string[]): string[] =>
    names.flatMap((name) => header?.find((cell) => new RegExp(`(^|[ _.])(${name})($|[ _(\\[])`, "i").test(cell)) ?? []);
  const sphere = find("lat|latitude", "lon|lng|long|longitude");
  if (sphere.length === 2) return { columns: sphere, metric: "haversine" };
  const plane = find("x|easting", "y|northing");
  return plane.length === 2 ? { columns: [...plane, ...find("z")] } : null;
}

export function knn(size: number, source: Omit<Knn, "kind" | "k">): GraphSpec {
  return { kind: "knn", k: Math.max(1, Math.min(NEIGHBOURS, size - 1)), ...source };
}
