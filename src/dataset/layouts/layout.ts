import { InputError, type KeyPath } from "../../core/errors";
import type { Axis } from "../../core/graph/axis";
import { parseNumber } from "../../core/numerals";
import type { Stream } from "../../core/stream";
import { range, type Tensor } from "../../core/tensor";
import { onRows } from "../../formats/table/table";
import type { AxisSpec, DataSpec } from "../data-schema";
import type { Signal } from "../dataset";
import { listed } from "../labels";
import type { Reader } from "../reader";
import { columnOf, findColumn, numberReader, type Sheet } from "../sheet";
import type { Source } from "../source";

export type Spec = NonNullable<DataSpec["signal"]>;

export type AxisFacts = Partial<Pick<Axis, "role" | "displayNames" | "times" | "calendar" | "points" | "raster">> & {
  /** What a table says of the nodes beside their values, with a row for each. */
  table?: Sheet;
  /** Whether a number that is no label counts as an index. */
  indexed?: boolean;
};

/** A signal's values, with the labels along each factor. */
export interface Grid {
  values: Tensor;
  labels: (string[] | null)[];
  channels: string[] | null;
  /** What else the file says of each axis. Its positions serve a `knn` graph with `"from": "signal"`. */
  axes?: AxisFacts[];
  units?: Signal["units"];
  outside?: Signal["outside"];
  /** Given for an array too large to hold with ease. `values` is then read only when it is first asked for. */
  slabs?: Stream;
  /** Reads a mask that is stored as this array is, with the same selection and cells; null for one of another shape. */
  alike?(source: Source, variable: string | undefined, key: KeyPath): Grid | null;
}

/** One way in which a table holds a signal. */
export type Layout = (table: Sheet, spec: Spec, factors: AxisSpec[], reader: Reader) => Grid;

/** Reads cells as numbers, with the study's own words for "no value" and its footnote marks. */
export function parserOf({ missing = [], marks = [] }: Spec): typeof parseNumber {
  const tokens = new Set(missing.map(String));
  if (!tokens.size && !marks.length) return parseNumber;
  return (cell) => {
    const mark = marks.find((own) => cell.endsWith(own) && cell !== own);
    const bare = mark ? cell.slice(0, -mark.length).trim() : cell;
    return tokens.has(cell) || tokens.has(bare) ? NaN : parseNumber(bare);
  };
}

/** The numbers that the study lists as meaning "no value". */
function missingCodes({ missing = [] }: Spec): number[] {
  return missing
    .filter((token) => token !== "")
    .map(Number)
    .filter((code) => !Number.isNaN(code));
}

/** Reads a row's value in one of the columns, with NaN for whatever the study lists as missing. */
export function valueReader(table: Sheet, spec: Spec, columns: number[]): (row: number, at: number) => number {
  const [read, codes] = [numberReader(table, parserOf(spec)), missingCodes(spec)];
  return (row, at) => {
    const value = read(row, columns[at]);
    return codes.length && codes.includes(value) ? NaN : value;
  };
}

/** The rows that the study's `where` keeps. */
export function rowsWhere(table: Sheet, { where = {} }: Spec): Sheet {
  const tests = Object.entries(where).map(([name, wanted]) => {
    const key = ["signal", "where", name];
    const { cells, codes } = table.coded(
      columnOf(table, findColumn(table, name) < 0 && /^[1-9]\d*$/.test(name) ? +name : name, key),
    );
    const absent = wanted.find((cell) => !cells.includes(cell));
    if (absent !== undefined)
      throw new InputError(`no row has "${absent}" under ${name}. Use some of: ${listed(cells)}.`, { key });
    return { kept: cells.map((cell) => wanted.includes(cell)), codes };
  });
  if (!tests.length) return table;
  const rows = range(0, table.height).filter((row) => tests.every(({ kept, codes }) => kept[codes[row]]));
  if (!rows.length)
    throw new InputError('no row has all that "where" asks for. Ask for less.', { key: ["signal", "where"] });
  return onRows(table, rows);
}
