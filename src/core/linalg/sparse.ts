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

/** Builds a sparse matrix in linear time. `merge` combines entries that share a position. */
export function sparseFromTriplets(
  rows: number,
  cols: number,
  { row, col, value }: Triplets,
  merge: (a: number, b: number) => number = (a, b) => a + b,
): SparseMatrix {
  const order = sortedBy(row, rows, sortedBy(col, cols));
  const offsets = new Int32Array(rows + 1);
  const columns = new Int32Array(order.length);
  const values = new Float64Array(order.length);
  let count = 0;
  for (let k = 0; k < order.length; k++) {
    const entry = order[k];
    if (k > 0 && row[entry] === row[order[k - 1]] && col[entry] === col[order[k - 1]]) {
      values[count - 1] = merge(values[count - 1], value[entry]);
    } else {
      columns[count] = col[entry];
      values[count++] = value[entry];
      offsets[row[entry] + 1]++;
    }
  }
  for (let i = 0; i < rows; i++) offsets[i + 1] += offsets[i];
  return { rows, cols, offsets, columns: columns.slice(0, count), values: values.slice(0, count) };
}

/** A stable counting sort of entry numbers by their key. */
function sortedBy(keys: ArrayLike<number>, keyCount: number, order?: Int32Array): Int32Array {
  const starts = new Int32Array(keyCount + 1);
  for (let e = 0; e < keys.length; e++) starts[keys[e] + 1]++;
  for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
  const result = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) {
    const entry = order ? order[k] : k;
    result[starts[keys[entry]]++] = entry;
  }
  return result;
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
export function mirrored(
  size: number,
  { row, col, value }: Triplets,
  merge?: (a: number, b: number) => number,
): SparseMatrix {
  const count = row.length;
  const both = { row: new Int32Array(2 * count), col: new Int32Array(2 * count), value: new Float64Array(2 * count) };
  both.row.set(row);
  both.row.set(col, count);
  both.col.set(col);
  both.col.set(row, count);
  both.value.set(value);
  both.value.set(value, count);
  return sparseFromTriplets(size, size, both, merge);
}

/** The rows and columns of the given distinct nodes, in their order. */
export function submatrix(matrix: SparseMatrix, nodes: ArrayLike<number>): SparseMatrix {
  const places = new Int32Array(matrix.rows).fill(-1);
  for (let k = 0; k < nodes.length; k++) places[nodes[k]] = k;
  const { offsets, columns, values } = matrix;
  const [row, col, value] = [new Int32Array(values.length), new Int32Array(values.length), values.slice()];
  let count = 0;
  for (let k = 0; k < nodes.length; k++) {
    for (let e = offsets[nodes[k]]; e < offsets[nodes[k] + 1]; e++) {
      if (places[columns[e]] < 0) continue;
      row[count] = k;
      col[count] = places[columns[e]];
      value[count++] = values[e];
    }
  }
  const kept = { row: row.subarray(0, count), col: col.subarray(0, count), value };
  return sparseFromTriplets(nodes.length, nodes.length, kept);
}

/** diag(diagonal) + factor · A */
export function plusDiagonal(
  { rows, cols, offsets, columns, values }: SparseMatrix,
  factor: number,
  diagonal: (row: number) => number,
): SparseMatrix {
  const room = values.length + rows;
  const sum = { offsets: new Int32Array(rows + 1), columns: new Int32Array(room), values: new Float64Array(room) };
  let count = 0;
  const put = (column: number, value: number): void => {
    sum.columns[count] = column;
    sum.values[count++] = value;
  };
  for (let i = 0; i < rows; i++) {
    let e = offsets[i];
    for (; e < offsets[i + 1] && columns[e] < i; e++) put(columns[e], factor * values[e]);
    put(i, diagonal(i) + (e < offsets[i + 1] && columns[e] === i ? factor * values[e++] : 0));
    for (; e < offsets[i + 1]; e++) put(columns[e], factor * values[e]);
    sum.offsets[i + 1] = count;
  }
  return {
    rows,
    cols,
    offsets: sum.offsets,
    columns: sum.columns.subarray(0, count),
    values: sum.values.subarray(0, count),
  };
}

export function toDense({ rows, cols, offsets, columns, values }: SparseMatrix): Matrix {
  const dense = createMatrix(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let e = offsets[i]; e < offsets[i + 1]; e++) dense.data[i * cols + columns[e]] = values[e];
  }
  return dense;
}
