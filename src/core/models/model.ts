// What every model offers. With the table in models.ts, this is all that the rest of the program knows of models.
import type { Cache } from "../cache";
import type { Notify } from "../errors";
import type { Axis } from "../graph/axis";
import type { Graph, Shift } from "../graph/graph";
import type { FactorOperator } from "../linalg/factor-operator";
import type { Matrix } from "../linalg/matrix";
import type { Method, Objective } from "../selection/select";
import type { Slabs } from "../slabs";
import type { Tensor } from "../tensor";

/** Fewer places cannot show how likeness fades with distance. */
export const FEWEST_PLACES = 4;

/** What a model may learn from. */
export interface Training {
  axes: Axis[];
  /** An axis per factor, and one of channels. NaN marks a gap. The same object stands for the same data. */
  values: Tensor;
  /** The factor along which the snapshots follow each other; -1 where they are not told apart. */
  time: number;
  /** Where the values are angles, the length of a full turn. */
  turn?: number;
}

/** What a study asks of a model. */
export interface FitOptions {
  /**
   * The nodes to design for. Along the time axis they are the training's own or those that follow. Without one, a
   * factor with positions may have other places.
   */
  axes: Axis[];
  /** Steps in each cycle of the mean. */
  period: number[] | "auto";
  cache: Cache;
  notify: Notify;
  /** Receives a sentence on each automatic choice. */
  explain(choice: string): void;
}

/** A simple method. */
export type Baseline = "mean" | "interpolation" | "history" | "anomaly";

/** The simple methods' shares of an estimate. The model has the rest. */
export type Blend = Partial<Record<Baseline, number>>;

/** Values measured on a grid of nodes. An entry of that grid that was not measured, or was lost, is NaN. */
export interface Readings {
  /** The nodes to estimate. Along a factor measured whole they may be new ones, of any number. */
  axes: Axis[];
  /** For each factor, the nodes that `values` covers, ascending. */
  nodes: number[][];
  values: Tensor;
  /** Treats gaps as release 0.2.0 did. That is slower and no worse, and a design saved then keeps its estimates by it. */
  earlierSolver?: boolean;
}

/** The distribution of the signal given readings. */
export interface Posterior {
  mean: Slabs;
  /**
   * The parts of the error variance at the listed entries, which count through `mean.shape` in row-major order.
   * Calibration weighs these parts per channel, so each needs to be right only up to a scale.
   */
  variances(entries: Int32Array): Float64Array[];
  /** A further variance that is already in the signal's unit, and that calibration leaves alone. */
  absoluteVariances?(entries: Int32Array): Float64Array;
}

/** A distribution of the whole signal. */
export interface Model {
  /** How values vary along one factor alone; null where the model does not say. */
  marginal(axis: number): FactorModel | null;
  /** Sees the readings and nothing else. */
  condition(readings: Readings): Posterior;
  /** Plain data, whose `type` names the model in the table. */
  save(): { type: string };
}

export interface ModelObjective extends Objective {
  /**
   * The expected RMSE over the first `size` nodes with the fixed ones measured (infinite with none), and after each
   * addition. Given by a model that knows places without data.
   */
  expectedErrors?(fixed: readonly number[], added: readonly number[], size?: number): number[];
}

export interface ScoringModel extends Model {
  objective(axis: number): ModelObjective;
}

/** The steps of the training data from `start` up to `end`, with a model that did not learn from them. */
export interface Fold {
  start: number;
  end: number;
  model: ScoringModel;
  /** Whether the model needs the readings of all steps, and not of those alone. */
  spansHistory?: boolean;
}

/** A model that still has its training data, and so can be validated on it. */
export interface FittedModel extends ScoringModel {
  folds(): Fold[];
  /** Channels × parts of the variance: the weights under which the variances are the model's own claim; 0 where it makes none. */
  ownCalibration: Matrix;
  /** The keys of a factor that the fit read. `period` counts as a key of time. */
  keysRead(axis: number): string[];
}

/** A fitted model that estimates in another way, in each of its folds too, and picks as it did. */
export function wrapped(inner: FittedModel, wrap: (model: Model, fold?: Fold) => Model): FittedModel {
  const folds = (): Fold[] =>
    inner.folds().map((fold) => ({ ...fold, model: { ...fold.model, ...wrap(fold.model, fold) } }));
  return { ...inner, ...wrap(inner), folds };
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
  /** Whether the estimate at a measured node may differ from its reading. */
  smoothsReadings?: boolean;
  /** The model in a sentence. */
  description?: string;
  operator(selected: readonly number[]): FactorOperator;
  fillers(selected: readonly number[]): Filler[];
}

/** What a study says of one sampled factor's model. */
export interface FactorOptions {
  /** How many nodes are measured at once. */
  count: number;
  /** The frequencies kept, where the model has a bandwidth. */
  band?: number[] | null;
  shift?: Shift;
  /** The user's own basis. */
  basis?: Matrix | null;
  /** Of a fit to nearly the same data, whose discrete choices need not be made again. */
  like?: ModelParameters;
}

export interface FactorRequest extends FactorOptions, Pick<FitOptions, "cache" | "notify"> {
  /** The factor's place among the axes, and its nodes. */
  index: number;
  axis: Axis;
  training: Training | null;
}

export interface FittedFactor extends FactorModel {
  objective: ModelObjective;
  keysRead?: string[];
  /** For each channel, what turns the operator's variances into the signal's unit, where the model knows that. */
  varianceScales?: Float64Array;
  /** Where the model learns from the history: its blocks, each with the model learned without it. */
  folds?(): { start: number; end: number; model: FactorModel }[];
}

/** One value of a study's `model`. */
export interface FactorType<Own extends ModelParameters = ModelParameters> {
  /** In plain words, for a control. */
  label: string;
  defaultMethod: Method;
  /** The study's keys that only some models read. */
  keys: string[];
  hasBandwidth: boolean;
  /** Whether it knows a node only from that node's own history. */
  needsHistory: boolean;
  /** What a factor lacks for this model, and how to get it; null if nothing. */
  lack(factor: Axis & { basis: Matrix | null }, hasHistory: boolean): { reason: string; key?: string } | null;
  fit(request: FactorRequest): FittedFactor;
  restore(parameters: Own, mean: Matrix | null, graph: Graph | null): FactorModel;
}
