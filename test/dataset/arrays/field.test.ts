import { expect, test } from "vitest";
import { range } from "../../../src/core/tensor";
import { loadReadings } from "../../../src/study/field-readings";
import { decodeTimes } from "../../../src/time/cf-time";
import { futureAxis } from "../../../src/time/later-steps";
import { drafted } from "../../support/drafted";
import { memoryFiles } from "../../support/files";
import { fixture } from "../../support/fixtures";
import { load } from "../../support/load";

const daysOf = (calendar: string, count: number) =>
  decodeTimes(Float64Array.from(range(0, count)), "days since 2003-01-01", calendar)!;

test("a table of a model's dates, as a plan is, has even times", async () => {
  const rows = daysOf("360_day", 100).labels.map((label, k) => `${label},${k},${-k}`);
  const { factors, warnings } = await load(
    { "/a.csv": ["time,a,b", ...rows].join("\n") },
    { signal: { file: "a.csv" } },
  );
  expect([factors[0].labels![59], factors[0].times!.length, warnings]).toEqual(["2003-02-30T00:00:00", 100, []]);
});

test.each([
  ["360_day", 419, ["2004-02-30", "2004-03-01"]],
  ["noleap", 1884, ["2008-03-01", "2008-03-02"]],
  ["standard", 424, ["2004-02-29", "2004-03-01"]],
])("a horizon goes on in the calendar %s", (calendar, count, dates) => {
  const axis: any = { role: "time", size: count, ...daysOf(calendar, count) };
  expect(futureAxis(axis, 2).labels).toEqual(dates.map((date) => `${date}T00:00:00`));
});

test("readings in a grid file are read as the study's own, at all their times", async () => {
  const record = { "/levels.nc": fixture("levels.nc") };
  const { study, factors } = await drafted(record, "levels.nc", "850 hPa");
  const signal = { ...study.signal, select: { ...study.signal.select, time: "2019" } };
  const expected = factors.map((factor, f) => ({ ...factor, dateOrder: undefined, selected: [7], whole: !f }));
  const { values } = await loadReadings("/levels.nc", expected, null, memoryFiles(record), () => {}, signal);
  expect([...values.data]).toEqual([1012, 1112, 1212, 1312, 1412]);
});
