import { UndirectedGraph } from "graphology";
import forceAtlas2 from "graphology-layout-forceatlas2";
import { derive } from "../core/cache";
import type { Axis } from "../core/graph/axis";
import type { Graph } from "../core/graph/graph";
import { uniformSource } from "../core/random";
import { nodesOf } from "./nodes";
import type { GraphView } from "./queries";
import { spread } from "./reduce";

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
