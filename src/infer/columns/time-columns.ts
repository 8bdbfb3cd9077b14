// Finds the columns that hold the parts of a time: year, month, day and the time of day.
import { median } from "../../core/linalg/matrix";
import { DAY, evenShare, usualStep } from "../../core/steps";
import { range } from "../../core/tensor";
import type { LabelColumns, TimeParts } from "../../dataset/data-schema";
import { SERIAL, stampOf, type TimePart } from "../../dataset/sheet";
import type { Table } from "../../formats/table/table";
import { calendarPlaces } from "../../time/month-names";
import { isStamp, timeReadings } from "../../time/stamps";
import { isCalled, says } from "../words";
import { type Column, isConstant, isCounter, isDayCount, isIdNamed, isUnixTime, profileOf } from "./profile";

export type Parts = Partial<Record<TimePart, Column>>;

const RANGES: Partial<Record<TimePart, [number, number]>> = {
  month: [1, 12],
  day: [1, 31],
  dayOfYear: [1, 366],
  hour: [0, 24],
  minute: [0, 59],
  second: [0, 60],
};
/** A part found by its values alone must reach this far before it starts again, which a station's number does not. */
const REACH: Partial<Record<TimePart, number>> = { month: 12, day: 28, hour: 18, minute: 30 };
const ORDERS: TimePart[][] = [
  ["year", "month", "day"],
  ["day", "month", "year"],
  ["month", "day", "year"],
];
const FIRST_COLUMNS = 14;
const FIRST_ROWS = 1500;

function fits(part: TimePart, { whole, numbers }: Column): boolean {
  const within = (low: number, high: number): boolean => numbers.every((value) => value >= low && value <= high);
  return whole && (part === "year" ? within(1700, 2200) || within(0, 99) : within(...(RANGES[part] ?? [0, 2400])));
}

/** The times of the first rows; null unless nearly all have one. */
function firstTimes(table: Table, parts: Parts): Float64Array | null {
  const stamps = range(0, Math.min(table.height, FIRST_ROWS)).map((row) =>
    stampOf(Object.fromEntries(Object.entries(parts).map(([part, { at }]) => [part, table.cell(row, at)]))),
  );
  const given = [...new Set(stamps)].filter((stamp) => stamp && isStamp(stamp)) as string[];
  const known = new Set<string | null>(given);
  // A faulty row or two are the loader's to report.
  return stamps.filter((stamp) => !known.has(stamp)).length > Math.min(stamps.length / 10, 1 + stamps.length / 100)
    ? null
    : (timeReadings(given)[0] ?? null);
}

/** Whether unnamed parts make times that step evenly, and each runs through its range. */
function isClockwork(table: Table, parts: Parts, guessed: TimePart[]): boolean {
  const wraps = (part: TimePart): boolean => {
    const values = range(0, Math.min(table.height, FIRST_ROWS)).map(
      (row) => +table.cell(row, (parts[part] as Column).at),
    );
    const falls = values.filter((value, i) => value < values[i - 1]).length;
    const most = Math.max(...values);
    return most >= (REACH[part] ?? 0) || falls === 0 || falls > values.length / 3;
  };
  const times = guessed.every(wraps) && firstTimes(table, parts)?.sort();
  if (!times || times.length < 4) return false;
  return usualStep(times) < 32 * DAY && evenShare(times) >= 0.7;
}

/** The parts with a time of day, where other columns give one. */
function withClock(table: Table, parts: Parts, columns: Column[]): Parts {
  const taken = Object.values(parts).map(({ at }) => at);
  const last = Math.max(...taken);
  const free = columns
    .filter(({ at }) => !taken.includes(at))
    .sort((a, b) => Math.abs(a.at - last - 0.6) - Math.abs(b.at - last - 0.6));
  const time =
    free.find((column) => column.kind === "clock" && !isConstant(table, column)) ??
    free.find(
      (column) => isCalled(column, "clock") && fits("time", column) && column.numbers.some((value) => value >= 100),
    );
  const half = free.find(
    ({ kind, at }) =>
      kind === "text" &&
      at === (time?.at ?? NaN) + 1 &&
      table.coded(at).cells.every((cell) => /^([AP]M)?$/i.test(cell)),
  );
  const dayFraction = free.find(
    (column) =>
      isCalled(column, "clock") &&
      column.kind === "number" &&
      !column.whole &&
      column.numbers.every((share) => share >= 0 && share < 1),
  );
  const timed = time ? { ...parts, time, ...(half && { half }) } : dayFraction && { ...parts, dayFraction };
  if (timed && firstTimes(table, timed)) return timed;
  let found = parts;
  let next = last + 1;
  for (const part of ["hour", "minute", "second"] as const) {
    const open = free.filter((column) => fits(part, column) && !Object.values(found).includes(column));
    const named = open.find(
      (column) =>
        (isCalled(column, part) && (part === "hour" || column.at === next)) ||
        (part === "hour" && isCalled(column, "clock")),
    );
    const beside = open.find(
      (column) => column.at === next && !isIdNamed(column) && part !== "second" && !isConstant(table, column),
    );
    const column =
      named ??
      (beside &&
      isClockwork(table, { ...found, [part]: beside }, [part]) &&
      firstTimes(table, found)?.length !== Math.min(table.height, FIRST_ROWS)
        ? beside
        : null);
    if (!column) break;
    [found, next] = [{ ...found, [part]: column }, column.at + 1];
  }
  return firstTimes(table, found) ? found : parts;
}

/** Unnamed parts in any order of columns and rows: a year of four digits, and two that make a run of days with it. */
function scatteredDate(table: Table, columns: Column[]): Parts | null {
  const open = columns.filter((column) => column.whole && !column.unit && !isIdNamed(column));
  const year = open.find((column) => column.numbers[0] > 99 && fits("year", column));
  if (!year) return null;
  const [months, days] = (["month", "day"] as const).map((part) => open.filter((own) => fits(part, own)).slice(0, 4));
  const isRun = (parts: Parts): boolean => {
    const times = firstTimes(table, parts)?.sort() ?? new Float64Array();
    const next = times.filter((time, i) => time - times[i - 1] === DAY).length;
    // Any two columns of small numbers make some days of one month, and a calendar passes the end of one.
    const turns = times.some((time, i) => time - times[i - 1] === DAY && new Date(time).getUTCDate() === 1);
    return turns && next >= 0.9 * (times.length - 1);
  };
  return (
    months.flatMap((month) => days.flatMap((day) => (day === month ? [] : { year, month, day }))).find(isRun) ?? null
  );
}

/** Year, month and day in columns of their own: by their headings, or else as neighbours whose values make a calendar. */
function dateParts(table: Table, columns: Column[]): Parts | null {
  const isMonths = ({ kind, at }: Column): boolean => kind === "text" && calendarPlaces(table.coded(at).cells) !== null;
  const [year, month, day, dayOfYear] = (["year", "month", "day", "dayOfYear"] as const).map((part) =>
    columns.find((column) => isCalled(column, part) && (fits(part, column) || (part === "month" && isMonths(column)))),
  );
  const ordinal = dayOfYear ?? columns.find((column) => isCalled(column, "day") && fits("dayOfYear", column));
  const named =
    year && month && day ? { year, month, day } : year && !month && ordinal ? { year, dayOfYear: ordinal } : null;
  if (named && firstTimes(table, named)) return named;
  for (const order of ORDERS) {
    for (let start = 0; start + 2 < Math.min(columns.length, FIRST_COLUMNS); start++) {
      if (!order.every((part, i) => fits(part, columns[start + i]) && !isIdNamed(columns[start + i]))) continue;
      const parts = Object.fromEntries(order.map((part, i) => [part, columns[start + i]]));
      if (isClockwork(table, withClock(table, parts, columns), ["month", "day"])) return parts;
    }
  }
  const scattered = scatteredDate(table, columns);
  if (scattered) return scattered;
  if (year && month) return firstTimes(table, { year, month }) && { year, month };
  const monthly = range(1, Math.min(columns.length, FIRST_COLUMNS)).map((at) => ({
    year: columns[at - 1],
    month: columns[at],
  }));
  return (
    monthly.find(
      (parts) =>
        parts.year.numbers[0] > 99 &&
        fits("year", parts.year) &&
        fits("month", parts.month) &&
        !isIdNamed(parts.month) &&
        isClockwork(table, parts, ["month"]),
    ) ?? null
  );
}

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
function isSerial(column: Column, next?: Column): boolean {
  const { kind, numbers, whole } = column;
  if (kind !== "number" || !numbers.every(isDayCount)) return false;
  const isMinutes = numbers.every((value) => Math.abs(1440 * value - Math.round(1440 * value)) < 0.02);
  // A period ends within a year of its start, as the two ends of an edge seldom all do.
  const isStart =
    says(column, "source") &&
    numbers.every((day, at) => (next?.numbers[at] ?? 0) > day && (next?.numbers[at] ?? 0) < day + 367);
  return (
    isStart ||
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
    .filter((column) => column.kind === "stamp" || isSerial(column, all[column.at + 1]))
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
  const pair = [
    own.find((column) => column.whole && isCalled(column, "day")),
    own.find(({ kind }) => kind === "clock"),
  ];
  // Numbered days and their times of day make steps, though no dates.
  if (pair.every((column) => column !== undefined))
    return { naming: pair.map(({ ref }) => ref), columns: pair, stamped: false };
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
