import * as h5 from "h5wasm";
import { InputError } from "../../core/errors";
import { entryCount, range } from "../../core/tensor";
import { formatDuration, periodFormat } from "../../time/periods";
import { formatTime } from "../../time/stamps";
import { decodeExactly, paddedStrings, viewOf } from "../binary";
import { textsOf } from "../cf-values";
import { guarded } from "../container";
import type { Table } from "../data-file";
import { checkLimit, damaged } from "../limits";
import { cellsFrom } from "../table/table";
import { attributesOf, bytesOf, numbersOf, STRING, stringsOf, typeOf } from "./library";
import { Built, unpickle } from "./pickle";

/** A cell by its row. NaN is no value. */
type FrameCells = (row: number) => number | string;
type FrameColumn = { name: string; at: FrameCells };
type DataFrame = { height: number; index: FrameColumn[]; columns: FrameColumn[] };

const MILLISECONDS: Record<string, number> = { ns: 1e-6, us: 1e-3, ms: 1, s: 1e3 };
/** The ordinal of 1970-01-01 among Python's dates. */
const EPOCH_DAY = 719_163;
/** pandas' "not a time". */
const NAT = -(2 ** 63);

const notesOf = (item: h5.Dataset | h5.Group): Map<string, string> => textsOf(attributesOf(item));
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const isTable = (item: unknown): item is h5.Dataset =>
  item instanceof h5.Dataset && item.metadata.compound_type?.members[0]?.name === "index";

/** PyTables pickles every attribute but plain text and numbers. */
function noteOf(notes: Map<string, string>, name: string): unknown {
  const text = notes.get(name);
  return text && /^N\.$|\n.*\.$/.test(text) ? unpickle(Buffer.from(text, "latin1")) : text;
}

function plainOf(value: unknown, file: string): number | string {
  if (typeof value === "number" || typeof value === "string") return value;
  if (value === null || value === undefined) return NaN;
  throw new InputError("its frame holds Python objects. Convert them to text or numbers, or save it as CSV.", { file });
}

/** A tuple's parts are joined. Nothing deeper is looked at, since a small pickle can hold a vast tree. */
function nameOf(value: unknown, file: string): string {
  return value === null || value === undefined
    ? ""
    : [value]
        .flat()
        .map((part) => plainOf(part, file))
        .join(" ");
}

/** A value of a pickled dictionary. */
function itemOf(dictionary: unknown, key: string): unknown {
  return listOf(dictionary).find((_, at, all) => at % 2 && all[at - 1] === key);
}

/** Stored integers as the dates or durations that pandas' name for their type says they are. */
function typed(at: FrameCells, kind = ""): FrameCells {
  const [, base, unit = "ns"] = /^(datetime|timedelta)64(?:\[(\w+))?/.exec(kind) ?? [];
  if (kind === "date") return (row) => formatTime((Number(at(row)) - EPOCH_DAY) * 864e5);
  const format = base === "datetime" ? formatTime : formatDuration;
  return base ? (row) => (+at(row) === NAT ? "" : format(+at(row) * MILLISECONDS[unit])) : at;
}

/** An index's cells. One of integers that has a frequency counts periods. */
function indexed(at: FrameCells, kind: string | undefined, frequency: unknown, file: string): FrameCells {
  if (kind !== "integer" || !(frequency instanceof Built)) return typed(at, kind);
  const [maker, [, , end]] = [frequency.parts[0], listOf(frequency.parts[1])];
  const name = maker instanceof Built ? nameOf(maker.parts[1], file) : "";
  const format = periodFormat(name, typeof end === "number" ? end : undefined);
  if (!format) throw new InputError("its periods are not read. Save the frame after to_timestamp().", { file });
  return (row) => (+at(row) === NAT ? "" : format(+at(row)));
}

function valuesOf(dataset: h5.Dataset, file: string): ArrayLike<number | string> {
  const { type, vlen_type: pickled } = dataset.metadata;
  const objects = pickled && unpickle((dataset.value as Uint8Array[])[0]);
  if (objects instanceof Built) return listOf(listOf(objects.state)[4]).map((value) => plainOf(value, file));
  if (type === STRING) return stringsOf(dataset, file);
  const [numbers, code] = [numbersOf(dataset, file), typeOf(dataset.metadata)];
  if (code[0] === "f" || numbers.every(Number.isSafeInteger)) return numbers;
  const view = viewOf(bytesOf(dataset, file));
  return Array.from(numbers, (_, e) => decodeExactly(view, 8 * e, code, true));
}

/** An array of the fixed format, by its entries. One of objects is a pickled NumPy array. */
function fixedArray(group: h5.Group, key: string, file: string): { length: number; name: string; at: FrameCells } {
  const dataset = group.get(key) as h5.Dataset;
  const notes = notesOf(dataset);
  const values = valuesOf(dataset, file);
  // An empty array is stored as one entry, with its true shape as a note.
  const length = notes.has("shape") ? 0 : values.length;
  const kind = notes.get("value_type") ?? notes.get("kind");
  const at = indexed((entry) => values[entry], kind, kind === "integer" && noteOf(notes, "freq"), file);
  return { length, name: nameOf(noteOf(notes, "name"), file), at };
}

/** An index, with a column for each of its levels. */
function fixedIndex(group: h5.Group, key: string, file: string): { length: number; levels: FrameColumn[] } {
  const notes = notesOf(group);
  if (notes.get(`${key}_variety`) !== "multi") {
    const index = fixedArray(group, key, file);
    return { length: index.length, levels: [index] };
  }
  checkLimit("nesting", Number(notes.get(`${key}_nlevels`)), file);
  const levels = range(0, Number(notes.get(`${key}_nlevels`))).map((k) => {
    const [level, codes] = ["level", "label"].map((part) => fixedArray(group, `${key}_${part}${k}`, file));
    return {
      ...level,
      length: codes.length,
      at: (row: number) => (+codes.at(row) < 0 ? "" : level.at(+codes.at(row))),
    };
  });
  return { length: levels[0].length, levels };
}

function inOrder(columns: FrameColumn[], names: string[]): FrameColumn[] {
  const places = new Map(names.map((name, at) => [name, at]));
  return columns.sort((a, b) => (places.get(a.name) ?? -1) - (places.get(b.name) ?? -1));
}

/** The fixed format keeps the columns of each type in a block of their own. */
function fixedFrame(group: h5.Group, file: string): DataFrame {
  const notes = notesOf(group);
  const isSeries = notes.get("pandas_type") === "series";
  const { length: height, levels: index } = fixedIndex(group, isSeries ? "index" : "axis1", file);
  const namesOf = (key: string): string[] => {
    const { length, levels } = fixedIndex(group, key, file);
    return range(0, length).map((c) => levels.map(({ at }) => at(c)).join(" "));
  };
  const block = (key: string, names: string[]): FrameColumn[] => {
    const { length, at } = fixedArray(group, key, file);
    if (length !== height * names.length) throw damaged(file, `"${key}" does not fit its frame`);
    const byRows = notesOf(group.get(key) as h5.Dataset).get("transposed") !== "0";
    return names.map((name, c) => ({ name, at: (row) => at(byRows ? row * names.length + c : c * height + row) }));
  };
  if (isSeries) return { height, index, columns: block("values", [nameOf(noteOf(notes, "name") ?? "value", file)]) };
  checkLimit("variables", Number(notes.get("nblocks")), file);
  const columns = range(0, Number(notes.get("nblocks"))).flatMap((k) =>
    block(`block${k}_values`, namesOf(`block${k}_items`)),
  );
  return { height, index, columns: inOrder(columns, namesOf("axis0")) };
}

/** The table format has a record for each row: the index, and then blocks and single columns. */
function tableFrame(group: h5.Group, table: h5.Dataset, file: string): DataFrame {
  const [own, notes, bytes] = [notesOf(group), notesOf(table), bytesOf(table, file)];
  const { size, total_size: height, compound_type: record } = table.metadata;
  const view = viewOf(bytes);
  const absent = own.get("nan_rep") ?? "nan";
  let unnamed = 0;
  const [first, ...rest] = (record?.members ?? []).flatMap(({ name: field, offset, ...member }): FrameColumn[] => {
    const item = member.array_type ?? member;
    const [type, names] = [typeOf(item), listOf(noteOf(notes, `${field}_kind`))];
    if (type === "other" && item.type !== STRING) plainOf(item, file);
    const categories = notes.get(`${field}_meta`) === "category" && group.get(`meta/${field}/meta`);
    const category = categories instanceof h5.Group && frameOf(categories, file).columns[0];
    return range(0, entryCount(member.array_type?.shape ?? [])).map((c) => {
      const stored: FrameCells = (row) => {
        const start = row * size + offset + c * item.size;
        if (type !== "other") return decodeExactly(view, start, type, true);
        const [text] = paddedStrings(bytes.subarray(start, start + item.size), item.size);
        return text === absent ? "" : text;
      };
      if (field === "index") {
        // Without its note, an index this large can only be in nanoseconds since 1970.
        const kind = notes.get("index_kind") ?? (height && +stored(0) > 1e17 ? "datetime64" : "");
        const facts = itemOf(noteOf(own, "info"), "index");
        return {
          name: nameOf(itemOf(facts, "index_name"), file),
          at: indexed(stored, kind, itemOf(facts, "freq"), file),
        };
      }
      const name = c in names ? nameOf(names[c], file) : member.array_type ? `column ${++unnamed}` : field;
      if (category) return { name, at: (row) => (+stored(row) < 0 ? "" : category.at(+stored(row))) };
      return { name, at: typed(stored, notes.get(`${field}_dtype`)) };
    });
  });
  const order = listOf(listOf(listOf(noteOf(own, "non_index_axes"))[0])[1]).map((name) => nameOf(name, file));
  // The levels of a MultiIndex are columns, and the index then only counts the rows.
  return { height, index: own.get("table_type")?.includes("multi") ? [] : [first], columns: inOrder(rest, order) };
}

function frameOf(group: h5.Group, file: string): DataFrame {
  const table = group.keys().includes("table") && group.get("table");
  return isTable(table) ? tableFrame(group, table, file) : fixedFrame(group, file);
}

/** Whether a group is a frame or a series that pandas' `to_hdf` wrote. */
export function isFrame(group: h5.Group, notes: Map<string, string>): boolean {
  const keys = group.keys();
  return (
    /^(frame|series)$/.test(notes.get("pandas_type") ?? "") || (keys.includes("table") && isTable(group.get("table")))
  );
}

/** The index comes first, as it does in a CSV file. A row's line is its number. Times with a zone are in UTC. */
export function readFrame(group: h5.Group, file: string): Table {
  const { height, index, columns } = frameOf(group, file);
  const all = [...index, ...columns];
  if (!height || !columns.length)
    throw new InputError("its frame is empty. Choose the file of measurements.", { file });
  checkLimit("entries", height * all.length, file);
  const valueAt = (row: number, c: number): number | string => guarded(file, () => all[c].at(row));
  const cell = (row: number, c: number): string => {
    const value = valueAt(row, c);
    return Number.isNaN(value) ? "" : String(value).trim();
  };
  const cells = cellsFrom(height, all.length, cell, (row) => row + 1);
  const plain = (row: number, c: number): number => {
    const value = valueAt(row, c);
    return typeof value === "number" && Number.isFinite(value) ? value : cells.plain(row, c);
  };
  return { ...cells, plain, header: all.map(({ name }) => name.trim()), origin: "typed" };
}
