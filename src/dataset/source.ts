import { join } from "node:path/posix";
import { type Cache, createCache, derive, remember } from "../core/cache";
import { InputError, type KeyPath, type Notice, type Notify, valueFixes } from "../core/errors";
import type { Tensor } from "../core/tensor";
import { withArchives } from "../formats/archives";
import type { DataFile, Table, Variable, Workbook } from "../formats/data-file";
import type { FileSystem } from "../formats/file-system";
import { checkLimit } from "../formats/limits";
import { openData } from "../formats/open";
import { resolveFile } from "../formats/paths";
import { dataFilesIn, readFolder } from "./folder";
import { listed } from "./labels";
import { type Sheet, sheetOf } from "./sheet";

export interface Source {
  file: string;
  data: { kind: "table"; table: Sheet } | Extract<DataFile, { kind: "container" | "network" }>;
}

/** The keys with which a study names a file. */
interface Named {
  belowLimit?: Sheet["belowLimit"];
  file: string;
  variable?: string;
  decimal?: string;
  encoding?: string;
  layout?: string;
  subfolders?: boolean;
}

export interface Reader {
  /** Opens the file that the study names at `key`, once however often it is named. */
  open(spec: Named, key: KeyPath): Promise<Source>;
  notify: Notify;
  studyPath: string;
  files: FileSystem;
}

/** A file as it was read. Of a folder of tables, `others` are the files that are no part of it. */
export type Opened = DataFile & { others?: string[]; subfolders?: true };

/** A text that changes whenever one of the files does; null where that cannot be told. */
export async function stampOfFiles(files: FileSystem, paths: string[]): Promise<string | null> {
  const stats = await Promise.all(paths.map((path) => files.stat(path)));
  // A folder's time stamp misses changes to its files, and a file system without time stamps misses them all.
  return stats.every((stat) => stat?.modified && !stat.isFolder) ? JSON.stringify([paths, stats]) : null;
}

/** Opens a data file, or finds it in the cache if it has not changed since. */
export async function openCached(
  files: FileSystem,
  file: string,
  { encoding, layout, subfolders = false }: Omit<Named, "file">,
  cache: Cache,
): Promise<Opened> {
  const isStack = layout === "folder";
  const paths = isStack ? (await dataFilesIn(files, file, subfolders)).map((name) => join(file, name)) : [file];
  const stamp = await stampOfFiles(files, paths);
  const key = `file ${file} ${isStack} ${subfolders}`;
  const stored = cache.entries.get(key) as { stamp: typeof stamp; encoding?: string; data: Opened } | undefined;
  if (
    stamp &&
    stored?.stamp === stamp &&
    (stored.encoding === encoding || (encoding && stored.data.codePages?.[0].label === encoding))
  )
    return stored.data;
  const data: Opened = isStack
    ? { kind: "table", ...(await readFolder(files, file, { encoding, subfolders })) }
    : await openData(files, file, { encoding });
  return remember(cache, key, { stamp, encoding, data }).data;
}

function noticesOf(data: Opened, { file, encoding }: Named, key: KeyPath): Notice[] {
  const [guess, others] = [data.codePages?.[0].label, data.others ?? []];
  const short = (data.kind === "table" && data.table.short) || [];
  const unread = (data.kind === "table" && data.table.unread) || [];
  const notices: (Notice | false)[] = [
    !encoding &&
      !!guess && {
        code: "guessed-encoding",
        text: `${file} is not in UTF-8, and is read as ${guess}. If its names look wrong, set "encoding".`,
        place: { key },
        remedies: valueFixes([...key, "encoding"], [[`Read it as ${guess}`, guess]]),
      },
    others.length > 0 && {
      code: "other-files",
      text: `These files in ${file} are unlike the others, and are no part of the signal: ${listed(others)}.`,
    },
    short.length > 0 && {
      code: "short-rows",
      text: `These lines of ${file} end early, and their last cells are taken to be empty: ${listed(short.map(String))}.`,
    },
    unread.length > 0 && {
      code: "text-lines",
      text: `These lines of ${file} are taken for notes or totals, and not for readings: ${listed(unread.map(String))}.`,
    },
  ];
  return notices.filter((notice) => notice !== false);
}

export function createReader(studyPath: string, given: FileSystem, notify: Notify, cache = createCache()): Reader {
  const files = withArchives(given);
  const opened = new Map<string, Opened>();
  return {
    notify,
    studyPath,
    files,
    async open(spec, key) {
      const { file: name, variable, decimal } = spec;
      const file = resolveFile(studyPath, name);
      const stat = await files.stat(file);
      if (!stat || (spec.layout === "folder" && !stat.isFolder)) {
        throw new InputError(
          `there is no ${spec.layout === "folder" ? "folder" : "file"} "${name}". Check its path, which is relative to the study.`,
          {
            key: [...key, "file"],
          },
        );
      }
      const data = opened.get(file) ?? (await openCached(files, file, spec, cache));
      if (!opened.has(file)) noticesOf(data, spec, key).forEach(notify);
      opened.set(file, data);
      if (data.kind === "container" || data.kind === "network") return { file, data };
      if (data.kind === "workbook" && data.container?.variables.some((info) => info.name === variable))
        return { file, data: { kind: "container", container: data.container } };
      const table =
        data.kind === "table"
          ? data.table
          : sheetIn(data.workbook, chosen(data.workbook.sheets, variable, "sheet", key));
      return {
        file,
        data: { kind: "table", table: { ...sheetOf(table, file, decimal, key), belowLimit: spec.belowLimit } },
      };
    },
  };
}

/** A workbook's sheet, which is read once. */
export function sheetIn(workbook: Workbook, name: string): Table {
  return derive(workbook, name, () => workbook.read(name));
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
