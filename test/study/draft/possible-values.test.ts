import { expect, it } from "vitest";
import { range } from "../../../src/core/tensor";
import { estimateStudy } from "../../../src/study/estimate/estimate-study";
import { headline } from "../../../src/study/output/summary";
import { drafted } from "../../support/drafted";
import { design, field, hour, learned, mapped, wide } from "../../support/field";
import { memoryFiles } from "../../support/files";

const { rows } = field(120, 8, { reach: 0.6, memory: 0.6 });
const lowest = Math.min(...rows.flat());

it.each<[string, (value: number) => number, unknown]>([
  ["a.csv", (value) => value - lowest + 0.1, undefined],
  ["temperature.csv", (value) => Math.max(0, value + 1), undefined],
  ["a.csv", (value) => value, undefined],
  ["a.csv", (value) => Math.max(0, value), [0, null]],
  ["a.csv", (value) => Math.exp(value), [0, null]],
  ["a.csv", (value) => Math.min(1, Math.max(0, value + 0.5)), [0, 1]],
  ["humidity.csv", (value) => 70 + 5 * value, [0, 100]],
])("%s of %s has the range %j", async (name, change, expected) => {
  expect((await drafted({ [`/${name}`]: wide(mapped(rows, change)) }, name)).study.signal.range).toEqual(expected);
});

it("a stated range is checked against the channels and the readings", async () => {
  const withRange = (range: unknown) => design(wide(rows), learned(3, { signal: { file: "a.csv", range } }));
  expect((await withRange([0, null])).result.notices[0]).toMatchObject({ code: "out-of-range", serious: true });
  await expect(withRange([3, 1])).rejects.toThrow("lower end first");
  await expect(
    withRange([
      [0, 1],
      [0, 2],
    ]),
  ).rejects.toThrow("2 ranges for 1 channels");
});

it("a night that every day lacks is not put in, and an outage is", async () => {
  const hours = range(0, 240).filter((at) => at % 24 < 18 && at !== 100);
  const files = memoryFiles({ "/a.csv": wide(field(hours.length, 5, { memory: 0.8 }).rows, hours) });
  expect((await estimateStudy("/a.csv", { files })).axes[0].labels).toEqual(
    [...hours, 100].sort((a, b) => a - b).map(hour),
  );
});

it.each([
  [
    "good",
    1,
    /^Keep 3 of 12 sites\. Estimates of the others are typically off by 0\.\d+, and 95% by less than 0\.\d+; the best/,
  ],
  ["weak", 0.15, /That is a weak result/],
  ["poor", 0.01, /^This network cannot be thinned so far\. If you keep 3 of 12 sites, /],
])("a verdict is %s where likeness reaches %d", async (verdict, reach, sentence) => {
  const { run, result, mean, others } = await design(wide(field(400, 12, { reach }).rows), learned(3));
  const errors = field(400, 12, { reach })
    .rows.slice(200)
    .flatMap((row, t) => others.map((i) => Math.abs(row[i] - mean()[t][i])));
  expect(result.verdict).toBe(verdict);
  expect(errors.filter((error) => error < result.evaluation!.absolute95!).length / errors.length).toBeCloseTo(0.95, 2);
  expect(headline(run.design)).toMatch(sentence);
});
