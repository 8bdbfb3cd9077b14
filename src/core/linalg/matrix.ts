import { derive } from "../cache";

/** A dense matrix, row by row. */
export interface Matrix {
  rows: number;
  cols: number;
  data: Float64Array;
}

export function createMatrix(rows: number, cols: number, entry?: (row: number, col: number) => number): Matrix {
  const data = new Float64Array(rows * cols);
  if (entry) for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) data[i * cols + j] = entry(i, j);
  return { rows, cols, data };
}

/** A view of one row, not a copy. */
export function rowOf(matrix: Matrix, row: number): Float64Array {
  return matrix.data.subarray(row * matrix.cols, (row + 1) * matrix.cols);
}

/** A view costs more than copying this many entries one by one. */
const SHORT_RUN = 64;

export function copyRun(from: Float64Array, start: number, length: number, to: Float64Array, at: number): void {
  if (length > SHORT_RUN) to.set(from.subarray(start, start + length), at);
  else for (let k = 0; k < length; k++) to[at + k] = from[start + k];
}

export function pickRows(matrix: Matrix, rows: ArrayLike<number>): Matrix {
  const result = createMatrix(rows.length, matrix.cols);
  for (let i = 0; i < rows.length; i++)
    copyRun(matrix.data, rows[i] * matrix.cols, matrix.cols, result.data, i * matrix.cols);
  return result;
}

export function pickColumns({ rows, cols, data }: Matrix, columns: ArrayLike<number>): Matrix {
  const result = createMatrix(rows, columns.length);
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = 0; j < columns.length; j++) result.data[at++] = data[i * cols + columns[j]];
  }
  return result;
}

export function pickBlock({ cols, data }: Matrix, rows: readonly number[], columns: readonly number[]): Matrix {
  const result = createMatrix(rows.length, columns.length);
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let j = 0; j < columns.length; j++) result.data[at++] = data[rows[i] * cols + columns[j]];
  }
  return result;
}

export function leadingColumns({ rows, cols, data }: Matrix, count: number): Matrix {
  const result = createMatrix(rows, count);
  for (let i = 0; i < rows; i++) copyRun(data, i * cols, count, result.data, i * count);
  return result;
}

/** A copy with 0 in the gaps. */
export function withZeros({ rows, cols, data }: Matrix): Matrix {
  const result = createMatrix(rows, cols);
  for (let e = 0; e < data.length; e++) result.data[e] = data[e] || 0;
  return result;
}

export function transpose({ rows, cols, data }: Matrix): Matrix {
  const result = createMatrix(cols, rows);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) result.data[j * rows + i] = data[i * cols + j];
  return result;
}

/** Copies the lower triangle onto the upper, and returns the matrix. */
export function mirrorLower(a: Matrix): Matrix {
  const { rows, data } = a;
  for (let i = 0; i < rows; i++) for (let j = i + 1; j < rows; j++) data[i * rows + j] = data[j * rows + i];
  return a;
}

/** y += factor · x */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  if (factor !== 0) for (let e = 0; e < y.length; e++) y[e] += factor * x[e];
}

export function inner(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let e = 0; e < x.length; e++) sum += x[e] * y[e];
  return sum;
}

export function rootMeanSquare(x: Float64Array): number {
  return Math.sqrt(inner(x, x) / x.length);
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let e = 0; e < values.length; e++) sum += values[e];
  return sum;
}

/** Pearson's correlation. */
export function pearson(x: Float64Array, y: Float64Array): number {
  const [xMean, yMean] = [sumOf(x) / x.length, sumOf(y) / y.length];
  let xy = 0;
  let xx = 0;
  let yy = 0;
  for (let e = 0; e < x.length; e++) {
    xy += (x[e] - xMean) * (y[e] - yMean);
    xx += (x[e] - xMean) ** 2;
    yy += (y[e] - yMean) ** 2;
  }
  return xy / Math.sqrt(xx * yy);
}

/** Σ weights[k] · terms[k] */
export function weightedSum(terms: Matrix[], weights: ArrayLike<number>): Matrix {
  const sum = createMatrix(terms[0].rows, terms[0].cols);
  terms.forEach(({ data }, k) => addScaled(sum.data, weights[k], data));
  return sum;
}

export function sumOfMatrices(terms: Matrix[]): Matrix {
  return weightedSum(
    terms,
    terms.map(() => 1),
  );
}

export function diagonalOf({ rows, data }: Matrix): Float64Array {
  const diagonal = new Float64Array(rows);
  for (let i = 0; i < rows; i++) diagonal[i] = data[i * (rows + 1)];
  return diagonal;
}

/** Changes the matrix, and returns it. */
export function addDiagonal(a: Matrix, diagonal: ArrayLike<number> | number): Matrix {
  for (let i = 0; i < a.rows; i++) a.data[i * (a.cols + 1)] += typeof diagonal === "number" ? diagonal : diagonal[i];
  return a;
}

export function identity(size: number): Matrix {
  return addDiagonal(createMatrix(size, size), 1);
}

/** diag(factors) · A */
export function scaleRows({ rows, cols, data }: Matrix, factors: ArrayLike<number>): Matrix {
  const result = createMatrix(rows, cols);
  for (let i = 0, e = 0; i < rows; i++) for (let j = 0; j < cols; j++, e++) result.data[e] = data[e] * factors[i];
  return result;
}

/** A · diag(factors) */
export function scaleColumns({ rows, cols, data }: Matrix, factors: ArrayLike<number>): Matrix {
  const result = createMatrix(rows, cols);
  for (let i = 0, e = 0; i < rows; i++) for (let j = 0; j < cols; j++, e++) result.data[e] = data[e] * factors[j];
  return result;
}

/** The squared length of each column. */
export function columnSquares({ rows, cols, data }: Matrix): Float64Array {
  const squares = new Float64Array(cols);
  for (let i = 0, e = 0; i < rows; i++) for (let j = 0; j < cols; j++, e++) squares[j] += data[e] * data[e];
  return squares;
}

/** A view of the rows from `start` up to `end`, not a copy. */
export function rowRange({ cols, data }: Matrix, start: number, end: number): Matrix {
  return { rows: end - start, cols, data: data.subarray(start * cols, end * cols) };
}

/** The matrices one below the other. A single one is not copied. */
export function stack(parts: Matrix[]): Matrix {
  if (parts.length === 1) return parts[0];
  const result = createMatrix(sumOf(parts.map(({ rows }) => rows)), parts[0].cols);
  parts.reduce((at, { data }) => (result.data.set(data, at), at + data.length), 0);
  return result;
}

export function sideBySide(parts: Matrix[]): Matrix {
  const result = createMatrix(parts[0].rows, parts.length * parts[0].cols);
  parts.forEach((part, c) => place(result, part, 0, c * part.cols));
  return result;
}

/** One matrix of several, each given with the rows that it fills. */
export function mergedRows(...parts: [rows: readonly number[], values: Matrix][]): Matrix {
  const result = createMatrix(sumOf(parts.map(([rows]) => rows.length)), parts[0][1].cols);
  for (const [rows, values] of parts)
    rows.forEach((row, at) => copyRun(values.data, at * result.cols, result.cols, result.data, row * result.cols));
  return result;
}

/** The inverse of `stack`, for parts of equal height. */
export function unstack(a: Matrix, count: number): Matrix[] {
  return Array.from({ length: count }, (_, k) => rowRange(a, (k * a.rows) / count, ((k + 1) * a.rows) / count));
}

/** Writes `part` into `a`, with its first entry at the given row and column. */
export function place(a: Matrix, part: Matrix, row: number, col: number): void {
  for (let i = 0; i < part.rows; i++) copyRun(part.data, i * part.cols, part.cols, a.data, (row + i) * a.cols + col);
}

export function dot(a: Float64Array, aStart: number, b: Float64Array, bStart: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[aStart + k] * b[bStart + k];
  return sum;
}

export function trace({ rows, data }: Matrix): number {
  let sum = 0;
  for (let k = 0; k < rows; k++) sum += data[k * (rows + 1)];
  return sum;
}

/** The first `count` columns, as the same object each time, so that what derives from them is kept too. */
export function keptLeading(matrix: Matrix, count: number): Matrix {
  return count >= matrix.cols ? matrix : derive(matrix, `leading ${count}`, () => leadingColumns(matrix, count));
}

/** Room for the short lists of which most quantiles are taken. */
const shortList = new Float64Array(2 ** 14);

/** The value that this share of the numbers lies below, NaN aside; NaN where there is none. By Hoare's selection. */
export function quantile(numbers: ArrayLike<number>, share: number): number {
  const values = numbers.length > shortList.length ? new Float64Array(numbers.length) : shortList;
  let count = 0;
  for (let at = 0; at < numbers.length; at++) if (!Number.isNaN(numbers[at])) values[count++] = numbers[at];
  if (!count) return NaN;
  const rank = Math.min(count - 1, Math.floor(share * count));
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[rank];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const swapped = values[left];
      values[left++] = values[right];
      values[right--] = swapped;
    }
    if (right < rank) low = left;
    if (left > rank) high = right;
  }
  return values[rank];
}

export function median(numbers: ArrayLike<number>): number {
  return quantile(numbers, 0.5);
}

/** For each column, the number of its known entries, their mean (0 if none), and their squared distances from it. */
export function columnMoments({ rows, cols, data }: Matrix): Record<"counts" | "means" | "squares", Float64Array> {
  const [counts, means, squares] = [0, 1, 2].map(() => new Float64Array(cols));
  // Measured from a value of its own, a constant column has no spread at all, whatever its level.
  const origins = data.slice(0, cols);
  for (let t = 0, e = 0; t < rows; t++) {
    for (let i = 0; i < cols; i++, e++) {
      if (Number.isNaN(data[e])) continue;
      if (counts[i]++ === 0) origins[i] = data[e];
      const value = data[e] - origins[i];
      means[i] += value;
      squares[i] += value * value;
    }
  }
  counts.forEach((count, i) => {
    if (!count) return;
    squares[i] = Math.max(0, squares[i] - means[i] ** 2 / count);
    means[i] = origins[i] + means[i] / count;
  });
  return { counts, means, squares };
}
