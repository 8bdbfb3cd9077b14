import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { sparseFromTriplets } from "../../src/core/linalg/sparse";
import { normalSource } from "../../src/core/random";
import { methods } from "../../src/core/selection/select";
import { range } from "../../src/core/tensor";
import { reconstruction } from "../../src/study/output/signal-files";
import type { Run } from "../../src/study/run";
import { energySpectrum } from "../../src/views/spectrum-view";
import { largestGap, line, runOn, sites } from "../support/datasets";

const noise = (length: number, seed: number) => new Float64Array(length).map(normalSource(seed));
const kronecker = ({ design }: Run) =>
  design.factors
    .map(({ model }: any) => Matrix.from1DArray(model.basis.rows, model.basis.cols, model.basis.data))
    .reduce((a, b) => a.kroneckerProduct(b));
const factors = [sites("a", 20, 1), line("b", 12), sites("c", 9, 2)];
const specs = [{ bandwidth: 4 }, { bandwidth: 3 }, { bandwidth: 2 }];

test.each([1, 2, 3].flatMap((count) => methods.map((method) => [count, method] as const)))(
  "a bandlimited signal of %i factors and two channels is recovered exactly by %s",
  (count, method) => {
    const keys = { method, budget: { perFactor: [6, 4, 3].slice(0, count) } };
    const basis = kronecker(runOn(factors.slice(0, count), null, specs, keys));
    const data = Float64Array.from(
      basis.mmul(Matrix.from1DArray(basis.columns, 2, noise(2 * basis.columns, 1))).to1DArray(),
    );
    expect(largestGap(reconstruction(runOn(factors.slice(0, count), data, specs, keys))!.data, data)).toBeLessThan(
      1e-9,
    );
  },
);

test("the reconstruction and its errors are those of the explicit Kronecker least squares", () => {
  const data = noise(240, 2);
  const run = runOn(factors.slice(0, 2), data, specs, { budget: { nodes: 13 } });
  const [rows, columns] = run.design.factors.map(({ selected }) => selected);
  const sampled = rows.flatMap((i) => columns.map((j) => 12 * i + j));
  const basis = kronecker(run);
  const expected = basis
    .mmul(solve(basis.subMatrixRow(sampled), Matrix.columnVector(sampled.map((e) => data[e]))))
    .to1DArray();
  expect(largestGap(reconstruction(run)!.data, expected)).toBeLessThan(1e-9);
  const rmse = (entries: number[], guess: (e: number) => number) =>
    Math.hypot(...entries.map((e) => guess(e) - data[e])) / Math.sqrt(entries.length);
  const unsampled = range(0, 240).filter((e) => !sampled.includes(e));
  const mean = sampled.reduce((sum, e) => sum + data[e], 0) / sampled.length;
  const { evaluation } = run.design.result;
  expect(evaluation!.rmse).toBeCloseTo(
    rmse(unsampled, (e) => expected[e]),
    9,
  );
  expect(evaluation!.rmseAll).toBeCloseTo(
    rmse(range(0, 240), (e) => expected[e]),
    9,
  );
  expect(evaluation!.baselines.mean).toBeCloseTo(
    rmse(unsampled, () => mean),
    9,
  );
});

test("the noise gain and the predicted error match a Monte Carlo run", () => {
  const draws = 2000;
  const data = noise(240 * draws, 3).map((value) => 0.5 * value);
  const run = runOn(factors.slice(0, 2), data, specs, { budget: { nodes: 12 }, noise: 0.5 });
  const squares = reconstruction(run)!.data.reduce((sum, value) => sum + value * value, 0) / draws;
  expect(squares / 0.25 / run.design.result.noiseGain!).toBeCloseTo(1, 1);
  expect(Math.sqrt(squares / 240) / run.design.result.predictedNoiseRmse!).toBeCloseTo(1, 1);
});

test("a directed cycle recovers its bandlimited signals exactly", () => {
  const nodes = range(0, 12);
  const weights = sparseFromTriplets(12, 12, {
    row: nodes,
    col: nodes.map((i) => (i + 1) % 12),
    value: nodes.map(() => 1),
  });
  const ring = line("ring", 12, { graph: { kind: "general", weights, directed: true } });
  const data = Float64Array.from(nodes, (i) => 1 + Math.sin((Math.PI * i) / 6 + 1) + Math.cos((Math.PI * i) / 3 + 2));
  const run = runOn([ring], data, [{ bandwidth: 5 }], { budget: { nodes: 6 } });
  expect(largestGap(reconstruction(run)!.data, data)).toBeLessThan(1e-9);
});

test("the smooth model is linear interpolation on a path", () => {
  const data = noise(30, 4);
  const run = runOn([line("t", 30)], data, [{ model: "smooth" }], { budget: { nodes: 5 } });
  const { selected } = run.design.factors[0];
  const expected = range(0, 30).map((t) => {
    const [a, b] = [selected.findLast((s) => s <= t) ?? selected[0], selected.find((s) => s >= t) ?? selected[4]];
    return a === b ? data[a] : data[a] + ((data[b] - data[a]) * (t - a)) / (b - a);
  });
  expect(largestGap(reconstruction(run)!.data, expected)).toBeLessThan(1e-9);
});

test("frequencies can be given as indices or as a share of the energy", () => {
  const data = Float64Array.from(
    range(0, 40),
    (t) => Math.cos((Math.PI * (t + 0.5) * 2) / 40) + Math.cos((Math.PI * (t + 0.5) * 7) / 40),
  );
  const byIndex = runOn([line("t", 40)], data, [{ bandwidth: { indices: [7, 2] } }], { budget: { nodes: 3 } });
  expect(byIndex.design.result.evaluation!.relativeError).toBeLessThan(1e-9);
  expect(energySpectrum(byIndex).factors[0]!.energy![7]).toBeCloseTo(0.5, 9);
  const byEnergy = runOn([line("t", 40)], data, [{ bandwidth: { energy: 0.99 } }], { budget: { nodes: 10 } });
  expect(byEnergy.design.result.factors[0].bandwidth).toBe(8);
});

test("the joint spectrum holds all of the energy, and says where eigenvalues do not factor", () => {
  const { joint } = energySpectrum(
    runOn(factors.slice(0, 2), noise(240, 5), specs, { budget: { nodes: 9 }, product: "strong" }),
  );
  expect(joint!.energy.data.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
  expect(joint!.note).toMatch(/does not factor/);
});

test("gaps are estimated from the samples, and never count as true values", () => {
  const whole = Float64Array.from(
    range(0, 1200),
    (e) => 280 + Math.sin(Math.floor(e / 30) / 6) * Math.cos((e % 30) / 7),
  );
  const run = runOn(
    [line("a", 40), line("b", 30)],
    whole.map((v, e) => (e % 7 ? v : NaN)),
    [{ bandwidth: 12 }, { bandwidth: 10 }],
    { budget: { nodes: 36 }, completion: {} },
  );
  expect(largestGap(reconstruction(run)!.data, whole)).toBeLessThan(0.25);
  expect(run.design.result.evaluation!.rmseAgainstCompletion).toBeLessThan(0.05);
});
