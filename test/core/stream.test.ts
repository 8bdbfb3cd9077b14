import { expect, test } from "vitest";
import { deviationWithin } from "../../src/core/estimation/estimate";
import { bareAxis } from "../../src/core/graph/axis";
import { baselines, usualLevels } from "../../src/core/models/models";
import { normalSource } from "../../src/core/random";
import { sample } from "../../src/core/selection/schedule";
import { slabsOf, streamOf, tensorOf } from "../../src/core/slabs";
import { emptyInStream } from "../../src/core/stream";
import { range, take, type Tensor } from "../../src/core/tensor";
import { figuresOf, measure } from "../../src/core/validation/measure";
import { trainingOf } from "../../src/study/design/task";
import { gaussianField, largestGap, line, runOn, sites } from "../support/datasets";

const streamed = (tensor: Tensor) => ({
  shape: tensor.shape,
  read: (start: number, end: number) => take(tensor, 0, range(start, end)),
});

test("a signal read in stretches gives the samples and the errors of the whole", () => {
  const shape = [700, 3001, 2];
  const truth = {
    shape,
    data: new Float64Array(700 * 6002).map(normalSource(1)).map((value) => (value > 2 ? NaN : value)),
  };
  const guess = { shape, data: truth.data.map((_, e) => Math.sin(e)) };
  const schedule = {
    selected: [range(0, 230).map((k) => 3 * k), [4, 9, 77]],
    rotation: { time: 0, place: 1, panels: [[4], [9, 77]] },
  };
  expect(sample(streamed(truth), schedule)).toEqual(sample(truth, schedule));
  const axes = shape.slice(0, 2).map((size) => bareAxis("nodes", size));
  const [whole, parts] = [truth, streamed(truth)].map((values) =>
    measure(slabsOf(guess, 1), values, axes, schedule, 500),
  );
  expect(parts.channels.map(({ count, sampledCount }) => [count, sampledCount])).toEqual(
    whole.channels.map(({ count, sampledCount }) => [count, sampledCount]),
  );
  expect(figuresOf(parts.channels).rmse).toBeCloseTo(figuresOf(whole.channels).rmse!, 10);
  for (const f of [0, 1]) expect(largestGap(parts.byNode[f], whole.byNode[f])).toBeLessThan(1e-10);
  const { entries, errors } = parts.residuals;
  expect(entries.at(-1)).toBeGreaterThan(truth.data.length / 2);
  expect([...errors]).toEqual(Array.from(entries, (e) => guess.data[e] - truth.data[e]));
});

test.each([
  [
    [{}, { model: "learned" }],
    ["all", 5],
  ],
  [
    [{ model: "smooth" }, { model: "learned" }],
    [8, 15],
  ],
  [
    [{ bandwidth: 5 }, {}],
    [8, "all"],
  ],
  [
    [{ model: "smooth" }, { model: "smooth" }],
    [40, 3],
  ],
])("estimates, deviations and baselines are the same by rows as by slabs (%#)", (specs, perFactor) => {
  const stations = sites("stations", 20, 1);
  const data = gaussianField(120, stations, 2).map((value, e) => (e >= 1600 && e < 1620 && e % 2 ? value + 90 : value));
  const run = runOn([line("hours", 120), stations], data, specs, {
    history: { factor: "hours", fraction: 0.5 },
    budget: { perFactor },
  });
  const { estimate, readings } = run.tested!;
  const simple = Object.values(baselines(readings, usualLevels(trainingOf(run.task))));
  for (const slabs of [
    estimate.mean,
    deviationWithin(estimate, { calibration: run.calibration!, spread: run.spread }, null),
    ...simple,
  ]) {
    const expected = tensorOf(slabs!).data.slice(17 * 20, 31 * 20);
    expect(largestGap(streamOf(slabs!).read(17, 31).data, expected)).toBeLessThan(1e-9);
  }
});

test("a node is empty only if it is so in every stretch", () => {
  const width = 2 ** 20;
  const read = (start: number, end: number) => ({
    shape: [end - start, width],
    data: new Float64Array((end - start) * width).map((_, e) =>
      e % width === 7 || (e % width === 9 && end < 5) ? NaN : 1,
    ),
  });
  expect(emptyInStream({ shape: [5, width], read }, 1)).toEqual([7]);
});
