import type { Table } from "../../formats/data";
import type { GraphSpec } from "../schema";

type Knn = Extract<GraphSpec, { kind: "knn" }>;

const NEIGHBOURS = 5;

export function cellsOf({ rows }: Table, column: number): string[] {
  return rows.map((row) => row[column]);
}

/** Whether a cell looks like a number in any local spelling. The loader decides which number it is. */
export function looksNumeric(cell: string): boolean {
  return /^[-+−]?[.,]?\d[\d.,]*(e[-+]?\d+)?$/i.test(cell);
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
