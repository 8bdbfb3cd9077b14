import type { Notice } from "../../core/errors";
import type { ModelKind } from "../../core/models/factor-types";
import type { Rotation } from "../../core/selection/schedule";
import type { Method } from "../../core/selection/select";
import type { Baseline } from "../../core/validation/baselines";
import type { Additions } from "../places/additions";

/** What `graph-sampler design --json` prints. */
export interface Result {
  version: 1;
  /** The number of entries measured, per channel. On a grid, the product of the factors' counts. */
  samples: number;
  /** The product of the factors' noise gains, where a factor measured whole counts as its size. */
  noiseGain: number | null;
  /** The texts of the notices. */
  warnings: string[];
  notices: Notice[];
  /** What was chosen automatically, and why. */
  choices: string[];
  factors: FactorResult[];
  /** Where places take turns. Their `selected` is then every node that is ever measured. */
  rotation?: Rotation;
  /** The steps that the plan and the saved design cover. Every other figure describes the test on the past. */
  horizon?: { factor: number; steps: number; from: string | null; to: string | null };
  /** Under `budget.add`. Nothing is known of the new places, so there is then no `evaluation`. */
  added?: Additions;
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
  /** What people call the selected nodes, where that is not their label. */
  displayNames: string[] | null;
  noiseGain: number | null;
  /** For each selected node, `rmseAll` if its readings are lost. Null without true values, and for very many nodes. */
  importance: number[] | null;
  /** The node that the model would add next, and `rmseAll` with it. */
  next: { node: number; label: string | null; displayName?: string; rmseAll: number | null } | null;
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
  baselines: Record<Baseline, number | null>;
  channels: ChannelEvaluation[];
}

export interface ChannelEvaluation extends Pick<Evaluation, "relativeError" | "rmse" | "rmseAll" | "baselines"> {
  name: string;
  unit: string | null;
}
