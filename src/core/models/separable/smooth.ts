import { derive, once } from "../../cache";
import { lowFrequencies, roomForFrequencies } from "../../graph/fourier";
import { type Graph, symmetrized } from "../../graph/graph";
import { createMatrix, keptLeading, type Matrix } from "../../linalg/matrix";
import { covarianceFrame, type Frame } from "../../selection/optimal-design";
import type { FactorModel, FactorType } from "../model";
import { graphFiller } from "./fillers";
import { harmonicOperator, lineOf } from "./harmonic";

export interface SmoothParameters {
  kind: "smooth";
  graph: Graph;
}

/** A design is made on three frequencies a node, up to this many. */
const FREQUENCIES = 600;
/** Where a search along a line would take more multiplications than this, even spacing stands in for it. */
const SEARCH_WORK = 1e9;

/**
 * A smooth signal has the variance 1 / λ at the Laplacian's frequency λ. The frequencies beyond those given act as
 * noise, with λ taken to be the mean degree.
 */
function smoothFrame(
  { rows, cols, data }: Matrix,
  values: Float64Array,
  meanDegree: number,
  weights?: Float64Array,
): Frame {
  const degree = meanDegree || 1;
  const lowest = values.find((value) => value > 1e-9 * degree) ?? degree;
  const scale = values.map((value) => 1 / Math.sqrt(Math.max(value, lowest / 100)));
  const loadings = createMatrix(rows, cols, (i, k) => data[i * cols + k] * scale[k]);
  return covarianceFrame(loadings, Math.max(1 - cols / rows, 1e-3) / degree, weights);
}

function restore(parameters: SmoothParameters): FactorModel {
  const { graph } = parameters;
  return {
    parameters,
    mean: null,
    operator: (selected) => harmonicOperator(graph, selected),
    fillers: (selected) => [graphFiller(graph, selected)],
  };
}

/** Neighbours differ little. */
export const smooth: FactorType<SmoothParameters> = {
  label: "Neighbours are alike",
  defaultMethod: "a-optimal",
  keys: [],
  hasBandwidth: false,
  needsHistory: false,
  lack: ({ name, graph }) =>
    graph ? null : { reason: `${name} has no graph, which a smooth model needs. Add a "graph".` },
  fit({ axis, count, cache }) {
    const given = axis.graph as Graph;
    const graph = given.directed ? derive(given, "symmetric", () => symmetrized(given)) : given;
    const { rows: size, values: weights } = graph.weights;
    const most = Math.min(size, FREQUENCIES, Math.ceil(roomForFrequencies(axis) / 4));
    const width = Math.min(most, Math.max(40, 3 * count));
    const frame = once(() => {
      const { vectors, values } = lowFrequencies(cache, graph, "laplacian", width);
      return smoothFrame(
        keptLeading(vectors, width),
        values.subarray(0, width),
        weights.reduce((a, b) => a + b, 0) / size,
        axis.weights,
      );
    });
    return {
      ...restore({ kind: "smooth", graph }),
      objective: {
        frame,
        directions() {
          const dimension = Math.min(count, most, FREQUENCIES / 3);
          return keptLeading(lowFrequencies(cache, graph, "laplacian", dimension).vectors, dimension);
        },
        line(rules, wanted) {
          if (graph.kind === "general") return null;
          const plain =
            !axis.weights && !rules.include.length && !rules.exclude.length && weights.every((weight) => weight === 1);
          return plain || size * width * wanted > SEARCH_WORK
            ? { positions: lineOf(graph).positions, jitters: [0] }
            : null;
        },
      },
    };
  },
  restore,
};
