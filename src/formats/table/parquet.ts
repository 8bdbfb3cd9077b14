import { type FileMetaData, parquetMetadata, parquetReadObjects, parquetSchema, type SchemaElement } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { InputError } from "../../core/errors";
import { damaged } from "../container";
import type { Table } from "../data";
import { checkLimit } from "../limits";
import { formatDuration } from "./durations";
import { tableOfRows } from "./table";
import { formatTime } from "./times";

const MILLISECONDS: Record<string, number> = {
  MILLIS: 1,
  MICROS: 1e-3,
  NANOS: 1e-6,
  s: 1e3,
  ms: 1,
  us: 1e-3,
  ns: 1e-6,
};

function cellText(value: unknown): string {
  if (value instanceof Date) return formatTime(value.getTime());
  return String(typeof value === "boolean" ? +value : (value ?? "")).trim();
}

/** What pandas notes of its frame. It stores its index after all the other columns. */
interface Notes {
  index_columns?: unknown[];
  columns?: { field_name?: string; numpy_type?: string }[];
}

function notesOf({ key_value_metadata: notes }: FileMetaData): Notes {
  return JSON.parse(notes?.find(({ key }) => key === "pandas")?.value ?? "{}") as Notes;
}

/** Times of day and durations are stored as counts of a unit. */
function formatOf(
  { name, logical_type: logical, converted_type: converted }: SchemaElement,
  notes: Notes,
): typeof cellText {
  const span = notes.columns?.find((column) => column.field_name === name)?.numpy_type;
  const unit =
    logical?.type === "TIME" ? logical.unit : /^(?:TIME_|timedelta64\[)(\w+)/.exec(converted ?? span ?? "")?.[1];
  const length = MILLISECONDS[unit ?? ""];
  return length
    ? (value) => (value === null || value === undefined ? "" : formatDuration(Number(value) * length))
    : cellText;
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
    const formats = new Map(columns.map(({ element }) => [element.name, formatOf(element, notes)]));
    const names = columns.map(({ element }) => element.name);
    names.sort((a, b) => Number(index.includes(b)) - Number(index.includes(a)));
    const records = await parquetReadObjects({ file: buffer, metadata, compressors });
    for (const { element } of metadata.created_by?.includes("DuckDB") ? columns : [])
      if (element.converted_type === "UINT_32") mendUnsigned(records, element.name, metadata, file);
    if (!records.length) throw new InputError("it holds no rows. Choose the file of measurements.", { file });
    return tableOfRows(
      names.map((name) => (name === "__index_level_0__" ? "" : name)),
      records.map((record) => names.map((name) => (formats.get(name) ?? cellText)(record[name]))),
      "typed",
    );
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
