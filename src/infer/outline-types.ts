import type { AxisSpec, GraphSpec, SignalSpec } from "../dataset/data-schema";
import type { Knn } from "../dataset/points";
import type { PositionColumns } from "./columns/place";

export interface SignalOutline {
  signal: SignalSpec;
  /** The factors' names, where the file gives them. */
  names: (string | null)[];
  factors?: Partial<AxisSpec>[];
  /** Whether the first factor's nodes are users, who rate a few of the second's. */
  isRatings?: boolean;
  /** The least and the greatest value that the file calls valid; NaN where it names none. */
  valid?: number[];
  /** The cells among the values that are no numbers, with the count of each. */
  words?: () => Map<string, number>;
}

/** What a data file holds: a signal, one graph, or the positions of the readings in another file. */
export type Outline =
  SignalOutline | { graph: GraphSpec; name?: string; displayNames?: AxisSpec["names"] } | { readings: string };

const NEIGHBOURS = 5;

export const PATH: GraphSpec = { kind: "path" };

export function knn(size: number, source: Omit<Knn, "kind" | "k">): Knn {
  return { kind: "knn", k: Math.max(1, Math.min(NEIGHBOURS, size - 1)), ...source };
}

export function positionKeys({ columns, metric }: PositionColumns): Pick<Knn, "columns" | "metric"> {
  return { columns: columns.map(({ ref }) => ref), metric };
}
