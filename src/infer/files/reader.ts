// Opens the files of a study for the loader, and answers what the study leaves unsaid.
import { join } from "node:path/posix";
import { type Cache, createCache, derive, remember } from "../../core/cache";
import { InputError, type KeyPath, type Notice, type Notify, valueFixes } from "../../core/errors";
import { listed } from "../../dataset/labels";
import type { Named, Reader } from "../../dataset/reader";
import { chosenName, stampOfFiles } from "../../dataset/source";
import { withArchives } from "../../formats/archives";
import type { Workbook } from "../../formats/data-file";
import type { FileSystem } from "../../formats/file-system";
import { resolveFile } from "../../formats/paths";
import type { Table } from "../../formats/table/table";
import { unstated } from "../unstated";
import { sheetOf } from "./decimal-mark";
import { dataFilesIn, readFolder } from "./folder";
import { openData, type Opened } from "./open-data";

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

/** A workbook's sheet, which is read once. */
export function sheetIn(workbook: Workbook, name: string): Table {
  return derive(workbook, name, () => workbook.read(name));
}

export function createReader(studyPath: string, given: FileSystem, notify: Notify, cache = createCache()): Reader {
  const files = withArchives(given);
  const opened = new Map<string, Opened>();
  return {
    unstated,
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
          : sheetIn(data.workbook, chosenName(data.workbook.sheets, variable, "sheet", key));
      return {
        file,
        data: { kind: "table", table: { ...sheetOf(table, file, decimal, key), belowLimit: spec.belowLimit } },
      };
    },
  };
}
