import { join } from "node:path/posix";
import { InputError, type KeyPath, valueFixes } from "../core/errors";
import type { Tensor } from "../core/tensor";
import type { DataFile, Variable } from "../formats/data-file";
import type { FileSystem } from "../formats/file-system";
import { checkLimit } from "../formats/limits";
import { listed } from "./labels";
import type { Sheet } from "./sheet";

export interface Source {
  file: string;
  data: { kind: "table"; table: Sheet } | Extract<DataFile, { kind: "container" | "network" }>;
}

/** A text that changes whenever one of the files does; null where that cannot be told. */
export async function stampOfFiles(files: FileSystem, paths: string[]): Promise<string | null> {
  const stampOf = async (path: string): Promise<unknown[] | null> => {
    const stat = await files.stat(path);
    // A file system without time stamps misses every change, and a folder's own stamp misses those to its files.
    if (!stat?.isFolder) return stat?.modified ? [path, stat] : null;
    const entries = await files.list(path);
    if (entries.some(({ isFolder }) => isFolder)) return null;
    const stamps = await Promise.all(entries.map(({ name }) => stampOf(join(path, name))));
    return stamps.includes(null) ? null : stamps;
  };
  const stamps = await Promise.all(paths.map(stampOf));
  return stamps.includes(null) ? null : JSON.stringify(stamps);
}

export function chosenName(
  names: string[],
  name: string | undefined,
  what: "variable" | "sheet",
  key: KeyPath,
): string {
  if (name === undefined ? names.length === 1 : names.includes(name)) return name ?? names[0];
  const at = [...key, "variable"];
  const fixes = valueFixes(
    at,
    names.slice(0, 8).map((value) => [`Use "${value}"`, value]),
  );
  const fault = name ? `there is no ${what} "${name}"` : `the file holds several ${what}s`;
  throw new InputError(`${fault}. Set "variable" to one of: ${listed(names)}.`, { key: at }, fixes);
}

export function variableOf({ file, data }: Source, name: string | undefined, key: KeyPath): Variable {
  if (data.kind !== "container")
    throw new InputError("an array is needed here. Save it as .npy, .mat or .mtx.", { file });
  const names = data.container.variables.map((info) => info.name);
  return data.container.read(names.length ? chosenName(names, name, "variable", key) : undefined);
}

export function denseOf(variable: Variable, file: string): Tensor {
  if (variable.kind === "dense") return variable.tensor;
  if (variable.kind === "text") throw new InputError("this variable holds text. Choose one of numbers.", { file });
  const { rows, cols, offsets, columns, values } = variable.matrix;
  checkLimit("entries", rows * cols, file);
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++)
    for (let e = offsets[i]; e < offsets[i + 1]; e++) data[i * cols + columns[e]] = values[e];
  return { shape: [rows, cols], data };
}
