import type { Graph, Points } from "../core/graph/graph";
import type { Matrix } from "../core/linalg/matrix";
import type { Tensor } from "../core/tensor";

/** What a study's files hold, checked and joined so that node i means the same node in every field. */
export interface Problem {
  factors: FactorData[];
  signal: Signal | null;
}

export interface FactorData {
  name: string;
  size: number;
  labels: string[] | null;
  /** Milliseconds since 1970, ascending, where the labels are time stamps. */
  times: Float64Array | null;
  graph: Graph | null;
  points: Points | null;
  /** The user's own basis, as given. */
  basis: Matrix | null;
  costs: Float64Array | null;
  /** Ascending indices. `exclude` also holds the nodes that stay on their axis but have no data. */
  include: number[];
  exclude: number[];
}

export interface Signal {
  /** One axis per factor and then always one of channels. NaN where the file has no value. */
  values: Tensor;
  /** The names of the channels, or null where the data has no channel axis (that axis then has length 1). */
  channels: string[] | null;
  /** One 0 or 1 for each entry of `values`. */
  observed: Uint8Array | null;
  test: Uint8Array | null;
}
