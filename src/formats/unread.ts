// Formats that are recognised but not read, each with a line that converts it.
import { basename } from "node:path/posix";
import { InputError } from "../core/errors";
import type { FileSystem } from "./file-system";

const xarray =
  (engine: string) =>
  (name: string): string =>
    `python -c "import xarray; xarray.open_dataset('${name}', engine='${engine}').to_netcdf('data.nc')"`;

const formats: Record<string, { endings: RegExp; start?: string; line: (name: string) => string }> = {
  Zarr: { endings: /\.zarr(\.zip)?$/i, line: xarray("zarr") },
  GRIB: { endings: /\.gri?b[12]?$/i, start: "GRIB", line: xarray("cfgrib") },
  RData: {
    endings: /\.(rdata|rda|rds)$/i,
    start: "RDX",
    line: (name) =>
      `Rscript -e "write.csv(${/s$/i.test(name) ? `readRDS('${name}')` : `get(load('${name}')[1])`}, 'data.csv')"`,
  },
  SQLite: {
    endings: /\.(sqlite3?|db3?)$/i,
    start: "SQLite format 3",
    line: (name) => `sqlite3 -header -csv "${name}" "SELECT * FROM your_table" > data.csv`,
  },
};

function refusal(format: string, path: string): InputError {
  const line = formats[format].line(basename(path));
  return new InputError(`it is ${format}, which is not read. Convert it with: ${line}`, { file: path });
}

/** Refuses a file by its ending, or by the text with which it starts. */
export function checkReadable(path: string, start = ""): void {
  for (const [format, own] of Object.entries(formats))
    if (own.endings.test(path) || (own.start && start.startsWith(own.start))) throw refusal(format, path);
}

/** A Zarr store is a folder of any name. */
export async function checkNotZarr(files: FileSystem, folder: string): Promise<void> {
  const names = (await files.list(folder)).map(({ name }) => name);
  if (names.some((name) => /^(\.zgroup|\.zarray|zarr\.json)$/.test(name))) throw refusal("Zarr", folder);
}
