import { expect, test } from "vitest";
import { createCache } from "../../src/core/cache";
import { estimate } from "../../src/core/estimation/estimate";
import { range, take } from "../../src/core/tensor";
import { reconstruction } from "../../src/study/output/signal-files";
import { runDataset } from "../../src/study/run";
import { gaussianField, largestGap, line, sites } from "../support/datasets";

const factors = [line("hours", 200), sites("stations", 20, 1)];
const values = { shape: [200, 20, 1], data: gaussianField(200, factors[1], 2) };
const about = { channels: null, units: ["K"], outside: null, observed: null, test: null };
const stream = {
  shape: values.shape,
  read: (start: number, end: number) => take(values, 0, range(start, end)),
};
const history = { factor: "hours", fraction: 0.5 };
const run = (specs: object[], keys: object, values: any) => {
  const study: any = { version: 1, factors: factors.map(({ name }, f) => ({ name, ...specs[f] })), ...keys };
  return runDataset(study, { factors, signal: { ...about, values } }, "/a.sampler.json", createCache());
};

test.each([
  ["learned", [{}, { model: "learned" }], { history, horizon: { steps: 9 }, budget: { perFactor: ["all", 5] } }],
  ["rotating", [{}, { model: "learned" }], { history, schedule: "rotating", budget: { perFactor: ["all", 5] } }],
  ["a target", [{}, { model: "smooth" }], { history, budget: { rmse: 1.5 } }],
  ["bandlimited", [{ bandwidth: 30 }, { bandwidth: 4 }], { budget: { perFactor: [40, 6] } }],
])("a signal that stays in its file gives the design and the errors of one in memory: %s", (_, specs, keys) => {
  const held = run(specs, keys, values);
  const streamed = run(specs, keys, stream);
  expect(streamed.design.campaign.schedule).toEqual(held.design.campaign.schedule);
  expect(largestGap(reconstruction(streamed)!.data, reconstruction(held)!.data)).toBe(0);
  const [ours, theirs] = [streamed, held].map(({ design: { result } }) => {
    const { rmse, rmseAll, baselines } = result.evaluation!;
    return [rmse, rmseAll, ...Object.values(baselines), result.uncertainty!.coverage, result.factors[0].offset].map(
      Number,
    );
  });
  expect(largestGap(ours, theirs)).toBeLessThan(1e-9);
});

test("without a history, such a signal is not searched for a target", () => {
  expect(() => run([{}, {}], { budget: { rmse: 1 } }, stream)).toThrow(/too large to hold: add a "history"/);
});

test("an estimate of more entries than can be counted is refused", () => {
  const axes = [line("a", 2), line("b", 2)].map((axis) => ({ ...axis, size: 50_000 }));
  const readings = { axes, nodes: [[0], [0]], values: { shape: [1, 1, 1], data: Float64Array.of(1) } };
  expect(() => estimate({} as any, readings)).toThrow(/2500000000 entries.*Use a part/);
});
