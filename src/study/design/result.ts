import type { Notice } from "../../core/errors";
import type { Screen } from "../../core/estimation/screen";
import type { Spread } from "../../core/estimation/spread";
import type { Axis } from "../../core/graph/axis";
import type { Matrix } from "../../core/linalg/matrix";
import type { Baseline, Blend } from "../../core/models/model";
import type { ModelKind, SavedModel } from "../../core/models/models";
import type { PotentialCurve } from "../../core/selection/frame-potential";
import type { Outside, Rotation, Schedule } from "../../core/selection/schedule";
import type { Method } from "../../core/selection/select";
import type { Check } from "../../core/validation/station-check";
import type { Study } from "../schema";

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
  /** What was read, in a line. Absent in a design saved by 0.2.0 or earlier. */
  read?: string;
  /** What was chosen automatically, and why. */
  choices: string[];
  factors: FactorResult[];
  /** Under `"model": "auto"`, the simple methods' shares of the estimate. The model has the rest. */
  blend?: Blend;
  /** Where places take turns. Their `selected` is then every node that is ever measured. */
  rotation?: Rotation;
  /**
   * The steps that the plan and the saved design cover, with the plan's own samples and cost; a design saved by 0.2.0
   * lacks those two. Every other figure describes the test on the past.
   */
  horizon?: { factor: number; steps: number; from: string | null; to: string | null; samples?: number; cost?: number };
  /** Under `budget.add`. Nothing is known of the new places, so there is then no `evaluation`. */
  added?: Additions;
  cost?: number;
  /** What measuring every node that has data costs, and how much of that the design spares. */
  saving?: { fullCost: number; saved: number };
  evaluation?: Evaluation;
  /** The study's own sets of places, on the same test. */
  alternatives?: OwnSet[];
  /** How much the picks tell beyond each place's usual value, and beside the simple methods. Absent without an error to judge. */
  verdict?: "good" | "weak" | "poor";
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
  /**
   * For each selected node, `rmseAll` if its readings are lost; where units differ, that of the channel known least well.
   * Null without true values, and for very many nodes.
   */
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
  /** 95% of the errors at unsampled entries are smaller. Null over channels of different units; absent in a design saved by 0.2.0 or earlier. */
  absolute95?: number | null;
  /** The distance to completed values, which are estimates and not the truth. */
  rmseAgainstCompletion?: number;
  baselines: Record<Baseline, number | null>;
  channels: ChannelEvaluation[];
  /** The place of the largest error. Absent over channels of different units. */
  worst?: { label: string; name: string; rmse: number };
  /** Of the weighted mean over all places at each step. Absent over channels of different units, and for angles. */
  mean?: RegionalMean;
  threshold?: Events;
}

export interface RegionalMean {
  rmse: number;
  /** Half the width of the mean's 95% interval, from its errors on data that was not evaluated; null where those are too few. */
  within95: number | null;
  /** The share of the steps at which the true mean lies inside it. */
  coverage: number | null;
}

/** The true events among the entries that were not sampled, and the alarms that a `chance` raises. */
export interface Events {
  events: number;
  chance: number;
  caught: number;
  falseAlarms: number;
  /** The mean squared distance of the chances from what happened; and that of taking each estimate as certain. */
  brier: number;
  bareBrier: number;
  /** The same counts at other chances. */
  byChance: Pick<Events, "chance" | "caught" | "falseAlarms">[];
}

/** A set of places that the user chose. Its errors are null where the model cannot work with it, and the hardest channel's where units differ. */
export interface OwnSet extends Pick<Evaluation, "rmse" | "rmseAll" | "worst" | "threshold"> {
  name: string;
  factor: number;
  selected: number[];
  cost?: number;
}

export interface ChannelEvaluation extends Pick<
  Evaluation,
  "relativeError" | "rmse" | "rmseAll" | "absolute95" | "baselines" | "mean"
> {
  name: string;
  unit: string | null;
  /** How many of the picks, the most useful first, make this channel as well known as all of them make the hardest one. */
  needs?: number;
}

/** Sensors to add to a network. Their errors are what the model expects; only `check` is measured. */
export interface Additions {
  factor: number;
  /** Whether errors are shares of the field's standard deviation, as without data or with several channels. */
  relative: boolean;
  /** The expected RMSE over all places with the network as it is; null for the first sensors. */
  expectedBefore: number | null;
  /** The most useful first. Each has the expected RMSE once it and those before it are there. */
  sensors: { node: number; label: string; position: number[]; expectedRmse: number; fall: number | null }[];
  /** Null without enough stations to leave some out. */
  check: Check | null;
  /** Of the new sensors alone, where the places have costs. */
  cost?: number;
  /** The covariance, in words. */
  model: string;
}

/** All that a saved design holds: enough to show it and to reconstruct readings without the original data. */
export interface Design {
  study: Study;
  result: Result;
  factors: FactorDesign[];
  channels: string[] | null;
  /** The unit of each channel; null where it is not known. */
  units: (string | null)[];
  outside: Outside | null;
  campaign: Campaign;
}

/** What to measure in the field, and what turns those readings into the whole signal. It is plain data. */
export interface Campaign {
  /** The design's own nodes; with a horizon, the steps after the data's end. */
  axes: Axis[];
  schedule: Schedule;
  model: SavedModel;
  /** Channels × parts of the variance: the weights that turn the model's variances into error bars. */
  calibration: Matrix | null;
  /** For each channel, how the error bars follow the values. Absent without a history, and in designs saved by 0.2.0 or earlier. */
  spread?: Spread[];
  screen: Screen | null;
  /** Set in designs that 0.2.0 or an earlier release saved. */
  earlierSolver?: boolean;
}

/** One factor, without its history. Node 0 is the first node after the history. */
export interface FactorDesign extends Axis {
  include: number[];
  exclude: number[];
  selected: number[];
  /** Whether every node is measured, so that readings may bring nodes of their own. */
  whole: boolean;
  /** Null for a factor measured whole. */
  curve: PotentialCurve | null;
  /** Each node's RMSE over its evaluated entries; NaN where it has none. */
  errors: Float64Array | null;
}
