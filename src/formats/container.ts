import { InputError } from "../core/errors";
import type { Container, DataFile, Variable, VariableInfo } from "./data";

export type Entry = VariableInfo & { read(): Variable };

export function containerOf(entries: Entry[], file: string): DataFile {
  const container: Container = {
    variables: entries.map(({ name, kind, shape, axes }) => ({ name, kind, shape, axes })),
    read(name) {
      if (!entries.length) throw new InputError("it holds no arrays. Choose another file.", { file });
      const entry =
        name === undefined && entries.length === 1 ? entries[0] : entries.find((other) => other.name === name);
      if (entry) return guarded(file, entry.read);
      throw new InputError(`set "variable" to one of: ${entries.map((other) => other.name).join(", ")}.`, { file });
    },
  };
  return { kind: "container", container };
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

/** Rearranges values stored with the first axis varying fastest. */
export function fromColumnMajor(shape: number[], values: ArrayLike<number>): Float64Array {
  const data = new Float64Array(values.length);
  const strides = shape.map((_, axis) => shape.slice(0, axis).reduce((a, b) => a * b, 1));
  const index = new Int32Array(shape.length);
  for (let entry = 0, from = 0; entry < data.length; entry++) {
    data[entry] = values[from];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      from += strides[axis];
      if (++index[axis] < shape[axis]) break;
      from -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return data;
}

export function notReal(name: string, file: string): InputError {
  return new InputError(
    `"${name}" does not hold real numbers: complex, pickled, date and structured arrays are not read. Save an array of real numbers.`,
    { file },
  );
}
