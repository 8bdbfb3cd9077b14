// A few hundred nodes that stand for a large factor, where designs are only compared.
import { GOLDEN } from "../../core/random";
import type { Stream } from "../../core/stream";
import { entryCount, range, type Tensor } from "../../core/tensor";
import { type Dataset, datasetOn, type Signal } from "../../dataset/dataset";
import type { Study } from "../schema";

const NODES = 300;
/** Below this share of known values, the nodes with the most stand for all. */
const SPARSE = 0.25;

/** Nodes from all over a factor, at uneven steps so that no row of a grid repeats; or the best known of sparse data. */
function sampledNodes({ values: { shape, data } }: Signal<Tensor>, f: number): number[] {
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

/** For each factor but `time`, the nodes to try designs on; null where those are all. */
export function trialNodes(study: Study, { factors, signal }: Dataset<Tensor>, time: number): (number[] | null)[] {
  return factors.map(({ size }, f) => {
    if (f === time || size <= NODES) return null;
    return study.factors[f].graph?.kind === "path" ? range(0, NODES) : sampledNodes(signal as Signal<Tensor>, f);
  });
}

export function onTrialNodes<Values extends Tensor | Stream>(
  study: Study,
  whole: Dataset<Values>,
  nodes: (number[] | null)[],
): Dataset<Values> {
  return nodes.reduce((rest, own, f) => {
    if (!own) return rest;
    const { graph } = study.factors[f];
    const dataset = datasetOn(rest, f, own, graph);
    // The edges among a sample of a graph's nodes are too few to be a graph.
    if (graph?.kind === "file") dataset.factors[f].graph = null;
    return dataset;
  }, whole);
}
