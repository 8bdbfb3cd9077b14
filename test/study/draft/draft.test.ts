import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { range } from "../../../src/core/tensor";
import { writeNpy } from "../../../src/formats/npy";
import { writeNpz } from "../../../src/formats/npz";
import type { Ask } from "../../../src/infer/question";
import { draftStudy } from "../../../src/study/draft/draft";
import { parseStudy } from "../../../src/study/parse";
import { runStudy } from "../../../src/study/run";
import { memoryFiles } from "../../support/files";
import { csv, hours, sensors, sensorsCsv, valueAt, wideCsv } from "../../support/sensors";
import { hasSharedData, sharedData } from "../../support/shared";

const never: Ask = async ({ title }) => expect.unreachable(title);

/** Drafts a study of the first file, and runs it. */
async function draft(record: Record<string, string | Uint8Array>, ask = never) {
  const files = memoryFiles(record);
  const { path, text } = await draftStudy(Object.keys(record)[0], files, ask);
  const { result } = (await runStudy(path, { files, text })).design;
  return { path, study: parseStudy(text, path), result };
}

const array = (shape: number[], entry: (e: number) => number) => ({
  shape,
  data: Float64Array.from({ length: shape.reduce((a, b) => a * b) }, (_, e) => entry(e)),
});
const ring = csv([["source", "target"], ...sensors.map((id, s) => [id, sensors[(s + 1) % 12]])]);

describe("drafting a study", () => {
  it("finds time and positions, and plans for the steps to come", async () => {
    const { path, study } = await draft({ "/a.csv": wideCsv, "/sensors.csv": sensorsCsv, "/notes.csv": "a,b\n1,2\n" });
    expect(path).toBe("/a.sampler.json");
    expect(study).toMatchObject({
      history: { factor: "hours", fraction: 0.5 },
      factors: [
        { name: "hours", graph: { kind: "path" } },
        { name: "sensors", model: "auto", graph: { file: "sensors.csv", id: "id", metric: "haversine" } },
      ],
      horizon: { steps: 96 },
    });
    expect(study.description).toBeUndefined();
  });

  it("chooses from the history alone", async () => {
    const changed = wideCsv.split("\n").map((line, i) => (i > 48 ? line.replace(/,[^,]+/g, ",7") : line));
    const one = await draft({ "/a.csv": wideCsv, "/sensors.csv": sensorsCsv });
    const other = await draft({ "/a.csv": changed.join("\n"), "/sensors.csv": sensorsCsv });
    expect(other.study).toEqual(one.study);
  });

  it("learns where nothing describes the sensors", async () => {
    const { study } = await draft({ "/a.csv": wideCsv });
    expect(study.factors[1]).toEqual({ name: "sensors", model: "auto" });
  });

  it("asks only between files that fit equally well", async () => {
    const { study } = await draft({ "/a.csv": wideCsv, "/sensors.csv": sensorsCsv, "/edges.csv": ring }, async (q) => {
      expect(q.options.map(({ label }) => label)).toEqual(["edges.csv", "sensors.csv"]);
      return 0;
    });
    expect(study.factors[1].graph).toEqual({ kind: "file", file: "edges.csv" });
  });

  it("recognises a long table and its word for a gap", async () => {
    const rows = sensors.flatMap((id, s) => hours.map((hour, h) => [id, hour, h === s ? "mq" : valueAt(h, s)]));
    const { study } = await draft({ "/a.csv": csv([["probe", "when", "t"], ...rows]) });
    expect(study.signal).toMatchObject({ layout: "long", columns: ["when", "probe"], values: ["t"], missing: ["mq"] });
    expect(study.budget.perFactor?.[0]).toBe("all");
  });

  it.each([ring, sensorsCsv])("designs from a graph or positions alone (%#)", async (text) => {
    const { study, result } = await draft({ "/a.csv": text });
    expect(study.signal).toBeUndefined();
    expect(result.factors).toMatchObject([{ size: 12 }]);
    expect(result.factors[0].selected.length).toBeGreaterThan(2);
  });

  it("finds the axis of time in an unlabelled array by its values", async () => {
    const moving = array([12, 60, 3], (e) =>
      valueAt((Math.floor(e / 3) % 60) / 2, (Math.floor(e / 180) * 5 + (e % 3)) % 12),
    );
    const { study } = await draft({ "/a.npy": writeNpy(moving) });
    expect(study.factors.map(({ graph }) => graph)).toMatchObject([{ from: "signal-mean" }, { kind: "path" }]);
  });

  it("takes graphs and masks from the signal's own container", async () => {
    const cycle = (n: number) =>
      array([n, n], (e) => Number([1, n - 1].includes(Math.abs(Math.floor(e / n) - (e % n)))));
    const { study } = await draft({
      "/a.npz": writeNpz({
        M: array([9, 12], (e) => valueAt(Math.floor(e / 12), e % 12)),
        test: array([9, 12], (e) => Number(e % 7 === 0)),
        W_users: cycle(9),
        W_items: cycle(12),
      }),
    });
    expect(study.signal).toEqual({ file: "a.npz", variable: "M", test: { variable: "test" } });
    expect(study.factors.map(({ name }) => name)).toEqual(["users", "items"]);
  });

  it("drafts a single series", async () => {
    const { result } = await draft({
      "/a.csv": csv([["time", "level"], ...range(0, 30).map((h) => [hours[h], valueAt(h, 1)])]),
    });
    expect(result.factors).toMatchObject([{ name: "hours", size: 30 }]);
  });

  it("keeps a study of this data, and steps aside for one of other data", async () => {
    const beside = (text: string) => draftStudy("/a.csv", memoryFiles({ "/a.csv": wideCsv, "/a.sampler.json": text }));
    expect(await beside('{"file": "a.csv"')).toEqual({
      path: "/a.sampler.json",
      text: '{"file": "a.csv"',
      existing: true,
    });
    expect(await beside('{"file": "a.npy"}')).toMatchObject({ path: "/a-2.sampler.json", existing: false });
  });

  it.skipIf(!hasSharedData)("beats interpolation by a fifth on the Molène temperatures", async () => {
    const names = ["temperature.csv", "stations.csv"];
    const { result } = await draft(
      Object.fromEntries(names.map((name) => [`/${name}`, readFileSync(`${sharedData}/molene/${name}`)])),
    );
    expect(result.evaluation?.rmse).toBeLessThan(0.8 * Number(result.evaluation?.baselines.interpolation));
  });
});

it("a draft's budget is about the number of patterns in the data, and any smaller one runs", async () => {
  const pattern = (t: number, k: number) => Math.sin((t * t * (k + 1.3)) % 97);
  const rows = range(0, 400).map((t) =>
    range(0, 60).map((s) => (pattern(t, s % 5) + 0.01 * pattern(t, s + 9)).toFixed(3)),
  );
  const files = memoryFiles({
    "/a.csv": csv([["step", ...range(0, 60).map((s) => `s${s}`)], ...rows.map((row, t) => [t, ...row])]),
  });
  const { path, text } = await draftStudy("/a.csv", files);
  const study = JSON.parse(text);
  expect(study.budget.perFactor[1]).toBeGreaterThanOrEqual(5);
  expect(study.budget.perFactor[1]).toBeLessThanOrEqual(8);
  const { design } = await runStudy(path, {
    files,
    text: JSON.stringify({ ...study, budget: { perFactor: ["all", 1] } }),
  });
  expect(design.result.factors[1].selected).toHaveLength(1);
});
