import { basename } from "node:path/posix";
import { type Cache, createCache } from "../../core/cache";
import { orNull } from "../../core/errors";
import type { DataSpec } from "../../dataset/data-schema";
import { headingOf, type Sheet } from "../../dataset/sheet";
import { decodeText } from "../../formats/encodings";
import type { FileSystem } from "../../formats/file-system";
import { resolveFile } from "../../formats/paths";
import { onColumns, topRows, withHeader } from "../../formats/table/table";
import { type Column, profileOf } from "../../infer/columns/profile";
import { sheetOf } from "../../infer/files/decimal-mark";
import { createReader, sheetIn } from "../../infer/files/reader";
import { outlineOf } from "../../infer/outline";
import { openForDraft } from "../../infer/reading";
import { graphRoles, idleRole, type PreviewColumn, signalRoles, timeFactors } from "./column-roles";
import type { Preview } from "./inspection";

const [ROWS, COLUMNS] = [8, 200];
const [RAW_BYTES, RAW_CHARACTERS] = [1 << 16, 400];

type Roles = (column: Column) => Pick<PreviewColumn, "role" | "choices">;

function previewOf(table: Sheet, roles: Roles | null): Preview {
  const shown = profileOf(table).slice(0, COLUMNS);
  const guess = (column: Column): ReturnType<Roles> => {
    const role = idleRole(table, column);
    return {
      role: column.kind === "stamp" ? "time" : role === "ignored" && column.kind === "number" ? "value" : role,
      choices: [],
    };
  };
  return {
    ...{ file: basename(table.file), height: table.height, width: table.width },
    columns: shown.map((column) => ({
      name: headingOf(table, column.at),
      unit: column.unit,
      ...(roles ?? guess)(column),
    })),
    rows: topRows(
      onColumns(
        table,
        shown.map(({ at }) => at),
      ),
      ROWS,
    ),
  };
}

function rolesIn(table: Sheet, study: DataSpec, f: number): Roles {
  return study.signal
    ? signalRoles(table, study, study.signal, timeFactors(table, study))
    : graphRoles(table, study, f);
}

/** The first lines of text that is no table. */
async function rawPreview(path: string, files: FileSystem): Promise<Preview | null> {
  const text = await orNull(async () => decodeText((await files.read(path)).subarray(0, RAW_BYTES), path));
  if (!text) return null;
  const rows = text.split(/\r\n?|\n/, 3 * ROWS).map((line) => [line.slice(0, RAW_CHARACTERS)]);
  return {
    file: basename(path),
    columns: [{ name: "text", unit: null, role: "ignored", choices: [] }],
    rows,
    height: rows.length,
    width: 1,
  };
}

/** The first rows of a study's signal, or else of its first graph's file, with each column's role. Null if that is no table. */
export async function previewStudy(
  study: DataSpec,
  studyPath: string,
  files: FileSystem,
  cache?: Cache,
): Promise<Preview | null> {
  const f = study.factors.findIndex(({ graph }) => graph && "file" in graph && graph.file);
  const spec = study.signal ?? (study.factors[f]?.graph as { file: string } | undefined);
  if (!spec) return null;
  const source = await orNull(() => createReader(studyPath, files, () => {}, cache).open(spec, []));
  if (!source) return rawPreview(resolveFile(studyPath, spec.file), files);
  if (source.data.kind !== "table") return null;
  const { header } = study.signal ?? {};
  const table =
    header === undefined || source.data.table.height < 2 ? source.data.table : withHeader(source.data.table, header);
  return previewOf(table, await orNull(() => rolesIn(table, study, f)));
}

/** The first rows of a data file that has no study yet, with the roles that the likeliest answers would give. */
export async function previewData(dataPath: string, files: FileSystem, cache = createCache()): Promise<Preview | null> {
  const data = await orNull(() => openForDraft(dataPath, { files, cache }));
  if (!data) return rawPreview(dataPath, files);
  const first =
    data.kind === "workbook"
      ? await orNull(() => sheetIn(data.workbook, data.workbook.sheets[0]))
      : data.kind === "table" && data.table;
  if (!first) return null;
  const table = sheetOf(first, dataPath, undefined, []);
  const roles = await orNull(async () => {
    const outline = await outlineOf(
      data,
      dataPath,
      { file: basename(dataPath) },
      async () => 0,
      async () => [],
    );
    if ("graph" in outline)
      return rolesIn(table, { factors: [{ name: "nodes", graph: outline.graph, names: outline.displayNames }] }, 0);
    if (!("signal" in outline)) return null;
    return rolesIn(
      table,
      { signal: outline.signal, factors: outline.names.map((_, f) => ({ name: String(f), ...outline.factors?.[f] })) },
      0,
    );
  });
  return previewOf(table, roles && ((column) => ({ ...roles(column), choices: [] })));
}

/** Opening a file of arrays again would show no table, and may take long. */
export function isTable({ signal }: DataSpec): boolean {
  return !/\.(npy|npz|mat|mtx|nc4?)$/i.test(signal?.file ?? "");
}
