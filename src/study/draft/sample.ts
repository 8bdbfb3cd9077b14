import { axisOn } from "../../core/graph/axis";
import { knnGraph } from "../../core/graph/knn";
import { entryCount, range } from "../../core/tensor";
import { type Dataset, type FactorData, type Signal, signalOn } from "../../dataset/dataset";
import type { Study } from "../schema";

/** Trials see at most this many nodes of a factor, and about this many entries, but never fewer steps than this. */
const [NODES, ENTRIES, STEPS] = [300, 60_000, 240];
/** Below this share of known values, the nodes with the most stand for all. */
const SPARSE = 0.25;
const GOLDEN = 0.618034;

function onNodes({ factors, signal }: Dataset, f: number, nodes: number[], study: Study): Dataset {
  const places = new Map(nodes.map((node, at) => [node, at]));
  const exclude = factors[f].exclude.flatMap((node) => places.get(node) ?? []);
  const factor: FactorData = { ...axisOn(factors[f], nodes), basis: null, costs: null, include: [], exclude };
  const { graph } = study.factors[f];
  // The edges among a sample of a graph's nodes are too few to be a graph.
  if (graph?.kind === "knn" && factor.points) factor.graph = knnGraph(factor.points, graph.k, "gaussian");
  if (graph?.kind === "file") factor.graph = null;
  return { factors: factors.with(f, factor), signal: signal && signalOn(signal, f, nodes) };
}

/** Nodes from all over a factor, at uneven steps so that no row of a grid repeats; or the best known of sparse data. */
function sampledNodes({ values: { shape, data } }: Signal, f: number): number[] {
  const [size, inner] = [shape[f], entryCount(shape.slice(f + 1))];
  const spread = range(0, NODES).map((i) => Math.floor((size / NODES) * (i + ((i * GOLDEN) % 1))));
  const knownAt = (node: number): number => {
    let known = 0;
    for (let start = node * inner; start < data.length; start += size * inner)
      for (let e = start; e < start + inner; e++) if (!Number.isNaN(data[e])) known++;
    return known;
  };
  if (spread.reduce((sum, node) => sum + knownAt(node), 0) >= (SPARSE * NODES * data.length) / size)
    return [...new Set(spread)];
  const known = range(0, size).map(knownAt);
  return range(0, size)
    .sort((a, b) => known[b] - known[a])
    .slice(0, NODES)
    .sort((a, b) => a - b);
}

/** A part of the data that is quick to try designs on. Of the factor `time`, only the first `past` nodes may be used. */
export function trialData(study: Study, whole: Dataset, time: number, past: number): Dataset {
  const { shape } = (whole.signal as Signal).values;
  const width = entryCount(shape.map((size, f) => (f === time ? 1 : Math.min(size, NODES))));
  const steps = Math.min(past, Math.max(STEPS, Math.floor(ENTRIES / width)));
  let dataset = time < 0 ? whole : onNodes(whole, time, range(past - steps, past), study);
  for (const [f, { size }] of whole.factors.entries()) {
    if (f === time || size <= NODES) continue;
    const isPath = study.factors[f].graph?.kind === "path";
    dataset = onNodes(dataset, f, isPath ? range(0, NODES) : sampledNodes(dataset.signal as Signal, f), study);
  }
  return dataset;
}
