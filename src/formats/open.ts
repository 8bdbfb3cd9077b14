import { extname } from "node:path/posix";
import { InputError } from "../core/errors";
import type { DataFile, Table } from "./data";
import type { FileSystem } from "./files";

type Read = (bytes: Uint8Array, file: string) => Promise<DataFile>;

const asTable = (table: Table): DataFile => ({ kind: "table", table });
const table: Read = async (bytes, file) => asTable((await import("./table/delimited")).readDelimited(bytes, file));
const points: Read = async (bytes, file) => asTable((await import("./geojson")).readPoints(bytes, file));
const records: Read = async (bytes, file) =>
  /^\W*\{[^]*("type"\s*:\s*"FeatureCollection"|"features"\s*:\s*\[)/.test(
    new TextDecoder().decode(bytes.subarray(0, 1000)),
  )
    ? points(bytes, file)
    : asTable((await import("./table/records")).readRecords(bytes, file));
const workbook: Read = async (bytes, file) => {
  const book = (await import("./table/workbook")).readWorkbook(bytes, file);
  return book.sheets.length === 1 ? asTable(book.read(book.sheets[0])) : { kind: "workbook", workbook: book };
};
const hdf5: Read = async (bytes, file) => (await import("./hdf5")).readHdf5(bytes, file);
const network: Read = async (bytes, file) => (await import("./network")).readNetwork(bytes, file);

/** Each reader is loaded when a file needs it. */
const formats: Record<string, Read> = {
  ...{ ".csv": table, ".tsv": table, ".txt": table, ".edges": table, ".edgelist": table },
  ...{ ".dat": table, ".data": table, ".tab": table, ".rdb": table, ".trc": table, ".asc": table, ".prn": table },
  ...{ ".json": records, ".jsonl": records, ".ndjson": records, ".geojson": points, ".xlsx": workbook },
  ".parquet": async (bytes, file) => asTable(await (await import("./table/parquet")).readParquet(bytes, file)),
  ...{ ".h5": hdf5, ".hdf5": hdf5, ".nc": hdf5, ".nc4": hdf5 },
  ...{ ".graphml": network, ".gexf": network },
  ".mat": async (bytes, file) =>
    new TextDecoder().decode(bytes.subarray(0, 10)) === "MATLAB 7.3" || bytes[0] === 0x89
      ? hdf5(bytes, file)
      : (await import("./mat5")).readMat5(bytes, file),
  ".npy": async (bytes, file) => (await import("./npy")).readNpy(bytes, file),
  ".npz": async (bytes, file) => (await import("./npz")).readNpz(bytes, file),
  ".mtx": async (bytes, file) => (await import("./matrix-market")).readMatrixMarket(bytes, file),
};

export const dataExtensions = [...Object.keys(formats), ".gz"];

/** A file's name or path without its ending, which is `.csv.gz` for a packed table. */
export function withoutEnding(path: string): string {
  const inner = path.replace(/\.gz$/i, "");
  return extname(inner).toLowerCase() in formats ? inner.slice(0, -extname(inner).length) : inner;
}

export async function openData(files: FileSystem, path: string): Promise<DataFile> {
  if ((await files.stat(path))?.isFolder) return (await import("./frames")).readFrames(files, path);
  const inner = path.replace(/\.gz$/i, "");
  // Archives of station files often give no ending but .gz.
  const read = formats[extname(inner).toLowerCase()] ?? (inner === path ? null : table);
  if (!read)
    throw new InputError(`this kind of file is not read. Use one of: ${dataExtensions.join(", ")}.`, { file: path });
  const bytes = await files.read(path);
  return read(inner === path ? bytes : (await import("./gzip")).gunzip(bytes, path), path);
}
