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

export function pickRows(matrix: Matrix, rows: ArrayLike<number>): Matrix {
  const result = createMatrix(rows.length, matrix.cols);
  for (let i = 0; i < rows.length; i++) result.data.set(rowOf(matrix, rows[i]), i * matrix.cols);
  return result;
}

export function pickColumns({ rows, cols, data }: Matrix, columns: ArrayLike<number>): Matrix {
  const result = createMatrix(rows, columns.length);
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = 0; j < columns.length; j++) result.data[at++] = data[i * cols + columns[j]];
  }
  return result;
}

export function leadingColumns({ rows, cols, data }: Matrix, count: number): Matrix {
  const result = createMatrix(rows, count);
  for (let i = 0; i < rows; i++) result.data.set(data.subarray(i * cols, i * cols + count), i * count);
  return result;
}

export function transpose({ rows, cols, data }: Matrix): Matrix {
  const result = createMatrix(cols, rows);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) result.data[j * rows + i] = data[i * cols + j];
  return result;
}
