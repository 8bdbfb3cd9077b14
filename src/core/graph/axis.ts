import { type Matrix, pickRows } from "../linalg/matrix";
import { type Graph, type Points, subgraph } from "./graph";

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
  /** The name that the file gives the calendar of its labels. */
  calendar?: string;
  graph: Graph | null;
  points: Points | null;
  raster: Raster | null;
  /** Numbers known at every place, such as its altitude, that help kriging. */
  covariates?: { names: string[]; values: Matrix };
  /** The stated distance at which values are no longer alike. */
  range?: number;
  /** How much each node's error counts. Absent where all count alike. */
  weights?: Float64Array;
}

export interface RasterSide {
  name: string;
  coordinates: Float64Array;
  /** What its file says that the coordinates are, such as `units`. */
  attributes?: Record<string, string>;
}

/** The grid of which an axis's nodes are cells. A cell that is no node lies outside the domain. */
export interface Raster {
  rows: RasterSide;
  cols: RasterSide;
  /** The attributes of the file's grid mapping (CF, section 5.6). */
  mapping?: Record<string, string>;
  /** Each node's cell, counted row by row. */
  cells: Int32Array;
}

/** Nodes of which nothing is known. */
export function bareAxis(name: string, size: number, role: Role = "item"): Axis {
  return { name, role, size, labels: null, displayNames: null, times: null, graph: null, points: null, raster: null };
}

/** The axis of the given nodes, and of nothing that a wider type adds. */
export function axisOn(axis: Axis, nodes: readonly number[]): Axis {
  const { name, role, labels, displayNames, times, graph, points, raster, covariates, range, weights, calendar } = axis;
  return {
    name,
    role,
    size: nodes.length,
    labels: labels && nodes.map((node) => labels[node]),
    displayNames: displayNames && nodes.map((node) => displayNames[node]),
    times: times && Float64Array.from(nodes, (node) => times[node]),
    graph: graph && subgraph(graph, nodes),
    points: points && { ...points, coordinates: pickRows(points.coordinates, nodes) },
    raster: rasterOn(raster, nodes),
    ...(covariates && { covariates: { ...covariates, values: pickRows(covariates.values, nodes) } }),
    ...(range !== undefined && { range }),
    ...(calendar && { calendar }),
    ...(weights && { weights: Float64Array.from(nodes, (node) => weights[node]) }),
  };
}

/** The raster of the given nodes. */
export function rasterOn(raster: Raster | null, nodes: readonly number[]): Raster | null {
  return raster && { ...raster, cells: Int32Array.from(nodes, (node) => raster.cells[node]) };
}

/** What people call a node: its name, or else its label, or else its index. */
export function nodeName({ displayNames, labels }: Pick<Axis, "displayNames" | "labels">, node: number): string {
  return displayNames?.[node] || (labels?.[node] ?? String(node));
}
