// Spells times as a series' own labels are spelt. The pattern is learned from those labels, and must give them all back.
import { DAY } from "../core/steps";
import { timeReadings, usualSpelling } from "./stamps";

/** A time as a clock showed it, with that clock's offset in milliseconds. */
export interface Stamp {
  clock: number;
  offset: number;
}

type Field = (date: Date, offset: number) => string;

const padded = (number: number, length = 2): string => String(number).padStart(length, "0");
const MONTHS = "January February March April May June July August September October November December".split(" ");
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

const numeral = (of: (date: Date) => number): Field[] => [(date) => padded(of(date)), (date) => String(of(date))];
const word = (of: (date: Date) => string): Field[] =>
  [Infinity, 3].flatMap((length) => [
    (date) => of(date).slice(0, length),
    (date) => of(date).slice(0, length).toUpperCase(),
  ]);
const shift = (offset: number, mark: string): string =>
  `${offset < 0 ? "-" : "+"}${padded(Math.floor(Math.abs(offset) / 36e5))}${mark}${padded((Math.abs(offset) / 6e4) % 60)}`;

/** The year and week of ISO 8601, which are those of the week's Thursday. */
function isoWeek(date: Date, mark: string): string {
  const thursday = new Date(+date + DAY * (3 - ((date.getUTCDay() + 6) % 7)));
  const year = thursday.getUTCFullYear();
  return `${year}${mark}${padded(Math.floor((+thursday - Date.UTC(year, 0)) / (7 * DAY)) + 1)}`;
}

/** The parts of a time, each with its spellings, the usual one first. */
const PARTS: Record<string, Field[]> = {
  offset: [
    (_, offset) => shift(offset, ":"),
    (_, offset) => shift(offset, ""),
    (_, offset) => shift(offset, "").slice(0, 3),
  ],
  year: [
    (date) => isoWeek(date, "-W"),
    (date) => isoWeek(date, "W"),
    (date) => padded(date.getUTCFullYear(), 4),
    (date) => padded(date.getUTCFullYear() % 100),
  ],
  month: [
    ...numeral((date) => date.getUTCMonth() + 1),
    ...word((date) => MONTHS[date.getUTCMonth()]),
    (date) => `Q${Math.floor(date.getUTCMonth() / 3) + 1}`,
  ],
  day: numeral((date) => date.getUTCDate()),
  weekday: word((date) => WEEKDAYS[date.getUTCDay()]),
  hour: [...numeral((date) => date.getUTCHours()), ...numeral((date) => date.getUTCHours() % 12 || 12)],
  minute: [(date) => padded(date.getUTCMinutes())],
  second: [(date) => padded(date.getUTCSeconds())],
  millisecond: [(date) => padded(date.getUTCMilliseconds(), 3)],
  half: [(date) => (date.getUTCHours() < 12 ? "AM" : "PM"), (date) => (date.getUTCHours() < 12 ? "am" : "pm")],
};

/** The fields that spell what is left of every label, each part at most once, with any other text as it stands. */
function patternOf(rests: string[], stamps: [Date, number][], parts: string[]): Field[] | null {
  if (!rests.some(Boolean)) return parts.includes("year") ? null : [];
  const then = (field: Field, left: string[]): Field[] | null => {
    const texts = stamps.map((stamp) => field(...stamp));
    const rest =
      texts.every((text, at) => rests[at].startsWith(text)) &&
      patternOf(
        rests.map((own, at) => own.slice(texts[at].length)),
        stamps,
        left,
      );
    return rest ? [field, ...rest] : null;
  };
  for (const part of parts) {
    for (const field of PARTS[part]) {
      const found = then(
        field,
        parts.filter((other) => other !== part),
      );
      if (found) return found;
    }
  }
  const text = /^(\D|0+(?=Z?$))/u.exec(rests[0])?.[0];
  return text ? then(() => text, parts) : null;
}

/** ISO stamps, as short as they can be. */
function plainly(stamps: Stamp[], like: string): string[] {
  const whole = (unit: number): boolean => stamps.every(({ clock }) => clock % unit === 0);
  const hasZone = /\d:\d\d.*(Z|[+-]\d\d(:?\d\d)?)$/.test(usualSpelling(like));
  const length = whole(DAY) && !hasZone ? 10 : whole(60_000) ? 16 : whole(1000) ? 19 : 23;
  return stamps.map(
    ({ clock, offset }) =>
      new Date(clock).toISOString().slice(0, length).replace("T", " ") + (hasZone ? shift(offset, ":") : ""),
  );
}

/** Spells the `wanted` stamps as the `labels` spell the `known`; or as ISO does, unless those would be read back as the same times. */
export function spelt(wanted: Stamp[], labels: string[], known: Stamp[]): string[] {
  const dated = ({ clock, offset }: Stamp): [Date, number] => [new Date(clock), offset];
  const pattern = patternOf(labels, known.map(dated), Object.keys(PARTS));
  const own = pattern && wanted.map((stamp) => pattern.map((field) => field(...dated(stamp))).join(""));
  const isRight =
    own &&
    timeReadings([...labels, ...own]).some((times) =>
      wanted.every(({ clock, offset }, at) => times[labels.length + at] === clock - offset),
    );
  return isRight ? own : plainly(wanted, labels[labels.length - 1] ?? "");
}
