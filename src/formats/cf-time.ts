import { type Calendar, calendarNamed, gregorian } from "./calendars";

const DAY = 864e5;
/** The spellings of UDUNITS, and of common writers, with each one's milliseconds. */
const UNITS: [RegExp, number][] = [
  [/^(nanosec(ond)?s?|ns(ecs?)?)$/, 1e-6],
  [/^(microsec(ond)?s?|[uµ]s(ecs?)?)$/, 1e-3],
  [/^(millisec(ond)?s?|ms(ecs?)?)$/, 1],
  [/^(sec(ond)?s?|s)$/, 1e3],
  [/^min(ute)?s?$/, 6e4],
  [/^(hours?|hrs?|h)$/, 36e5],
  [/^(days?|d)$/, DAY],
  [/^weeks?$/, 7 * DAY],
  [/^common_years?$/, 365 * DAY],
];
const MONTHS: [RegExp, number][] = [
  [/^(calendar_)?mon(th)?s?$/, 1],
  [/^((calendar_)?years?|yrs?|a)$/, 12],
];
const SINCE = /^(\S+?)\s*(?:\s(?:since|after|from|ref)\s|@)\s*(.+)$/;
const CLOCK = String.raw`(?:[t _]+(\d\d?)(?::?(\d\d?)(?::?(\d\d?(?:\.\d*)?))?)?)?\s*(?:z|utc|gmt)?`;
const ZONE = String.raw`\s*(?:([-+ ])(\d\d?)(?::?(\d\d))?)?\s*(?:utc|gmt)?$`;
const DATES = [String.raw`^(\d{4})(\d\d)(\d\d)`, String.raw`^(-?\d{1,4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?`];
const STAMPS = DATES.map((date) => new RegExp(date + CLOCK + ZONE));
/** CDO's absolute axis, whose numbers spell dates. */
const ABSOLUTE = /^day as %y%m%d(\.%f)?$/;
/** A hundred thousand years. */
const FARTHEST = 3.2e15;

export function isTimeUnit(units: string): boolean {
  return [SINCE, ABSOLUTE].some((pattern) => pattern.test(units.toLowerCase()));
}

/** Milliseconds on the calendar's own count of days; null where the units are not understood. */
function instantsOf(offsets: Float64Array, units: string, { numberOf }: Calendar): Float64Array | null {
  if (ABSOLUTE.test(units))
    return offsets.map((date) => DAY * numberOf(Math.floor(date / 1e4), Math.floor(date / 100) % 100, date % 100));
  const [, unit = "", since = ""] = SINCE.exec(units) ?? [];
  const stamp = STAMPS.map((pattern) => pattern.exec(since)).find(Boolean);
  if (!stamp) return null;
  const [, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, sign, zone = 0, zoneMinute = 0] = stamp;
  if (+month > 12 || +day > 31 || +hour > 24) return null;
  const clock = 6e4 * (60 * +hour + +minute - (sign === "-" ? -1 : 1) * (60 * +zone + +zoneMinute)) + 1e3 * +second;
  const after = (months: number): number => DAY * numberOf(+year, +month + months, +day) + clock;
  const [length, months] = [UNITS, MONTHS].map((table) => table.find(([pattern]) => pattern.test(unit))?.[1]);
  if (length) return offsets.map((offset) => after(0) + offset * length);
  if (!months) return null;
  // Writers mean the calendar's months, and not the twelfths of a tropical year that UDUNITS defines.
  return offsets.map((offset) => {
    const whole = Math.floor(offset * months + 1e-6);
    return after(whole) + Math.max(0, offset * months - whole) * (after(whole + 1) - after(whole));
  });
}

/** A model's instants as real ones: the same dates where that keeps the steps, or else an even run of them. */
function realTimes(instants: Float64Array, calendar: Calendar, step: number): Float64Array {
  const dated = instants.map((instant) => {
    const number = Math.floor(instant / DAY);
    return instant + DAY * (gregorian.numberOf(...calendar.dayOf(number)) - number);
  });
  if (step >= 28 * DAY || dated.every((time, i) => time - dated[0] === instants[i] - instants[0])) return dated;
  // Steps of a day or more keep the length of the year, and shorter ones that of the day.
  const stretch = step >= DAY ? gregorian.yearLength / calendar.yearLength : 1;
  return instants.map((instant) => dated[0] + Math.round(stretch * (instant - instants[0])));
}

/**
 * Dates for offsets in units such as "hours since 2014-01-01" (CF, section 4.4), or null where they are not understood.
 * The labels are in the file's calendar, such as 2095-02-30T00:00:00; `times` are milliseconds since 1970.
 */
export function decodeTimes(
  offsets: Float64Array,
  units: string,
  calendarName: string,
): { labels: string[]; times: Float64Array } | null {
  const calendar = calendarNamed(calendarName);
  const exact = calendar && instantsOf(offsets, units.trim().toLowerCase(), calendar);
  if (!calendar || !exact?.every((instant) => Math.abs(instant) < FARTHEST)) return null;
  const step = exact.reduce((least, time, i) => (i ? Math.min(least, Math.abs(time - exact[i - 1])) : least), Infinity);
  // Fractions of a day, in single precision, miss the second by a little.
  const instants = exact.map((time) => {
    const second = 1e3 * Math.round(time / 1e3);
    return step >= 6e4 && Math.abs(time - second) < 100 ? second : Math.round(time);
  });
  const labels = Array.from(instants, (instant) => {
    const number = Math.floor(instant / DAY);
    const [year, ...rest] = calendar.dayOf(number).map((part, at) => String(Math.abs(part)).padStart(at ? 2 : 4, "0"));
    const clock = new Date(instant - DAY * number)
      .toISOString()
      .slice(10)
      .replace(/(\.000)?Z$/, "");
    return [number < calendar.numberOf(0, 1, 1) ? `-${year}` : year, ...rest].join("-") + clock;
  });
  return { labels, times: calendar.idealized ? realTimes(instants, calendar, step) : instants };
}
