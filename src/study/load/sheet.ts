import { type Fix, InputError, type KeyPath } from "../../core/errors";
import type { Table } from "../../formats/data";
import { parseNumber, roleOf, twoWayMark } from "../../formats/table/numbers";

/** A table as a study reads it. */
export interface Sheet extends Table {
  file: string;
  /** Whether the mark of a cell such as 1,234 separates thousands. Throws where nothing settles it. */
  separates(mark: "." | ",", cell: string, line: number): boolean;
}

/** A fix for each way to read something: its title, and the value of `key` that chooses it. */
export function readingFixes(key: KeyPath, ways: [title: string, value: unknown][]): Fix[] {
  return ways.map(([title, value]) => ({ title, edits: [{ key, value }] }));
}

export function sheetOf(table: Table, file: string, decimal: string | undefined, key: KeyPath): Sheet {
  const roles: Record<string, ReturnType<typeof roleOf>> = {};
  return {
    ...table,
    file,
    separates(mark, cell, line) {
      if (decimal && !(mark === "." && table.origin === "typed")) return mark !== decimal;
      const role = (roles[mark] ??= roleOf(mark, table));
      if (role) return role === "thousands";
      const [whole, fraction] = [cell.replace(mark, ""), cell.replace(",", ".")];
      throw new InputError(
        `"${cell}" may mean ${whole} or ${fraction}. Set "decimal" to "." or ",", or save the numbers without thousands separators.`,
        { file, line },
        readingFixes(
          [...key, "decimal"],
          [
            [`Read ${cell} as ${whole}`, mark === "." ? "," : "."],
            [`Read ${cell} as ${fraction}`, mark],
          ],
        ),
      );
    },
  };
}

export function columnOf({ header }: Table, name: string, key: KeyPath): number {
  const plain = (text: string): string =>
    text
      .normalize()
      .toLowerCase()
      .replace(/[\s_]+/g, "");
  const at = header?.includes(name) ? header.indexOf(name) : (header?.map(plain).indexOf(plain(name)) ?? -1);
  if (at >= 0) return at;
  const remedy = header ? `Use one of: ${header.slice(0, 20).join(", ")}.` : "Add a header row to the file.";
  throw new InputError(`there is no column "${name}". ${remedy}`, { key });
}

/** A cell's number, or NaN where it has no value. */
export function numberAt(sheet: Sheet, row: number, column: number, parse = parseNumber): number {
  const { file, header, rows, lines } = sheet;
  const cell = rows[row][column];
  const value = parse(cell);
  if (value === null || Math.abs(value) === Infinity) {
    const where = header?.[column] ? `"${header[column]}"` : column + 1;
    const reason = `"${cell}" in column ${where} is not a number. Mend it, or list it under "missing" if it means "no value".`;
    throw new InputError(reason, { file, line: lines[row] });
  }
  const mark = twoWayMark(cell);
  return mark && !Number.isNaN(value) && sheet.separates(mark, cell, lines[row]) ? Math.round(1000 * value) : value;
}
