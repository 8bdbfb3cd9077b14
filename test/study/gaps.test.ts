import { expect, test } from "vitest";
import { range } from "../../src/core/tensor";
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
  time,
  wide,
} from "../support/field";

test("a completion does not read the answers", async () => {
  const { rows, uniform, normal } = field(400, 40, { level: 15 });
  const gappy = mapped(rows, (value, t) => (t >= 200 && uniform() < 0.4 ? NaN : value));
  const [plain, completed] = [
    await design(wide(gappy), learned(5)),
    await design(wide(gappy), learned(5, { completion: {} })),
  ];
  expect(completed.rmse).toBe(plain.rmse);
  const { picked, others } = completed;
  const { mean } = await inField(completed.run, wide(columnsOf(gappy.slice(200), picked), range(200, 400), picked));
  expect(distance(mean, gappy.slice(200), others)).toBeCloseTo(completed.rmse, 9);
  const changed = mapped(gappy, (value, t, i) => (t >= 200 && others.includes(i) ? value + 5 * normal() : value));
  expect((await design(wide(changed), learned(5, { completion: {} }))).mean()).toEqual(completed.mean());
});

test("without a history too, the error shown is the one that the same readings give in the field", async () => {
  const { rows, xy, uniform } = field(300, 40, { level: 15 });
  const gappy = mapped(rows, (value) => (uniform() < 0.3 ? NaN : value));
  const factors = [time, { name: "sites", model: "smooth", graph: nearest }];
  const { run, picked, others, rmse } = await design(wide(gappy), { factors, budget: { perFactor: ["all", 6] } }, xy);
  const { mean } = await inField(run, wide(columnsOf(gappy, picked), undefined, picked));
  expect(distance(mean, gappy, others)).toBeCloseTo(rmse, 9);
});

test("a dead sensor, and an hour without readings, get error bars as wide as their errors", async () => {
  const { rows } = field(400, 30, { level: 15 });
  const { picked } = await design(wide(rows), learned(6));
  const gappy = mapped(rows, (value, t, i) =>
    (t >= 200 && i === picked[0]) || (t === 250 && picked.includes(i)) ? NaN : value,
  );
  const tested = await design(wide(gappy), learned(6));
  const { mean, sigma, notices } = await inField(
    tested.run,
    wide(columnsOf(gappy.slice(200), picked), range(200, 400), picked),
  );
  expect([mean, sigma]).toEqual([tested.mean(), tested.sigma()]);
  expect(sigma[0][picked[0]] / distance(mean, rows.slice(200), [picked[0]])).toBeCloseTo(1.1, 0);
  expect(Math.min(...sigma[50])).toBeGreaterThan(0.7);
  expect(sigma[0][picked[1]]).toBe(0);
  expect(notices.map(({ code }) => code)).toEqual(["dead-sensors", "missing-readings"]);
});

test("a bandlimited design survives gaps, and the loss of any one sensor", async () => {
  const { rows, xy, uniform } = field(200, 60, { seed: 3, level: 15 });
  const factors = [time, { name: "sites", graph: nearest, bandwidth: 8 }];
  const { run, picked, result, sigma } = await design(wide(rows), { factors, budget: { perFactor: ["all", 10] } }, xy);
  const without = (isLost: (column: number) => boolean) =>
    inField(
      run,
      wide(
        mapped(columnsOf(rows, picked), (value, _, column) => (isLost(column) ? NaN : value)),
        undefined,
        picked,
      ),
    );
  const whole = result.evaluation!.rmseAll!;
  expect(distance((await without(() => uniform() < 0.05)).mean, rows)).toBeLessThan(1.1 * whole);
  for (const [dead, node] of picked.entries()) {
    const found = await without((column) => column === dead);
    expect(distance(found.mean, rows)).toBeLessThan(1.5 * whole);
    expect(found.sigma[0][node]).toBeGreaterThan(sigma()[0][node]);
  }
});

test("a bandlimited signal is still recovered exactly where the readings left determine it", async () => {
  const rows = range(0, 40).map((t) =>
    range(0, 24).map((i) => Math.sin(t * t) + Math.cos(7 * t) * Math.cos((Math.PI * (i + 0.5)) / 24)),
  );
  const factors = [time, { name: "sites", graph: { kind: "path" }, bandwidth: 3 }];
  const { run, picked } = await design(npy(rows), { factors, budget: { perFactor: ["all", 8] } });
  const readings = mapped(columnsOf(rows, picked), (value, t, column) =>
    column === 2 || column === t % 8 ? NaN : value,
  );
  expect(distance((await inField(run, npy(readings))).mean, rows)).toBeLessThan(1e-9);
});

test("a gap along a factor measured whole is filled by that factor's graph", async () => {
  const { rows, xy, apart } = field(200, 30, { memory: 0.98, noise: 0.02 });
  const factors = [
    { ...time, model: "smooth" },
    { name: "sites", graph: nearest },
  ];
  const { run, result } = await design(wide(rows), { factors, budget: { perFactor: [50, "all"] } }, xy);
  const steps = result.factors[0].selected;
  const { mean, sigma } = await inField(
    run,
    wide(
      steps.map((t) => rows[t].with(10, NaN)),
      steps,
    ),
  );
  const neighbours = range(0, 30)
    .sort((a, b) => apart(10, a) - apart(10, b))
    .slice(1, 4);
  const theirs = rms(rows.map((row) => neighbours.reduce((sum, i) => sum + row[i] / 3, -row[10])));
  expect(distance(mean, rows, [10])).toBeLessThan(Math.max(1.5 * theirs, 0.35));
  expect(sigma[steps[5]][10]).toBeGreaterThan(0.5 * distance(mean, rows, [10]));
});

test.each([
  ["learned", 1.5],
  ["smooth", 0.01],
])("a missing hour is bridged by real time, and not by the order of rows: %s", async (model, within) => {
  const { rows, xy } = field(600, 30, { memory: 0.99, noise: 0.05 });
  const study = learned(8, { factors: [time, { name: "sites", model, graph: nearest }] });
  const { run, picked } = await design(wide(mapped(rows, (value) => 5 * value + 15)), study, xy);
  const readings = [10, 10, 10, NaN, 30, 30].map((value) => picked.map(() => value));
  const { mean } = await inField(run, wide(readings, [0, 1, 2, 3, 240, 241], picked), { trustReadings: true });
  for (const node of picked) expect(Math.abs(mean[3][node] - 10.084)).toBeLessThan(within);
});

test("a sensor with no history is named, has wide error bars, and is used once it is measured", async () => {
  const { rows, normal } = field(400, 30, { level: 15 });
  const table = wide(mapped(rows, (value, t, i) => (i !== 7 ? value : t < 200 ? NaN : 40 + 5 * normal())));
  const { result, sigma, others } = await design(table, learned(8));
  expect(result.notices.find(({ code }) => code === "no-history")!.text).toContain("S007");
  const typical = others.map((node) => sigma()[0][node]).sort((a, b) => a - b)[others.length >> 1];
  expect(sigma()[0][7]).toBeGreaterThan(2.5 * typical);
  const pinned = await design(
    table,
    learned(8, { factors: [time, { name: "sites", model: "learned", include: ["S007"] }] }),
  );
  expect(pinned.run.design.factors[1].errors![7]).toBe(0);
  expect(pinned.rmse).toBeLessThan(0.45);
});

test("a new sensor with a position is estimated from its neighbours", async () => {
  const { rows, xy } = field(400, 30, { level: 15 });
  const table = wide(mapped(rows, (value, t, i) => (i === 7 && t < 200 ? NaN : value)));
  const factors = [time, { name: "sites", model: "learned", graph: nearest }];
  const [located, bare] = [await design(table, learned(8, { factors }), xy), await design(table, learned(8))];
  expect(located.run.design.factors[1].errors![7]).toBeLessThan(0.7 * bare.run.design.factors[1].errors![7]);
});

test("thousands of patterns of gaps cost little accuracy", async () => {
  const { rows, uniform } = field(600, 80, { noise: 0.2 });
  const { run, picked, result } = await design(npy(rows), learned(30));
  const readings = mapped(columnsOf(rows.slice(300), picked), (value) => (uniform() < 0.05 ? NaN : value));
  expect(distance((await inField(run, npy(readings))).mean, rows.slice(300))).toBeLessThan(
    1.06 * result.evaluation!.rmseAll!,
  );
});

test("a long series is thinned evenly and interpolated, without a dense operator", async () => {
  const { normal } = field(1, 1);
  let walk = 0;
  const rows = range(0, 86_400).map(() => [(walk += normal())]);
  const { result, rmse } = await design(npy(rows), {
    factors: [{ ...time, model: "smooth" }],
    budget: { perFactor: [8640] },
  });
  expect(result.factors[0].selected.slice(0, 3)).toEqual([5, 15, 25]);
  // A random walk tied at both ends of ten steps has the variance k (10 − k) / 10.
  expect(rmse).toBeCloseTo(Math.sqrt(16.5 / 9), 1);
  expect(Math.abs(result.uncertainty!.coverage - 0.95)).toBeLessThan(0.01);
});

test.each([0.5, 0.1])(
  "learning along time is as good as interpolation, whatever the series' levels (%f)",
  async (fraction) => {
    const { rows, normal } = field(1200, 10, { memory: 0.95, noise: 0.3 });
    const levels = rows[0].map(() => 50 * normal());
    const data = npy(mapped(rows, (value, _, i) => value + levels[i]));
    const errorOf = async (model: string) =>
      (
        await design(data, {
          history: { ...history, fraction },
          factors: [{ ...time, model }, { name: "sites" }],
          budget: { perFactor: [100, "all"] },
        })
      ).rmse;
    expect(await errorOf("learned")).toBeLessThan(1.05 * (await errorOf("smooth")));
  },
);

test("a long learned axis of time does not keep step with the signal's own cycle", async () => {
  const { rows } = field(9600, 3, { memory: 0.95 });
  const data = npy(mapped(rows, (value, t) => value + 3 * Math.sin((2 * Math.PI * t) / 24)));
  const factors = [{ ...time, model: "learned" }, { name: "sites" }];
  const { rmse, result } = await design(data, { history, factors, budget: { perFactor: [400, "all"] } });
  expect(rmse).toBeLessThan(0.7 * result.evaluation!.baselines.interpolation!);
});
