import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { toDense } from "../../src/core/linalg/sparse";
import { planCsv } from "../../src/study/output/plan";
import { runStudy } from "../../src/study/run";
import { drafted, folderFiles } from "../support/drafted";
import { memoryFiles } from "../support/files";

const read = (path: string) => drafted(folderFiles(`formats/${path.split("/")[0]}`), path.split("/")[1]);
const names = ["S0", "S1", "S2", "S3", "S4", "S5"];
const near = (values: number[], digits = 3) => values.map((value) => expect.closeTo(value, digits));
const firstRow = [10.01, 11.62, 13.16, 14.22, 14.81, 15.01];
const spanOf = (values: Float64Array) => {
  const known = values.filter((value) => !Number.isNaN(value));
  return [values.length - known.length, Math.min(...known), Math.max(...known)];
};

test.each([
  ["nc-default-fill/data.nc", 24, 471, 1506],
  ["nc-default-fill/int64.nc", 24, 471, 1506],
  ["nc-packed-valid-range/data.nc", 12, 2.4, 7.5],
  ["nc-unsigned/data.nc", 0, 4.71, 15.06],
  ["h5-float16-lzf/data.h5", 0, 4.711, 15.0625],
  ["h5-pandas-table/data.h5", 0, 4.71, 15.06],
  ["mtx-unsigned-nan/nan.mtx", 1, 4.71, 15.06],
])("%s is 48 × 6 with %i gaps, from %f to %f", async (path, ...span) => {
  const { sizes, values } = await read(path);
  expect([sizes, spanOf(values)]).toEqual([[48, 6], near(span)]);
});

test.each([
  ["nc-station-chars/data.nc", "2020-01-01T00:00:00", "2020-01-02T23:00:00"],
  ["xlsx-merged-index/data.xlsx", "2020-01-01T00:00:00", "2020-01-02T23:00:00"],
  ["xlsx-elapsed-time/data.xlsx", "0:00", "47:00"],
  ["xlsx-inline-and-value/data.xlsx", "0", "47"],
  ["parquet-time-of-day/data.parquet", "00:00:00", "23:30:00"],
  ["parquet-uint32-delta/data.parquet", "4000000000", "4000000047"],
  ["h5-pandas-blocks/data.h5", "2020-01-01T00:00:00", "2020-01-02T23:00:00"],
])("%s has the stations S0 to S5, from %s to %s", async (path, first, last) => {
  const { factors, values } = await read(path);
  expect([factors[0].size, factors[0].labels![0], factors[0].labels![47], factors[1].labels]).toEqual([
    48,
    first,
    last,
    names,
  ]);
  if (path.startsWith("parquet")) expect(spanOf(values)).toEqual([0, 4.9, 15.11]);
  else expect([...values.subarray(0, 6)]).toEqual(path.startsWith("h5") ? firstRow.with(1, 12) : firstRow);
});

test("names stored as characters reach the plan, and lat and lon are positions", async () => {
  const { factors, run } = await read("nc-station-chars/data.nc");
  expect([...factors[1].points!.coordinates.data.subarray(0, 4)]).toEqual([48, 0, 48.2, 0.5]);
  const { design } = await run();
  expect(planCsv(design)).toContain(names[design.factors[1].selected[0]]);
});

test.each([
  ["data.nc", "2000-01-24T12:00:00", "2000-05-05T12:00:00"],
  ["360_day.nc", "2000-01-24T12:00:00", "2000-05-05T12:00:00"],
  ["abbreviated.nc", "2020-01-01T23:00:00", "2020-01-06T04:00:00"],
  ["short-year.nc", "2020-01-01T23:00:00", "2020-01-06T04:00:00"],
  ["months.nc", "1961-12-16T00:00:00", "1970-05-16T00:00:00"],
  ["zone.nc", "1992-10-09T20:15:42.500", "1992-10-14T01:15:42.500"],
])("the times of %s are labelled, and the gap after %s is reported", async (file, before, after) => {
  const { factors, notices } = await read(`nc-time-unlabelled/${file}`);
  expect(factors[0].labels!.slice(23, 25)).toEqual([before, after]);
  expect(notices.filter(({ text }) => text.includes(before))).toHaveLength(1);
});

test("times since the year 1 are not taken to be since 1901", async () => {
  const { times } = (await read("nc-year-one/data.nc")).factors[0];
  expect([times![0], times![47]]).toEqual([Date.UTC(2020, 0, 1), Date.UTC(2020, 1, 17)]);
});

test("Cyrillic columns keep their names, and the study states the code page", async () => {
  const { factors, study } = await read("csv-code-pages/data.csv");
  expect([factors[1].labels!.join(), study.signal.encoding]).toEqual(["Омск,Тула,Уфа,Чита,Орёл,Сочи", "windows-1251"]);
});

test.each(["mat-sparse-logical/data.mat", "mtx-unsigned-nan/data.mtx"])("%s is a path of six nodes", async (path) => {
  const { factors, signal } = await read(path);
  const path6 = [...Array(36).keys()].map((e) => Number(Math.abs(Math.floor(e / 6) - (e % 6)) === 1));
  expect([signal, [...toDense(factors[0].graph!.weights).data]]).toEqual([null, path6]);
});

test("a signal joins the nodes of GraphML by their IDs, though they have names", async () => {
  const files = memoryFiles(folderFiles("formats/graphml-id-and-name"));
  const [, nodes] = (await runStudy("/case.sampler.json", { files })).design.factors;
  expect([nodes.labels, nodes.displayNames![5], nodes.graph!.weights.values.length]).toEqual([names, "Town F", 10]);
});

test.each([
  ["h5-float16-lzf/lzf.h5", /"v" is packed with the LZF filter/],
  ["mat73-table/data.mat", /"T" is a MATLAB table.*table2array\(T\)/],
])("%s is refused by its cause", async (path, cause) => {
  await expect(read(path)).rejects.toThrow(cause);
});

test("a basis beyond 4 GiB ends the command with status 2 and one line of advice", () => {
  const paths = ["../../dist/cli.js", "formats/wasm-4gib/case.sampler.json"];
  const [cli, study] = paths.map((path) => fileURLToPath(new URL(path, import.meta.url)));
  const { status, stderr } = spawnSync(process.execPath, [cli, "design", study], { encoding: "utf8" });
  expect([status, stderr.trim()]).toEqual([2, expect.stringMatching(/^.*Lower the bandwidth to \d+.*$/)]);
});
