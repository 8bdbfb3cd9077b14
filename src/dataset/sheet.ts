import { InputError, type KeyPath, type Place, valueFixes } from "../core/errors";
import { parseNumber, twoWayMark } from "../core/numerals";
import type { Coded, Table } from "../formats/table/table";
import { splitUnit } from "../formats/table/units";
import { monthOf } from "../time/month-names";
import { formatTime, isStamp, parseUnixTimes, usualSpelling } from "../time/stamps";
import type { ColumnRef, LabelColumns, TimeParts } from "./data-schema";
import { Doubt, NotANumber } from "./doubt";

/** What the mark of a cell such as 1,234 does; null where nothing settles it. */
export type MarkRole = "decimal" | "thousands" | null;

/** A table as a study reads it. */
export interface Sheet extends Table {
  file: string;
  /** The place of the table in the study. */
  key: KeyPath;
  /** The decimal mark that the study states. */
  decimal?: string;
  belowLimit?: "half" | "gap";
  /** The role of a mark in the whole table, also in a view of some rows. It is cheap enough to ask for each cell. */
  roleOf(mark: "." | ","): MarkRole;
}

/** A cell without its thousands separator, which that of 1,234 is unless it is known to be decimal. */
export function ungrouped(cell: string, roleOf: Sheet["roleOf"]): string {
  const mark = twoWayMark(cell);
  return mark && roleOf(mark) !== "decimal" ? cell.replace(mark, "") : cell;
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

const COMPASS = /[([](?:[NSEW]|[NS][EW]|north|south|east|west)[)\]]$/i;

/** The unit that a row of units or the heading gives a column. Beside other points of the compass, W is no watt. */
export function unitOf({ header, units }: Table, column: number): string | null {
  const heading = header?.[column] ?? "";
  const point = COMPASS.exec(heading)?.[0];
  const isBearing = point && header?.some((other) => COMPASS.test(other) && !other.endsWith(point));
  return units?.[column] || (isBearing ? null : splitUnit(heading).unit);
}

/** Whether a cell, such as `<0.5`, gives only a limit of detection. */
export function isBelowLimit(cell: string): boolean {
  return /^[<≤] ?\d*[.,]?\d+$/.test(cell);
}

/** A cell's number, or NaN where it has no value. */
export function numberAt(sheet: Sheet, row: number, column: number, parse = parseNumber): number {
  const cell = sheet.cell(row, column);
  if (sheet.belowLimit && isBelowLimit(cell)) {
    const limit = numberAt({ ...sheet, cell: () => cell.slice(1).trim() }, row, column, parse);
    return sheet.belowLimit === "half" ? limit / 2 : NaN;
  }
  const value = parse(cell);
  if (value === null || Math.abs(value) === Infinity) {
    const where = sheet.header?.[column] ? `"${sheet.header[column]}"` : column + 1;
    const remedy = isBelowLimit(cell)
      ? 'Set "belowLimit" to "half" or "gap".'
      : 'Mend it, or list it under "missing" if it means "no value".';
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

/** Rows in groups: each row's group, and each group's first row. */
export interface Groups {
  codes: Int32Array;
  firsts: number[];
}

export type TimePart = Exclude<keyof TimeParts, "earliestYear">;

/** A spreadsheet's date is a count of days, which is this on 1 January 1970. */
const UNIX_SERIAL = 25_569;
export const SERIAL = /^\d{5}([.,]\d+)?$/;

/** The groups of rows that agree in both codes. */
function paired(left: Int32Array, right: Int32Array): Groups {
  const { length } = left;
  const mask = 2 ** Math.ceil(Math.log2(1.5 * length + 1)) - 1;
  /** A group's number plus 1, by the hash of its codes. */
  const slots = new Int32Array(mask + 1);
  const groups: Groups = { codes: new Int32Array(length), firsts: [] };
  const { codes, firsts } = groups;
  for (let row = 0; row < length; row++) {
    let slot = (Math.imul(left[row], 0x9e3779b1) + right[row]) & mask;
    while (
      slots[slot] &&
      (left[firsts[slots[slot] - 1]] !== left[row] || right[firsts[slots[slot] - 1]] !== right[row])
    )
      slot = (slot + 7919) & mask;
    codes[row] = (slots[slot] ||= firsts.push(row)) - 1;
  }
  return groups;
}

/** The groups of rows that agree in all the codes, each of which counts up from 0 as it first appears. */
export function groupsOf([first, ...others]: Int32Array[]): Groups {
  if (others.length) return others.slice(1).reduce(({ codes }, next) => paired(codes, next), paired(first, others[0]));
  const firsts: number[] = [];
  for (let row = 0; row < first.length; row++) if (first[row] === firsts.length) firsts.push(row);
  return { codes: first, firsts };
}

/** A column with its cells renamed. Those that get one name become one. */
export function renamed({ codes }: Pick<Coded, "codes">, names: string[]): Coded {
  const places = new Map<string, number>();
  const recoded = names.map((name) => places.get(name) ?? places.set(name, places.size).size - 1);
  return places.size === names.length
    ? { cells: names, codes }
    : { cells: [...places.keys()], codes: codes.map((code) => recoded[code]) };
}

/** 21:05 from 21:05, 21.05.00, 2105, a span that starts then, or a spreadsheet's time on its day zero. */
function clockOf(cell: string): string {
  const [, digits] = /^(\d{1,4})(?:\.0| ?(?:Z|UTC|GMT))?$/.exec(cell) ?? [];
  if (digits) return digits.padStart(4, "0").replace(/\d\d/, "$&:");
  return cell
    .replace(/^1899-12-3\dT|^1900-01-00T/, "")
    .replace(/ ?[-–] ?\d\d?[:.]\d\d$/, (end) => (end.includes(" ") ? "" : end));
}

/** 12:00:00 from 0.5; empty where the cell is no fraction of a day. */
function fractionClock(cell: string): string {
  const share = parseNumber(cell) ?? NaN;
  return share >= 0 && share < 1 ? formatTime(1000 * Math.round(86_400 * share)).slice(11) : "";
}

/** The time of a date that is a count: a spreadsheet's of days, or Unix time. */
function countedTime(date: string): number | undefined {
  if (SERIAL.test(date)) return 1000 * Math.round((+date.replace(",", ".") - UNIX_SERIAL) * 86_400);
  return /^1\d{9}(000)?$/.test(date) && !isStamp(date) ? parseUnixTimes([date])?.[0] : undefined;
}

/** The stamp that the parts of a time make; null where they make none. */
export function stampOf(cells: Partial<Record<TimePart, string>>, earliestYear = 1969): string | null {
  const { month = "1", day = "1", dayOfYear, hour, minute = "0", second = "0", half, dayFraction } = cells;
  const time = dayFraction === undefined ? cells.time : fractionClock(dayFraction);
  const [date, year] = [
    cells.date && usualSpelling(cells.date),
    cells.year?.replace(/^([12])\D(?=\d{3}$)/, "$1") ?? "",
  ];
  const [h, m, s] = [hour ?? "0", minute, second].map((cell) =>
    Number(cell.replace(/:00(:00)?$|^h|h$/i, "").replace(",", ".") || NaN),
  );
  if (!(h >= 0 && h <= 24 && m >= 0 && m < 60 && s >= 0 && s < 61) || time === "") return null;
  const sinceMidnight = 1000 * (3600 * h + 60 * m + s);
  const bare = time
    ? clockOf(time)
    : hour === undefined
      ? ""
      : h === 24
        ? "24:00"
        : formatTime(sinceMidnight)
            .slice(11)
            .replace(/(?<=:\d\d):00$/, "");
  const clock = bare && half ? `${bare} ${half}` : bare;
  const counted = date === undefined ? undefined : countedTime(date);
  if (counted !== undefined) {
    const stamp = formatTime(counted);
    return clock ? `${stamp.slice(0, 10)} ${clock}` : stamp;
  }
  if (date !== undefined) return date && `${date.replace(/[T ]00:00(:00(\.0+)?)?Z?$/, "")} ${clock}`.trim();
  const y = year && +year < 100 ? earliestYear + ((((+year - earliestYear) % 100) + 100) % 100) : +(year || NaN);
  const index = /^\d/.test(month) ? +month - 1 : month ? monthOf(month) : -1;
  const start = Date.UTC(y, index, +(dayOfYear ?? day));
  const made = new Date(start);
  const exists =
    made.getUTCFullYear() === y &&
    y < 10_000 &&
    Number.isInteger(+(dayOfYear ?? day)) &&
    (dayOfYear || made.getUTCMonth() === index);
  if (!exists) return null;
  return `${formatTime(start).slice(0, cells.day === undefined && !dayOfYear && !clock ? 7 : 10)} ${clock}`.trim();
}

function partsOf(naming: TimeParts): [TimePart, ColumnRef][] {
  return Object.entries(naming).filter(([part, ref]) => part !== "earliestYear" && ref !== undefined) as [
    TimePart,
    ColumnRef,
  ][];
}

export function isTimeParts(naming: LabelColumns): naming is TimeParts {
  return typeof naming === "object" && !Array.isArray(naming);
}

/** The columns that take part in a label. */
export function refsOf(naming: LabelColumns): ColumnRef[] {
  return isTimeParts(naming) ? partsOf(naming).map(([, ref]) => ref) : [naming].flat();
}

export function columnsOf(table: Table, naming: LabelColumns, key: KeyPath): number[] {
  return refsOf(naming).map((ref) => columnOf(table, ref, key));
}

/** A name that occurs in several Unicode forms takes the first of them. */
function inOneForm(labels: Coded): Coded {
  if (!labels.cells.some((cell) => /\p{M}/u.test(cell))) return labels;
  const firsts = new Map(labels.cells.toReversed().map((cell) => [cell.normalize(), cell]));
  return renamed(
    labels,
    labels.cells.map((cell) => firsts.get(cell.normalize()) as string),
  );
}

/** Each row's label. It is empty where the row gives none. */
export function labelsOf(table: Sheet, naming: LabelColumns, key: KeyPath): Coded {
  const columns = columnsOf(table, naming, key);
  if (isTimeParts(naming) && naming.date === undefined && naming.year === undefined)
    throw new InputError('a time needs a "date" or a "year". Add one.', { key });
  if (!isTimeParts(naming) && columns.length === 1) return inOneForm(table.coded(columns[0]));
  const groups = groupsOf(columns.map((column) => table.coded(column).codes));
  const parts = isTimeParts(naming) ? partsOf(naming) : [];
  const names = groups.firsts.map((row) => {
    const cells = columns.map((column) => table.cell(row, column));
    if (!isTimeParts(naming) || !cells.some(Boolean)) return cells.filter(Boolean).join("/");
    const stamp = stampOf(Object.fromEntries(parts.map(([part], at) => [part, cells[at]])), naming.earliestYear);
    if (stamp) return stamp;
    const given = parts.map(([part], at) => `${part} "${cells[at]}"`).join(", ");
    throw new InputError(`${given} is not a time. Mend or remove this row.`, placeOf(table, row));
  });
  return inOneForm(renamed(groups, names));
}
