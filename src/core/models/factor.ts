import type { Matrix } from "../linalg/matrix";

/** Fills in a factor from its picked nodes. */
export interface Operator {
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
export interface Parameters {
  kind: string;
}

/** How values vary along one factor. */
export interface FactorModel {
  parameters: Parameters;
  /** Nodes × channels; null where the level comes from the readings. */
  mean: Matrix | null;
  operator(selected: readonly number[]): Operator;
  fillers(selected: readonly number[]): Filler[];
}
