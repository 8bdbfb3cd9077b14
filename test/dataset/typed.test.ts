import { expect, test } from "vitest";
import { draftStudy } from "../../src/study/draft/draft";
import { memoryFiles } from "../support/files";
import { fixture } from "../support/fixtures";
import { load } from "../support/load";

const read = (file: string, variable?: string, keys = {}) =>
  load({ [`/${file}`]: fixture(file) }, { signal: { file, variable }, ...keys });

test.each([
  ["table.xlsx"],
  ["table.parquet"],
  ["zstd.parquet"],
  ["table.json"],
  ["table.jsonl"],
  ["labelled.nc", "temperature"],
])("%s holds the values, names and times that Python wrote", async (file, variable?: string) => {
  const { values, factors } = await read(file, variable);
  expect(values).toEqual([NaN, 2.5, 1.125, 3, 4, -5]);
  expect([...factors[0].times!]).toEqual([5, 6, 7].map((hour) => Date.UTC(2014, 0, 1, hour)));
  expect(factors[1].labels).toEqual(["Brest", "Île"]);
});

test("JSON records keep the order of their keys and the digits of their IDs, and may lack a key", async () => {
  const json = (text: string) => load({ "/a.json": text }, { signal: { file: "a.json" } });
  const { values, factors } = await json('[{"id": 12345678901234567891, "9": 1, "2": NaN}, {"2": 4, "id": "NaN x"}]');
  expect(factors.map(({ labels }) => labels)).toEqual([
    ["12345678901234567891", "NaN x"],
    ["9", "2"],
  ]);
  expect(values).toEqual([1, NaN, NaN, 4]);
  await expect(json('{\n"a": {"0": 1}}')).rejects.toThrow(/line 2: a table is a list of flat records/);
});

test("a workbook's sheets are named, joined by label and drafted together", async () => {
  await expect(read("book.xlsx")).rejects.toThrow(/Set "variable" to one of: readings, places, sums\./);
  await expect(read("book.xlsx", "sums")).rejects.toThrow(/formula in B2 has no stored value/);
  const { signal, factors } = JSON.parse(
    (await draftStudy("/book.xlsx", memoryFiles({ "/book.xlsx": fixture("book.xlsx") }))).text,
  );
  expect([signal.variable, factors[1].graph.variable]).toEqual(["readings", "places"]);
  const dataset = await read("book.xlsx", "readings", { factors });
  expect(dataset.values).toEqual([0, 0.5, 2, 1, 1.5, 2, 2, 2.5, 2]);
  expect(dataset.factors[0].labels![0]).toBe("2014-01-01T05:00:00");
  expect([...dataset.factors[1].points!.coordinates.data]).toEqual([0, 0, 1, 0, 2, 0]);
});
