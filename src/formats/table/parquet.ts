import { type FileMetaData, parquetMetadata, parquetReadObjects, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { InputError } from "../../core/errors";
import { damaged } from "../container";
import type { Table } from "../data";
import { checkLimit } from "../limits";
import { tableOfRows } from "./table";
import { formatTime } from "./times";

function cellText(value: unknown): string {
  if (value instanceof Date) return formatTime(value.getTime());
  return String(typeof value === "boolean" ? +value : (value ?? "")).trim();
}

/** The columns in which pandas stored its index, after all the others. */
function indexColumns({ key_value_metadata: notes }: FileMetaData): unknown[] {
  const pandas = notes?.find(({ key }) => key === "pandas")?.value ?? "{}";
  return (JSON.parse(pandas) as { index_columns?: unknown[] }).index_columns ?? [];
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
    const index = indexColumns(metadata);
    const names = columns.map(({ element }) => element.name);
    names.sort((a, b) => Number(index.includes(b)) - Number(index.includes(a)));
    const records = await parquetReadObjects({ file: buffer, metadata, compressors });
    if (!records.length) throw new InputError("it holds no rows. Choose the file of measurements.", { file });
    return tableOfRows(
      names.map((name) => (name === "__index_level_0__" ? "" : name)),
      records.map((record) => names.map((name) => cellText(record[name]))),
      "typed",
    );
  } catch (error) {
    throw error instanceof InputError ? error : damaged(file, (error as Error).message);
  }
}
