import { InputError } from "../../core/errors";
import { range } from "../../core/tensor";
import type { DataFile, Table } from "../../formats/data";
import type { GraphSpec } from "../../dataset/schema";
import type { Study } from "../schema";
import { containerOutline } from "./arrays";
import { cellsOf, gapWords, isEdgeList, knn, looksNumeric, positionOf } from "./columns";
import { type Ask, pick } from "./question";

/** What a data file holds: a signal, with its factors' names where it gives them, or one graph. */
export type Outline = { signal: NonNullable<Study["signal"]>; names: (string | null)[] } | { graph: GraphSpec };

const MAX_LONG_COLUMNS = 30;
const KEY_HEADING = /(^|[ _])id$|[a-z]Id$|user|item|movie|station|sensor|site|node|time|date|year|day|hour|frame|step/i;

/** The two or three columns that name each row of a long table; null for a wide one. */
function keyColumns(table: Table): number[] | null {
  const { header, rows } = table;
  if (!header || header.length < 3 || header.length > MAX_LONG_COLUMNS) return null;
  const distinct = (columns: number[]): number =>
    new Set(rows.map((row) => columns.map((column) => row[column]).join("\0"))).size;
  const counts = header.map((_, column) => distinct([column]));
  const isText = (column: number): boolean => rows.every((row) => row[column] && !looksNumeric(row[column]));
  const isNamed = (column: number): boolean => isText(column) || KEY_HEADING.test(header[column]);
  if (isNamed(0) && counts[0] === rows.length) return null;
  const keys = range(0, header.length).filter(
    (column) =>
      counts[column] > 1 &&
      counts[column] < 0.9 * rows.length &&
      (isNamed(column) || rows.every((row) => /^\d+$/.test(row[column]))),
  );
  const pairs = keys.flatMap((a) => keys.flatMap((b) => (a < b ? [[a, b]] : [])));
  const triples = pairs.flatMap((pair) => keys.flatMap((c) => (pair[1] < c && isNamed(c) ? [[...pair, c]] : [])));
  // Measurements may be whole numbers too, but they do not fill a grid. A few repeats are the loader's to report.
  const fillsGrid = (columns: number[]): boolean => columns.reduce((n, c) => n * counts[c], 1) <= 1.25 * rows.length;
  const namesRows = (columns: number[]): boolean =>
    (columns.every(isNamed) || fillsGrid(columns)) && distinct(columns) >= 0.95 * rows.length;
  return [...pairs, ...triples].find(namesRows) ?? null;
}

async function longOutline(table: Table, keys: number[], file: string, ask: Ask): Promise<Outline> {
  const header = table.header as string[];
  const position = positionOf(table)?.columns ?? [];
  const measured = header.filter((name, column) => {
    const cells = cellsOf(table, column).filter(Boolean);
    return name && !keys.includes(column) && cells.filter(looksNumeric).length > cells.length / 4;
  });
  const others = measured.filter((name) => !position.includes(name));
  const candidates = others.length ? others : measured;
  if (!candidates.length)
    throw new InputError("it has no column of numbers. Choose the file of measurements.", { file });
  const each = candidates.map((label) => ({ label, values: [label] }));
  const all = { label: "All of them, as channels", detail: candidates.join(", "), values: candidates };
  const options = each.length === 1 ? each : others.length ? [...each, all] : [all, ...each];
  const { values } = await pick(ask, "Which column holds the values?", options);
  const columns = keys.map((column) => header[column]);
  const missing = gapWords(values.flatMap((name) => cellsOf(table, header.indexOf(name))));
  return { signal: { file, layout: "long", columns, values, missing }, names: columns };
}

async function tableOutline(table: Table, file: string, ask: Ask): Promise<Outline> {
  if (isEdgeList(table)) return { graph: { kind: "file", file } };
  const keys = keyColumns(table);
  if (keys) return longOutline(table, keys, file, ask);
  const position = positionOf(table);
  const first = table.header?.[0];
  if (position && !/time|date|frame/i.test(first ?? "")) {
    const id = first && !position.columns?.includes(first) ? first : undefined;
    return { graph: knn(table.rows.length, { file, id, ...position }) };
  }
  const series = table.rows[0]?.length === 1 || (table.rows[0]?.length === 2 && KEY_HEADING.test(first ?? ""));
  const missing = gapWords(table.rows.flatMap((row) => row.slice(1)));
  return { signal: { file, missing }, names: series ? [first || null] : [first || null, null] };
}

export async function outlineOf(data: DataFile, file: string, ask: Ask): Promise<Outline> {
  if (data.kind === "network") return { graph: { kind: "file", file } };
  if (data.kind === "container") return containerOutline(data.container, file, ask);
  if (data.kind === "table") return tableOutline(data.table, file, ask);
  const options = data.workbook.sheets.map((label) => ({ label }));
  const { label: variable } = await pick(ask, "Which sheet holds the measurements?", options);
  const outline = await tableOutline(data.workbook.read(variable), file, ask);
  Object.assign("graph" in outline ? outline.graph : outline.signal, { variable });
  return outline;
}
