import { createMatrix, type Matrix } from "./matrix";

/** y += factor · x */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  if (factor !== 0) for (let e = 0; e < y.length; e++) y[e] += factor * x[e];
}

export function inner(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let e = 0; e < x.length; e++) sum += x[e] * y[e];
  return sum;
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let e = 0; e < values.length; e++) sum += values[e];
  return sum;
}

/** Σ weights[k] · terms[k] */
export function weightedSum(terms: Matrix[], weights: ArrayLike<number>): Matrix {
  const sum = createMatrix(terms[0].rows, terms[0].cols);
  terms.forEach(({ data }, k) => addScaled(sum.data, weights[k], data));
  return sum;
}

export function diagonalOf({ rows, data }: Matrix): Float64Array {
  return new Float64Array(rows).map((_, i) => data[i * (rows + 1)]);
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

/** The inverse of `stack`, for parts of equal height. */
export function unstack(a: Matrix, count: number): Matrix[] {
  return Array.from({ length: count }, (_, k) => rowRange(a, (k * a.rows) / count, ((k + 1) * a.rows) / count));
}

/** Writes `part` into `a`, with its first entry at the given row and column. */
export function place(a: Matrix, part: Matrix, row: number, col: number): void {
  for (let i = 0; i < part.rows; i++) {
    a.data.set(part.data.subarray(i * part.cols, (i + 1) * part.cols), (row + i) * a.cols + col);
  }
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
