import { InputError, type KeyPath, valueFixes } from "../core/errors";
import type { Table } from "../formats/data";
import { parseNumber, roleOf, twoWayMark } from "../formats/table/numbers";

/** A table as a study reads it. */
export interface Sheet extends Table {
  file: string;
  /** The place of the table in the study. */
  key: KeyPath;
  /** What the mark of a cell such as 1,234 does; null where nothing settles it. */
  roleOf(mark: "." | ","): ReturnType<typeof roleOf>;
}

export function sheetOf(table: Table, file: string, decimal: string | undefined, key: KeyPath): Sheet {
  const roles: Record<string, ReturnType<typeof roleOf>> = {};
  return {
    ...table,
    file,
    key,
    roleOf(mark) {
      if (decimal && !(mark === "." && table.origin === "typed")) return mark === decimal ? "decimal" : "thousands";
      return mark in roles ? roles[mark] : (roles[mark] = roleOf(mark, table));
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
  const role = mark && !Number.isNaN(value) ? sheet.roleOf(mark) : "decimal";
  if (role === "decimal") return value;
  const whole = Math.round(1000 * value);
  if (role === "thousands") return whole;
  throw new InputError(
    `"${cell}" may mean ${whole} or ${value}. Set "decimal" to "." or ",", or save the numbers without thousands separators.`,
    { file, line: lines[row] },
    valueFixes(
      [...sheet.key, "decimal"],
      [
        [`Read ${cell} as ${whole}`, mark === "." ? "," : "."],
        [`Read ${cell} as ${value}`, mark],
      ],
    ),
  );
}
