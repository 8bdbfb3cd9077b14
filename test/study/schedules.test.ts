import { expect, test } from "vitest";
import { range } from "../../src/core/tensor";
import { curveCounts, curvePoint, kneeOf } from "../../src/study/comparisons";
import { planCsv } from "../../src/study/output/plan";
import { headline, howTested } from "../../src/study/output/summary";
import { standIns } from "../../src/study/stand-ins";
import { futureAxis } from "../../src/time/later-steps";
import { line } from "../support/datasets";
import { design, distance, field, hour, inField, learned, nearest, site, time, wide } from "../support/field";

const { rows, xy, apart } = field(460, 20, { memory: 0.98, reach: 0.2, noise: 0.03 });
const table = wide(rows.slice(0, 400));
const entriesOf = (plan: string) =>
  plan
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
const hours = range(0, 460).map(hour);
const filled = (plan: string) =>
  [
    "time,sites,value",
    ...entriesOf(plan).map(([at, id]) => [at, id, rows[hours.indexOf(at)][+id.slice(1)]].join()),
  ].join("\n");

test("places that take turns obey the rules at every step, and beat fixed ones on a slow signal", async () => {
  const factors = [
    time,
    { name: "sites", model: "learned", graph: nearest, include: ["S003"], exclude: ["S004"], minSpacing: 0.15 },
  ];
  const [fixed, rotating] = await Promise.all(
    ["grid", "rotating"].map((schedule) => design(table, learned(4, { factors, schedule }), xy)),
  );
  const entries = entriesOf(planCsv(rotating.run.design));
  expect([entries.length, rotating.result.samples]).toEqual([800, 800]);
  for (const step of range(200, 400)) {
    const places = entries.filter(([at]) => at === hour(step)).map(([, id]) => +id.slice(1));
    expect(places).toHaveLength(4);
    expect(places).toContain(3);
    expect(places.filter((a) => a === 4 || places.some((b) => a < b && apart(a, b) < 0.15))).toEqual([]);
  }
  expect([...new Set(entries.map(([, id]) => id))].sort()).toEqual(rotating.picked.map(site));
  expect(rotating.result.evaluation!.rmseAll).toBeLessThan(0.8 * fixed.result.evaluation!.rmseAll!);
  expect(headline(rotating.run.design)).toMatch(/^Measure 4 of 20 sites at a time, in turns\./);
  const { mean, warnings } = await inField(rotating.run, filled(planCsv(rotating.run.design)));
  expect(distance(mean, rotating.mean())).toBeLessThan(1e-9);
  expect(warnings).toEqual([]);
});

test("an automatic schedule moves the sensors only where that pays", async () => {
  const study = learned(0, { schedule: "auto", budget: { samples: 800 } });
  const [slow, fast] = [await design(table, study), await design(wide(field(400, 20).rows), study)];
  expect(slow.picked.length).toBeGreaterThan(4);
  expect(slow.result.samples).toBeLessThanOrEqual(800);
  expect([fast.picked.length, fast.result.samples, fast.result.rotation]).toEqual([4, 800, undefined]);
});

test.each([
  ["fixed", learned(4)],
  ["rotating", learned(4, { schedule: "rotating" })],
  ["automatic", learned(4, { schedule: "auto", budget: { samples: 400 } })],
  [
    "rotating, smooth",
    learned(4, { schedule: "rotating", factors: [time, { name: "sites", model: "smooth", graph: nearest }] }),
  ],
  ["thinned in time", learned(4, { budget: { perFactor: [50, 6] } })],
])("a plan with a horizon covers the future, and is filled in and reconstructed: %s", async (_, study) => {
  const [tested, ahead] = [
    await design(table, study, xy),
    await design(table, { ...study, horizon: { steps: 60 } }, xy),
  ];
  expect([ahead.result.factors, ahead.result.evaluation]).toEqual([tested.result.factors, tested.result.evaluation]);
  const plan = planCsv(ahead.run.design);
  expect(entriesOf(plan)).toHaveLength(Math.round(0.3 * tested.result.samples));
  expect(
    entriesOf(plan).filter(([at, id]) => at < hour(400) || at > hour(459) || !tested.picked.includes(+id.slice(1))),
  ).toEqual([]);
  const { mean, signal, sigma } = await inField(ahead.run, filled(plan));
  expect(signal.labels[0]).toEqual(hours.slice(400));
  expect(distance(mean, rows.slice(400))).toBeLessThan(1.5 * tested.result.evaluation!.rmseAll!);
  expect(Math.max(...sigma.flat())).toBeGreaterThan(0.1);
  expect(howTested(ahead.run.design)).toContain(`next 60 time, from ${hour(400)}`);
});

test("the model of a horizon has learned from all of the data", async () => {
  const late = rows.map((row, t) => row.with(7, t < 200 ? NaN : row[7] + 30));
  const { run, picked } = await design(wide(late.slice(0, 400)), learned(6, { horizon: { steps: 60 } }));
  expect(picked).not.toContain(7);
  expect(distance((await inField(run, filled(planCsv(run.design)))).mean, late.slice(400), [7])).toBeLessThan(2);
});

test.each([
  [
    ["2020-01-30", "2020-01-31"],
    ["2020-02-01", "2020-02-02"],
  ],
  [
    ["2019-11-30", "2019-12-31", "2020-01-31"],
    ["2020-02-29", "2020-03-31"],
  ],
  [
    ["2019-11", "2019-12"],
    ["2020-01", "2020-02"],
  ],
  [
    ["2019-01-15", "2020-01-15"],
    ["2021-01-15", "2022-01-15"],
  ],
  [
    ["2020-01-01T23:00Z", "2020-01-01T23:30Z"],
    ["2020-01-02T00:00Z", "2020-01-02T00:30Z"],
  ],
  [
    ["0.1", "0.2"],
    ["0.3", "0.4"],
  ],
])("the steps after %j are %j", (labels, next) => {
  const times = labels[0].length > 3 ? Float64Array.from(labels, (label) => Date.parse(label)) : null;
  expect(futureAxis(line("t", labels.length, { labels, times }), 2).labels).toEqual(next);
});

test.each([
  [{ schedule: "rotating", budget: { samples: 800 } }, /Give "perFactor": \["all",4\]/],
  [{ schedule: "auto" }, /spends a number of "samples"/],
  [{ schedule: "rotating", method: "random" }, /Use "a-optimal"/],
  [{ schedule: "auto", history: undefined }, /needs two factors, one of them time, and a "history"/],
])("a schedule that cannot be made says what it needs: %j", async (keys, message) => {
  await expect(design(table, learned(4, keys))).rejects.toThrow(message);
});

test("the curve of budgets holds each count's own error, beside random picks and the best baseline", async () => {
  const data = wide(field(300, 30).rows);
  const { run } = await design(data, learned(6));
  const points = curveCounts(run).map((count) => curvePoint(run, count));
  for (const { count, rmseAll, random, baseline } of points.slice(2, 8)) {
    expect(rmseAll).toBe((await design(data, learned(count))).result.evaluation!.rmseAll);
    expect(Math.min(random!, baseline!)).toBeGreaterThan(rmseAll!);
  }
  expect(kneeOf([1, 2, 3, 4, 10].map((count) => ({ count, rmseAll: Math.max(1, 7 - 2 * count) })))).toBe(3);
});

test("a node's stand-ins are picked nodes near it", async () => {
  const { run, picked } = await design(wide(field(600, 20, { reach: 0.2, noise: 0.3 }).rows), learned(8));
  const firsts = range(0, 20).map((node) => [node, standIns(run.design, 1, node)[0].node]);
  expect(firsts.filter(([node, first]) => node === first || !picked.includes(first))).toEqual([]);
  const isNearest = ([node, first]: number[]) =>
    picked.every((other) => other === node || apart(node, other) >= apart(node, first));
  expect(firsts.filter(isNearest).length).toBeGreaterThan(14);
});
