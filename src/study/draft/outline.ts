import { InputError } from "../../core/errors";
import { range } from "../../core/tensor";
import type { Container, DataFile, Table, VariableInfo } from "../../formats/data";
import type { GraphSpec } from "../../dataset/schema";
import type { Study } from "../schema";
import { cellsOf, gapWords, isEdgeList, knn, looksNumeric, positionOf } from "./columns";
import { type Ask, pick } from "./question";

/** What a data file holds: a signal, with its factors' names where it gives them, or one graph. */
export type Outline = { signal: NonNullable<Study["signal"]>; names: (string | null)[] } | { graph: GraphSpec };

const MAX_LONG_COLUMNS = 30;
const MAX_CHANNELS = 4;
const KEY_HEADING = /(^|[ _])id$|[a-z]Id$|user|item|movie|station|sensor|site|node|time|date|year|day|hour|frame|step/i;
const OBSERVED = /train|observed|known/i;
const TEST = /test/i;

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

/** Whether a variable can be a graph's weights: square, not negative, and with an empty diagonal unless it is sparse. */
export function isWeights(container: Container, { name, kind, shape }: VariableInfo): boolean {
  if (shape.length !== 2 || shape[0] !== shape[1] || shape[0] < 2) return false;
  const variable = kind === "text" ? null : container.read(name);
  if (variable?.kind === "sparse") return variable.matrix.values.every((weight) => weight >= 0);
  return variable?.kind === "dense" && variable.tensor.data.every((w, e) => (e % (shape[0] + 1) ? w >= 0 : w === 0));
}

async function containerOutline(container: Container, file: string, ask: Ask): Promise<Outline> {
  const { variables } = container;
  const size = ({ shape }: VariableInfo): number => shape.reduce((a, b) => a * b, 1);
  const axes = variables.flatMap((variable) => variable.axes?.filter((axis) => axis !== variable.name) ?? []);
  const arrays = variables
    .filter((variable) => variable.kind !== "text" && size(variable) > 2 && !axes.includes(variable.name))
    .sort((a, b) => size(b) - size(a));
  if (!arrays.length) throw new InputError("it holds no array of numbers. Choose the file of measurements.", { file });
  const graphs = arrays.filter((variable) => isWeights(container, variable));
  const isMask = ({ name, kind }: VariableInfo): boolean => {
    const read = kind !== "text" && (OBSERVED.test(name) || TEST.test(name)) && container.read(name);
    const values = read && (read.kind === "dense" ? read.tensor.data : read.kind === "sparse" && read.matrix.values);
    return values && values.every((value) => value === 0 || value === 1);
  };
  const masks = arrays.length > 1 ? arrays.filter(isMask) : [];
  const rest = arrays.filter((variable) => !graphs.includes(variable) && !masks.includes(variable));
  // Beside a matrix, vectors and short lists of coordinates describe its nodes.
  const broad = rest.filter(({ shape }) => shape.filter((length) => length > MAX_CHANNELS).length > 1);
  const choices = [broad, graphs, rest, arrays].find(({ length }) => length) as VariableInfo[];
  const options = choices.map((info) => ({ label: info.name, detail: info.shape.join(" × "), info }));
  const { info } = await pick(ask, `Which array is the ${choices === graphs ? "graph" : "signal"}?`, options);
  const variable = variables.length > 1 ? info.name : undefined;
  if (choices === graphs) return { graph: { kind: "file", file, variable } };
  const mask = (pattern: RegExp): { variable: string } | undefined => {
    const found = masks.find(({ name, shape }) => pattern.test(name) && String(shape) === String(info.shape));
    return found && { variable: found.name };
  };
  const hasChannels = info.shape.length > 2 && info.shape[info.shape.length - 1] <= MAX_CHANNELS;
  return {
    signal: { file, variable, observed: mask(OBSERVED), test: mask(TEST) },
    names: range(0, info.shape.length - Number(hasChannels)).map((f) => info.axes?.[f]?.split("/").pop() ?? null),
  };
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
