import type { Graph } from "../graph/graph";
import type { Matrix } from "../linalg/matrix";

export type Method = "frame-potential" | "a-optimal" | "log-det" | "min-eigenvalue" | "random";
export type ModelKind = Model["kind"];

/** How values vary along one factor. */
export type Model = BandlimitedModel | SmoothModel | LearnedModel;

export interface BandlimitedModel {
  kind: "bandlimited";
  /** Nodes × bandwidth, with orthonormal columns. */
  basis: Matrix;
}

export interface SmoothModel {
  kind: "smooth";
  graph: Graph;
}

/** The covariance is F Fᵀ + ridge · I. */
export interface LearnedModel {
  kind: "learned";
  /** F: nodes × rank, with orthogonal columns, the longest first. */
  loadings: Matrix;
  ridge: number;
}
