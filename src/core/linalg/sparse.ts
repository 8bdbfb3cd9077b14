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
