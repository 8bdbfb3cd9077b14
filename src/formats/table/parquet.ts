import { isDeepStrictEqual } from "node:util";
import { gunzipSync } from "node:zlib";
import {
  type FileMetaData,
  parquetMetadata,
  parquetReadObjects,
  parquetSchema,
  type RowGroup,
  type SchemaElement,
} from "hyparquet";
import { compressors as supplied } from "hyparquet-compressors";
import { InputError } from "../../core/errors";
import { formatDuration, periodFormat } from "../../time/periods";
import { formatTime } from "../../time/stamps";
import type { Table } from "../data-file";
import { checkLimit, damaged } from "../limits";
import { tableOfRows } from "./table";

const MILLISECONDS: Record<string, number> = {
  MILLIS: 1,
  MICROS: 1e-3,
  NANOS: 1e-6,
  s: 1e3,
  ms: 1,
  us: 1e-3,
  ns: 1e-6,
};

/** The library's own gzip passes over the checksum. */
const compressors = {
  ...supplied,
  GZIP: (page: Uint8Array, length: number): Uint8Array =>
    new Uint8Array(gunzipSync(page, { maxOutputLength: length || 1 })),
};

/** JSON stays text. */
const parsers = { jsonFromBytes: (bytes?: Uint8Array): unknown => bytes && new TextDecoder().decode(bytes) };

function cellText(value: unknown): string {
  // Databases have a time called infinity.
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "" : formatTime(value.getTime());
  return String(typeof value === "boolean" ? +value : (value ?? "")).trim();
}

/** What pandas notes of its frame. It stores its index after all the other columns. */
interface Notes {
  index_columns?: unknown[];
  columns?: { field_name?: string; numpy_type?: string }[];
}

type RangeIndex = { kind?: string; name?: string | number | null } & Partial<Record<"start" | "stop" | "step", number>>;

function notesOf({ key_value_metadata: notes }: FileMetaData): Notes {
  return JSON.parse(notes?.find(({ key }) => key === "pandas")?.value ?? "{}") as Notes;
}

/** pandas stores no column for an index that steps evenly. One that just counts the rows says nothing. */
function rangeOf({ index_columns: [index] = [] }: Notes, rows: number): { name: string; cells: string[] } | null {
  const { kind, name, start = 0, stop = 0, step = 1 } = (index ?? {}) as RangeIndex;
  if (kind !== "range" || !name || (!start && step === 1) || Math.ceil((stop - start) / step) !== rows) return null;
  return { name: String(name), cells: Array.from({ length: rows }, (_, row) => String(start + row * step)) };
}

/** hyparquet turns decimals into doubles, which round a long ID. Without their mark it gives them as they are stored. */
function keepDigits(element: SchemaElement): typeof cellText | null {
  if (element.converted_type !== "DECIMAL" || element.scale || element.type === "BYTE_ARRAY") return null;
  element.converted_type = element.logical_type = undefined;
  return (value) =>
    cellText(
      value instanceof Uint8Array
        ? BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString("hex")}`))
        : value,
    );
}

/** Times of day, durations and periods are stored as counts of a unit. */
function formatOf(
  { name, logical_type: logical, converted_type: converted }: SchemaElement,
  notes: Notes,
): typeof cellText {
  const span = notes.columns?.find((column) => column.field_name === name)?.numpy_type;
  const unit =
    logical?.type === "TIME" ? logical.unit : /^(?:TIME_|timedelta64\[)(\w+)/.exec(converted ?? span ?? "")?.[1];
  const length = MILLISECONDS[unit ?? ""];
  const format = length
    ? (count: number): string => formatDuration(count * length)
    : periodFormat(/^period\[(.+)\]$/.exec(span ?? "")?.[1] ?? "");
  return format ? (value) => (value === null || value === undefined ? "" : format(Number(value))) : cellText;
}

/**
 * DuckDB writes the first of a page of unsigned deltas in 33 bits, and hyparquet drops the highest, so that the page is
 * off by 2³¹. The column's least and greatest values settle it, where they lie closer than that.
 */
function mendUnsigned(records: Record<string, unknown>[], name: string, metadata: FileMetaData, file: string): void {
  let start = 0;
  for (const group of metadata.row_groups) {
    const rows = records.slice(start, (start += Number(group.num_rows)));
    const chunk = group.columns.find(({ meta_data: own }) => own?.path_in_schema[0] === name)?.meta_data;
    if (!chunk?.encodings.includes("DELTA_BINARY_PACKED")) continue;
    const { min_value: min = 0, max_value: max = -1 } = chunk.statistics ?? {};
    const [least, most] = [Number(min) >>> 0, Number(max) >>> 0];
    if (most - least >= 2 ** 31) {
      const reason = `the column "${name}" holds large unsigned integers as deltas, which are not read. Save it as BIGINT.`;
      throw new InputError(reason, { file });
    }
    for (const row of rows) {
      const value = row[name];
      if (typeof value === "number" && (value < least || value > most)) row[name] = (value ^ (1 << 31)) >>> 0;
    }
  }
}

/** A row's line is its number. pandas' index comes first, as it does in a CSV file. */
export async function readParquet(bytes: Uint8Array, file: string): Promise<Table> {
  try {
    const { buffer } = new Uint8Array(bytes);
    const metadata = parquetMetadata(buffer);
    const columns = parquetSchema(metadata).children;
    const nested = columns.find(({ children }) => children.length);
    if (nested) throw new InputError(`the column "${nested.element.name}" is nested. Save a flat table.`, { file });
    checkLimit("entries", Number(metadata.num_rows) * columns.length, file);
    const unpacked = metadata.row_groups.reduce((sum, group) => sum + Number(group.total_byte_size), 0);
    checkLimit("bytes", unpacked, file);
    const notes = notesOf(metadata);
    const index = notes.index_columns ?? [];
    const formats = new Map(
      columns.map(({ element }) => [element.name, keepDigits(element) ?? formatOf(element, notes)]),
    );
    const names = columns.map(({ element }) => element.name);
    // On meeting an unknown column hyparquet leaves the others running, and a failure of theirs ends the process.
    const pathsOf = (group: RowGroup): unknown[] => group.columns.map((chunk) => chunk.meta_data?.path_in_schema);
    if (
      !metadata.row_groups.every((group) =>
        isDeepStrictEqual(
          pathsOf(group),
          names.map((name) => [name]),
        ),
      )
    )
      throw damaged(file, "its columns are not those of its schema");
    names.sort((a, b) => Number(index.includes(b)) - Number(index.includes(a)));
    const records = await parquetReadObjects({ file: buffer, metadata, compressors, parsers });
    for (const { element } of metadata.created_by?.includes("DuckDB") ? columns : [])
      if (element.converted_type === "UINT_32") mendUnsigned(records, element.name, metadata, file);
    if (!records.length) throw new InputError("it holds no rows. Choose the file of measurements.", { file });
    const header = names.map((name) => (name === "__index_level_0__" ? "" : name));
    const rows = records.map((record) => names.map((name) => (formats.get(name) ?? cellText)(record[name])));
    const counted = rangeOf(notes, rows.length);
    if (counted) header.unshift(counted.name);
    counted?.cells.forEach((cell, row) => rows[row].unshift(cell));
    return tableOfRows(header, rows, "typed");
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message } = error as Error;
    // The library has no types of error, so only its words tell what it lacks from what is broken.
    if (!/unsupported (compression|encoding)|not supported/.test(message)) throw damaged(file, message);
    throw new InputError(`it uses a part of Parquet that is not read (${message}). Save it as CSV, or with pandas.`, {
      file,
    });
  }
}
