import { join } from "node:path/posix";
import { InputError } from "../../core/errors";
import { dataFilesIn } from "../../dataset/folder";
import { sheetIn } from "../../dataset/source";
import type { DataFile } from "../../formats/data-file";
import type { FileSystem } from "../../formats/file-system";
import { openData } from "../../formats/open";

/** A file beside the data, or one sheet of it. */
export interface Neighbour {
  file: string;
  sheet?: string;
  data: DataFile;
}

export function orNone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** The file's data, or each sheet of a workbook that holds a table. */
export function partsOf(file: string, data: DataFile): Neighbour[] {
  if (data.kind !== "workbook") return [{ file, data }];
  return data.workbook.sheets.flatMap((sheet): Neighbour[] =>
    orNone(() => [{ file, sheet, data: { kind: "table", table: sheetIn(data.workbook, sheet) } }]),
  );
}

const MAX_FILES = 40;
/** The most bytes of one file, and of all. */
const [MAX_BYTES, MAX_TOTAL] = [32 * 2 ** 20, 96 * 2 ** 20];
export const TELLING_NAME =
  /station|sensor|site|node|coord|position|location|point|graph|edge|adjacen|distan|network|meta/i;

/**
 * The readable data files among those of a folder that `names` keeps. In a crowded folder, those with telling names go
 * first. Where one of those cannot be read, its error is added to `unread`.
 */
export async function neighboursOf(
  folder: string,
  files: FileSystem,
  names: string[] | ((name: string) => boolean),
  unread: InputError[] = [],
): Promise<Neighbour[]> {
  const wanted = Array.isArray(names) ? names : (await dataFilesIn(files, folder)).filter(names);
  const neighbours: Neighbour[] = [];
  let total = 0;
  for (const file of wanted
    .toSorted((a, b) => Number(TELLING_NAME.test(b)) - Number(TELLING_NAME.test(a)))
    .slice(0, MAX_FILES)) {
    const path = join(folder, file);
    const size = (await files.stat(path))?.size ?? Infinity;
    if (size > MAX_BYTES || total + size > MAX_TOTAL) continue;
    total += size;
    try {
      neighbours.push(...partsOf(file, await openData(files, path)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (TELLING_NAME.test(file)) unread.push(error);
    }
  }
  return neighbours;
}
