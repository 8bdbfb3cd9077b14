import fc from "fast-check";
import { expect, test } from "vitest";
import { modelKinds } from "../../src/core/models/factor-types";
import { range } from "../../src/core/tensor";
import { headline, summary } from "../../src/study/output/summary";
import {
  columnsOf,
  design,
  distance,
  field,
  history,
  inField,
  learned,
  mapped,
  nearest,
  npy,
  rms,
  site,
  time,
  wide,
} from "../support/field";

test("unsampled held-out values change no pick and no estimate, and a saved design equals the run", async () => {
  const cases = fc.record({
    seed: fc.nat(1000),
    model: fc.constantFrom(...modelKinds),
    steps: fc.constantFrom<string | null>(null, null, "bandlimited", "smooth", "learned"),
    gaps: fc.constantFrom(0, 0.1, 0.3),
    completion: fc.constantFrom(undefined, {}),
    fromMeans: fc.boolean(),
    newestFirst: fc.boolean(),
  });
  const property = fc.asyncProperty(cases, async ({ seed, model, steps, gaps, completion, fromMeans, newestFirst }) => {
    const { rows, xy, uniform, normal } = field(60, 14, { seed, memory: 0.6 });
    const levels = rows[0].map(() => 3 * normal());
    const data = mapped(rows, (value, _, i) => (uniform() < gaps ? NaN : value + levels[i]));
    const graph = fromMeans && model !== "kriging" ? { kind: "knn", k: 4, from: "signal-mean" } : nearest;
    const factors = [
      { ...time, model: steps ?? undefined },
      { name: "sites", model, graph },
    ];
    const study = { history, completion, factors, budget: { perFactor: [steps ? 15 : "all", 5] } };
    const run = (own: number[][]) =>
      design(newestFirst ? wide(own.toReversed(), range(0, 60).reverse()) : wide(own), study, xy);
    const first = await run(data);
    const [times, places] = first.result.factors.map(({ selected }) => selected);
    const second = await run(
      mapped(data, (value, t, i) =>
        t < 30 || (times.includes(t - 30) && places.includes(i)) ? value : value + 9 * normal(),
      ),
    );
    expect(second.result.factors.map(({ selected, bandwidth, next }) => [selected, bandwidth, next?.node])).toEqual(
      first.result.factors.map(({ selected, bandwidth, next }) => [selected, bandwidth, next?.node]),
    );
    expect([second.mean(), second.sigma()]).toEqual([first.mean(), first.sigma()]);
    expect(second.rmse).toBeGreaterThan(first.rmse);
    const hours = times.map((t) => t + 30);
    const saved = await inField(
      first.run,
      wide(
        columnsOf(
          hours.map((t) => data[t]),
          places,
        ),
        hours,
        places,
      ),
    );
    expect(distance(saved.mean, first.mean())).toBeLessThan(1e-9);
    expect(distance(saved.sigma, first.sigma())).toBeLessThan(1e-9);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test("baselines know the history, and the headline quotes the best of them", async () => {
  const { xy, normal } = field(1, 30);
  const levels = range(0, 30).map(() => 100 + 20 * normal());
  const rows = range(0, 400).map(() => levels.map((level) => level + normal()));
  const bare = await design(wide(rows), learned(10));
  const means = levels.map((_, i) => rows.slice(0, 200).reduce((sum, row) => sum + row[i] / 200, 0));
  const anomalies = mapped(rows.slice(200), (value, _, i) => value - means[i]);
  const common = (row: number[]) => bare.picked.reduce((sum, i) => sum + row[i] / 10, 0);
  const { baselines } = bare.result.evaluation!;
  expect(baselines.history).toBeCloseTo(rms(columnsOf(anomalies, bare.others).flat()), 9);
  expect(baselines.anomaly).toBeCloseTo(
    rms(anomalies.flatMap((row) => bare.others.map((i) => row[i] - common(row)))),
    9,
  );
  const located = await design(
    wide(rows),
    learned(10, { factors: [time, { name: "sites", model: "learned", graph: nearest }] }),
    xy,
  );
  expect(located.result.evaluation!.baselines.interpolation).toBeGreaterThan(15);
  expect(headline(located.run.design)).toMatch(
    /^This network cannot be thinned so far\. If you keep 10 of 30 sites, .* off by 0\.99, .* usual value alone gives 0\.99\./,
  );
  located.result.evaluation!.rmse = 1.03;
  expect(headline(located.run.design)).toContain("off by 1.0,");
});

test.each([
  ["an automatic bandwidth", {}, { perFactor: ["all", 20] }],
  ["a share of the energy", { bandwidth: { energy: 0.999 } }, { perFactor: ["all", 35] }],
  ["an error target", { model: "learned" }, { relativeError: 0.02 }],
])("a channel's unit decides nothing under %s", async (_, keys, budget) => {
  const { rows, xy, normal } = field(200, 40, { reach: 0.2, noise: 0.05, level: 15 });
  const pressure = rows.map((row) => row.map(() => 3 * normal()).map((own, _, [common]) => 10130 + 3 * common + own));
  const factors = [time, { name: "sites", graph: nearest, ...keys }];
  const [small, large] = await Promise.all(
    [0.01, 10].map((unit) =>
      design(
        npy(rows.map((row, t) => row.map((value, i) => [value, unit * pressure[t][i]]))),
        { history, factors, budget },
        xy,
      ),
    ),
  );
  expect(large.result.factors.map(({ selected }) => selected)).toEqual(
    small.result.factors.map(({ selected }) => selected),
  );
  const [ours, theirs] = [small, large].map(({ result }) => result.evaluation!.channels.map(({ rmse }) => rmse!));
  expect(theirs[0] / ours[0]).toBeCloseTo(1, 6);
  expect(theirs[1] / ours[1] / 1000).toBeCloseTo(1, 6);
});

test.each([
  [
    "bandlimited",
    { factors: [time, { name: "sites", graph: nearest, bandwidth: 8 }], budget: { perFactor: ["all", 8] } },
  ],
  ["learned", learned(8)],
])("the scale of the values decides nothing: %s", async (_, study) => {
  const { rows, xy } = field(100, 30, { reach: 0.1 });
  const [plain, ...scaled] = await Promise.all(
    [1, 1e-12, 1e12].map((scale) => design(wide(mapped(rows, (value) => value * scale)), study, xy)),
  );
  for (const [at, other] of scaled.entries()) {
    expect([other.picked, other.codes]).toEqual([plain.picked, plain.codes]);
    expect(other.rmse / plain.rmse / [1e-12, 1e12][at]).toBeCloseTo(1, 5);
  }
});

test("a relative error in kelvin gets a warning, and a target in the signal's unit ignores the offset", async () => {
  const { rows } = field(400, 30, { memory: 0.5 });
  const [celsius, kelvin] = [8, 281.15].map((level) => wide(mapped(rows, (value) => 4 * value + level)));
  const relative = learned(5, { budget: { relativeError: 0.1 } });
  expect((await design(celsius, relative)).codes).not.toContain("offset");
  expect((await design(kelvin, relative)).codes).toContain("offset");
  const [a, b] = await Promise.all(
    [celsius, kelvin].map((table) => design(table, learned(5, { budget: { rmse: 1.2 } }))),
  );
  expect(b.picked).toEqual(a.picked);
  expect(a.result.factors[0].selected).toHaveLength(200);
  expect(a.rmse).toBeLessThanOrEqual(1.2);
  expect((await design(celsius, learned(a.picked.length - 2))).rmse).toBeGreaterThan(1.2);
  await expect(
    design(
      celsius,
      learned(5, { factors: [time, { name: "sites", model: "learned", exclude: ["S001"] }], budget: { rmse: 0.01 } }),
    ),
  ).rejects.toThrow(/no design reaches an RMSE of 0.01/);
});

test.each([
  [6, 30, 5],
  [12, 30, 5],
  [24, 100, 20],
  [100, 60, 20],
])("a history of %i steps gives honest error bars, or a warning", async (steps, sites, count) => {
  for (const seed of [1, 2, 3]) {
    const { result, codes } = await design(
      npy(field(10 * steps, sites, { seed }).rows),
      learned(count, { history: { ...history, fraction: 0.1 } }),
    );
    expect(result.uncertainty!.coverage).toBeGreaterThan(steps < 24 ? 0.8 : 0.9);
    expect(codes.includes("low-coverage")).toBe(result.uncertainty!.coverage < 0.85);
  }
});

test("error bars hold for each sensor, whatever its size", async () => {
  const { rows, normal } = field(1000, 60, { noise: 0.32 });
  const sizes = rows[0].map(() => Math.exp(1.2 * normal()));
  const data = mapped(rows, (value, _, i) => value * sizes[i]);
  const { mean, sigma, others } = await design(npy(data), learned(12));
  const [estimates, bars] = [mean(), sigma()];
  const covered = others.map(
    (i) => estimates.filter((row, t) => Math.abs(row[i] - data[500 + t][i]) <= 1.96 * bars[t][i]).length / 500,
  );
  expect(Math.min(...covered)).toBeGreaterThan(0.9);
});

test("error bars that the future outgrows get a warning", async () => {
  const { rows, normal } = field(200, 20);
  const { picked } = await design(npy(rows), learned(5));
  const { codes, result } = await design(
    npy(mapped(rows, (value, t, i) => (t < 100 || picked.includes(i) ? value : value + normal()))),
    learned(5),
  );
  expect(result.uncertainty!.coverage).toBeLessThan(0.7);
  expect(codes).toContain("low-coverage");
});

test.each([
  ["learned", {}, "all", 0, 0.03],
  ["learned", {}, "all", 0.3, 1e-9],
  ["smooth", {}, "all", 0, 0.01],
  ["smooth", { model: "smooth" }, 40, 0, 0.01],
  ["bandlimited", {}, "all", 0, 0.1],
])(
  "a node's importance is the error once its readings are lost: %s, %j, %s steps, gaps %f",
  async (model, keys, steps, gaps, within) => {
    const { rows, xy, uniform } = field(240, 24, { memory: 0.5 });
    const data = mapped(rows, (value) => (uniform() < gaps ? NaN : value));
    const factors = [
      { ...time, ...keys },
      { name: "sites", model, graph: nearest },
    ];
    const { run, result, picked } = await design(
      wide(data),
      { history, factors, budget: { perFactor: [steps, 6] } },
      xy,
    );
    const hours = result.factors[0].selected.map((t) => t + 120);
    for (const [at, stated] of result.factors[1].importance!.entries()) {
      const readings = columnsOf(
        hours.map((t) => data[t]),
        picked,
      ).map((row) => row.with(at, NaN));
      const { mean } = await inField(run, wide(readings, hours, picked), { trustReadings: true });
      expect(Math.abs(stated / distance(mean, data.slice(120)) - 1)).toBeLessThan(within);
    }
  },
);

test("the next node is nearly the best one to add", async () => {
  const table = wide(field(600, 16).rows);
  const { result, picked, others } = await design(table, learned(4));
  const withNode = async (node: number) => {
    const include = [...picked, node].map((i) => `S${String(i).padStart(3, "0")}`);
    return (await design(table, learned(5, { factors: [time, { name: "sites", model: "learned", include }] }))).result
      .evaluation!.rmseAll!;
  };
  const { node, rmseAll } = result.factors[1].next!;
  expect(rmseAll).toBeCloseTo(await withNode(node), 9);
  expect(rmseAll).toBeLessThan(1.03 * Math.min(...(await Promise.all(others.map(withNode)))));
});

test("the summary calls the next node by its name", async () => {
  const names = ["id,name", ...range(0, 16).map((i) => `${site(i)},Town ${i}`)].join("\n");
  const sites = { name: "sites", model: "learned", names: { file: "xy.csv", column: "name" } };
  const { run, result } = await design(wide(field(200, 16).rows), learned(4, { factors: [time, sites] }), names);
  const { node } = result.factors[1].next!;
  expect(summary(run.design)).toContain(`Best to add: Town ${node} (${site(node)})`);
});

test("error bars follow the level, and hold at both ends of a skewed signal, from a saved design too", async () => {
  const rows = mapped(field(1200, 20, { reach: 0.5, memory: 0.5 }).rows, (value) => Math.exp(0.7 * value));
  const { run, others, picked, mean, sigma } = await design(wide(rows), learned(5));
  const [means, sigmas] = [mean(), sigma()];
  const entries = means.flatMap((row, t) =>
    others.map((i) => ({ level: row[i], score: Math.abs(row[i] - rows[600 + t][i]) / sigmas[t][i] })),
  );
  entries.sort((a, b) => a.level - b.level);
  for (const tenth of [entries.slice(0, 900), entries.slice(-900)]) {
    const covered = tenth.filter(({ score }) => score < 1.96).length / 900;
    expect([covered > 0.9, covered < 0.995]).toEqual([true, true]);
  }
  const again = await inField(run, wide(columnsOf(rows.slice(600), picked), range(600, 1200), picked));
  expect(distance(again.sigma, sigmas)).toBeLessThan(1e-9);
});
