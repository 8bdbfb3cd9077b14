import { UndirectedGraph } from "graphology";
import forceAtlas2 from "graphology-layout-forceatlas2";
import type { Graph } from "../core/graph/graph";
import { rowOf } from "../core/linalg/matrix";
import { uniformSource } from "../core/random";
import { derive } from "../core/cache";
import type { FactorDesign } from "../study/design";
import { drawingOf, shownNodes } from "./overview";
import type { Layout } from "./protocol";
import { spread } from "./reduce";

const MOST_EDGES = 12000;
/** Nodes × iterations of the force layout, which keeps it near a second. */
const LAYOUT_WORK = 120_000;

function edgesAmong({ weights: { offsets, columns }, directed }: Graph, nodes: number[]): Layout["edges"] {
  const places = new Map(nodes.map((node, place) => [node, place]));
  const edges: Layout["edges"] = [];
  nodes.forEach((node, from) => {
    for (let e = offsets[node]; e < offsets[node + 1]; e++) {
      const to = places.get(columns[e]);
      if (to !== undefined && (directed || from < to)) edges.push([from, to]);
    }
  });
  return spread(edges.length, MOST_EDGES).map((e) => edges[e]);
}

function forcePositions(size: number, edges: Layout["edges"]): number[][] {
  const uniform = uniformSource(1);
  const network = new UndirectedGraph();
  for (let n = 0; n < size; n++) network.addNode(n, { x: uniform() * size, y: uniform() * size });
  for (const [from, to] of edges) network.mergeEdge(from, to);
  const placed = forceAtlas2(network, {
    iterations: Math.max(50, Math.min(500, Math.round(LAYOUT_WORK / size))),
    settings: { ...forceAtlas2.inferSettings(size), slowDown: 1, barnesHutOptimize: size > 1000, barnesHutTheta: 1 },
  });
  return network.mapNodes((node) => [placed[node].x, placed[node].y]);
}

export function layoutOf(factor: FactorDesign): Layout {
  const { graph, points } = factor;
  const drawing = drawingOf(factor);
  const nodes = shownNodes(factor);
  const edges = graph && nodes.length === factor.size ? edgesAmong(graph, nodes) : [];
  if (graph && drawing === "network") {
    return { nodes, axes: [], edges, positions: derive(graph, "layout", () => forcePositions(nodes.length, edges)) };
  }
  if (!points || drawing === "timeline") {
    return { nodes, axes: [factor.name], edges: [], positions: nodes.map((node) => [node, 0]) };
  }
  const positions = nodes.map((node) => [...rowOf(points.coordinates, node)]);
  if (drawing !== "map") return { nodes, axes: points.names, edges, positions };
  return { nodes, axes: ["Longitude (°)", "Latitude (°)"], edges, positions: positions.map((p) => p.toReversed()) };
}
