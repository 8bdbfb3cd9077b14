import { expect, test } from "vitest";
import { parseNumber } from "../../../src/core/numerals";
import { parseDegrees } from "../../../src/formats/table/numbers";
import { parseUnixTimes, timeReadings } from "../../../src/time/stamps";

test.each([
  ...["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1\u202f234.5", "1'234.5", "+1.2345E3"].map((cell) => [
    cell,
    1234.5,
  ]),
  ["−1,234,567", -1234567],
  ...["", "NA", "n/a", "#N/A", "NaN", "null", "None", "-", "?"].map((cell) => [cell, NaN]),
  ...["192.168.100.101", "1,23,4", "1.234.5", "12 °C", "0x10", "1 2"].map((cell) => [cell, null]),
] as [string, number | null][])("the cell %j is %s", (cell, value) => expect(parseNumber(cell)).toBe(value));

test.each([
  ...["48.51", "48,51", "48.51°", "48.51 N", "48°30'36\"N", "N 48° 30′ 36″", "48:30:36", "48 30 36", "48°30,6'"].map(
    (cell) => [cell, 48.51],
  ),
  ["0°30'W", -0.5],
  ["-0°30'", -0.5],
] as [string, number][])("the angle %s is %d", (cell, value) => expect(parseDegrees(cell)).toBeCloseTo(value, 12));

test("75 minutes are no angle", () => expect(parseDegrees("48°75'N")).toBeNull());

test.each([
  "2014-01-31T21:05",
  "2014-01-31 21:05:00.000Z",
  "2014-01-31T22:35:00+01:30",
  "2014-01-31 16:05:00 -0500",
  "2014/1/31 21:05",
  "20140131210500",
  "20140131T2105",
  "31.01.2014 21:05",
  "31/01/2014 21h05",
  "1/31/2014 9:05 PM",
  "1/31/14 21:05",
  "31-Jan-2014 21:05:00",
  "31-Jan-14 21:05",
  "31 January 2014, 21:05",
  "Jan 31, 2014 9:05:00 pm",
  "Fri, 31 Jan 2014 21:05:00 GMT",
])("%s is one time", (label) => {
  expect(timeReadings([label]).map(([time]) => time)).toEqual([Date.parse("2014-01-31T21:05Z")]);
});

test("noon, midnight, months and Unix time are read", () => {
  const [times] = timeReadings(["2014-01-01 12:00 AM", "2014-01-01 12:00 PM", "Feb 2014", "2014-03"]);
  expect([...times]).toEqual(["2014-01-01", "2014-01-01T12:00Z", "2014-02", "2014-03"].map(Date.parse));
  expect([...parseUnixTimes(["1391202300", "1391202300500"])!]).toEqual([1391202300000, 1391202300500]);
});

test.each(["2014-02-30", "2014.5", "22016001", "Marker 2014", "1.2.3", "2014-01-01 13:00 PM"])(
  "%s is no time",
  (label) => expect(timeReadings([label])).toEqual([]),
);
