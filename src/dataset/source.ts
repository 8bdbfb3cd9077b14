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
  const stats = await Promise.all(paths.map((path) => files.stat(path)));
  // A folder's time stamp misses changes to its files, and a file system without time stamps misses them all.
  return stats.every((stat) => stat?.modified && !stat.isFolder) ? JSON.stringify([paths, stats]) : null;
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
