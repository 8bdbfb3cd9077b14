import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { range } from "../../src/core/tensor";
import { unpacker } from "../../src/formats/cf-values";
import type { Container } from "../../src/formats/data-file";
import { openData } from "../../src/infer/files/open-data";
import { decodeTimes } from "../../src/time/cf-time";
import { memoryFiles } from "../support/files";
import { fixture } from "../support/fixtures";
import { load } from "../support/load";

const open = async (name: string, bytes: Uint8Array = fixture(name)): Promise<Container> =>
  ((await openData(memoryFiles({ [`/${name}`]: bytes }), `/${name}`)) as any).container;
const valuesOf = (container: Container, name: string) => [...(container.read(name) as any).tensor.data];
const records = range(0, 5).flatMap((t) => [10 * t, 10 * t + 1, 10 * t + 2]);

describe("classic files that the NetCDF library wrote", () => {
  test.each([
    ["cdf1.nc", "i1 i2 i4 f4 f8"],
    ["cdf2.nc", "i1 i2 i4 f4 f8"],
    ["cdf5.nc", "i1 i2 i4 f4 f8 u1 u2 u4 i8 u8"],
  ])("%s has records of every type, text and attributes", async (file, types) => {
    const container = await open(file);
    for (const type of types.split(" ")) expect(valuesOf(container, type)).toEqual(records);
    const field = container.variables.find(({ name }) => name === "field")!;
    expect([field.dimensions, field.attributes!.get("units")]).toEqual([["time", "x", "y"], "°C"]);
    expect([...field.slab!({ start: [3, 1, 4], count: [2, 2, 1] })]).toEqual([314, 324, 414, 424]);
    expect(valuesOf(container, "fixed").slice(4, 6)).toEqual([4, 10]);
    expect((container.read("stamps") as any).values[4]).toBe("2020-01-05_00:00:00");
  });

  test("a lone record variable is not padded, and a stream has no count of records", async () => {
    expect(valuesOf(await open("one-record.nc"), "i2")).toEqual(records);
    expect(valuesOf(await open("a.nc", fixture("cdf2.nc").fill(255, 4, 8)), "f8")).toEqual(records);
  });

  test("a file that lacks its last record is refused", async () => {
    await expect(open("a.nc", fixture("cdf1.nc").slice(0, -40))).rejects.toThrow(/lacks some values/);
  });

  test("a header's counts have limits", async () => {
    await expect(open("a.nc", fixture("cdf1.nc").fill(127, 12, 16))).rejects.toThrow(/variables, and the limit/);
    // The number of a variable's dimensions follows its name, which is padded to eight bytes.
    const bytes = Buffer.from(fixture("cdf1.nc"));
    bytes.writeUInt32BE(40, bytes.indexOf("field") + 8);
    await expect(open("a.nc", bytes)).rejects.toThrow(/nesting, and the limit/);
  });
});

describe("NetCDF-4", () => {
  const read = (group: string) =>
    load(
      { "/a.nc.gz": fixture("variants.nc.gz") },
      {
        signal: {
          file: "a.nc.gz",
          variable: `${group}/v`,
          axes: [/received|counted/.test(group) ? "taken" : "time", "station"],
        },
      },
    );

  test("a variable that ends before its unlimited dimension has gaps there, and keeps its dates", async () => {
    const { values, factors } = await read("short");
    expect([values, factors[0].labels![3]]).toEqual([[1, 4, 2, 5, 3, 6, NaN, NaN], "2020-01-04T00:00:00"]);
    const v = (await open("variants.nc.gz")).variables.find(({ name }) => name === "short/v")!;
    expect([...v.slab!({ start: [1, 2], count: [1, 2] }), ...v.slab!({ start: [0, 3], count: [1, 1] })]).toEqual([
      6,
      NaN,
      NaN,
    ]);
  });

  test("hours in single precision are whole, and rounded IDs get a notice", async () => {
    const { factors, warnings } = await read("single");
    expect(factors[0].labels).toEqual([0, 1, 2].map((hour) => `2020-01-01T0${hour}:00:00`));
    expect(warnings).toEqual([expect.stringMatching(/IDs in single\/station are rounded/)]);
  });

  test("ragged readings are dated by their own coordinate, and not by another time", async () => {
    expect((await read("received")).values).toEqual([1, 2, 3, 4]);
  });

  test.each([
    ["overcounted", /counts in "overcounted\/n" do not fit the 4 readings/],
    ["from-one", /station index 2, and there are 2 stations/],
    ["vast-ragged", /limit/],
    ["vast-padded", /limit/],
  ])("the stations of %s are refused", (group, reason) => expect(read(group)).rejects.toThrow(reason));
});

describe("times", () => {
  const { offsets, dates } = JSON.parse(new TextDecoder().decode(fixture("calendars.json")));
  test.each<[string, string, string[]]>(dates)("%s in the calendar %s are cftime's", (units, calendar, expected) => {
    expect(decodeTimes(Float64Array.from(offsets), units, calendar)!.labels).toEqual(expected);
  });

  test.each([
    ["Days Since 2000-1-1T06:00:00Z", 1, "2000-01-02T06:00:00"],
    ["secs after 1970-01-01 00:00:00 UTC", 90, "1970-01-01T00:01:30"],
    ["min since 2000-01-01 00:00:00 +05:30", 0, "1999-12-31T18:30:00"],
    ["h since 2000-01-01 12", 1, "2000-01-01T13:00:00"],
    ["hours since 1900-01-01 00:00:00.0 0:00", 25, "1900-01-02T01:00:00"],
    ["ms since 20000101T000000", 1500, "2000-01-01T00:00:01.500"],
    ["nanoseconds since 1970-01-01", 1.6e18, "2020-09-13T12:26:40"],
    ["weeks since 2000-01", 1, "2000-01-08T00:00:00"],
    ["months since 1999-12-15", 14, "2001-02-15T00:00:00"],
    ["years since 1850", 150, "2000-01-01T00:00:00"],
    ["days since 2000-01-01", Math.fround(1 + 1 / 24), "2000-01-02T01:00:00"],
    ["day as %Y%m%d.%f", 20000229.5, "2000-02-29T12:00:00"],
    ["months since 2000-01-31", 1, "2000-02-29T00:00:00"],
    ["days since -4713-01-01 12:00", 2451545, "2000-01-01T12:00:00"],
    ["days since -4712-01-01 12:00", 2451545, "2000-01-01T12:00:00"],
    ["hours since 0000-01-01", 366, "0000-01-16T06:00:00"],
    ["seconds since 1970-01-01", 3840 + 86_400 * 18_262, "2020-01-01T01:04:00"],
    ["days since 0000-01-01", 737791, undefined],
    ["days since 0000-00-00", 1, undefined],
    ["days since -100-01-01", 7e5, undefined],
    ["days since 2001-02-30", 1, undefined],
    ["days since 01-01-1990", 1, undefined],
    ["hours since 2000-01-01 00:75", 1, undefined],
    ["moons since 2000-01-01", 1, undefined],
    ["days since launch", 1, undefined],
    ["days since 2000-01-01", NaN, undefined],
  ])("%s, %f: %s", (units, offset, label) => {
    expect(decodeTimes(Float64Array.of(offset), units, "")?.labels[0]).toBe(label);
  });

  test("corrupted units and offsets give dates or nothing", () => {
    const whole = [..."hours since 1990-01-31 06:00:00.5 +05:30"];
    const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.constantFrom(..."0129-:. T", "")), { maxLength: 4 });
    const offset = fc.oneof(fc.double(), fc.integer());
    const calendar = fc.constantFrom("", "julian", "360_day", "noleap");
    const found = fc
      .sample(fc.tuple(changes, offset, calendar, fc.constantFrom("f4", "f8")), { seed: 1, numRuns: 2000 })
      .map(([changed, value, name, type]) => {
        const units = changed.reduce((partly, [at, letter]) => partly.with(at, letter), whole).join("");
        const dates = decodeTimes(Float64Array.of(value), units, name, type);
        return dates && Number.isFinite(dates.times[0]) && /^-?\d{4,}-\d\d-\d\dT[\d:.]+$/.test(dates.labels[0]);
      });
    expect(new Set(found)).toEqual(new Set([true, null]));
  });

  test.each(["360_day", "noleap", "all_leap"])(
    "a century of days in the calendar %s steps evenly, near its dates",
    (name) => {
      const { labels, times } = decodeTimes(Float64Array.from(range(0, 36_000)), "days since 2000-01-01", name)!;
      expect(times.every((time, i) => !i || Math.abs(time - times[i - 1] - times[1] + times[0]) <= 1)).toBe(true);
      expect(Math.abs(times.at(-1)! - Date.parse(`${labels.at(-1)}Z`))).toBeLessThan(3 * 864e5);
    },
  );
});

test.each<[string, string, Record<string, any>, number[], number[]]>([
  ["default fills", "u4", {}, [4294967295, 1], [NaN, 1]],
  ["a fill value in place of the default", "u1", { _FillValue: ["u1", 0] }, [0, 255], [NaN, 255]],
  [
    "several missing values",
    "f4",
    { missing_value: ["f8", -999.9, 1e20] },
    [Math.fround(-999.9), Math.fround(1e20), 1],
    [NaN, NaN, 1],
  ],
  ["unsigned bytes", "i1", { _Unsigned: "TRUE", valid_range: ["i1", 1, -6] }, [0, -127, -6, -5], [NaN, 129, 250, NaN]],
  ["bytes whose range is unsigned", "i1", { valid_range: ["i2", 0, 255] }, [-1, 5], [255, 5]],
  ["a range spelled as text", "f4", { valid_range: "0 10.5", missing_value: "see note 3" }, [3, 11], [3, NaN]],
  ["a packed range", "i2", { scale_factor: ["f4", 0.5], valid_min: ["i2", 10] }, [9, 10], [NaN, 5]],
  [
    "a range in units",
    "i2",
    { scale_factor: ["f4", 0.5], add_offset: ["f4", 100], valid_range: ["f4", 90, 110] },
    [-21, -20, 20, 21],
    [NaN, 90, 110, NaN],
  ],
])("values follow %s", (_, type, given, stored, expected) => {
  const attributes = Object.entries(given).map(([name, value]): [string, any] => [
    name,
    typeof value === "string" ? value : { type: value[0], values: value.slice(1) },
  ]);
  expect([...unpacker(new Map(attributes), type, true)(Float64Array.from(stored))]).toEqual(expected);
});
