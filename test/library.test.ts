import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { range } from "../src/core/tensor";
import { budgetCurve, inspect, reconstruction, reconstructReadings, runArrays, saveSignal } from "../src/index";
import { columnsOf, design, distance, field, hour, learned, nearest, rowsOf, site, time, wide } from "./support/field";

const { rows, xy } = field(120, 12);
const coordinates = xy
  .split("\n")
  .slice(1)
  .map((line) => line.split(",").slice(1).map(Number));
const axes = [{ labels: range(0, 120).map(hour) }, { labels: range(0, 12).map(site), coordinates }];
const study = (graph: object): any => learned(4, { factors: [time, { name: "sites", model: "learned", graph }] });
const run = await runArrays({ values: rows, axes, unit: "°C" }, study({ kind: "knn", k: 5, from: "signal" }));

test("arrays in memory give the design that the same files give", async () => {
  const { picked, mean } = await design(wide(rows), study(nearest), xy);
  expect(run.design.factors[1].selected).toEqual(picked);
  expect(distance(rowsOf(reconstruction(run)!.values), mean())).toBeLessThan(1e-9);
  expect(run.design.result.evaluation!.channels[0].unit).toBe("°C");
});

test("readings in memory are joined by their labels, and reconstructed as the run's are", async () => {
  const picked = run.design.factors[1].selected.toReversed();
  const readings = {
    values: columnsOf(rows.slice(60), picked),
    axes: [{ labels: range(60, 120).map(hour) }, { labels: picked.map(site) }],
  };
  const { signal } = await reconstructReadings(run.design, readings);
  expect(distance(rowsOf(signal.values), rowsOf(reconstruction(run)!.values))).toBeLessThan(1e-9);
  await expect(reconstructReadings(run.design, { values: [[1, 2, 3]] })).rejects.toThrow(/3 sites without labels/);
});

test("the curve of budgets passes through the run's own error", () => {
  const { points, knee } = budgetCurve(run);
  expect(points.find(({ count }) => count === 4)!.rmseAll).toBe(run.design.result.evaluation!.rmseAll);
  expect(knee).toBeLessThan(8);
});

test("a saved signal is inspected as what it is", async () => {
  const path = join(mkdtempSync(join(tmpdir(), "sampler-")), "field.csv");
  await saveSignal(reconstruction(run)!, path);
  writeFileSync(path, readFileSync(path, "utf8").replace(/,[^,]*\n$/, ",\n"));
  expect(await inspect(path)).toMatchObject({ axes: [{ role: "time", size: 60 }, { size: 12 }], gaps: 1 });
});
