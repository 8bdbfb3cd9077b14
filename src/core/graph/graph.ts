import type { Matrix } from "../linalg/matrix";
import type { SparseMatrix } from "../linalg/sparse";
import type { Eigenpairs } from "../linalg/symmetric-eigen";

export type Shift = "laplacian" | "normalized-laplacian" | "adjacency";
export type Metric = "euclidean" | "haversine" | "cosine";
export type Product = "cartesian" | "kronecker" | "strong";

export interface Graph {
  /** `path` and `cycle` join the nodes in their order. A path's weights differ where its steps are uneven. */
  kind: "path" | "cycle" | "general";
  /** Non-negative edge weights, with an empty diagonal. Symmetric unless `directed`. */
  weights: SparseMatrix;
  directed: boolean;
}

/** A position for each node. Under `haversine` the two columns are latitude and longitude, in degrees. */
export interface Points {
  coordinates: Matrix;
  metric: Metric;
  /** The name of each column of `coordinates`. */
  names: string[];
}

export interface Basis extends Eigenpairs {
  /** The eigenvalue after the last one, if the graph has more. */
  next: number | null;
}
