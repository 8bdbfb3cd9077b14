import { createMatrix, type Matrix, rowOf } from "./matrix";
import { multiply, rowDots } from "./multiply";

/** An operator's weights are formed whole up to this many, and a few columns at a time beyond. */
export const DENSE_WEIGHTS = 2 ** 24;

export function weightedOperator(weights: Matrix, selected: readonly number[]): FactorOperator {
  return { size: weights.rows, selected, apply: (values) => multiply(weights, values), weights: () => weights };
}

/** The weights of an operator that is known by its action, for the readings from `first` up to `end`. */
export function weightColumns(apply: FactorOperator["apply"], count: number, first = 0, end = count): Matrix {
  const units = createMatrix(count, end - first);
  for (let j = 0; j < units.cols; j++) units.data[(first + j) * units.cols + j] = 1;
  return apply(units);
}

/** Makes each picked node take its own reading. */
export function keepingReadings(weights: Matrix, selected: readonly number[]): Matrix {
  selected.forEach((node, at) => (rowOf(weights, node).fill(0)[at] = 1));
  return weights;
}

function forWeightColumns(operator: FactorOperator, use: (weights: Matrix, first: number) => void): void {
  const { size, selected, apply } = operator;
  const width = Math.ceil(DENSE_WEIGHTS / size);
  if (selected.length <= width) return use(operator.weights(), 0);
  for (let first = 0; first < selected.length; first += width) {
    use(weightColumns(apply, selected.length, first, Math.min(selected.length, first + width)), first);
  }
}

/** For each node, the sum of its squared weights, and the weight of its own reading (0 where it has none). */
export function noiseWeights(operator: FactorOperator): Record<"gain" | "own", Float64Array> {
  const known = operator.noise?.();
  if (known) return known;
  const [gain, own] = [new Float64Array(operator.size), new Float64Array(operator.size)];
  forWeightColumns(operator, (weights, first) => {
    rowDots(weights).forEach((squares, node) => (gain[node] += squares));
    operator.selected.slice(first, first + weights.cols).forEach((node, at) => (own[node] = rowOf(weights, node)[at]));
  });
  return { gain, own };
}

/** The variances that independent errors of the readings, of the given variances, leave at each node. */
export function applySquared(operator: FactorOperator, variances: Matrix): Matrix {
  if (operator.applySquared) return operator.applySquared(variances);
  const { cols, data } = variances;
  const result = createMatrix(operator.size, cols);
  forWeightColumns(operator, (weights, first) => {
    const part = { rows: weights.cols, cols, data: data.subarray(first * cols, (first + weights.cols) * cols) };
    const product = multiply({ ...weights, data: weights.data.map((weight) => weight * weight) }, part).data;
    for (let e = 0; e < product.length; e++) result.data[e] += product[e];
  });
  return result;
}

/** Gives every node that was not picked the mean of the readings. */
export function levelOperator(size: number, selected: readonly number[]): FactorOperator {
  const apply = ({ rows, cols, data }: Matrix): Matrix => {
    const [result, level] = [createMatrix(size, cols), new Float64Array(cols)];
    for (let i = 0, e = 0; i < rows; i++) for (let j = 0; j < cols; j++) level[j] += data[e++] / rows;
    result.data.set(level);
    for (let done = cols; done < size * cols; done *= 2) result.data.copyWithin(done, 0, done);
    selected.forEach((node, at) => result.data.set(data.subarray(at * cols, (at + 1) * cols), node * cols));
    return result;
  };
  const noise = (): Record<"gain" | "own", Float64Array> => {
    const [gain, own] = [new Float64Array(size).fill(1 / selected.length), new Float64Array(size)];
    for (const node of selected) gain[node] = own[node] = 1;
    return { gain, own };
  };
  return { size, selected, apply, weights: () => weightColumns(apply, selected.length), noise };
}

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
