import { createHash } from "node:crypto";
import { UndirectedGraph } from "graphology";
import forceAtlas2 from "graphology-layout-forceatlas2";
import { derive } from "../core/cache";
import type { Axis, Raster } from "../core/graph/axis";
import type { Graph } from "../core/graph/graph";
import { uniformSource } from "../core/random";
import { range } from "../core/tensor";
import { unwrapped } from "../dataset/places/geometry";
import { spread } from "./reduce";
import type { GraphView, Labelled, Nodes } from "./shown";

const MOST_EDGES = 12000;
/** Nodes × iterations of the force layout, which keeps it near a second. */
const LAYOUT_WORK = 120_000;

function edgesOf({ weights: { offsets, columns }, directed }: Graph, size: number): number[][] {
  const edges: number[][] = [];
  for (let from = 0; from < size; from++) {
    for (let e = offsets[from]; e < offsets[from + 1]; e++) {
      if (directed || from < columns[e]) edges.push([from, columns[e]]);
    }
  }
  return spread(edges.length, MOST_EDGES).map((e) => edges[e]);
}

function forcePositions(size: number, edges: number[][]): Float64Array {
  const uniform = uniformSource(1);
  const network = new UndirectedGraph();
  for (let n = 0; n < size; n++) network.addNode(n, { x: uniform() * size, y: uniform() * size });
  for (const [from, to] of edges) network.mergeEdge(from, to);
  const placed = forceAtlas2(network, {
    iterations: Math.max(50, Math.min(500, Math.round(LAYOUT_WORK / size))),
    settings: { ...forceAtlas2.inferSettings(size), slowDown: 1, barnesHutOptimize: size > 1000, barnesHutTheta: 1 },
  });
  return Float64Array.from(network.nodes().flatMap((node) => [placed[node].x, placed[node].y]));
}

export function graphOf(axis: Axis): GraphView {
  const { graph, size } = axis;
  if (!graph) return { edges: new Int32Array(), positions: null };
  const edges = edgesOf(graph, size);
  const isNetwork = nodesOf(axis, 0).drawing === "network";
  const positions = isNetwork ? derive(graph, "layout", () => forcePositions(size, edges)) : null;
  return { edges: Int32Array.from(edges.flat()), positions };
}

/** The most nodes that a force layout places. */
const MOST_IN_NETWORK = 4000;

function drawingOf({ points, graph, size, role }: Axis): Nodes["drawing"] {
  if (points?.metric === "haversine") return "map";
  if (points?.metric === "euclidean" && points.coordinates.cols === 2) return "scatter";
  if (points?.metric === "euclidean" && points.coordinates.cols === 3) return "cloud";
  if (graph?.kind === "general") return size <= MOST_IN_NETWORK ? "network" : "list";
  return graph || role === "time" ? "timeline" : "list";
}

function positionsOf({ points, size }: Axis): Float64Array {
  const { data } = (points as NonNullable<Axis["points"]>).coordinates;
  if (points?.metric !== "haversine") return data;
  const longitudes = unwrapped(Float64Array.from(range(0, size), (node) => data[2 * node + 1]));
  return data.map((_, i) => (i % 2 ? data[i - 1] : longitudes[i / 2]));
}

/** Half of the step to a cell's neighbours along each coordinate. This serves uneven and curved grids alike. */
function halfCells({ rows, cols, cells }: Raster, positions: Float64Array, wraps: boolean): Float32Array {
  const width = cols.coordinates.length;
  const nodeAt = new Int32Array(rows.coordinates.length * width).fill(-1);
  cells.forEach((cell, node) => (nodeAt[cell] = node));
  const halves = new Float32Array(positions.length);
  cells.forEach((cell, node) => {
    const col = cell % width;
    const pairs = [
      [cell - width, cell + width],
      [col ? cell - 1 : -1, col + 1 < width ? cell + 1 : -1],
    ];
    for (const c of [0, 1]) {
      const step = (other: number): number => {
        const gap = Math.abs(positions[2 * nodeAt[other] + c] - positions[2 * node + c]) || 0;
        return wraps && gap > 180 ? 360 - gap : gap;
      };
      // A neighbour along one direction of a curved grid lies askew, so both directions add to each half.
      halves[2 * node + c] = pairs.reduce((sum, [a, b]) => sum + Math.max(step(a), step(b)) / 2, 0);
    }
  });
  // A cell whose neighbours are masked takes the usual size.
  for (const c of [0, 1]) {
    const known = halves.filter((half, i) => i % 2 === c && half > 0).sort();
    const usual = known[known.length >> 1] ?? 0;
    for (let i = c; i < halves.length; i += 2) if (halves[i] < usual / 4) halves[i] = usual;
  }
  return halves;
}

export function labelledOf({ name, size, labels, displayNames, times }: Axis, offset: number): Labelled {
  return { name, size, offset, labels, displayNames, times };
}

function digestOf(parts: (string[] | Int32Array | Float64Array | null | undefined)[]): string[] {
  const hashed = (part: string[] | Int32Array | Float64Array): string =>
    createHash("sha256")
      .update(Array.isArray(part) ? part.join("\n") : part)
      .digest("base64url")
      .slice(0, 12);
  return parts.map((part) => (part ? derive(part, "digest", () => hashed(part)) : ""));
}

export function nodesOf(axis: Axis, offset: number): Nodes {
  const { name, size, labels, displayNames, points, graph, raster } = axis;
  const drawing = drawingOf(axis);
  const placed = points && ["map", "scatter", "cloud"].includes(drawing) ? points : null;
  const positions = placed && derive(placed, "positions", () => positionsOf(axis));
  const gridded = raster && positions && drawing !== "cloud";
  const parts = [labels, displayNames, positions, graph?.weights.offsets, graph?.weights.columns];
  return {
    ...labelledOf(axis, offset),
    digest: [name, size, offset, drawing, placed?.names, ...digestOf(parts)].join(),
    drawing,
    coordinates: drawing === "map" ? ["longitude", "latitude"] : (placed?.names ?? []),
    positions,
    cells: gridded ? derive(positions, "cells", () => halfCells(raster, positions, drawing === "map")) : null,
    hasGraph: !!graph,
  };
}
