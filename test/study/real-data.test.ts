import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createCache } from "../../src/core/cache";
import { tensorOf } from "../../src/core/slabs";
import { range } from "../../src/core/tensor";
import { absolutePath, nodeFiles } from "../../src/formats/node-files";
import { compareRandom } from "../../src/study/comparisons";
import { reconstructMeasured, reconstructReadings } from "../../src/study/reconstruct";
import { type Run, runStudy } from "../../src/study/run";
import { distance, rowsOf } from "../support/field";
import { memoryFiles } from "../support/files";
import { hasSharedData, sharedData } from "../support/shared";

const cache = createCache();
async function run(name: string, change: (study: any) => unknown = () => {}) {
  const path = absolutePath(`${sharedData}/${name}.sampler.json`);
  const study = JSON.parse(readFileSync(path, "utf8"));
  change(study);
  return runStudy(path, { files: nodeFiles, text: JSON.stringify(study), cache });
}
const resultOf = async (...args: Parameters<typeof run>): Promise<any> => (await run(...args)).design.result;
const counts = ({ factors }: any) => factors.map(({ selected }: any) => selected.length);

describe.skipIf(!hasSharedData)("real data", () => {
  test("Molène by the paper's method only ties with interpolation", async () => {
    const { factors, evaluation } = await resultOf("molene/paper-method");
    expect(factors[1].noiseGain).toBeCloseTo(22.37, 2);
    expect(factors[0].noiseGain / 520).toBeCloseTo(1, 1);
    expect(evaluation.rmse).toBeCloseTo(1.185, 1);
    expect(evaluation.baselines.interpolation).toBeCloseTo(1.143, 1);
  });

  test.each([
    [["all", 10], 0.68],
    [["all", 5], 0.86],
    [[124, 10], 0.77],
  ])("Molène learned, with the budget %j, stays under %f", async (perFactor, most) => {
    const { evaluation, uncertainty } = await resultOf("molene/learned", (study) => {
      study.budget = { perFactor };
      study.factors[0].bandwidth = 110;
    });
    expect(evaluation.rmseAll).toBeLessThanOrEqual(most);
    expect(uncertainty.coverage).toBeGreaterThanOrEqual(0.85);
  });

  /** Reconstructs from the run's own samples, with those of one picked station changed. */
  function withStation({ design, samples }: Run, column: number, change: (value: number, share: number) => number) {
    const [steps, count] = samples!.shape;
    const data = samples!.data.map((value, e) =>
      e % count === column ? change(value, Math.floor(e / count) / steps) : value,
    );
    const measured = {
      values: { ...samples!, data },
      labels: design.factors.map(({ labels }) => labels),
      times: design.factors.map(({ times }) => times),
    };
    const { signal, suspects } = reconstructMeasured(design, measured);
    return { mean: rowsOf(signal.values), suspects };
  }

  test("Molène by the paper's method survives the loss of any one station", async () => {
    const designed = await run("molene/paper-method");
    for (const column of range(0, 10))
      expect(distance(withStation(designed, column, () => NaN).mean, rowsOf(designed.truth))).toBeLessThanOrEqual(1.35);
  });

  test.each([
    ["stuck at 85", 0, () => 85],
    ["6 °C too high for the second half", 0.5, (value: number) => value + 6],
  ])("on Molène, any picked station that is %s is named and does not spread", async (_, from, fault) => {
    const designed = await run("molene/learned");
    for (const [column, node] of designed.design.factors[1].selected.entries()) {
      const [faulty, blank] = [fault, () => NaN].map((change) =>
        withStation(designed, column, (value, share) => (share < from ? value : change(value))),
      );
      const others = range(0, 32).filter((other) => other !== node);
      const [error, least] = [faulty, blank].map(({ mean }) => distance(mean, rowsOf(designed.truth), others));
      expect(faulty.suspects.toSorted((a, b) => b.readings - a.readings)[0].node).toBe(node);
      expect(error).toBeLessThan(1.1 * least);
    }
  });

  /** The sites kept, and the errors of PySensors at its best and of the first release. */
  const networks = [
    ["molene", 8, 0.7825, 0.682],
    ["networks/wind", 3, 2.157, 1.997],
    ["networks/pm10", 8, 4.46, 4.184],
    ["networks/traffic", 20, 6.717, 6.289],
    ["networks/ozone", 15, 10.79, 10.04],
    ["networks/metro", 8, 28.34, 25.8],
  ] as const;

  test("on six networks the learned model beats PySensors, with honest error bars and few flags", async () => {
    const ratios = { fixed: 1, auto: 1 };
    for (const [name, count, peer, released] of networks) {
      const fixed = await run(`${name}/learned`, (study) => (study.budget = { perFactor: ["all", count] }));
      const { samples } = fixed.design.result;
      const auto = await resultOf(`${name}/learned`, (study) =>
        Object.assign(study, { schedule: "auto", budget: { samples } }),
      );
      for (const [key, { evaluation, uncertainty }] of [
        ["fixed", fixed.design.result],
        ["auto", auto],
      ] as const) {
        ratios[key] *= (evaluation.rmseAll / peer) ** (1 / 6);
        expect(evaluation.rmseAll, `${name}, ${key}`).toBeLessThanOrEqual(1.02 * released);
        expect(Math.abs(uncertainty.coverage - 0.94), `${name}, ${key}`).toBeLessThanOrEqual(0.04);
      }
      const { readings, estimate } = fixed.tested!;
      expect(
        estimate.suspects.reduce((sum, { steps }) => sum + steps.length, 0),
        name,
      ).toBeLessThan(0.01 * samples);
      const trusted = distance(rowsOf(tensorOf(fixed.proposal.model.condition(readings).mean)), rowsOf(fixed.truth));
      expect(fixed.design.result.evaluation!.rmseAll, name).toBeLessThan(1.01 * trusted);
    }
    expect(ratios.fixed).toBeLessThanOrEqual(0.875);
    expect(ratios.auto).toBeLessThanOrEqual(0.79);
  });

  test("asking new users about 75 movies predicts their other ratings better than each movie's mean", async () => {
    const { evaluation } = await resultOf("movielens/new-users");
    expect(evaluation.rmse).toBeLessThanOrEqual(0.94);
    expect(evaluation.baselines.history).toBeCloseTo(1.02, 1);
  });

  test("the MovieLens graphs give the paper's design, and most random ones are singular", async () => {
    const designed = await run("movielens/design-only");
    expect(counts(designed.design.result)).toEqual([25, 75]);
    expect(designed.design.result.noiseGain! / 297_732).toBeCloseTo(1, 3);
    expect(compareRandom(designed).singularShare).toBeGreaterThan(0.5);
  });

  test.each([
    [{ perFactor: [25, 75] }, 175_000],
    [{ nodes: 100 }, 130_000],
    [{ samples: 1875 }, 175_000],
  ])("a-optimal on MovieLens with %j stays under %i", async (budget, most) => {
    const result = await resultOf("movielens/design-only", (study) =>
      Object.assign(study, { budget, method: "a-optimal" }),
    );
    expect(result.noiseGain).toBeLessThanOrEqual(most);
  });

  test("a nearly singular design of the MovieLens users is repaired", async () => {
    const result = await resultOf("movielens/design-only", (study) =>
      Object.assign(study, { factors: [{ ...study.factors[0], bandwidth: 60 }], budget: { nodes: 60 }, slack: 0 }),
    );
    expect(result.noiseGain).toBeLessThan(800);
    expect(result.warnings.join()).toMatch(/repaired/);
  });

  test("the paper's recommender is close to the completion and worse than the mean", async () => {
    const result = await resultOf("movielens/paper");
    expect(counts(result)).toEqual([25, 75]);
    expect(result.completion.testRmse).toBeLessThanOrEqual(0.925);
    expect(Math.abs(result.evaluation.rmseAgainstCompletion - 0.93)).toBeLessThanOrEqual(0.03);
    expect(result.evaluation.rmse).toBeCloseTo(1.29, 1);
    expect(result.evaluation.baselines.mean).toBeCloseTo(1.154, 2);
    expect(result.warnings.join()).toMatch(/worse than guessing the mean/);
  });

  test("Molène as published designs and reconstructs, without the stations that lack readings or coordinates", async () => {
    const { design, truth } = await run("molene/paper-method", (study) => {
      study.signal = {
        file: "readings-with-gaps.csv",
        layout: "long",
        columns: ["date", "numer_sta"],
        values: ["t"],
        missing: ["mq"],
      };
      study.factors[1].graph.file = "stations-as-published.csv";
    });
    const { warnings, factors, evaluation } = design.result;
    expect(warnings.join("\n")).toMatch(/^9 stations have no coordinates and are left out: (\d+, ){8}\d+\./m);
    expect(warnings.join("\n")).toMatch(/^3 stations have no data and are left out: (\d+, ){2}\d+\./m);
    expect(evaluation!.rmse).toBeLessThan(0.6 * evaluation!.baselines.mean!);
    const [hours, stations] = design.factors;
    const rows = hours.selected.flatMap((h) =>
      stations.selected.map((s) =>
        [hours.labels![h], stations.labels![s], truth!.data[h * factors[1].size + s] || "mq"].join(),
      ),
    );
    const files = memoryFiles({ "/r.csv": ["hours,stations,value", ...rows].join("\n") });
    const { data } = (await reconstructReadings(design, "/r.csv", files)).signal.values;
    const squares = [...truth!.data].flatMap((value, e) => (Number.isNaN(value) ? [] : (value - data[e]) ** 2));
    expect(Math.sqrt(squares.reduce((a, b) => a + b) / squares.length)).toBeCloseTo(evaluation!.rmseAll!, 1);
  });

  test("the graphs inside GSPBox's structs can be sampled", async () => {
    const result = await resultOf("molene/paper-method", (study) => {
      const graph = (n: number) => ({
        kind: "file",
        file: "gspbox-structs.mat",
        variable: `gsp_molene_graphs{${n}}.W`,
      });
      const factors = [1, 2].map((n) => ({ name: `graph ${n}`, graph: graph(n), bandwidth: 5 }));
      Object.assign(study, { signal: undefined, factors, budget: { perFactor: [8, 8] } });
    });
    expect(result.factors.map(({ size }: any) => size)).toEqual([31, 37]);
    for (const { noiseGain, size } of result.factors) expect(noiseGain).toBeLessThan(2 * ((5 * size) / 8));
  });

  test("the dancer is three times better on a path than on a cycle", async () => {
    const [path, cycle] = [await resultOf("dancer/path"), await resultOf("dancer/cycle")];
    expect(counts(path)).toEqual([525, 26]);
    expect(cycle.factors[0].noiseGain).toBeCloseTo(1969.3, 0);
    expect(path.evaluation.relativeError).toBeLessThanOrEqual(0.023);
    expect(cycle.evaluation.relativeError).toBeGreaterThan(3 * path.evaluation.relativeError);
  });
});
