import type { GraphSpec } from "../../dataset/data-schema";
import type { Knn } from "../../dataset/points";
import type { PositionColumns } from "../../dataset/roles/place";

const NEIGHBOURS = 5;

export const PATH: GraphSpec = { kind: "path" };

export function knn(size: number, source: Omit<Knn, "kind" | "k">): Knn {
  return { kind: "knn", k: Math.max(1, Math.min(NEIGHBOURS, size - 1)), ...source };
}

export function positionKeys({ columns, metric }: PositionColumns): Pick<Knn, "columns" | "metric"> {
  return { columns: columns.map(({ ref }) => ref), metric };
}
