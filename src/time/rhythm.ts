// The rhythm of a series: months by one of their rules, or even steps that may keep to working days and hours.
import { Temporal } from "temporal-polyfill";
import { DAY, usualStep } from "../core/steps";
import type { Zone } from "./zones";

/** Gives the step after a step. Both are times since 1970, in milliseconds. */
export type Rhythm = (time: number) => number;

const MONTH = 30.436875 * DAY;
/** The usual step, and a rule of months, are taken from this many of the latest steps. */
export const RECENT = 200;

const remainder = (value: number, unit: number): number => ((value % unit) + unit) % unit;
const dateOf = (clock: number): Temporal.PlainDate =>
  Temporal.PlainDate.from(new Date(clock).toISOString().slice(0, -14));

type MonthRule = (month: Temporal.PlainDate) => Temporal.PlainDate;

const lastDay: MonthRule = (month) => month.with({ day: month.daysInMonth });
const weekdayFrom = (date: Temporal.PlainDate, days: number): Temporal.PlainDate =>
  date.dayOfWeek > 5 ? weekdayFrom(date.add({ days }), days) : date;

function monthly(clocks: Float64Array, months: number, zone: Zone): Rhythm | null {
  const dates = Array.from(clocks.slice(-RECENT), dateOf);
  const [latest, longest] = [dates[dates.length - 1].day, Math.max(...dates.map(({ day }) => day))];
  const onDay =
    (day: number): MonthRule =>
    (month) =>
      month.with({ day });
  const rules: MonthRule[] = [
    lastDay,
    onDay(longest),
    (month) => weekdayFrom(lastDay(month), -1),
    (month) => weekdayFrom(month.with({ day: 1 }), 1),
  ];
  // Monthly means are often stamped at the middle of each month.
  const rule =
    rules.find((own) => dates.every((date) => own(date).equals(date))) ??
    (dates.every(({ day }) => Math.abs(day - latest) <= 2) && onDay(latest));
  if (!rule) return null;
  return (time) => {
    const clock = time + zone.offsetAt(time);
    const next = rule(dateOf(clock).with({ day: 1 }).add({ months }));
    return zone.timeOf(next.toZonedDateTime("UTC").epochMilliseconds + remainder(clock, DAY));
  };
}

/** Times of day count as left out once this many days show it, and weekdays after this many. The rest must be this full. */
const SHOWN = { hours: 3, weekdays: 14, filled: 0.8 };

/** Returns a test of whether a clock's reading is among the data's weekdays and times of day; null where it leaves none out. */
function workingTimes(clocks: Float64Array, step: number): ((clock: number) => boolean) | null {
  const days = (clocks[clocks.length - 1] - clocks[0]) / DAY;
  if (DAY % step || days < SHOWN.hours || clocks.some((clock) => (clock - clocks[0]) % step)) return null;
  const weekdayOf = (clock: number): number => (days < SHOWN.weekdays ? 0 : remainder(Math.floor(clock / DAY), 7));
  const [weekdays, hours] = [new Set(clocks.map(weekdayOf)), new Set(clocks.map((clock) => remainder(clock, DAY)))];
  const share = (days < SHOWN.weekdays ? 1 : weekdays.size / 7) * ((hours.size * step) / DAY);
  if (share === 1 || clocks.length < (SHOWN.filled * share * days * DAY) / step) return null;
  return (clock) => weekdays.has(weekdayOf(clock)) && hours.has(remainder(clock, DAY));
}

/** `clocks` are the series' times as its zone's clocks showed them. */
export function rhythmOf(clocks: Float64Array, zone: Zone): Rhythm {
  const usual = usualStep(clocks.slice(-RECENT));
  const step = usual < Infinity ? usual : DAY;
  const months = Math.round(step / MONTH);
  const byMonths = months > 0 && monthly(clocks, months, zone);
  if (byMonths) return byMonths;
  // Days keep their time of day when the clocks change, and hours their length.
  const after = (time: number, length: number): number =>
    length % DAY ? time + length : zone.timeOf(time + zone.offsetAt(time) + length);
  const unit = Math.min(step, DAY);
  const works = step < 7 * DAY && workingTimes(clocks, unit);
  if (!works) return (time) => after(time, step);
  return (time) => {
    let next = after(time, unit);
    // A change of the clocks may move the steps off the data's times of day for good.
    for (const end = time + 8 * DAY; !works(next + zone.offsetAt(next)); next = after(next, unit))
      if (next > end) return after(time, step);
    return next;
  };
}
