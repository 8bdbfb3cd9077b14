import { sparseFromTriplets, type Triplets } from "../core/linalg/sparse";
import { damaged } from "./container";
import type { Variable } from "./data-file";
import { checkLimit } from "./limits";

/** A sparse matrix from a file's entries, which are checked against its shape. */
export function fromEntries([rows, cols]: number[], entries: Triplets, file: string): Variable {
  checkLimit("nodes", Math.max(rows, cols), file);
  const { row, col, value } = entries;
  let sound = row.length === value.length && col.length === value.length;
  for (let e = 0; sound && e < row.length; e++)
    sound = row[e] >>> 0 === row[e] && col[e] >>> 0 === col[e] && row[e] < rows && col[e] < cols;
  if (!sound) throw damaged(file, "a sparse matrix has entries out of range");
  return { kind: "sparse", matrix: sparseFromTriplets(rows, cols, entries) };
}

/** A sparse matrix stored by rows or by columns: `starts` holds where each begins in `indices` and `values`. */
export function fromCompressed(
  shape: number[],
  by: "rows" | "columns",
  { starts, indices, values }: Record<"starts" | "indices" | "values", Float64Array>,
  file: string,
): Variable {
  const count = shape[by === "rows" ? 0 : 1];
  const ascends = starts.every((start, k) => (k ? start >= starts[k - 1] : start === 0));
  if (!ascends || !(starts[count] <= indices.length)) throw damaged(file, "a sparse matrix has offsets out of range");
  const major = new Int32Array(starts[count]);
  for (let k = 0; k < count; k++) major.fill(k, starts[k], starts[k + 1]);
  const minor = indices.subarray(0, major.length);
  const [row, col] = by === "rows" ? [major, minor] : [minor, major];
  return fromEntries(shape, { row, col, value: values.subarray(0, major.length) }, file);
}
