import { describe, expect, it } from "vitest";
import { findFaults } from "../../src/core/estimation/faults/faults";
import { createMatrix, quantile } from "../../src/core/linalg/matrix";
import { normalSource, shuffled, uniformSource } from "../../src/core/random";
import { range } from "../../src/core/tensor";
import { field, mapped, type Rows } from "../support/field";

const faultsIn = (rows: Rows, channels = 1) =>
  findFaults(
    createMatrix(rows[0].length, rows.length, (i, t) => rows[t][i]),
    channels,
  ).faults.map(({ steps, ...fault }) => ({ ...fault, from: steps[0], to: steps.at(-1)! }));

const weather = (seed: number, steps = 600, count = 20) =>
  field(steps, count, { seed, level: 15, reach: 0.6, memory: 0.7, noise: 0.2 }).rows;
const near = (value: number, within: number) => ({
  asymmetricMatch: (found: number) => Math.abs(found - value) <= within,
});

it("a quantile is the sorted list's entry, NaN aside", () => {
  const uniform = uniformSource(1);
  for (const length of range(1, 60)) {
    const values = range(0, length).map(() => Math.floor(12 * uniform()));
    const sorted = values.toSorted((a, b) => a - b);
    for (const share of [0, 0.3, 0.5, 0.95, 1])
      expect(quantile([NaN, ...values], share)).toBe(sorted[Math.min(length - 1, Math.floor(share * length))]);
  }
});

describe.each([1, 2, 3])("with seed %i", (seed) => {
  const rows = weather(seed);
  const [normal, uniform] = [normalSource(seed), uniformSource(seed)];
  const sick = (from: number, to: number, change: (value: number, t: number) => number, base = rows, at = 4) =>
    mapped(base, (value, t, i) => (i === at && t >= from && t <= to ? change(value, t) : value));

  it.each<[string, number, number, (value: number, t: number) => number, object]>([
    ["a stuck run", 200, 260, () => 15.2, { kind: "stuck" }],
    ["a stuck run with gaps", 200, 599, (_, t) => (t % 3 === 1 ? NaN : 0), { kind: "stuck", size: near(13, 3) }],
    ["an offset over most of the record", 130, 599, (value) => value - 1.5, { kind: "offset", size: near(-1.5, 0.15) }],
    ["an offset that ends", 300, 380, (value) => value + 3, { kind: "offset", size: near(3, 0.2) }],
    ["an offset from the start", 0, 50, (value) => value + 3, { kind: "offset", size: near(3, 0.2) }],
    [
      "a drift",
      250,
      599,
      (value, t) => value + (3 * (t - 250)) / 350,
      { kind: "drift", from: near(250, 40), size: near(3, 0.3) },
    ],
    [
      "noise",
      300,
      599,
      (value) => value + 1.5 * normal(),
      { kind: "noise", from: near(300, 10), size: near(1.5, 0.25) },
    ],
    [
      "a change to Fahrenheit",
      350,
      599,
      (value) => 1.8 * value + 32,
      { kind: "offset", gain: near(1.8, 0.2), size: near(44, 1) },
    ],
    [
      "a unit a thousand times larger",
      150,
      599,
      (value) => value / 1000,
      { kind: "offset", gain: near(0.001, 0.0002) },
    ],
    ["a spike", 77, 77, (value) => value + 8, { kind: "spike", size: near(8, 1) }],
    ["a wild value", 77, 77, () => 1e300, { kind: "spike" }],
  ])("finds %s, and blames nobody else", (_, from, to, change, expected) => {
    expect(faultsIn(sick(from, to, change))).toMatchObject([
      { series: 4, from: near(from, 2), to: near(to, 2), ...expected },
    ]);
  });

  it("finds three faults at once, among gaps, in any order and unit", () => {
    const gappy = mapped(rows, (value) => (uniform() < 0.1 ? NaN : value));
    const all = sick(
      150,
      599,
      () => 14,
      sick(
        200,
        599,
        (value) => value + 2,
        sick(300, 599, (value) => value + 2 * normal(), gappy, 9),
        5,
      ),
    );
    const order = shuffled(range(0, 20), uniform);
    const moved = all.map((row) => order.map((i) => 1000 * row[i] - 7));
    const named = (faults: ReturnType<typeof faultsIn>, of = (i: number) => i) =>
      faults.map(({ series, kind }) => `${of(series)} ${kind}`).sort();
    expect(named(faultsIn(all))).toEqual(["4 stuck", "5 offset", "9 noise"]);
    expect(named(faultsIn(moved), (i) => order[i])).toEqual(["4 stuck", "5 offset", "9 noise"]);
  });

  it("judges each channel among its own kind", () => {
    const other = sick(300, 599, (value) => value + 2, weather(seed + 9));
    expect(
      faultsIn(
        rows.map((row, t) => row.flatMap((value, i) => [value, 50 * other[t][i]])),
        2,
      ),
    ).toMatchObject([{ series: 9, kind: "offset", size: near(100, 10) }]);
  });

  it.each<[string, (value: number, t: number, i: number) => number]>([
    ["sound weather", (value) => value],
    ["a cold spell everywhere", (value, t) => value - (t > 300 ? 6 : 0)],
    ["batteries that run down together", (_, t) => 3.7 - t / 2000 + 0.01 * normal()],
    ["a stormy season", (value, t) => 15 + (value - 15) * (t > 400 ? 4 : 1)],
    ["an epidemic that spreads", (value, t, i) => Math.round(20 * value * Math.exp(-(((t - 250 - 9 * i) / 35) ** 2)))],
    [
      "rain with a dry spell",
      (value, t) => (t > 200 && t < 330 ? 0 : +(4 * Math.max(0, value - 15.5) ** 2).toFixed(1)),
    ],
    ["nights of zeros", (value, t) => Math.max(0, Math.round(50 * value * Math.sin((t * Math.PI) / 24)))],
    ["switches", (value, t, i) => (i === 3 && t > 200 ? 0 : Number(value > 15))],
    ["a humidity that saturates", (value) => Math.min(100, Math.round(95 + 10 * (value - 15)))],
    [
      "a body with a still marker, and a limb that comes to rest",
      (_, t, i) =>
        i === 1
          ? 2
          : (1 + i / 9) * Math.sin(i % 5 ? t / 20 + i : 9 * Math.min(1, t / 300) * (2 - Math.min(1, t / 300))),
    ],
  ])("finds no fault in %s", (_, change) => expect(faultsIn(mapped(rows, change))).toEqual([]));
});

it.each([3, 900])("finds the one sick sensor among %i", (count) => {
  const rows = field(300, count, { reach: 1, memory: 0.5, noise: 0.2 }).rows;
  const found = faultsIn(mapped(rows, (value, t, i) => value + (i === 1 && t >= 180 ? 4 : 0)));
  expect(found).toMatchObject([{ series: 1, kind: "offset", from: 180, to: 299 }]);
});
