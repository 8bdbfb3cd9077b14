import { formatTime, parseTimes } from "./table/times";

const UNITS: Record<string, number> = {
  nanosecond: 1e-6,
  microsecond: 1e-3,
  millisecond: 1,
  second: 1e3,
  minute: 6e4,
  hour: 36e5,
  day: 864e5,
};
/** Before this day, the CF conventions' standard calendar is the Julian one. */
const GREGORIAN = Date.UTC(1582, 9, 15);
const LATEST = Date.UTC(9999, 0);

/** Time stamps for offsets in units such as "hours since 2014-01-01"; null for other units and calendars. */
export function timeLabels(offsets: Float64Array, units: string, calendar: string): string[] | null {
  const [, unit, since = ""] = /^([a-z]+?)s? since (.+)$/i.exec(units.trim()) ?? [];
  const [start = NaN] = parseTimes([since.replace(/:(\d)\b/g, ":0$1")], "day-first") ?? [];
  const times = offsets.map((offset) => start + offset * UNITS[unit?.toLowerCase()]);
  const known = /^(|standard|(proleptic_)?gregorian)$/i.test(calendar) && start >= GREGORIAN;
  return known && times.every((time) => time >= GREGORIAN && time < LATEST) ? Array.from(times, formatTime) : null;
}
