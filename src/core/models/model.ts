import type { Cache } from "../cache";
import type { Notify } from "../errors";
import type { Axis } from "../graph/axis";
import type { Matrix } from "../linalg/matrix";
import type { Frame } from "../sampling/information";
import type { Rules } from "../sampling/rules";
import type { Tensor } from "../tensor";
import type { FactorModel } from "./factor";

/** What a model may learn from. */
export interface Past {
  axes: Axis[];
  /** An axis per factor, and one of channels. NaN marks a gap. The same object stands for the same data. */
  values: Tensor;
  /** The factor along which the history was cut off; -1 where there is no history and this is the signal itself. */
  time: number;
}

/** What a study asks of a model. */
export interface FitOptions {
  /** The nodes to design for. They differ from the past's along its time axis alone, where they follow it. */
  axes: Axis[];
  /** How many nodes of each factor are measured at once; null for all. */
  counts: (number | null)[];
  /** Steps in each cycle of the mean. */
  period: number[] | "auto";
  cache: Cache;
  notify: Notify;
  /** Receives a sentence on each automatic choice. */
  explain(choice: string): void;
}

/** Values measured on a grid of nodes. An entry of that grid that was not measured, or was lost, is NaN. */
export interface Readings {
  /** The nodes to estimate. Along a factor measured whole they may be new ones, of any number. */
  axes: Axis[];
  /** For each factor, the nodes that `values` covers, ascending. */
  nodes: number[][];
  values: Tensor;
}

/** Values of a whole signal, produced a few fibres of one axis at a time. */
export interface Slabs {
  shape: number[];
  axis: number;
  /** Nodes × fibres, for the fibres from `first` up to `end`, or up to the last. */
  slab(first: number, end: number): Matrix;
  /** Where `axis` is 0: every fibre, at the nodes from `start` up to `end`. A signal beyond memory is streamed by this. */
  rows?(start: number, end: number): Matrix;
}

/** What a model believes of the signal once it has seen readings. */
export interface Belief {
  mean: Slabs;
  /**
   * The parts of the error variance at the listed entries, which count through `mean.shape` in row-major order.
   * Calibration weighs these parts per channel, so each needs to be right only up to a scale.
   */
  variances(entries: Int32Array): Float64Array[];
  /** A further variance that is already in the signal's unit, and that calibration leaves alone. */
  doubt?(entries: Int32Array): Float64Array;
}

/** How a model scores the nodes of one factor. */
export interface Objective {
  frame(): Frame;
  /** The vectors whose frame potential is measured. */
  directions(): Matrix;
  /** The basis that the picked nodes must determine, where the model has one. */
  basis?: Matrix;
  /** The nodes of least expected error, where the model knows a better way than a search on its frame; else null. */
  best?(rules: Rules, count: number): number[] | null;
}

/** The steps of the past from `start` up to `end`, with a model that did not learn from them. */
export interface Trial {
  start: number;
  end: number;
  model: ScoringModel;
  /** Whether the model needs the readings of the whole past, and not of those steps alone. */
  spansPast?: boolean;
}

/** Plain data: JSON values, `Float64Array`s and `Int32Array`s. `type` names the model in the table of models. */
export interface SavedModel {
  type: string;
}

/** A belief about the whole signal. */
export interface Model {
  /** How values vary along one factor alone; null where the model does not say. */
  marginal(axis: number): FactorModel | null;
  /** Sees the readings and nothing else. */
  estimate(readings: Readings): Belief;
  save(): SavedModel;
}

export interface ScoringModel extends Model {
  objective(axis: number): Objective;
}

/** A model that still has its past, and so can be tried on it. */
export interface FittedModel extends ScoringModel {
  trials(): Trial[];
}
