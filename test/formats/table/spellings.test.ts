import { expect, test } from "vitest";
import { parseNumber } from "../../../src/core/numerals";
import { parseUnixTimes, timeReadings } from "../../../src/time/stamps";

test.each([
  ["'2014-01-31 21:05", "2014-01-31T21:05Z"],
  ["X2014.01.31.21.05.00", "2014-01-31T21:05Z"],
  ["X1.31.14", "2014-01-31"],
  ["2.014.013.121", "2014-01-31T21:00Z"],
  ["31. 1. 2014 21:05", "2014-01-31T21:05Z"],
  ["2014. 01. 31.", "2014-01-31"],
  ["9:05 PM, 31/01/2014", "2014-01-31T21:05Z"],
  ["Fri Jan  3 21:05:00 2014", "2014-01-03T21:05Z"],
  ["Fri Jan 31 21:05:00 CET 2014", "2014-01-31T20:05Z"],
  ["Fri Jan 31 2014 21:05:00 GMT-0330 (Newfoundland Standard Time)", "2014-02-01T00:35Z"],
  ["2014-11-02 01:30 EDT", "2014-11-02T05:30Z"],
  ["2014-11-02 01:30 EST", "2014-11-02T06:30Z"],
  ["2/2014", "2014-02-01"],
  ["02-2014", "2014-02-01"],
  ["2014M02", "2014-02-01"],
  ["Feb-14", "2014-02-01"],
  ["2014Q4", "2014-10-01"],
  ["Q2 2014", "2014-04-01"],
  ["2015-W01", "2014-12-29"],
  ["2020-W53", "2020-12-28"],
  ["2021-W01", "2021-01-04"],
])("%s is %s", (label, iso) => expect(timeReadings([label]).map(([time]) => time)).toEqual([Date.parse(iso)]));

test.each(["X12", "13/2014", "Abc-14", "2014-W54", "10.0.0.12", "31-01-14", "2014-01-31 21:05 XYZ"])(
  "%s is no stamp",
  (label) => expect(timeReadings([label])).toEqual([]),
);

test("Unix time may count from seconds down to nanoseconds", () => {
  const labels = ["", ".0", "000", "000000", "000000000"].map((end) => `1391202300${end}`);
  expect([...new Set(parseUnixTimes(labels))]).toEqual([Date.parse("2014-01-31T21:05Z")]);
});

test("Fortran's exponent is read, but not in an ID", () =>
  expect(["-1.25D+02", "1D5"].map(parseNumber)).toEqual([-125, null]));
