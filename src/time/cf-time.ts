import type { Axis } from "../core/graph/axis";
import { DAY, usualStep } from "../core/steps";
import { range } from "../core/tensor";
import { type Calendar, calendarNamed, type Day, gregorian, hasDay } from "./calendars";
import { unmarked } from "./clock-changes";
import { monthOf } from "./month-names";
import { formatTime, timeReadings } from "./stamps";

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
/** The most that a typical year spans, with the steps that close it. */
const CLIMATOLOGY = 400 * DAY;
/** The round times that single precision may have missed: hours, and 15, 10, 5 and 1 minutes. */
const GRAINS = [36e5, 9e5, 6e5, 3e5, 6e4];

export function isTimeUnit(units: string): boolean {
  return [SINCE, ABSOLUTE].some((pattern) => pattern.test(units.toLowerCase()));
}

/**
 * The year as astronomers count it, or NaN. CF gives no meaning to years before 1 in a calendar that is Julian then, and
 * writers differ. Both names for the start of Julian days are clear, as is the year 0 of a `climatology`.
 */
function yearOf([year, month, day]: Day, calendar: Calendar, climatology: boolean): number {
  if (year > 0 || calendar.idealized || calendar === gregorian || (year === 0 && climatology)) return year;
  return (year === -4713 || year === -4712) && month === 1 && day === 1 ? -4712 : NaN;
}

/** Milliseconds on the calendar's own count of days; null where the units are not understood. */
function instantsOf(offsets: Float64Array, units: string, calendar: Calendar): Float64Array | null {
  const { numberOf } = calendar;
  if (ABSOLUTE.test(units))
    return offsets.map((date) => DAY * numberOf(Math.floor(date / 1e4), Math.floor(date / 100) % 100, date % 100));
  const [, unit = "", since = ""] = SINCE.exec(units) ?? [];
  // Against the convention, some files name the month: "jan 1899".
  const numbered = since.replace(
    /^(?:(\d\d?)[ -])?(\p{L}{3,})[ -](\d{4})/u,
    (_, day = 1, month, year) => `${year}-${monthOf(month) + 1}-${day}`,
  );
  const stamp = STAMPS.map((pattern) => pattern.exec(numbered)).find(Boolean);
  if (!stamp) return null;
  const [, stated, month = 1, day = 1, hour = 0, minute = 0, second = 0, sign, zone = 0, zoneMinute = 0] = stamp;
  const [length = 0, months = 0] = [UNITS, MONTHS].map((table) => table.find(([pattern]) => pattern.test(unit))?.[1]);
  const isBrief = offsets.every((offset) => offset * (length + months * 30 * DAY) < CLIMATOLOGY);
  const year = yearOf([+stated, +month, +day], calendar, isBrief);
  const isClock = +hour <= 24 && +minute < 60 && +second < 61 && +zone <= 14 && +zoneMinute < 60;
  if (!isClock || !hasDay(calendar, [year, +month, +day])) return null;
  const clock = 6e4 * (60 * +hour + +minute - (sign === "-" ? -1 : 1) * (60 * +zone + +zoneMinute)) + 1e3 * +second;
  // A month after 31 January is the last of February.
  const after = (count: number): number =>
    DAY * Math.min(numberOf(year, +month + count, +day), numberOf(year, +month + count + 1, 1) - 1) + clock;
  const origin = after(0);
  if (length) return offsets.map((offset) => origin + offset * length);
  if (!months) return null;
  // Writers mean the calendar's months, and not the twelfths of a tropical year that UDUNITS defines.
  return offsets.map((offset) => {
    const whole = Math.floor(offset * months + 1e-6);
    return after(whole) + Math.max(0, offset * months - whole) * (after(whole + 1) - after(whole));
  });
}

/** The roundest times that single precision would store as these offsets; null if there are none. */
function roundTimes(
  offsets: Float64Array,
  exact: Float64Array,
  units: string,
  calendar: Calendar,
): Float64Array | null {
  if (ABSOLUTE.test(units)) return null;
  const last = offsets.reduce((most, offset) => Math.max(most, Math.abs(offset)), 0);
  const [from, to] = instantsOf(Float64Array.of(last, last * (1 + 2 ** -24)), units, calendar) ?? [];
  const nearest = (time: number, grain: number): number => grain * Math.round(time / grain);
  const grain = GRAINS.find(
    (own) => own > 2 * (to - from) && exact.every((time) => Math.abs(time - nearest(time, own)) <= to - from),
  );
  return grain ? exact.map((time) => nearest(time, grain)) : null;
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
 * `type` is the NumPy code of the stored offsets.
 */
export function decodeTimes(
  offsets: Float64Array,
  units: string,
  calendarName: string,
  type = "f8",
): { labels: string[]; times: Float64Array } | null {
  const calendar = calendarNamed(calendarName);
  const spelled = units.trim().toLowerCase();
  const stored = calendar && instantsOf(offsets, spelled, calendar);
  if (!calendar || !stored?.every((instant) => Math.abs(instant) < FARTHEST)) return null;
  const exact = (type === "f4" && roundTimes(offsets, stored, spelled, calendar)) || stored;
  const step = exact.reduce((least, time, i) => (i ? Math.min(least, Math.abs(time - exact[i - 1])) : least), Infinity);
  // Fractions of a day, cut to some decimals, miss the second by a little.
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

const UNIX_SECONDS = "seconds since 1970-01-01";
const STAMP = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?$/;

/** NaN where the calendar has no such day. */
function secondsIn(calendar: Calendar, label: string): number {
  const [year, month, day, hour, minute, second] = range(1, 7).map((part) => Number(STAMP.exec(label)?.[part] ?? 0));
  const date: Day = [year, month, day];
  return hasDay(calendar, date) ? 86_400 * calendar.numberOf(...date) + 3600 * hour + 60 * minute + second : NaN;
}

/** Of the models' calendars that have all these dates, the one in which they step most evenly. */
function calendarOf(labels: string[]): { name: string; seconds: Float64Array } | undefined {
  const unevenness = ({ seconds }: { seconds: Float64Array }): number =>
    new Set(seconds.toSorted().map((time, i, all) => time - all[i - 1])).size;
  return ["360_day", "noleap", "all_leap"]
    .map((name) => {
      const calendar = calendarNamed(name) as Calendar;
      return { name, seconds: Float64Array.from(labels, (label) => secondsIn(calendar, label)) };
    })
    .filter(({ seconds }) => !seconds.includes(NaN))
    .sort((a, b) => unevenness(a) - unevenness(b))[0];
}

/** Times for ISO dates of a climate model; null unless they fit one of their calendars and have two late days of February. */
export function modelTimes(labels: string[]): Float64Array | null {
  const found = STAMP.test(labels[0]) ? calendarOf(labels) : undefined;
  if (!found) return null;
  // One such day alone is as likely a slip.
  const extra = new Set(labels.flatMap((label) => /^\d+-02-(29|30)/.exec(label)?.[0] ?? []));
  return extra.size > 1 ? (decodeTimes(found.seconds, UNIX_SECONDS, found.name)?.times ?? null) : null;
}

type Dated = Pick<Axis, "labels" | "times" | "calendar">;

/** The model's calendar that an axis' labels are dates of, with their seconds in it; undefined where they are real dates. */
export function modelCalendarOf({ labels, times, calendar: name }: Dated): ReturnType<typeof calendarOf> {
  const last = labels?.at(-1) ?? "";
  if (!labels || !times || !STAMP.test(last)) return undefined;
  const stated = calendarNamed(name ?? "");
  if (name && stated?.idealized)
    return { name, seconds: Float64Array.from(labels, (label) => secondsIn(stated, label)) };
  const isReal = (at: number): boolean => secondsIn(calendarNamed("") as Calendar, labels[at]) === times[at] / 1000;
  return isReal(labels.length - 1) && !labels.some((label) => label.includes("-02-30"))
    ? undefined
    : calendarOf(labels);
}

/** The dates that follow a model's, in its own calendar; null where the labels are real dates. */
export function laterModelDates(axis: Dated, steps: number): string[] | null {
  const found = modelCalendarOf(axis);
  if (!found || found.seconds.length < 2) return null;
  const [step, last] = [usualStep(found.seconds), (axis.labels as string[]).at(-1) as string];
  const months = step < 28 * 86_400 ? 0 : Math.round(step / 86_400 / 30.4);
  const offsets = Float64Array.from(range(1, steps + 1), (ahead) => ahead * (months || step));
  const later = decodeTimes(offsets, `${months ? "months" : "seconds"} since ${last}`, found.name);
  return later?.labels.map((label) => label.replace("T", last[10]).slice(0, last.length)) ?? null;
}

/** An axis' times as CF stores them: whole numbers of the longest unit, since its first label, in its calendar. */
export function encodeTimes(axis: Dated): { offsets: Float64Array; units: string; calendar: string } {
  const [model, { labels }] = [modelCalendarOf(axis), axis];
  const times = model?.seconds.map((seconds) => 1000 * seconds) ?? (axis.times as Float64Array);
  const offsets = times.map((time) => Math.round(time - times[0]));
  const lengths = { days: DAY, hours: 36e5, minutes: 6e4, seconds: 1e3, milliseconds: 1 };
  const [unit, length] = Object.entries(lengths).find(([, own]) => offsets.every((offset) => offset % own === 0)) as [
    string,
    number,
  ];
  // Where clocks went back, the times before were moved to keep their order.
  const isMoved = labels?.some((label) => label !== unmarked(label));
  const own = isMoved
    ? timeReadings([unmarked(labels?.[0] ?? "")]).flatMap(([time]) =>
        Math.abs(time - times[0]) < DAY / 4 ? time : [],
      )[0]
    : undefined;
  const start = model ? (labels as string[])[0] : formatTime(own ?? times[0]);
  return {
    offsets: offsets.map((offset) => offset / length),
    units: `${unit} since ${start.replace("T", " ")}`,
    calendar: model?.name ?? "proleptic_gregorian",
  };
}
