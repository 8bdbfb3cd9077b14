import { DAY } from "../core/steps";
import { formatTime } from "./stamps";

const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
const WEEKDAYS = "MON TUE WED THU FRI SAT SUN".split(" ");

/** The start of a period by its number. `end` is the month, from 1, or the weekday, from Monday's 0, that closes it. */
type Start = (count: number, end?: number) => number;

/** pandas' frequencies, by their aliases of every version and by their classes. */
const STARTS: [RegExp, Start][] = [
  [/^([AY]|YearEnd)$/, (count, end = 12) => Date.UTC(1969, 12 * count + end)],
  [/^(Q|QuarterEnd)$/, (count, end = 12) => Date.UTC(1969, 3 * count + end)],
  [/^(M|MonthEnd)$/, (count) => Date.UTC(1970, count)],
  [/^(W|Week)$/, (count, end = 6) => DAY * (7 * count + ((end + 1) % 7) - 10)],
  [/^(B|BusinessDay)$/, (count) => DAY * (count + 2 * Math.floor((count + 3) / 5))],
  [/^(D|Day)$/, (count) => DAY * count],
  [/^([Hh]|Hour)$/, (count) => 36e5 * count],
  [/^(T|min|Minute)$/, (count) => 6e4 * count],
  [/^([Ss]|Second)$/, (count) => 1e3 * count],
  [/^(L|ms|Milli)$/, (count) => count],
];

/**
 * pandas stores a period, such as a month, as its number since 1970. This gives the time at which it starts, for a
 * frequency such as `Q-MAR`, or `QuarterEnd` with its `end`; null for one that is not known.
 */
export function periodFormat(frequency: string, end?: number): ((count: number) => string) | null {
  const [unit, anchor] = frequency.replace(/^\d+/, "").split("-");
  const start = STARTS.find(([pattern]) => pattern.test(unit))?.[1];
  const closing = anchor ? MONTHS.indexOf(anchor) + 1 || WEEKDAYS.indexOf(anchor) : end;
  return start ? (count) => formatTime(start(count, closing)) : null;
}

/** A span, or a time of day, as 47:05:00: its hours do not wrap, and it has milliseconds only where it has any. */
export function formatDuration(milliseconds: number): string {
  const size = Math.abs(Math.round(milliseconds));
  const hours = String(Math.floor(size / 36e5)).padStart(2, "0");
  const rest = new Date(size % 36e5)
    .toISOString()
    .slice(13)
    .replace(/(\.000)?Z$/, "");
  return `${milliseconds < 0 ? "-" : ""}${hours}${rest}`;
}
