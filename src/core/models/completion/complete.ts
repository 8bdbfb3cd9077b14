import { symmetrized } from "../../graph/build";
import type { Graph } from "../../graph/graph";
import { productGraph } from "../../graph/product";
import { shiftMatrix } from "../../graph/shift";
import type { SparseMatrix } from "../../linalg/sparse";
import { channelMeans, take, type Tensor } from "../../tensor";
import { grals, type GralsSettings } from "./grals";

/** The defaults: a rank of at most a third of the shorter side, and weights in proportion to the data's spread. */
function settingsFor(rows: number, cols: number, spread: number, given: Partial<GralsSettings>): GralsSettings {
  const { rank = Math.max(1, Math.min(10, Math.floor(Math.min(rows, cols) / 3))), iterations = 10 } = given;
  const { graphWeight = spread, ridge = 0.1 * spread } = given;
  // GRALS runs on values divided by their spread, which has the same solution with the weights divided too.
  return { rank, iterations, graphWeight: graphWeight / spread, ridge: ridge / spread };
}

function laplacianOf(graphs: (Graph | null)[]): SparseMatrix | null {
  const known = graphs.flatMap((graph) => (graph ? [graph.directed ? symmetrized(graph) : graph] : []));
  if (!known.length || known.length < graphs.length) return null;
  return shiftMatrix(known.length > 1 ? productGraph(known, "cartesian") : known[0], "laplacian");
}

/**
 * GRALS's estimate of every entry, channel by channel, with the first factor as rows and the product of the others as
 * columns. Each channel is centred first.
 */
export function complete(signal: Tensor, graphs: (Graph | null)[], given: Partial<GralsSettings>): Tensor {
  const { shape } = signal;
  const laplacians = [laplacianOf(graphs.slice(0, 1)), laplacianOf(graphs.slice(1))];
  const data = new Float64Array(signal.data.length);
  channelMeans(signal).forEach((mean, channel, { length: channels }) => {
    const values = take(signal, shape.length - 1, [channel]).data.slice();
    let squares = 0;
    let count = 0;
    for (let e = 0; e < values.length; e++) {
      if (Number.isNaN(values[e])) continue;
      squares += (values[e] - mean) ** 2;
      count++;
    }
    const scale = Math.sqrt(squares / count) || 1;
    for (let e = 0; e < values.length; e++) values[e] = (values[e] - mean) / scale;
    const [rows, cols] = [shape[0], values.length / shape[0]];
    const estimate = grals({ rows, cols, data: values }, laplacians, settingsFor(rows, cols, scale, given)).data;
    for (let e = 0; e < values.length; e++) data[e * channels + channel] = mean + scale * estimate[e];
  });
  return { shape, data };
}

/** The known values, with `estimate` in their gaps. */
export function patched(known: Tensor, estimate: Tensor): Tensor {
  return { shape: known.shape, data: known.data.map((value, e) => (Number.isNaN(value) ? estimate.data[e] : value)) };
}
