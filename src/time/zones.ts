// The zone of a series of stamps, from the offsets that they state.
import { Temporal } from "temporal-polyfill";
import { usualSpelling } from "./stamps";

/** Offsets are in milliseconds east of Greenwich. */
export interface Zone {
  offsetAt(time: number): number;
  /** The time at which the zone's clocks show this reading. */
  timeOf(clock: number): number;
}

const OFFSET = /\d:\d\d(?:[:.][\d.,]+)? ?(?:[AP]M)? ?(?:UTC|GMT)? ?([-+])(\d\d):?(\d\d)?$/i;

/** 0 where a stamp states none. */
export function offsetOf(label: string): number {
  const [, sign, hours = 0, minutes = 0] = OFFSET.exec(usualSpelling(label)) ?? [];
  return (sign === "-" ? -60_000 : 60_000) * (60 * +hours + +minutes);
}

/** Of zones that agree on the data's years, these are tried first. */
const LIKELIEST = /^(Europe\/(London|Berlin|Athens)|America\/(New_York|Chicago|Denver|Los_Angeles)|Australia\/Sydney)$/;

function named(name: string): Zone {
  let known = { from: 0, to: 0, offset: 0 };
  const offsetAt = (time: number): number => {
    if (time >= known.from && time < known.to) return known.offset;
    const local = Temporal.Instant.fromEpochMilliseconds(Math.floor(time)).toZonedDateTimeISO(name);
    const to = local.getTimeZoneTransition("next")?.epochMilliseconds ?? Infinity;
    known = { from: time, to, offset: local.offsetNanoseconds / 1e6 };
    return known.offset;
  };
  return {
    offsetAt,
    timeOf: (clock) =>
      Temporal.PlainDateTime.from(new Date(clock).toISOString().slice(0, -1)).toZonedDateTime(name).epochMilliseconds,
  };
}

/** A zone whose clocks change when the offsets do, or else the last offset for good. */
export function zoneOf(times: Float64Array, offsets: number[]): Zone {
  const turns = [...times.keys()].filter((at) => at && offsets[at] !== offsets[at - 1]).slice(-4);
  const fits = (zone: Zone): boolean =>
    turns.every((at) => [at - 1, at].every((own) => zone.offsetAt(times[own]) === offsets[own]));
  const names = turns.length ? Intl.supportedValuesOf("timeZone") : [];
  const found = [...names.filter((name) => LIKELIEST.test(name)), ...names].map(named).find(fits);
  const offset = offsets[offsets.length - 1];
  return found ?? { offsetAt: () => offset, timeOf: (clock) => clock - offset };
}
