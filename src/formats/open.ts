import { extname } from "node:path/posix";
import { InputError } from "../core/errors";
import type { RawFile, Table } from "./data-file";
import { type ByteSource, type FileSystem, openBytes, sourceOf } from "./file-system";
import { checkLimit } from "./limits";
import { checkReadable } from "./unread";

/** A file that a reader takes whole, or in the parts that it needs. */
interface Input {
  file: string;
  bytes(): Promise<Uint8Array>;
  source(): Promise<ByteSource>;
}

type OpenFormat = (input: Input) => Promise<RawFile>;
type ReadBytes = (bytes: Uint8Array, file: string) => Promise<RawFile>;
type ParseText = (bytes: Uint8Array, file: string) => Promise<Table>;

const startOf = (source: ByteSource, length: number): string =>
  String.fromCharCode(...source.read(0, Math.min(length, source.size)));

function whole(read: ReadBytes): OpenFormat {
  return async ({ bytes, file }) => read(await bytes(), file);
}

function text(parse?: ParseText): OpenFormat {
  return whole(async (bytes, file) => {
    if (bytes.subarray(0, 100).includes(0)) checkReadable(file, String.fromCharCode(...bytes.subarray(0, 20)));
    return { kind: "text", bytes, parse };
  });
}

const readPoints: ParseText = async (bytes, file) => (await import("./geojson")).readPoints(bytes, file);
const table = text();
const records = text(async (bytes, file) =>
  /^\W*\{[^]*("type"\s*:\s*"FeatureCollection"|"features"\s*:\s*\[)/.test(
    new TextDecoder().decode(bytes.subarray(0, 1000)),
  )
    ? readPoints(bytes, file)
    : (await import("./table/records")).readRecords(bytes, file),
);
const workbook = whole(async (bytes, file) => ({
  kind: "cells",
  workbook: (await import("./table/workbook")).readWorkbook(bytes, file),
}));
const parquet = whole(async (bytes, file) => ({
  kind: "table",
  table: await (await import("./table/parquet")).readParquet(bytes, file),
}));
const network = whole(async (bytes, file) => (await import("./network")).readNetwork(bytes, file));

const geotiff = whole(async (bytes, file) => (await import("./geotiff")).readGeoTiff(bytes, file));

/** The endings of NetCDF and HDF5 do not tell which of the two a file is. */
const hierarchical: OpenFormat = async ({ file, ...input }) => {
  const source = await input.source();
  const start = startOf(source, 6);
  if (start.startsWith("CDF")) return (await import("./netcdf")).readNetCdf(source, file);
  checkReadable(file, start);
  if (start.startsWith("\x0e\x03\x13\x01") || start.startsWith("\xcd\xf3"))
    throw new InputError("it is HDF4 or NASA's CDF, which are not read. Convert it to NetCDF.", { file });
  return (await import("./hdf5/read")).readHdf5(source, start === "MATLAB", file);
};

const matlab: OpenFormat = async ({ file, ...input }) => {
  const source = await input.source();
  const start = startOf(source, 10);
  if (start === "MATLAB 7.3" || start[0] === "\x89")
    return (await import("./hdf5/read")).readHdf5(source, start === "MATLAB 7.3", file);
  // Only Level 4 has a zero among its first four bytes.
  if (start.slice(0, 4).includes("\0")) return (await import("./mat4")).readMat4(source, file);
  checkLimit("bytes", source.size, file);
  return (await import("./mat5")).readMat5(source.read(0, source.size), file);
};

/** Each reader is loaded when a file needs it. */
const formats: Record<string, OpenFormat> = {
  ...{ ".csv": table, ".tsv": table, ".txt": table, ".edges": table, ".edgelist": table },
  ...{ ".dat": table, ".data": table, ".tab": table, ".rdb": table, ".trc": table, ".asc": table, ".prn": table },
  ...{ ".json": records, ".jsonl": records, ".ndjson": records, ".geojson": text(readPoints), ".xlsx": workbook },
  ".parquet": parquet,
  ...{ ".h5": hierarchical, ".hdf5": hierarchical, ".hdf": hierarchical, ".mat": matlab },
  ...{ ".nc": hierarchical, ".nc4": hierarchical, ".cdf": hierarchical },
  ...{ ".graphml": network, ".gexf": network },
  ...{ ".tif": geotiff, ".tiff": geotiff },
  ".npy": async ({ source, file }) => (await import("./npy")).readNpy(await source(), file),
  ".npz": whole(async (bytes, file) => (await import("./npz")).readNpz(bytes, file)),
  ".mtx": whole(async (bytes, file) => (await import("./matrix-market")).readMatrixMarket(bytes, file)),
};

export function isGeoTiff(name: string): boolean {
  return /(^|\/)[^./][^/]*\.tiff?$/i.test(name);
}

export const dataExtensions = [...Object.keys(formats), ".gz", ".zip"];

/** A file's name or path without its ending, which is `.csv.gz` for a packed table. */
export function withoutEnding(path: string): string {
  const inner = path.replace(/\.gz$/i, "");
  return extname(inner).toLowerCase() in formats ? inner.slice(0, -extname(inner).length) : inner;
}

/** A file's bytes, unpacked where its name ends in .gz. */
export async function unpacked(files: FileSystem, path: string): Promise<Uint8Array> {
  const bytes = await files.read(path);
  return /\.gz$/i.test(path) ? (await import("./gzip")).gunzip(bytes, path) : bytes;
}

export async function openFile(files: FileSystem, path: string): Promise<RawFile> {
  checkReadable(path);
  const found = await files.stat(path);
  if (found?.isFolder) {
    const names = (await files.list(path)).map(({ name }) => name).filter(isGeoTiff);
    return names.length
      ? (await import("./geotiff")).readDatedTiffs(files, path, names)
      : (await import("./frames")).readFrames(files, path);
  }
  const inner = path.replace(/\.gz$/i, "");
  // Archives of station files often give no ending but .gz.
  const read = formats[extname(inner).toLowerCase()] ?? (inner === path ? null : table);
  if (!read)
    throw new InputError(`this kind of file is not read. Use one of: ${dataExtensions.join(", ")}.`, { file: path });
  const bytes = (): Promise<Uint8Array> => unpacked(files, path);
  const source = async (): Promise<ByteSource> =>
    inner === path ? openBytes(files, path, found?.size ?? 0) : sourceOf(await bytes(), path);
  return read({ file: path, bytes, source });
}
