export type Day = [year: number, month: number, day: number];

/** One of CF's calendars (section 4.4). Months and days count from 1, and a month above 12 runs into the next year. */
export interface Calendar {
  /** In a real calendar, the days since the Gregorian 1970-01-01. */
  numberOf(...day: Day): number;
  dayOf(number: number): Day;
  /** Whether it is a model's, in which all years have one length. */
  idealized: boolean;
  yearLength: number;
}

const MONTH_STARTS = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

/** `yearStart` gives the number of a year's first day. */
function calendarOf(yearLength: number, yearStart = (year: number): number => yearLength * (year - 1970)): Calendar {
  const numberOf = (givenYear: number, givenMonth: number, day: number): number => {
    const carry = Math.floor((givenMonth - 1) / 12);
    const [year, month] = [givenYear + carry, givenMonth - 1 - 12 * carry];
    const leap = month > 1 && yearStart(year + 1) - yearStart(year) === 366;
    return yearStart(year) + (yearLength === 360 ? 30 * month : MONTH_STARTS[month] + Number(leap)) + day - 1;
  };
  const dayOf = (number: number): Day => {
    let [year, month] = [1971 + Math.floor(number / yearLength), 12];
    while (yearStart(year) > number) year--;
    while (numberOf(year, month, 1) > number) month--;
    return [year, month, number - numberOf(year, month, 0)];
  };
  return { numberOf, dayOf, yearLength, idealized: Number.isInteger(yearLength) };
}

const leapsBefore = (year: number, every: number): number => Math.floor((year - 1) / every) - Math.floor(1969 / every);
export const gregorian = calendarOf(
  365.2425,
  (year) => 365 * (year - 1970) + leapsBefore(year, 4) - leapsBefore(year, 100) + leapsBefore(year, 400),
);
/** It lags by 13 days in 1970. */
const julian = calendarOf(365.25, (year) => 365 * (year - 1970) + leapsBefore(year, 4) + 13);
const REFORM = gregorian.numberOf(1582, 10, 15);
const standard: Calendar = {
  ...gregorian,
  numberOf: (...day) => (gregorian.numberOf(...day) < REFORM ? julian : gregorian).numberOf(...day),
  dayOf: (number) => (number < REFORM ? julian : gregorian).dayOf(number),
};

const CALENDARS: [RegExp, Calendar][] = [
  [/^(|standard|gregorian|utc|tai)$/, standard],
  [/^(proleptic_gregorian|iso8601)$/, gregorian],
  [/^julian$/, julian],
  [/^(no_?leap|365(_days?)?)$/, calendarOf(365)],
  [/^(all_leap|366(_days?)?)$/, calendarOf(366)],
  [/^(360(_days?)?|uniform30day)$/, calendarOf(360)],
];

export function hasDay({ numberOf, dayOf }: Calendar, day: Day): boolean {
  return String(dayOf(numberOf(...day))) === String(day);
}

export function calendarNamed(name: string): Calendar | undefined {
  return CALENDARS.find(([pattern]) => pattern.test(name.trim().toLowerCase().replace(/[ -]/g, "_")))?.[1];
}
