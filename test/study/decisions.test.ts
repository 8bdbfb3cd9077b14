import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tensorOf } from "../../src/core/slabs";
import { range } from "../../src/core/tensor";
import { absolutePath, nodeFiles } from "../../src/formats/node-files";
import { checkReadings } from "../../src/study/check/check-sensors";
import { curvePoint } from "../../src/study/comparisons";
import { estimateStudy } from "../../src/study/estimate/estimate-study";
import { estimateFiles } from "../../src/study/output/estimate-files";
import { slabsOfRun } from "../../src/study/output/signal-files";
import { summary } from "../../src/study/output/summary";
import { runStudy } from "../../src/study/run";
import { design, field, inField, learned, mapped, nearest, npy, rms, rowsOf, site, time, wide } from "../support/field";
import { memoryFiles } from "../support/files";
import { hasSharedData, sharedData } from "../support/shared";

const { rows, xy, normal } = field(400, 20, { memory: 0.5, noise: 0.2 });
const later = rows.slice(200);
const withColumn = (name: string, of: (i: number) => number) =>
  xy
    .split("\n")
    .map((line, at) => `${line},${at ? of(at - 1) : name}`)
    .join("\n");

test.each([
  [{ above: 1 }, (value: number) => value > 1],
  [{ below: -0.5, chance: 0.2 }, (value: number) => value < -0.5],
])("the events of %j are those of the estimate and its chances", async (threshold, isEvent) => {
  const { run, result, others, mean } = await design(wide(rows), learned(4, { threshold }));
  const estimates = mean();
  const chances = rowsOf(tensorOf(slabsOfRun(run).chance!));
  const cells = later.flatMap((row, t) =>
    others.map((i) => ({ happened: isEvent(row[i]), chance: chances[t][i], bare: isEvent(estimates[t][i]) })),
  );
  const level = "chance" in threshold ? threshold.chance : 0.5;
  const found = result.evaluation!.threshold!;
  expect(found).toMatchObject({
    events: cells.filter(({ happened }) => happened).length,
    caught: cells.filter(({ happened, chance }) => happened && chance >= level).length,
    falseAlarms: cells.filter(({ happened, chance }) => !happened && chance >= level).length,
  });
  expect(found.brier).toBeCloseTo(rms(cells.map(({ happened, chance }) => chance - +happened)) ** 2, 10);
  expect(found.brier).toBeLessThan(0.9 * found.bareBrier);
  expect(cells.every(({ chance, bare }) => chance > 0.5 === bare)).toBe(true);
  expect(curvePoint(run, 4).caught).toBeCloseTo(found.caught / found.events, 10);
  const saved = await inField(run, wide(later, range(200, 400)));
  expect(rowsOf(saved.chance!.values)[7][others[0]]).toBeCloseTo(chances[7][others[0]], 8);
});

test("a threshold names one side, and a chance needs one", async () => {
  await expect(design(wide(rows), learned(4, { threshold: { above: 1, below: 0 } }))).rejects.toThrow(
    /either "above" or "below"/,
  );
  const files = memoryFiles({ "/a.csv": wide(mapped(rows, (value, t, i) => ((t + i) % 9 ? value : NaN))) });
  await expect(estimateStudy("/a.csv", { files, needsThreshold: true })).rejects.toThrow(/needs a threshold/);
  const estimated = await estimateStudy("/a.csv", { files, set: { threshold: { above: 0 } } });
  const chances = String(estimateFiles(estimated, "/o.csv", undefined, "/c.csv")[1].data)
    .split(/\r?\n/)[1]
    .split(",")
    .slice(1)
    .map(Number);
  expect(chances.slice(1, 9)).toEqual(rows[0].slice(1, 9).map((value) => +(value > 0)));
  expect(chances[0] > 0.5).toBe(estimated.values.data[0] > 0);
});

test.each(["learned", "kriging", "smooth", "bandlimited"])(
  "weights count in the errors and the picks of a %s model",
  async (model) => {
    const study = (weights?: object) => ({
      ...learned(4),
      method: "a-optimal",
      factors: [time, { name: "sites", model, graph: nearest, weights }],
    });
    const plain = await design(wide(rows), study(), xy);
    const heavy = plain.run.design.factors[1].errors!.indexOf(plain.result.evaluation!.worst!.rmse);
    expect(plain.result.evaluation!.worst!.label).toBe(site(heavy));
    const weightOf = (i: number) => (i === heavy ? 200 : 1);
    const { run, result, others, mean } = await design(
      wide(rows),
      study({ file: "xy.csv", column: "w" }),
      withColumn("w", weightOf),
    );
    const errors = mapped(mean(), (value, t, i) => value - later[t][i]);
    const average = (of: (i: number) => number, among: number[]) =>
      among.reduce((sum, i) => sum + weightOf(i) * of(i), 0) / among.reduce((sum, i) => sum + weightOf(i), 0);
    expect(run.design.factors[1].errors![heavy]).toBeLessThan(0.8 * plain.result.evaluation!.worst!.rmse);
    expect(result.evaluation!.rmse).toBeCloseTo(
      Math.sqrt(average((i) => rms(errors.map((row) => row[i])) ** 2, others)),
      9,
    );
    expect(result.evaluation!.mean!.rmse).toBeCloseTo(
      rms(errors.map((row) => average((i) => row[i], range(0, 20)))),
      9,
    );
  },
);

test("an own set has the error of a design that pins it, and costs show the saving", async () => {
  const sites = { name: "sites", model: "learned", costs: { file: "xy.csv", column: "cost" } };
  const run = (keys: object, factor = {}) =>
    design(
      wide(rows),
      learned(4, { factors: [time, { ...sites, ...factor }], ...keys }),
      withColumn("cost", (i) => 10 + i),
    );
  const [best, mine] = [await run({}), range(0, 4).map(site)];
  const alternatives = [
    { name: "mine", picks: mine },
    { name: "same", picks: best.picked.map(site) },
  ];
  const [compared, pinned] = [await run({ alternatives }), await run({}, { include: mine })];
  expect(compared.result.alternatives).toMatchObject([
    { name: "mine", rmse: pinned.rmse, rmseAll: pinned.result.evaluation!.rmseAll, cost: 46 },
    { name: "same", rmse: best.rmse },
  ]);
  expect(pinned.result.saving).toEqual({ fullCost: 390, saved: 344 });
  expect(summary(compared.run.design)).toMatch(
    /"mine", with 4, has \d+% more error[^]*"same", with 4, has about the design's/,
  );
  await expect(run({ alternatives: [{ name: "x", picks: ["nowhere"] }] })).rejects.toThrow(/no usable node "nowhere"/);
});

test("a channel that is alike everywhere needs few places, and a rough one all of them", async () => {
  const both = rows.map((row) => row.map((value) => [value, 5 * row[0] + 0.05 * normal()]));
  const { result } = await design(npy(both), learned(6));
  expect(result.evaluation!.channels.map(({ needs }) => needs)).toEqual([6, 2]);
});

test("where units differ, the curve, an own set and a node's importance give the errors of the hardest channel alone", async () => {
  const both = rows.map((row) => row.map((value) => [500 * row[0] + 20 * normal(), value]));
  const signal = npy(both);
  const first = await design(signal, learned(6));
  const { run, result } = await design(signal, {
    ...learned(6),
    signal: { file: "a.npy", unit: ["Pa", "°C"] },
    alternatives: [{ name: "Same", picks: first.picked }],
  });
  const { rmse, channels } = result.evaluation!;
  expect(rmse).toBeGreaterThan(5 * channels[1].rmse!);
  expect(curvePoint(run, 6)).toMatchObject({ channel: 1, rmse: expect.closeTo(channels[1].rmse!, 8) });
  expect(result.alternatives![0].rmse).toBeCloseTo(channels[1].rmse!, 8);
  const without = (lost: number) => ({ name: `${lost}`, picks: first.picked.filter((node) => node !== lost) });
  const fewer = await design(signal, { ...run.design.study, alternatives: first.picked.map(without) });
  const ratios = result.factors[1].importance!.map((error, at) => error / fewer.result.alternatives![at].rmseAll!);
  expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(0.05);
  expect(summary(run.design)).toMatch(/"Same", with 6, has about the design's error.* °C of /);
  expect(summary(run.design)).not.toContain("RMSE over all entries");
});

test("a design holds on its own held-out data, and not once the unpicked places are noisier", async () => {
  const { run, others, rmse, picked } = await design(wide(rows), learned(5));
  const check = async (values: number[][], columns?: number[]) =>
    checkReadings(run.design, await inField(run, wide(values, range(200, 400), columns)));
  const own = await check(later);
  expect(own.design).toMatchObject({ holds: true, rmse: expect.closeTo(rmse, 8), expected: expect.closeTo(rmse, 8) });
  expect(own.sensors.map(({ label }) => label)).toEqual(picked.map(site));
  const noisy = await check(mapped(later, (value, _, i) => value + (others.includes(i) ? 2 * rmse * normal() : 0)));
  expect(noisy.design!.holds).toBe(false);
  expect(noisy.design!.rmse! / rmse).toBeCloseTo(Math.sqrt(5), 0);
  expect(
    (
      await check(
        later.map((row) => picked.map((i) => row[i])),
        picked,
      )
    ).design!.holds,
  ).toBeNull();
});

test("the default candidates of a network ashore lie ashore", async () => {
  // Around the Bay of Biscay: Brest, Nantes, Bordeaux, Bilbao, Oviedo and Lugo.
  const towns = [
    [48.45, -4.4],
    [47.2, -1.55],
    [44.8, -0.6],
    [43.2, -2.9],
    [43.35, -5.85],
    [43, -7.55],
  ];
  const files = memoryFiles({ "/a.csv": ["id,lat,lon", ...towns.map((town, at) => `T${at},${town}`)].join("\n") });
  const atSea = async (grid: object) => {
    const graph = { kind: "knn", k: 2, file: "a.csv", id: "id", columns: ["lat", "lon"], metric: "haversine" };
    const text = JSON.stringify({
      version: 1,
      factors: [{ name: "sites", graph, range: 300, candidates: { grid } }],
      budget: { add: 2 },
    });
    const { data } = (await runStudy("/a.sampler.json", { files, text })).dataset.factors[0].points!.coordinates;
    return range(0, data.length / 2).filter((at) => data[2 * at] > 44 && data[2 * at] < 46.5 && data[2 * at + 1] < -2.2)
      .length;
  };
  expect(await atSea({})).toBe(0);
  expect(await atSea({ ashore: false })).toBeGreaterThan(300);
});

test.skipIf(!hasSharedData).each([
  ["molene", 8, { below: 0 }],
  ["networks/pm10", 8, { above: 50 }],
  ["networks/wind", 3, undefined],
  ["networks/traffic", 20, undefined],
  ["networks/ozone", 15, undefined],
  ["networks/metro", 8, undefined],
])("on %s, the mean's interval holds, and chances beat the bare estimate", async (name, count, threshold) => {
  const path = absolutePath(`${sharedData}/${name}/learned.sampler.json`);
  const text = JSON.stringify({
    ...JSON.parse(readFileSync(path, "utf8")),
    budget: { perFactor: ["all", count] },
    threshold,
  });
  const { mean, threshold: events } = (await runStudy(path, { files: nodeFiles, text })).design.result.evaluation!;
  expect(mean!.coverage).toBeGreaterThanOrEqual(0.9);
  expect(mean!.coverage).toBeLessThanOrEqual(0.99);
  if (threshold) expect(events!.brier).toBeLessThanOrEqual(0.9 * events!.bareBrier);
});
