import { InputError } from "../core/errors";
import { entryCount } from "../core/tensor";
import { wholeOf } from "./chunks";
import type { Box, Container, DataFile, Variable, VariableInfo } from "./data-file";
import { checkLimit } from "./limits";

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

export function damaged(file: string, cause: string): InputError {
  return new InputError(`the file is damaged or cut short (${cause}). Save or copy it again.`, { file });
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
