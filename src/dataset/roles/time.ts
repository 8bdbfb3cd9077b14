import type { Table } from "../../formats/table/table";
import type { LabelColumns, TimeParts } from "../data-schema";
import { SERIAL } from "../naming";
import { type Column, isConstant, isCounter, isDayCount, isIdNamed, isUnixTime, median, profileOf } from "./profile";
import { dateParts, FIRST_COLUMNS, type Parts, withClock } from "./time-parts";
import { isCalled, says } from "./words";

/** The columns that say when a row was measured. */
export interface TimeColumns {
  naming: LabelColumns;
  columns: Column[];
  /** False for frames, steps, years and the like. */
  stamped: boolean;
}

/** Two-digit years run without a break, and end by today. */
function earliestYear(table: Table, { at, numbers }: Column): number | undefined {
  if (numbers[0] > 99) return undefined;
  const years = table
    .coded(at)
    .cells.map(Number)
    .sort((a, b) => a - b);
  const gaps = years.map((year, i) => (year - (years.at(i - 1) as number) + 99) % 100);
  const first = gaps.indexOf(Math.max(...gaps));
  const span = ((years.at(first - 1) as number) - years[first] + 100) % 100;
  return 2000 + years[first] + span > new Date().getFullYear() + 1 ? 1900 + years[first] : 2000 + years[first];
}

/** Whether numbers are a spreadsheet's dates: by their size, and by their heading or their fractions of a day. */
function isSerial(column: Column): boolean {
  const { kind, numbers, whole } = column;
  if (kind !== "number" || !numbers.every(isDayCount)) return false;
  const isMinutes = numbers.every((value) => Math.abs(1440 * value - Math.round(1440 * value)) < 0.02);
  return (
    says(column, "date") ||
    (says(column, "time") && !whole && isMinutes && numbers.some((value) => /\.\d{4}/.test(String(value))))
  );
}

/** Whether some of a column's stamps are a spreadsheet's counts of days. */
function hasCounts(table: Table, { at }: Column): boolean {
  return table.coded(at).cells.some((cell) => SERIAL.test(cell));
}

function fromParts(table: Table, parts: Parts): TimeColumns {
  const columns = Object.values(parts);
  if (parts.date?.kind === "stamp" && columns.length === 1 && !hasCounts(table, parts.date))
    return { naming: parts.date.ref, columns, stamped: true };
  const naming: TimeParts = Object.fromEntries(Object.entries(parts).map(([part, { ref }]) => [part, ref]));
  return { naming: { ...naming, earliestYear: parts.year && earliestYear(table, parts.year) }, columns, stamped: true };
}

/** Whether fractions rise in steps that are even but for rounding, as seconds do. */
function isTicking({ kind, whole, numbers }: Column): boolean {
  const steps = numbers.slice(1, 40).map((value, i) => value - numbers[i]);
  const usual = median(steps);
  return (
    kind === "number" &&
    !whole &&
    steps.length > 7 &&
    steps.every((step) => step >= 0) &&
    steps.filter((step) => Math.abs(step / usual - 1) < 0.02).length > 0.85 * steps.length
  );
}

/** Where a table gives its rows' time: as stamps, as a date and a time, in parts, or under a heading that says so. */
export function timeColumns(table: Table): TimeColumns | null {
  const all = profileOf(table);
  const columns = all.slice(0, 4 * FIRST_COLUMNS);
  const hasClock = ({ at }: Column): boolean =>
    table
      .coded(at)
      .cells.slice(0, 50)
      .some((cell) => /\d[:h]\d|\d[T ]\d|^\d{10}/.test(cell.replace(/[T ]00:00(:00)?Z?$/, "")));
  const stamps = all
    .filter((column) => column.kind === "stamp" || isSerial(column))
    .slice(0, 4)
    .map((date) =>
      (date.kind === "stamp" ? hasClock(date) : !date.whole) ? { date } : withClock(table, { date }, columns),
    );
  // pandas saves dates in JSON as Unix time, beside any time of day.
  const days = columns.find((column) => isUnixTime(column) && column.numbers.every((time) => time % 86_400 === 0));
  const timed = days && withClock(table, { date: days }, columns);
  if (timed && Object.keys(timed).length > 1) stamps.push(timed);
  const parts = stamps.length ? null : dateParts(table, columns);
  const ways = (parts ? [parts.day || parts.dayOfYear ? withClock(table, parts, columns) : parts] : stamps).filter(
    (way) => Object.values(way).some((column) => !isConstant(table, column)),
  );
  if (ways.length > 1) {
    // A later column wins only by far more times, as the date of a measurement does over that of a station's opening.
    const counts = ways.map((way) =>
      Object.values(way).reduce((count, { at }) => count * table.coded(at).cells.length, 1),
    );
    const rich = ways.filter((_, at) => 2 * counts[at] > Math.max(...counts));
    // A period is known by its start.
    return fromParts(table, rich.find(({ date }) => !(date && says(date, "target"))) ?? rich[0]);
  }
  if (ways.length) return fromParts(table, ways[0]);
  const isSaid = (column: Column): boolean =>
    isCalled(column, "time") ||
    (says(column, "time") && column.words.length > 6 && !/\d/.test(column.words) && column.at === 0);
  const isOrdered = ({ numbers }: Column): boolean =>
    numbers.slice(1, 40).filter((value, i) => value < numbers[i]).length < numbers.slice(0, 40).length / 4;
  const own = columns.filter((column) => column.kind !== "empty" && !isConstant(table, column)).slice(0, 8);
  const column =
    own.find((column) => isUnixTime(column) && (says(column, "time") || (isOrdered(column) && !isIdNamed(column)))) ??
    own.find((column) => column.kind === "clock") ??
    (table.header && isTicking(columns[0]) ? columns[0] : undefined) ??
    own.find(
      (column) =>
        isSaid(column) &&
        (column.kind === "text" || column.at === 0 || isOrdered(column) || (column.whole && column.words !== "t")),
    ) ??
    all.find((column) => isCalled(column, "time") && isCounter(table, column));
  return column ? { naming: column.ref, columns: [column], stamped: isUnixTime(column) } : null;
}
