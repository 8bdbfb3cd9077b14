import type { Cache } from "../cache";
import type { Notify } from "../errors";
import type { Axis } from "../graph/axis";
import type { Graph, Shift } from "../graph/graph";
import type { Matrix } from "../linalg/matrix";
import type { Frame } from "../selection/frame";
import type { Rules } from "../selection/rules";
import type { Method } from "../selection/select";
import type { Slabs } from "../slabs";
import type { Tensor } from "../tensor";

/** Fills in a factor from its picked nodes. */
export interface FactorOperator {
  size: number;
  selected: readonly number[];
  /** Picked nodes × fibres to all nodes × fibres. */
  apply(values: Matrix): Matrix;
  /** The matrix that `apply` multiplies by. */
  weights(): Matrix;
  /** `apply` with every weight squared, where that needs no `weights`. */
  applySquared?(values: Matrix): Matrix;
  /** A short cut to each node's sum of squared weights, and to the weight of its own reading. */
  noise?(): Record<"gain" | "own", Float64Array> | null;
  /** Each node's error variance under the model, up to a common scale. Absent where that is the effect of noise. */
  variance?(): Float64Array;
}

/** A way to estimate some of a factor's readings from its others. */
export interface Filler {
  /** Whether each pattern of gaps costs as much as a whole reconstruction. */
  costly?: boolean;
  /** For the ascending positions that have no reading; null where the others do not determine them. */
  without(missing: number[]): {
    /** The error variance of each, up to a scale that all patterns share. */
    variance: Float64Array;
    /** Readings × fibres, with 0 for the missing ones, to the missing ones × fibres. */
    fill(fibres: Matrix): Matrix;
  } | null;
}

/** The numbers of a factor's model, as plain data. */
export interface ModelParameters {
  kind: string;
}

/** How values vary along one factor. */
export interface FactorModel {
  parameters: ModelParameters;
  /** Nodes × channels; null where the level comes from the readings. */
  mean: Matrix | null;
  operator(selected: readonly number[]): FactorOperator;
  fillers(selected: readonly number[]): Filler[];
}

/** What a model may learn from. */
export interface Training {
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

/** What a model believes of the signal once it has seen readings. */
export interface Posterior {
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
export interface Fold {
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
  estimate(readings: Readings): Posterior;
  save(): SavedModel;
}

export interface ScoringModel extends Model {
  objective(axis: number): Objective;
}

/** A model that still has its past, and so can be tried on it. */
export interface FittedModel extends ScoringModel {
  trials(): Fold[];
}

/** What a study says of one factor's model. */
export interface FactorOptions {
  /** The frequencies kept, where the model has a bandwidth. */
  band: number[] | null;
  shift: Shift;
  /** The user's own basis. */
  basis: Matrix | null;
}

export interface FactorRequest extends FactorOptions {
  /** The factor's place among the axes, and its nodes. */
  index: number;
  axis: Axis;
  count: number;
  past: Training | null;
  cache: Cache;
  notify: Notify;
}

export interface FittedFactor extends FactorModel {
  objective: Objective;
  /** Where the model learns from the history: its blocks, each with the model learned without it. */
  folds?(): { start: number; end: number; model: FactorModel }[];
}

/** One value of a study's `model`. */
export interface FactorType<Own extends ModelParameters = ModelParameters> {
  /** In plain words, for a control. */
  label: string;
  defaultMethod: Method;
  hasBandwidth: boolean;
  /** Whether it knows a node only from that node's own history. */
  needsHistory: boolean;
  /** What a factor lacks for this model, and how to get it; null if nothing. */
  lack(factor: Axis & { basis: Matrix | null }, hasHistory: boolean): { reason: string; key?: string } | null;
  fit(request: FactorRequest): FittedFactor;
  restore(parameters: Own, mean: Matrix | null, graph: Graph | null): FactorModel;
}
