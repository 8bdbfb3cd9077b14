import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/core/errors";
import { uniformSource } from "../../src/core/random";
import { methods } from "../../src/core/selection/select";
import { gaussianField, line, runOn, sites } from "../support/datasets";

const node = fc.integer({ min: 0, max: 24 });

test("no method, model or budget ever breaks a constraint", () => {
  let designed = 0;
  const study = fc.record({
    seed: fc.nat(1000),
    method: fc.constantFrom(...methods),
    model: fc.constantFrom("bandlimited", "smooth", "learned"),
    bandwidth: fc.constantFrom(3, "auto"),
    include: fc.uniqueArray(node, { maxLength: 2 }),
    exclude: fc.uniqueArray(node, { maxLength: 6 }),
    minSpacing: fc.constantFrom(0, 0.1, 0.25),
    budget: fc.constantFrom<any>(
      { perFactor: ["all", 6] },
      { perFactor: [6, 5] },
      { nodes: 14 },
      { samples: 50 },
      { cost: 14 },
    ),
  });
  fc.assert(
    fc.property(study, ({ seed, method, model, bandwidth, include, exclude, minSpacing, budget }) => {
      const uniform = uniformSource(seed);
      const costs = new Float64Array(25).map(() => 1 + 4 * uniform());
      const stations = sites("stations", 25, seed, { include, exclude, costs });
      const specs = [{ bandwidth: 3 }, { model, bandwidth, minSpacing }];
      const keys = { method, budget, history: { factor: "hours", fraction: 0.5 } };
      let result;
      try {
        result = runOn([line("hours", 30), stations], gaussianField(30, stations, seed), specs, keys).design.result;
      } catch (error) {
        if (error instanceof InputError) return;
        throw error;
      }
      designed++;
      const [times, picked] = result.factors.map(({ selected }) => selected);
      const xy = stations.points!.coordinates.data;
      const apart = (a: number, b: number) => Math.hypot(xy[2 * a] - xy[2 * b], xy[2 * a + 1] - xy[2 * b + 1]);
      expect(new Set(picked).size).toBe(picked.length);
      expect(picked).toEqual(expect.arrayContaining(include));
      expect(
        picked.filter((a) => exclude.includes(a) || picked.some((b) => a < b && apart(a, b) < minSpacing)),
      ).toEqual([]);
      if (budget.cost) expect(picked.reduce((sum, a) => sum + costs[a], 0)).toBeLessThanOrEqual(14 + 1e-9);
      if (budget.nodes) expect(times.length + picked.length).toBe(14);
      if (budget.samples) expect(result.samples).toBeLessThanOrEqual(50);
      if (budget.perFactor) expect(picked.length).toBe(budget.perFactor[1]);
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(designed).toBeGreaterThan(200);
});

test.each([
  [{ include: [1], exclude: [1] }, {}, { nodes: 4 }, /node 1 is included, but is also excluded/],
  [{ include: [1, 2] }, { minSpacing: 3 }, { nodes: 3 }, /node 1 and node 2 are both in "include" but only 1 apart/],
  [{}, { minSpacing: 4 }, { perFactor: [4] }, /"minSpacing" room was found for only 3/],
  [{ include: [1, 2, 3] }, {}, { perFactor: [2] }, /at least 3 t \(those in "include"\)/],
  [{ costs: new Float64Array(10).fill(5) }, {}, { cost: 7 }, /cost at least 10/],
  [{}, { bandwidth: 11 }, { nodes: 10 }, /only 10/],
  [{}, { bandwidth: 5 }, { nodes: 4 }, /too small/],
])("a conflict is named (%#)", (data, spec, budget, message) => {
  expect(() => runOn([line("t", 10, data)], null, [{ bandwidth: 2, ...spec }], { budget })).toThrow(message);
});

test("money goes to the factor where it lowers the error", () => {
  const data = Float64Array.from(
    { length: 1600 },
    (_, e) => Math.sin(Math.floor(e / 40) / 40) + Math.sin((e % 40) / 1.5),
  );
  const factors = ["slow", "fast"].map((name) => line(name, 40, { costs: new Float64Array(40).fill(1) }));
  const specs = factors.map(() => ({ model: "smooth" }));
  const [split, equal] = [{ cost: 30 }, { perFactor: [15, 15] }].map(
    (budget) => runOn(factors, data, specs, { budget }).design.result,
  );
  expect(split.cost).toBeLessThanOrEqual(30);
  expect(split.evaluation!.rmseAll).toBeLessThan(0.6 * equal.evaluation!.rmseAll!);
});

test("a basis that cannot fit in memory is refused at once, with a remedy", () => {
  const run = () => runOn([line("minutes", 525_600)], null, [{ bandwidth: 1100 }], { budget: { perFactor: [1200] } });
  expect(run).toThrow(/4\.3 GiB, which does not fit in memory\. Lower the bandwidth to \d+/);
});
