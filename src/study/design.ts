import type { Model } from "../core/model/model";
import type { Matrix } from "../core/linalg/matrix";
import type { Axis } from "../core/graph/axis";
import type { Result } from "./result";
import type { Study } from "./schema";

/** All that a saved design holds: enough to show it and to reconstruct readings without the original data. */
export interface Design {
  study: Study;
  result: Result;
  factors: FactorDesign[];
  channels: string[] | null;
  /** Channels × variance terms: the weights that turn the models' variances into error bars. */
  calibration: Matrix | null;
}

/** One factor, without its history. Node 0 is the first node after the history. */
export interface FactorDesign extends Axis {
  include: number[];
  exclude: number[];
  selected: number[];
  /** Null for a factor measured whole. */
  model: Model | null;
  /** Nodes × channels: a learned model's mean. */
  mean: Matrix | null;
  /** Null for a factor measured whole. */
  curve: PotentialCurve | null;
  /** Each node's RMSE over its evaluated entries; NaN where it has none. */
  errors: Float64Array | null;
}

/** The off-diagonal frame potential of unit rows of length `dimension`, as nodes are removed down to the design. */
export interface PotentialCurve {
  dimension: number;
  /** Descending. */
  kept: Int32Array;
  potential: Float64Array;
}
