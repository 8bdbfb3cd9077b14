import { InputError, type KeyPath } from "../core/errors";
import { parseNumber } from "../core/numerals";
import type { Coded, Table } from "../formats/table/table";
import { monthOf } from "../time/month-names";
import { formatTime, isStamp, parseUnixTimes, usualSpelling } from "../time/stamps";
import type { LabelColumns, TimeParts } from "./data-schema";
import type { ColumnRef } from "./key-types";
import { columnOf, placeOf, type Sheet } from "./sheet";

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

/** Each row's label. It is empty where the row gives none. */
export function labelsOf(table: Sheet, naming: LabelColumns, key: KeyPath): Coded {
  const columns = columnsOf(table, naming, key);
  if (isTimeParts(naming) && naming.date === undefined && naming.year === undefined)
    throw new InputError('a time needs a "date" or a "year". Add one.', { key });
  if (!isTimeParts(naming) && columns.length === 1) return table.coded(columns[0]);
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
  return renamed(groups, names);
}
