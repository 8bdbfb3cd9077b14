import { derive, once } from "../core/cache";
import { InputError, type KeyPath, type Place, valueFixes } from "../core/errors";
import { parseNumber, twoWayMark } from "../core/numerals";
import { roleOf } from "../formats/table/numbers";
import type { Table } from "../formats/table/table";
import { splitUnit } from "../formats/table/units";
import { Doubt, NotANumber } from "./doubt";
import type { ColumnRef } from "./key-types";

/** A table as a study reads it. */
export interface Sheet extends Table {
  file: string;
  /** The place of the table in the study. */
  key: KeyPath;
  /** The decimal mark that the study states. */
  decimal?: string;
  /** The role of a mark in the whole table, also in a view of some rows. It is cheap enough to ask for each cell. */
  roleOf(mark: "." | ","): ReturnType<typeof roleOf>;
}

/** What the mark of a cell such as 1,234 does; null where nothing settles it. */
function markRole(table: Table & Pick<Sheet, "decimal">, mark: "." | ","): ReturnType<typeof roleOf> {
  const { decimal, origin, cell } = table;
  if (decimal && !(mark === "." && origin === "typed")) return mark === decimal ? "decimal" : "thousands";
  return derive(cell, mark, () => roleOf(mark, table));
}

export function sheetOf(table: Table, file: string, decimal: string | undefined, key: KeyPath): Sheet {
  const stated = { ...table, decimal };
  const roles = { ".": once(() => markRole(stated, ".")), ",": once(() => markRole(stated, ",")) };
  return { ...stated, file, key, roleOf: (mark) => roles[mark]() };
}

/** A cell without its thousands separator, as a guess: that of 1,234 is one unless the table shows it to be decimal. */
export function ungrouped(table: Table, cell: string): string {
  const mark = twoWayMark(cell);
  return mark && markRole(table, mark) !== "decimal" ? cell.replace(mark, "") : cell;
}

/** The file and line of a row. The rows of a folder's tables count their lines on from file to file. */
export function placeOf({ file, parts, line }: Sheet, row: number): Place {
  const part = parts?.findLast(({ linesBefore }) => linesBefore < line(row));
  return { file: part?.file ?? file, line: line(row) - (part?.linesBefore ?? 0) };
}

/** A heading without what differs between spellings of it. */
function looseHeading(heading: string): string {
  return heading
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_]+/g, "");
}

/** The place of a column, or -1. */
export function findColumn({ header, width }: Table, name: ColumnRef): number {
  if (typeof name === "number") return name <= width ? name - 1 : -1;
  return header?.includes(name) ? header.indexOf(name) : (header?.map(looseHeading).indexOf(looseHeading(name)) ?? -1);
}

export function columnOf(table: Table, name: ColumnRef, key: KeyPath): number {
  const at = findColumn(table, name);
  if (at >= 0) return at;
  const { header, width } = table;
  const remedy =
    header && typeof name === "string"
      ? `Use one of: ${header.slice(0, 20).join(", ")}.`
      : `Use a number from 1 to ${width}.`;
  throw new InputError(`there is no column ${JSON.stringify(name)}. ${remedy}`, { key });
}

/** How a study names a column: by its heading where that is its own, and else by its number. */
export function refOf({ header }: Table, column: number): ColumnRef {
  const name = header?.[column];
  return name && header.indexOf(name) === column ? name : column + 1;
}

export function headingOf({ header }: Table, column: number): string {
  return header?.[column] || `column ${column + 1}`;
}

/** The unit that a row of units or the heading gives a column. */
export function unitOf({ header, units }: Table, column: number): string | null {
  return units?.[column] || splitUnit(header?.[column] ?? "").unit;
}

/** A cell's number, or NaN where it has no value. */
export function numberAt(sheet: Sheet, row: number, column: number, parse = parseNumber): number {
  const cell = sheet.cell(row, column);
  const value = parse(cell);
  if (value === null || Math.abs(value) === Infinity) {
    const where = sheet.header?.[column] ? `"${sheet.header[column]}"` : column + 1;
    const remedy = 'Mend it, or list it under "missing" if it means "no value".';
    throw new NotANumber(`"${cell}" in column ${where} is not a number`, remedy, placeOf(sheet, row));
  }
  const mark = twoWayMark(cell);
  const role = mark && !Number.isNaN(value) ? sheet.roleOf(mark) : "decimal";
  if (role === "decimal") return value;
  const whole = Math.round(1000 * value);
  if (role === "thousands") return whole;
  const ways: [string, unknown][] = [
    [`Read ${cell} as ${whole}`, mark === "." ? "," : "."],
    [`Read ${cell} as ${value}`, mark],
  ];
  throw new Doubt(
    `"${cell}" may mean ${whole} or ${value}`,
    'Set "decimal" to "." or ",", or save the numbers without thousands separators.',
    placeOf(sheet, row),
    valueFixes([...sheet.key, "decimal"], ways),
  );
}

/** `numberAt` for many cells: plain numbers never become text. */
export function numberReader(sheet: Sheet, parse = parseNumber): (row: number, column: number) => number {
  const { plain } = sheet;
  const pointIsDecimal = sheet.roleOf(".") === "decimal";
  return (row, column) => {
    const value = pointIsDecimal ? plain(row, column) : NaN;
    return Number.isNaN(value) ? numberAt(sheet, row, column, parse) : value;
  };
}
