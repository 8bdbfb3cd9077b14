import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { range } from "../../src/core/tensor";
import { alternativesTo, attempt, compareRandom } from "../../src/study/comparisons";
import { deviation, reconstruction } from "../../src/study/output/signal-files";
import { gaussianField, largestGap, line, runOn, sites } from "../support/datasets";

const stations = sites("stations", 30, 1);
const hours = line("hours", 400);
const field = gaussianField(400, stations, 2);
const history = { factor: "hours", fraction: 0.5 };
const learned = [{}, { model: "learned" }];
const keys = { history, budget: { perFactor: ["all", 8] } };

test("beside a model of time, a learned model gives the explicit least-mean-square estimate", () => {
  const run = runOn([hours, stations], field, learned.with(0, { model: "smooth" }), {
    history,
    budget: { perFactor: [200, 8] },
  });
  const { selected } = run.design.factors[1];
  const { loadings, ridge } = run.proposal.model.marginal(1)!.parameters as any;
  const all = Matrix.from1DArray(400, 30, field);
  const past = all.subMatrix(0, 199, 0, 29);
  const mean = past.mean("column");
  past.subRowVector(mean);
  const factor = Matrix.from1DArray(30, loadings.cols, loadings.data);
  const covariance = factor.mmul(factor.transpose()).add(Matrix.eye(30).mul(ridge));
  // The learned covariance is the history's, shrunk a little, up to a scale that no estimate depends on.
  const shape = (matrix: Matrix) => Matrix.div(matrix, matrix.norm());
  expect(
    shape(covariance)
      .sub(shape(past.transpose().mmul(past)))
      .norm(),
  ).toBeLessThan(0.05);
  const gain = inverse(covariance.selection(selected, selected)).mmul(covariance.subMatrixRow(selected));
  const expected = all
    .subMatrix(200, 399, 0, 29)
    .subRowVector(mean)
    .subMatrixColumn(selected)
    .mmul(gain)
    .addRowVector(mean);
  expect(largestGap(reconstruction(run)!.data, expected.to1DArray())).toBeLessThan(1e-7);
});

test.each([
  ["all hours", learned, keys.budget, false],
  ["gaps", learned, keys.budget, true],
  ["automatic bandwidths", [{}, {}], { samples: 1000 }, false],
  ["an error target", [{ model: "smooth" }, { model: "learned" }], { relativeError: 0.3 }, false],
  ["learned hours", [{ model: "learned" }, { bandwidth: { energy: 0.5 } }], { perFactor: [50, 28] }, false],
])("held-out entries that were not sampled change neither design nor reconstruction: %s", (_, specs, budget, gaps) => {
  const data = field.map((value, e) => (gaps && e % 37 === 0 ? NaN : value));
  const first = runOn([hours, stations], data, specs, { history, budget });
  const [times, places] = first.design.factors.map(({ selected }) => selected);
  const seen = (e: number) => e < 6000 || (times.includes(Math.floor(e / 30) - 200) && places.includes(e % 30));
  const second = runOn(
    [hours, stations],
    data.map((value, e) => (seen(e) ? value : 5 - 3 * value)),
    specs,
    { history, budget },
  );
  expect(second.design.campaign).toEqual(first.design.campaign);
  expect(largestGap(reconstruction(second)!.data, reconstruction(first)!.data)).toBe(0);
  expect(largestGap(deviation(second)!.data, deviation(first)!.data)).toBe(0);
  expect(second.design.result.evaluation!.rmse).toBeGreaterThan(first.design.result.evaluation!.rmse!);
});

test.each([
  ["learned", learned, keys],
  ["bandlimited, without a history", [{ bandwidth: 100 }, { bandwidth: 6 }], { budget: { perFactor: [200, 10] } }],
])("95%% intervals cover 93 to 97%% of Gaussian data: %s", (_, specs, study) => {
  const run = runOn([line("hours", 1000), stations], gaussianField(1000, stations, 3), specs, study);
  const [times, places] = run.design.factors.map(({ selected }) => new Set(selected));
  const [estimate, bars] = [reconstruction(run)!.data, deviation(run)!.data];
  const unsampled = range(0, estimate.length).filter((e) => !times.has(Math.floor(e / 30)) || !places.has(e % 30));
  const covered =
    unsampled.filter((e) => Math.abs(estimate[e] - run.truth!.data[e]) <= 1.96 * bars[e]).length / unsampled.length;
  expect(Math.abs(covered - 0.95)).toBeLessThan(0.02);
  expect(Math.abs(run.design.result.uncertainty!.coverage - covered)).toBeLessThan(0.005);
});

test("learning holds up with more nodes than past snapshots", () => {
  const many = sites("stations", 120, 4);
  const run = runOn([line("hours", 80), many], gaussianField(80, many, 5), learned, {
    history,
    budget: { perFactor: ["all", 45] },
  });
  expect(run.design.result.evaluation!.rmse).toBeLessThan(0.16);
});

test("an error target is met on the signal, with fewer samples for a looser one", () => {
  const data = Float64Array.from(range(0, 2400), (e) => Math.sin(Math.floor(e / 40) / 5) * Math.cos((e % 40) / 4));
  const [loose, tight] = [0.2, 0.02].map(
    (relativeError) =>
      runOn([line("a", 60), line("b", 40)], data, [{}, {}], { budget: { relativeError } }).design.result,
  );
  expect(loose.evaluation!.relativeError).toBeLessThanOrEqual(0.2);
  expect(tight.evaluation!.relativeError).toBeLessThanOrEqual(0.02);
  expect(loose.samples).toBeLessThan(tight.samples);
});

test("comparisons rank the learned model first, and a designed choice above random ones", () => {
  const run = runOn([hours, stations], field, learned, keys);
  const models = alternativesTo(run)
    .filter(({ label }) => /^stations: (smooth|bandlimited)/.test(label))
    .map((each) => attempt(run, each));
  expect(models).toHaveLength(2);
  for (const { result } of models)
    expect(result!.evaluation!.rmse).toBeGreaterThan(run.design.result.evaluation!.rmse!);
  const designed = runOn([stations], null, [{ bandwidth: 6 }], { budget: { nodes: 8 }, method: "a-optimal" });
  expect(compareRandom(designed).noiseGain!.low).toBeGreaterThan(designed.design.result.noiseGain!);
});
