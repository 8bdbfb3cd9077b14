import { download, inWorkspace, kernels, reserve, upload, uploadInts, view, viewInts, zeros } from "./kernels";
import { createMatrix, type Matrix } from "./matrix";

/** Compressed sparse rows. Within a row, columns ascend and none repeats. */
export interface SparseMatrix {
  rows: number;
  cols: number;
  /** Row i occupies `offsets[i]` up to `offsets[i + 1]` of `columns` and `values`. */
  offsets: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

/** Entries in any order: entry e is `value[e]` at (`row[e]`, `col[e]`). */
export interface Triplets {
  row: ArrayLike<number>;
  col: ArrayLike<number>;
  value: ArrayLike<number>;
}

/** What becomes of entries that share a position. */
type Merge = "sum" | "largest";

/** Copies a matrix into the workspace, and returns the arguments by which the sparse kernels take it. */
export function uploadSparse({ rows, offsets, columns, values }: SparseMatrix): number[] {
  return [rows, uploadInts(offsets), uploadInts(columns), upload(values)];
}

/** The matrix that a kernel writes. It has room for `most` entries, and returns how many it wrote. */
function written(rows: number, cols: number, most: number, write: (...addresses: number[]) => number): SparseMatrix {
  const [offsets, columns, values] = [zeros((rows >> 1) + 1), reserve(most / 2), reserve(most)];
  const count = write(offsets, columns, values);
  return {
    rows,
    cols,
    offsets: viewInts(offsets, rows + 1).slice(),
    columns: viewInts(columns, count).slice(),
    values: download(values, count),
  };
}

export function sparseFromTriplets(
  rows: number,
  cols: number,
  { row, col, value }: Triplets,
  merge: Merge = "sum",
): SparseMatrix {
  return inWorkspace(() => {
    const entries = [row.length, uploadInts(row), uploadInts(col), upload(value)];
    return written(rows, cols, row.length, (...out) =>
      kernels.compress(rows, cols, ...entries, Number(merge === "largest"), ...out),
    );
  });
}

/** The entries of a matrix. `col` and `value` are the matrix's own arrays. */
export function tripletsOf({ rows, offsets, columns, values }: SparseMatrix): {
  row: Int32Array;
  col: Int32Array;
  value: Float64Array;
} {
  const row = new Int32Array(columns.length);
  for (let i = 0; i < rows; i++) row.fill(i, offsets[i], offsets[i + 1]);
  return { row, col: columns, value: values };
}

/** A square matrix with each of the given entries also at its mirror position. */
export function mirrored(size: number, { row, col, value }: Triplets, merge?: Merge): SparseMatrix {
  const count = row.length;
  return inWorkspace(() => {
    const [ends, values] = [reserve(1.5 * count), reserve(2 * count)];
    // In the list of rows, columns and rows again, the rows of both halves start first, and their columns second.
    [row, col, row].forEach((list, k) => viewInts(ends + 4 * k * count, count).set(list));
    [0, 1].forEach((k) => view(values + 8 * k * count, count).set(value));
    return written(size, size, 2 * count, (...out) =>
      kernels.compress(size, size, 2 * count, ends, ends + 4 * count, values, Number(merge === "largest"), ...out),
    );
  });
}

/** The rows and columns of the given distinct nodes, in their order. */
export function submatrix(matrix: SparseMatrix, nodes: ArrayLike<number>): SparseMatrix {
  const places = new Int32Array(matrix.rows).fill(-1);
  for (let k = 0; k < nodes.length; k++) places[nodes[k]] = k;
  const size = nodes.length;
  return inWorkspace(() => {
    const entries = [0.5, 0.5, 1].map((width) => reserve(width * matrix.values.length));
    const count = kernels.entriesAmong(...uploadSparse(matrix), uploadInts(places), ...entries);
    return written(size, size, count, (...out) => kernels.compress(size, size, count, ...entries, 0, ...out));
  });
}

/** diag(diagonal) + factor · A, where a number stands for a constant diagonal. */
export function plusDiagonal(matrix: SparseMatrix, factor: number, diagonal: number | Float64Array): SparseMatrix {
  const { rows, cols, values } = matrix;
  return inWorkspace(() => {
    const added = upload(typeof diagonal === "number" ? new Float64Array(rows).fill(diagonal) : diagonal);
    return written(rows, cols, values.length + rows, (...out) =>
      kernels.plusDiagonal(...uploadSparse(matrix), factor, added, ...out),
    );
  });
}

function byRow(matrix: SparseMatrix, kernel: "sumRows" | "copyDiagonal", ...options: number[]): Float64Array {
  return inWorkspace(() => {
    const out = reserve(matrix.rows);
    kernels[kernel](...uploadSparse(matrix), ...options, out);
    return download(out, matrix.rows);
  });
}

export function rowSums(matrix: SparseMatrix, { absolute = false } = {}): Float64Array {
  return byRow(matrix, "sumRows", Number(absolute));
}

export function sparseDiagonal(matrix: SparseMatrix): Float64Array {
  return byRow(matrix, "copyDiagonal");
}

/** Whether each entry equals its mirror image, but for rounding. */
export function isSymmetric(matrix: SparseMatrix): boolean {
  return matrix.rows === matrix.cols && inWorkspace(() => kernels.isSymmetric(...uploadSparse(matrix)) !== 0);
}

export function toDense({ rows, cols, offsets, columns, values }: SparseMatrix): Matrix {
  const dense = createMatrix(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let e = offsets[i]; e < offsets[i + 1]; e++) dense.data[i * cols + columns[e]] = values[e];
  }
  return dense;
}
