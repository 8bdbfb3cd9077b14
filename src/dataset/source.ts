import { dirname, resolve } from "node:path/posix";
import { InputError, type KeyPath, valueFixes, type Notify } from "../core/errors";
import type { Tensor } from "../core/tensor";
import type { DataFile, Variable } from "../formats/data";
import type { FileSystem } from "../formats/files";
import { checkLimit } from "../formats/limits";
import { openData } from "../formats/open";
import { listed } from "./labels";
import { type Sheet, sheetOf } from "./sheet";

export interface Source {
  file: string;
  data: { kind: "table"; table: Sheet } | Extract<DataFile, { kind: "container" | "network" }>;
}

export interface Reader {
  /** Opens the file that the study names at `key`, once however often it is named. */
  open(spec: { file: string; variable?: string; decimal?: string }, key: KeyPath): Promise<Source>;
  notify: Notify;
}

export function resolveFile(studyPath: string, name: string): string {
  return resolve(dirname(studyPath), name.replaceAll("\\", "/"));
}

export function createReader(studyPath: string, files: FileSystem, notify: Notify): Reader {
  const opened = new Map<string, DataFile>();
  return {
    notify,
    async open({ file: name, variable, decimal }, key) {
      const file = resolveFile(studyPath, name);
      if (!(await files.stat(file))) {
        throw new InputError(`there is no file "${name}". Check its path, which is relative to the study.`, {
          key: [...key, "file"],
        });
      }
      const data = opened.get(file) ?? (await openData(files, file));
      opened.set(file, data);
      if (data.kind === "container" || data.kind === "network") return { file, data };
      const table =
        data.kind === "table" ? data.table : data.workbook.read(chosen(data.workbook.sheets, variable, "sheet", key));
      return { file, data: { kind: "table", table: sheetOf(table, file, decimal, key) } };
    },
  };
}

function chosen(names: string[], name: string | undefined, what: "variable" | "sheet", key: KeyPath): string {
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
  return data.container.read(names.length ? chosen(names, name, "variable", key) : undefined);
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
