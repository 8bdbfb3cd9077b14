import { basename, dirname, join } from "node:path/posix";
import { InputError } from "../../core/errors";
import { findColumn, renamed } from "../../dataset/sheet";
import type { FileSystem } from "../../formats/file-system";
import { checkLimit, limits } from "../../formats/limits";
import { dataExtensions, withoutEnding } from "../../formats/open";
import { parseDegrees } from "../../formats/table/numbers";
import { type Coded, perColumn, rowOf, type Table } from "../../formats/table/table";
import { isStamp } from "../../time/stamps";
import { says, wordsOf } from "../words";
import type { CodePage } from "./code-pages";
import { openData } from "./open-data";

/** The heading of the column that names each row's file. */
export const FILE_COLUMN = "(file)";
/** And the subfolder that holds it. */
export const FOLDER_COLUMN = "(folder)";

interface FolderPart {
  name: string;
  table: Table;
}

/** The names without the words that all of them start and end with. */
function shortNames(all: string[]): string[] {
  const files = [...new Set(all)];
  const names = files.map(withoutEnding);
  let words = names.map((name) => name.split(/(?<=[ _.-])(?![ _.-])/));
  const bare = (word: string | undefined): string => word?.replace(/[ _.-]+$/, "") ?? "";
  const shared = (at: number): boolean =>
    words.every((list) => list.length > 1 && bare(list.at(at)) === bare(words[0].at(at)));
  while (shared(0)) words = words.map((list) => list.slice(1));
  while (shared(-1)) words = words.map((list) => list.slice(0, -1));
  const short = words.map((list) => bare(list.join("")));
  if (new Set(short).size < files.length || !short.every(Boolean)) return all;
  const shortOf = new Map(files.map((file, at) => [file, short[at]]));
  return all.map((file) => shortOf.get(file) as string);
}

/** Where each of the model's columns stands in a table, or -1; null where the table is of another kind. */
function alignment(model: Table, table: Table): number[] | null {
  const [own, theirs] = [table.header, model.header];
  const areAlike = rowOf(table, 0).some(isStamp) === rowOf(model, 0).some(isStamp);
  if (!own || !theirs)
    return areAlike && !own && !theirs && table.width === model.width ? rowOf(model, 0).map((_, c) => c) : null;
  const places = theirs.map((name, c) => (own[c] === name ? c : findColumn(table, name)));
  if (!areAlike && places.includes(-1)) return null;
  if (2 * places.filter((at) => at >= 0).length < places.length) return null;
  // A logger may put its own serial number, or the station's name, in a heading.
  const stem = (name: string): string => name.replace(/\d{3,}|\(.*/g, "");
  const isOnly = table.width === model.width && model.width === 2;
  return places.map((at, c) =>
    at < 0 && own[c] && !theirs.includes(own[c]) && (isOnly || stem(own[c]) === stem(theirs[c])) ? c : at,
  );
}

/** The coordinates that most files give above their readings. */
function positionNotes(parts: FolderPart[]): { name: string; cells: string[] }[] {
  const notes = parts.map(({ table }) => table.notes?.() ?? new Map<string, string>());
  const isPosition = (name: string): boolean =>
    (["latitude", "longitude", "elevation", "x", "y"] as const).some((meaning) =>
      says({ words: wordsOf(name) }, meaning),
    );
  return [...new Set(notes.flatMap((own) => [...own.keys()]))]
    .filter((name) => isPosition(name) && !parts[0].table.header?.includes(name))
    .map((name) => ({ name, cells: notes.map((own) => own.get(name) ?? "") }))
    .filter(
      ({ cells }) =>
        cells.every((cell) => parseDegrees(cell) !== null) && cells.filter(Boolean).length > cells.length / 2,
    );
}

function stacked(folder: string, model: Table, parts: (FolderPart & { columns: number[] })[]): Table {
  const [labels, folders] = [basename, dirname].map((part) => shortNames(parts.map(({ name }) => part(name))));
  const [starts, linesBefore] = [[0], [0]];
  parts.forEach(({ table }, p) => {
    starts.push(starts[p] + table.height);
    linesBefore.push(linesBefore[p] + table.line(table.height - 1));
  });
  const [height, last] = [starts[parts.length], model.width];
  const own = [
    { name: FILE_COLUMN, cells: labels },
    ...(new Set(folders).size > 1 ? [{ name: FOLDER_COLUMN, cells: folders }] : []),
    ...positionNotes(parts),
  ];
  checkLimit("entries", height * last, folder);
  const partOf = new Int32Array(height);
  parts.forEach((_, p) => partOf.fill(p, starts[p], starts[p + 1]));
  const coded = (column: number): Coded => {
    if (column >= last) return renamed({ codes: partOf }, own[column - last].cells);
    const [places, codes] = [new Map<string, number>(), new Int32Array(height)];
    const codeOf = (cell: string): number => places.get(cell) ?? places.set(cell, places.size).size - 1;
    parts.forEach(({ table, columns }, p) => {
      if (columns[column] < 0) return void codes.fill(codeOf(""), starts[p], starts[p + 1]);
      const own = table.coded(columns[column]);
      const recoded = own.cells.map(codeOf);
      codes.set(
        own.codes.map((code) => recoded[code]),
        starts[p],
      );
    });
    return { cells: [...places.keys()], codes };
  };
  return {
    ...{ height, width: last + own.length, origin: model.origin, coded: perColumn(coded) },
    header: [...(model.header ?? Array<string>(last).fill("")), ...own.map(({ name }) => name)],
    units: model.units && [...model.units, ...own.map(() => "")],
    commaless: parts.every(({ table }) => table.commaless),
    parts: parts.map(({ name }, p) => ({ file: join(folder, name), linesBefore: linesBefore[p] })),
    line: (row) => linesBefore[partOf[row]] + parts[partOf[row]].table.line(row - starts[partOf[row]]),
    cell(row, column) {
      const { table, columns } = parts[partOf[row]];
      if (column >= last) return own[column - last].cells[partOf[row]];
      return columns[column] < 0 ? "" : table.cell(row - starts[partOf[row]], columns[column]);
    },
    plain(row, column) {
      const { table, columns } = parts[partOf[row]];
      return columns[column] >= 0 ? table.plain(row - starts[partOf[row]], columns[column]) : NaN;
    },
  };
}

/** The data files of a folder, and with `subfolders` their paths below it, without studies, designs and archives. */
export async function dataFilesIn(files: FileSystem, folder: string, subfolders = false): Promise<string[]> {
  const found: string[] = [];
  let seen = 0;
  const tooMuch = (what: string): InputError =>
    new InputError(`${what}, which is the limit. Choose a folder inside it.`, { file: folder });
  async function walk(below: string, depth: number): Promise<void> {
    if (depth > limits.depth) throw tooMuch(`its subfolders lie more than ${limits.depth} deep`);
    for (const { name, isFolder } of await files.list(join(folder, below))) {
      if (subfolders && ++seen > limits.files) throw tooMuch(`it holds more than ${limits.files} files and folders`);
      if (/^[.~]|^(__MACOSX|node_modules)$|\.(sampler|design)\.\w+$|\.zip$/i.test(name)) continue;
      if (isFolder && subfolders) await walk(join(below, name), depth + 1);
      else if (!isFolder && dataExtensions.some((ending) => name.toLowerCase().endsWith(ending)))
        found.push(join(below, name));
    }
  }
  await walk("", 0);
  return found.sort();
}

/** A folder's tables of the commonest kind, one below the other, and the names of its other files. */
export async function readFolder(
  files: FileSystem,
  folder: string,
  { encoding, subfolders }: { encoding?: string; subfolders?: boolean },
): Promise<{ table: Table; others: string[]; subfolders?: true; codePages?: CodePage[] }> {
  const names = await dataFilesIn(files, folder, subfolders);
  const parts: FolderPart[] = [];
  let codePages: CodePage[] | undefined;
  for (const name of names) {
    // Notes lie beside the tables under the same endings.
    if (/^(read.?me|licen[cs]e|notes?)\b/i.test(basename(name))) continue;
    let data = await openData(files, join(folder, name));
    // The files that are not Unicode share one code page.
    const page = encoding ?? (codePages ??= data.codePages)?.[0].label;
    if (data.codePages && data.codePages[0].label !== page)
      data = await openData(files, join(folder, name), { encoding: page });
    if (data.kind === "table" && data.table.height) parts.push({ name, table: data.table });
  }
  if (!parts.length)
    throw new InputError("it holds no tables. Choose a folder with a file for each station.", { file: folder });
  const kinds = [...new Map(parts.map(({ table }) => [String(table.header ?? table.width), table])).values()];
  const [{ model, alike }] = kinds
    .slice(0, 20)
    .map((model) => {
      const alike = parts.flatMap((part) => {
        const columns = alignment(model, part.table);
        return columns ? { ...part, columns } : [];
      });
      return { model, alike };
    })
    .sort((a, b) => b.alike.length - a.alike.length || b.model.width - a.model.width);
  return {
    table: stacked(folder, model, alike),
    codePages,
    subfolders: subfolders || undefined,
    others: names.filter((name) => !alike.some((part) => part.name === name)),
  };
}
