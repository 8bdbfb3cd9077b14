import type { Graph, Points } from "./graph";

export type Role = "time" | "place" | "item";

/** The nodes of one factor. */
export interface Axis {
  name: string;
  /** `time` is any axis whose nodes come in order, with or without stamps. */
  role: Role;
  size: number;
  /** What studies, plans and readings call the nodes. */
  labels: string[] | null;
  /** What people call the nodes, where that is not their label. These need not be distinct. */
  displayNames: string[] | null;
  /** Milliseconds since 1970, ascending, where the labels are time stamps. */
  times: Float64Array | null;
  graph: Graph | null;
  points: Points | null;
  raster: Raster | null;
}

/** The grid of which an axis's nodes are cells. A cell that is no node lies outside the domain. */
export interface Raster {
  rows: { name: string; coordinates: Float64Array };
  cols: { name: string; coordinates: Float64Array };
  /** Each node's cell, counted row by row. */
  cells: Int32Array;
}
