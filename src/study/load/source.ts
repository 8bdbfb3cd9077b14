import { dirname, resolve } from "node:path/posix";
import { InputError, type KeyPath, type Warn } from "../../core/errors";
import type { Tensor } from "../../core/tensor";
import type { DataFile, Table, Variable } from "../../formats/data";
import type { FileSystem } from "../../formats/files";
import { checkLimit } from "../../formats/limits";
import { openData } from "../../formats/open";
import { parseNumber } from "../../formats/table/cells";

export interface Source {
  file: string;
  data: DataFile;
}

export interface Reader {
  /** Opens the file that the study names at `key`, once however often it is named. */
  open(name: string, key: KeyPath): Promise<Source>;
  warn: Warn;
}

export function resolveFile(studyPath: string, name: string): string {
  return resolve(dirname(studyPath), name.replaceAll("\\", "/"));
}

export function createReader(studyPath: string, files: FileSystem, warn: Warn): Reader {
  const opened = new Map<string, DataFile>();
  return {
    warn,
    async open(name, key) {
      const file = resolveFile(studyPath, name);
      if (!(await files.stat(file))) {
        throw new InputError(`there is no file "${name}". Check its path, which is relative to the study.`, {
          key: [...key, "file"],
        });
      }
      const data = opened.get(file) ?? (await openData(files, file));
      opened.set(file, data);
      return { file, data };
    },
  };
}

export function variableOf({ file, data }: Source, name: string | undefined, key: KeyPath): Variable {
  if (data.kind !== "container")
    throw new InputError("an array is needed here. Save it as .npy, .mat or .mtx.", { file });
  const names = data.container.variables.map((info) => info.name);
  if (name === undefined ? names.length === 1 : names.includes(name)) return data.container.read(name);
  const at = [...key, "variable"];
  const fixes = names.slice(0, 8).map((value) => ({ title: `Use "${value}"`, edits: [{ key: at, value }] }));
  const fault = name ? `there is no variable "${name}"` : "the file holds several variables";
  throw new InputError(`${fault}. Set "variable" to one of: ${names.slice(0, 20).join(", ")}.`, { key: at }, fixes);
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

export function columnOf({ header }: Table, name: string, key: KeyPath): number {
  const plain = (text: string): string => text.toLowerCase().replace(/[\s_]+/g, "");
  const at = header?.includes(name) ? header.indexOf(name) : (header?.map(plain).indexOf(plain(name)) ?? -1);
  if (at >= 0) return at;
  const remedy = header ? `Use one of: ${header.slice(0, 20).join(", ")}.` : "Add a header row to the file.";
  throw new InputError(`there is no column "${name}". ${remedy}`, { key });
}

/** A cell's number, or NaN where it has no value. */
export function numberAt(table: Table, row: number, column: number, file: string, parse = parseNumber): number {
  const cell = table.rows[row][column];
  const value = parse(cell);
  if (value !== null && Math.abs(value) !== Infinity) return value;
  const where = table.header?.[column] ? `"${table.header[column]}"` : column + 1;
  const reason = `"${cell}" in column ${where} is not a number. Mend it, or list it under "missing" if it means "no value".`;
  throw new InputError(reason, { file, line: table.lines[row] });
}

export function listed(labels: string[]): string {
  return labels.slice(0, 20).join(", ") + (labels.length > 20 ? ", …" : "");
}

/** Where each label stands among `others`, or -1. Case and leading zeros count only where both spellings occur. */
export function matchLabels(labels: string[], others: string[]): number[] {
  const plain = (label: string): string => label.toLowerCase().replace(/^0+(?=\d)/, "");
  const own = new Set(labels);
  const exact = new Map(others.map((label, at) => [label, at]));
  const loose = new Map(others.flatMap((label, at) => (own.has(label) ? [] : [[plain(label), at]])));
  return labels.map((label) => exact.get(label) ?? loose.get(plain(label)) ?? -1);
}

export function checkDistinct(labels: string[], file: string, lineOf: (at: number) => number): string[] {
  const seen = new Set<string>();
  labels.forEach((label, at) => {
    if (seen.has(label)) {
      const reason = `the label "${label}" appears twice. Remove one, or set "layout": "long" if each row is one reading.`;
      throw new InputError(reason, { file, line: lineOf(at) });
    }
    seen.add(label);
  });
  return labels;
}
