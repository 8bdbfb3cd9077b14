import { InputError } from "../core/errors";
import { sparseFromTriplets, type Triplets } from "../core/linalg/sparse";
import { entryCount } from "../core/tensor";
import { wholeOf } from "./chunks";
import type { Box, Container, DataFile, Variable, VariableInfo } from "./data-file";
import { checkLimit, damaged } from "./limits";

export type Entry = VariableInfo & { read(): Variable };

/** An array that can be read in parts. */
export function denseEntry(info: Omit<VariableInfo, "kind">, slab: NonNullable<Entry["slab"]>, file: string): Entry {
  const { shape } = info;
  const part = (box: Box, room?: Float64Array): Float64Array => {
    if (info.type === "other") throw notReal(info.name, file);
    checkLimit("entries", entryCount(box.count), file);
    return guarded(file, () => slab(box, room));
  };
  const read = (): Variable => ({ kind: "dense", tensor: { shape, data: part(wholeOf(shape)) } });
  return { ...info, kind: "dense", slab: part, read };
}

/** `unread` says, for each thing in the file that is no array, what it is and how to save it as one. */
export function containerOf(
  entries: Entry[],
  file: string,
  unread = new Map<string, string>(),
): DataFile & { kind: "container" } {
  const container: Container = {
    variables: entries,
    read(name) {
      const reason = unread.get(name ?? "") ?? (entries.length ? undefined : [...unread.values()][0]);
      if (reason || !entries.length)
        throw new InputError(reason ?? "it holds no arrays. Choose another file.", { file });
      const entry =
        name === undefined && entries.length === 1 ? entries[0] : entries.find((other) => other.name === name);
      if (entry) return guarded(file, entry.read);
      throw new InputError(`set "variable" to one of: ${entries.map((other) => other.name).join(", ")}.`, { file });
    },
    unread,
  };
  return { kind: "container", container };
}

export function matlabObject(name: string, kind: string): string {
  const convert = { table: "table2array", timetable: "table2array", graph: "adjacency", digraph: "adjacency" };
  const call = new Map(Object.entries(convert)).get(kind) ?? "double";
  return `"${name}" is a MATLAB ${kind}, an object that only MATLAB reads. Save it as an array, such as ${call}(${name}).`;
}

/** Reading past the end of a file, or a library's refusal of it, is the file's fault. */
export function guarded<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? error : damaged(file, error instanceof Error ? error.message : String(error));
  }
}

export function notReal(name: string, file: string): InputError {
  return new InputError(
    `"${name}" does not hold real numbers: complex, pickled, date and structured arrays are not read. Save an array of real numbers.`,
    { file },
  );
}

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
