// The rarer spellings of a time, each turned into one of the usual ones.
import { wholeLabel } from "../core/numerals";
import { DAY } from "../core/steps";
import { monthOf } from "./month-names";

/** The zones that Europe, North America and the western Pacific abbreviate, by their hours east of Greenwich. */
const ZONES: Record<string, number> = {
  ...{ WET: 0, WEST: 1, BST: 1, CET: 1, MEZ: 1, CEST: 2, MESZ: 2, EET: 2, EEST: 3, MSK: 3 },
  ...{ AST: -4, ADT: -3, EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  ...{ AKST: -9, AKDT: -8, HST: -10, JST: 9, KST: 9, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
};
const MONTH_AND_YEAR = /^([A-Za-z]{3})-(\d\d)$/;

const padded = (number: number): string => String(number).padStart(2, "0");
const quarter = (year: string, number: string): string => `${year}-${padded(3 * +number - 2)}`;

/** The Monday of a week of ISO 8601, whose first week holds 4 January. */
function monday(year: string, week: string): string {
  const fourth = new Date(Date.UTC(+year, 0, 4));
  return new Date(+fourth + DAY * (7 * (+week - 1) - ((fourth.getUTCDay() + 6) % 7))).toISOString().slice(0, 10);
}

/** Applied in turn. A function is given the pattern's groups. */
const RESPELLINGS: [RegExp, string | ((...groups: string[]) => string)][] = [
  // The apostrophe that keeps a spreadsheet from converting a stamp.
  [/^'(?=\d)/, ""],
  // R's names: X2014.01.31 and X1.31.14.
  [/^X(\d{4})\.(\d\d)\.(\d\d)[.T]?/, "$1-$2-$3 "],
  [/^X(\d\d?)\.(\d\d?)\.(\d{4}|\d\d)(?:\.|$)/, "$1/$2/$3 "],
  // A number with points between its thousands, which elsewhere is taken for an IP address.
  [/^([12])\.(\d{3})\.(\d{3})\.(\d{3})$/, "$1$2$3$4"],
  // 31. 1. 2014 and 2014. 01. 31.
  [/^(\d{1,4})\. ?(\d\d?)\. ?(\d{1,4})\.?(?= |$)/, "$1.$2.$3"],
  // The time before the date.
  [/^(\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?),? (.*\d{4}.*)$/i, "$2 $1"],
  // C's and Java's Fri Jan 31 21:05:00 CET 2014, and the zone's name with which JavaScript ends.
  [/^([A-Z][a-z]{2} [A-Z][a-z]{2}) +(\d\d?) (\d\d:.+) (\d{4})$/, "$1 $2 $4 $3"],
  [/(?<=GMT[-+]\d{4}) \(.*\)$/, ""],
  [
    /(?<=\d:\d\d(?: ?[AP]M)?) ([A-Z]{3,4})$/,
    (name) => (name in ZONES ? `${ZONES[name] < 0 ? "-" : "+"}${padded(Math.abs(ZONES[name]))}` : ` ${name}`),
  ],
  // Months, quarters and weeks stand for their first days.
  [/^(\d\d?)\/((?:19|20)\d\d)$|^(\d\d)-((?:19|20)\d\d)$/, "$2$4-$1$3"],
  [/^(\d{4})M(\d\d)$/, "$1-$2"],
  [MONTH_AND_YEAR, "1-$1-$2"],
  [/^((?:18|19|20)\d\d)[- ]?Q([1-4])$/, quarter],
  [/^Q([1-4])[-/ ]((?:18|19|20)\d\d)$/, (number, year) => quarter(year, number)],
  [/^((?:19|20)\d\d)-?W(0[1-9]|[1-4]\d|5[0-3])$/, monday],
];

/** What no respelling changes: dates with dashes or slashes, words, and whole numbers. */
const USUAL = /^(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?\/\d\d?\/\d{4})(?:$|.[\d:.]+$)|^\D*$|^-?\d+$/;

/** A label that may be a stamp, in a usual spelling. One that was saved as a number (20140131.0) has its digits alone. */
export function usualSpelling(label: string): string {
  if (USUAL.test(label)) return label;
  const respelt = RESPELLINGS.reduce(
    (text, [pattern, usual]) =>
      typeof usual === "string"
        ? text.replace(pattern, usual)
        : text.replace(pattern, (_, ...groups: string[]) => usual(...groups)),
    wholeLabel(label),
  );
  return respelt.trim();
}

/** Whether labels such as Apr-15 are days, and not months of years: they keep to few months, or run through one. */
export function areDaysOfMonths(labels: string[]): boolean {
  if (labels.length < 4 || !MONTH_AND_YEAR.test(labels[0])) return false;
  const [months, numbers] = [1, 2].map((part) => new Set(labels.map((label) => MONTH_AND_YEAR.exec(label)?.[part])));
  return (
    months.size < 4 ||
    (numbers.size >= 28 && [...numbers].every((number) => Number(number) >= 1 && Number(number) <= 31))
  );
}

export type DateOrder = "day-first" | "month-first";
const ORDERS: DateOrder[] = ["day-first", "month-first"];

const CLOCK = String.raw`(?:(?:T|,? +|_)(?<hour>\d\d?)(?:[:h.](?<minute>\d\d)(?:[:.](?<second>\d\d(?:[.,]\d+)?))?)? ?(?<half>[AP]M)? ?(?:Z|UTC|GMT)? ?(?:(?<sign>[-+])(?<zone>\d\d):?(?<zoneMinute>\d\d)?)?)?$`;
const WEEKDAY = "^(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?";

/** A date of three numbers, where a time of day follows. */
const DATE_AND_CLOCK = /^\d+[-/.]\d+[-/.]\d+(?=[T ]\d\d?:)/;

/** Where a spelling has `first` and `next`, either may be the day. */
const SPELLINGS = [
  String.raw`^(?<year>\d{4})(?:-|[/.](?=\d\d?[/.]))(?<month>\d\d?)(?:[-/.](?<day>\d\d?))?${CLOCK}`,
  String.raw`^(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)(?:[T _]?(?<hour>\d\d):?(?<minute>\d\d)?:?(?<second>\d\d)?Z?)?$`,
  String.raw`^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4}|(?<=^\d\d\.\d\d\.)\d\d)${CLOCK}`,
  String.raw`${WEEKDAY}(?<first>\d\d?)(?:-(?=\d+-\d{4})|/)(?<next>\d\d?)[-/](?<year>\d{4}|\d\d)${CLOCK}`,
  String.raw`${WEEKDAY}(?:(?<day>\d\d?)(?:st|nd|rd|th|\.)?[\- \/]?)?(?<month>\p{L}{3,12})\.?,?[\- \/]?(?<year>\d{4}|(?<=\d-\p{L}+-)\d\d)${CLOCK}`,
  String.raw`${WEEKDAY}(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})${CLOCK}`,
  String.raw`^(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월](?: ?(?<day>\d\d?)[日일])?(?: ?(?<hour>\d\d?)[時时시:](?:(?<minute>\d\d)[分분]?(?::(?<second>\d\d))?)?)?$`,
].map((source) => new RegExp(source, source.includes("\\p") ? "iu" : "i"));

function timeOf(parts: Record<string, string | undefined>, order: DateOrder): number {
  const [first, next] = order === "day-first" ? [parts.first, parts.next] : [parts.next, parts.first];
  const { year = "", day = first ?? 1, month = next ?? "", hour = 0, minute = 0, second = "0", half } = parts;
  const fullYear = year.length > 2 ? +year : +year + (+year < 69 ? 2000 : 1900);
  const index = month < "A" ? +month - 1 : monthOf(month);
  const date = Date.UTC(fullYear, index, +day);
  const exists = index >= 0 && index < 12 && +day > 0 && date < Date.UTC(fullYear, index + 1);
  if (!exists || +hour > (half ? 12 : 24) || +minute > 59) return NaN;
  const hours = half ? (+hour % 12) + (/p/i.test(half) ? 12 : 0) : +hour;
  const zone = (parts.sign === "-" ? -1 : 1) * (60 * +(parts.zone ?? 0) + +(parts.zoneMinute ?? 0));
  return date + 60_000 * (60 * hours + +minute - zone) + 1000 * +second.replace(",", ".");
}

function parseTime(label: string, order: DateOrder): number {
  let time = NaN;
  for (let s = 0; s < SPELLINGS.length && Number.isNaN(time); s++) {
    const parts = SPELLINGS[s].exec(label)?.groups;
    if (parts) time = timeOf(parts, order);
  }
  return time;
}

/** Milliseconds since 1970; null unless every label is a time stamp. `order` settles dates such as 01/02/2020. */
function parseTimes(labels: string[], order: DateOrder): Float64Array | null {
  const times = new Float64Array(labels.length);
  // The steps of a day share their date, and the days their times, so each of those is read once.
  const [dates, clocks] = [new Map<string, number>(), new Map<string, number>()];
  for (let i = 0; i < labels.length; i++) {
    const cut = DATE_AND_CLOCK.exec(labels[i])?.[0].length;
    if (cut) {
      const [date, clock] = [labels[i].slice(0, cut), labels[i].slice(cut)];
      if (!dates.has(date)) dates.set(date, parseTime(date, order));
      if (!clocks.has(clock)) clocks.set(clock, parseTime(`1970-01-01${clock}`, order));
      times[i] = (dates.get(date) as number) + (clocks.get(clock) as number);
    } else times[i] = parseTime(labels[i], order);
    if (Number.isNaN(times[i])) return null;
  }
  return labels.length ? times : null;
}

/** The ways to read the labels as times: none, one, or two where no day above 12 shows which number is the month. */
export function timeReadings(given: string[]): Float64Array[] {
  const first = usualSpelling(given[0] ?? "");
  // Numbers and names are turned away first, since the spellings take some milliseconds to compile.
  if (!/\d\d/.test(first) || /^-?(\d{1,7}|\d+[.,]\d+)$/.test(first)) return [];
  if (areDaysOfMonths(given) || ORDERS.every((order) => Number.isNaN(parseTime(first, order)))) return [];
  const labels = given.map(usualSpelling);
  const twoWay = labels.some((label) => SPELLINGS[3].test(label));
  return ORDERS.slice(0, twoWay ? 2 : 1).flatMap((order) => parseTimes(labels, order) ?? []);
}

/** Unix time since 2001, in seconds or down to nanoseconds. Only its use can tell it from an ID. */
export function parseUnixTimes(given: string[]): Float64Array | null {
  const times = new Float64Array(given.length);
  for (let i = 0; i < given.length; i++) {
    const label = usualSpelling(given[i]);
    if (!/^1\d{9}((\d{3}){1,3}|\.\d+)?$/.test(label)) return null;
    times[i] = +label < 1e11 ? 1000 * +label : +label / 10 ** (label.length - 13);
  }
  return times;
}

/** A time as a label: 2014-01-31T09:00:00, with milliseconds only where it has any. */
export function formatTime(milliseconds: number): string {
  return new Date(Math.round(milliseconds)).toISOString().replace(/(\.000)?Z$/, "");
}

export function isStamp(cell: string): boolean {
  return timeReadings([cell]).length > 0;
}
