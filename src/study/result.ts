import type { Method, ModelKind } from "../core/model/model";

/** What `graph-sampler design --json` prints. */
export interface Result {
  version: 1;
  /** The number of entries measured, per channel: the product of the factors' counts. */
  samples: number;
  /** The product of the factors' noise gains, where a factor measured whole counts as its size. */
  noiseGain: number | null;
  warnings: string[];
  /** What was chosen automatically, and why. */
  choices: string[];
  factors: FactorResult[];
  cost?: number;
  evaluation?: Evaluation;
  completion?: { testRmse: number | null };
  /** The RMSE over all entries that the study's `noise` in the readings adds to the reconstruction. */
  predictedNoiseRmse?: number;
  /** The share of `entries` held-out, unsampled true values that lie inside their nominal 95% interval. */
  uncertainty?: { nominal: 0.95; coverage: number; entries: number };
}

export interface FactorResult {
  name: string;
  /** The nodes that the design covers. Along the history's factor, those after the history. */
  size: number;
  /** The number of leading nodes that are history. `selected` counts from the first node after them. */
  offset: number;
  model: ModelKind;
  /** Null for a factor measured whole. */
  method: Method | null;
  bandwidth: number | null;
  selected: number[];
  /** The labels of the selected nodes, or null where the factor has none. */
  labels: string[] | null;
  noiseGain: number | null;
}

/** Distances to true values. A figure is null where no entry qualifies for it. */
export interface Evaluation {
  /** Which true values were used: all of the signal, the part after the history, or the test mask. */
  truth: "signal" | "held-out" | "test";
  relativeError: number | null;
  /** Over the entries that were not sampled, like the baselines. */
  rmse: number | null;
  rmseAll: number | null;
  /** The distance to completed values, which are estimates and not the truth. */
  rmseAgainstCompletion?: number;
  baselines: { mean: number | null; interpolation: number | null };
}
