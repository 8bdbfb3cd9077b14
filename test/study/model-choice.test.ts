import { describe, expect, it } from "vitest";
import { bareAxis } from "../../src/core/graph/axis";
import { createMatrix, sumOf } from "../../src/core/linalg/matrix";
import { baselines, fitModel, usualLevels } from "../../src/core/models/models";
import { normalSource, uniformSource } from "../../src/core/random";
import { tensorOf } from "../../src/core/slabs";
import { range } from "../../src/core/tensor";
import { wholeReadings } from "../../src/core/validation/hold-out";
import { curvePoint } from "../../src/study/comparisons";
import { trainingOf } from "../../src/study/design/task";
import { bestBaseline } from "../../src/study/design/verdict";
import { fromOwnSamples, gaussianField, largestGap, line, runOn, sites } from "../support/datasets";
import { rms } from "../support/field";

const stations = sites("stations", 24, 3);
const history = { factor: "hours", fraction: 0.5 };
const runWith = (data: Float64Array, model: string, keys = {}, places = stations) =>
  runOn([line("hours", data.length / places.size), places], data, [{}, { model }], {
    history,
    budget: { perFactor: ["all", 6] },
    ...keys,
  });
const rmseOf = (run: ReturnType<typeof runWith>) => run.design.result.evaluation!.rmse!;

/** A new front crosses the square at each step, so that a short history shows little of how the places go together. */
function fronts(steps: number, seed: number) {
  const [normal, xy] = [normalSource(seed), stations.points!.coordinates.data];
  return Float64Array.from(
    range(0, steps).flatMap(() => {
      const [a, b, c] = [3 * normal(), 3 * normal(), 9 * normal()];
      return range(0, 24).map((i) => Math.sign(Math.cos(a * xy[2 * i] + b * xy[2 * i + 1] + c)));
    }),
  );
}

describe('"model": "auto"', () => {
  it("takes the learned model as it is where that is clearly the best", () => {
    const data = gaussianField(400, stations, 1);
    const [auto, learned] = ["auto", "learned"].map((model) => runWith(data, model));
    expect(auto.design.result).toMatchObject({ factors: [{}, { model: "learned" }] });
    expect([auto.design.result.blend, rmseOf(auto)]).toEqual([undefined, rmseOf(learned)]);
  });

  it("is ahead of the learned model where the history is short", () => {
    const ratios = range(1, 7).map((seed) => {
      const [auto, learned] = ["auto", "learned"].map((model) => rmseOf(runWith(fronts(24, seed), model)));
      return auto / learned;
    });
    expect(sumOf(ratios) / ratios.length).toBeLessThan(0.97);
  });

  it("gives the held-out part no say", () => {
    const data = fronts(24, 2);
    const other = data.map((value, e) => (e < data.length / 2 ? value : 5 * Math.sin(e * e)));
    const [first, second] = [data, other].map((values) => runWith(values, "auto").design.result);
    expect([second.choices, second.blend, second.factors[1].selected]).toEqual([
      first.choices,
      first.blend,
      first.factors[1].selected,
    ]);
  });

  it("blends as it says, keeps the readings, and is the same once saved and on its curve", async () => {
    const data = fronts(24, 3).map((value, e) => value + (e % 24) / 50);
    const run = runWith(data, "auto");
    const { blend, factors } = run.design.result;
    const plain = runOn(
      [line("hours", 24), { ...stations, include: factors[1].selected }],
      data,
      [{}, { model: factors[1].model }],
      { history, budget: { perFactor: ["all", 6] } },
    );
    const simple = baselines(run.tested!.readings, usualLevels(trainingOf(run.task)));
    const parts = Object.entries(blend!).map(([name, share]) => ({ share, data: tensorOf(simple[name]).data }));
    const expected = tensorOf(plain.tested!.estimate.mean).data.map((own, e) =>
      factors[1].selected.includes(e % 24)
        ? data[12 * 24 + e]
        : parts.reduce((sum, part) => sum + part.share * (part.data[e] - own), own),
    );
    expect(sumOf(Object.values(blend!))).toBeGreaterThan(0.3);
    expect(largestGap(tensorOf(run.tested!.estimate.mean).data, expected)).toBeLessThan(1e-9);
    expect(largestGap((await fromOwnSamples(run)).signal.values.data, expected)).toBeLessThan(1e-9);
    expect(curvePoint(run, 6).rmse).toBeCloseTo(rmseOf(run), 12);
  });

  it.each([
    { budget: { rmse: 0.5 } },
    { budget: { samples: 600 }, schedule: "auto" },
    { schedule: "rotating" },
    { history: undefined },
  ])("works with %j", (keys) => {
    const run = runWith(gaussianField(200, stations, 5), "auto", keys);
    expect(rmseOf(run)).toBeLessThan(1.03 * bestBaseline(run.design.result.evaluation!)!.rmse);
    expect(run.design.result.choices[0]).toMatch(/^Validated .* the choice is the \w+ model for stations/);
  });
});

it("kriging passes over places that seldom report", () => {
  const data = gaussianField(60, stations, 2);
  const { selected } = runWith(data, "kriging").design.result.factors[1];
  const gappy = data.map((value, e) => (selected.includes(e % 24) && Math.floor(e / 24) % 3 ? NaN : value));
  const later = runWith(gappy, "kriging").design.result.factors[1].selected;
  expect(later.filter((node) => selected.includes(node))).toEqual([]);
});

it("a sparse table is completed better where what is known shows each row's taste", () => {
  const [normal, uniform] = [normalSource(1), uniformSource(2)];
  const [tastes, kinds] = [400, 120].map((count) => range(0, count).map(() => Math.sign(normal())));
  const truth = createMatrix(400, 120, (u, i) => 0.7 * tastes[u] * kinds[i] + 2 * normal());
  // Half of the items are rated mostly by those of one taste, whatever their kind.
  const { data } = createMatrix(400, 120, (u, i) =>
    uniform() < (tastes[u] > 0 === i < 60 ? 0.15 : 0.05) ? truth.data[u * 120 + i] : NaN,
  );
  const axes = [bareAxis("users", 400), bareAxis("items", 120)];
  const values = { shape: [400, 120, 1], data };
  const model = fitModel({ axes, values, time: 0 }, { axes, factors: [null, { kind: "learned", count: 120 }] });
  const errorFrom = (known: Float64Array) => {
    const { mean } = model.condition(wholeReadings(axes, { ...values, data: known }));
    const errors = [...tensorOf(mean).data].map(
      (value, e) => value - 0.7 * tastes[Math.floor(e / 120)] * kinds[e % 120],
    );
    return rms(errors.filter((_, e) => Number.isNaN(data[e])));
  };
  // With one rating less, the pattern is no longer the table's own, and is not used.
  expect(errorFrom(data)).toBeLessThan(0.9 * errorFrom(data.with(data.findIndex(Number.isFinite), NaN)));
});
