import { InputError } from "../../core/errors";
import { range } from "../../core/tensor";
import { onRows } from "../../formats/table/table";
import { listed } from "../labels";
import { parserOf, type Spec } from "../layout";
import { columnOf, findColumn, numberReader, type Sheet } from "../sheet";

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
