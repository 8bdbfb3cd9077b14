// Estimates that once could not be right. The inputs are synthetic.
import { expect, it } from "vitest";

import { checkFile } from "../../src/study/check/check-sensors";
import { estimateStudy } from "../../src/study/estimate/estimate-study";
import { estimateFiles } from "../../src/study/output/estimate-files";
import { reconstruction } from "../../src/study/output/signal-files";
import { reconstructReadings } from "../../src/study/reconstruct";
import { fromOwnSamples, largestGap } from "../support/datasets";
import { drafted, folderFiles } from "../support/drafted";
import { rms } from "../support/field";
import { memoryFiles } from "../support/files";

const filesOf = (name: string) => ({
  ...folderFiles(`values/${name}`),
  "/at/places.csv": folderFiles("values/negative-kriging/at")["/places.csv"],
});

async function estimated(path: string, options = {}) {
  const [name, file] = path.split("/");
  const record: Record<string, Uint8Array> = filesOf(name);
  const found = await estimateStudy(`/${file}`, { files: memoryFiles(record), ...options });
  const truth =
    record["/truth.npy"] && new Float64Array(record["/truth.npy"].slice(-8 * found.values.data.length).buffer);
  const filled = [...found.values.data.keys()].filter((e) => found.deviations.data[e] > 0);
  return {
    found,
    values: [...found.values.data],
    truth,
    filled,
    text: String(estimateFiles(found, "/out.csv")[0].data),
  };
}

it("kriged rain is never negative", async () => {
  const { values } = await estimated("negative-kriging/rain.csv", { at: "/at/places.csv" });
  expect([values.length, Math.min(...values)]).toEqual([225, 0]);
});

it("reconstructed rain is never negative, in the test or from readings", async () => {
  const { study, run } = await drafted(filesOf("negative-rain-reconstruction"), "rain.csv");
  const tested = await run();
  const { signal } = await reconstructReadings(
    tested.design,
    "/rain.csv",
    memoryFiles(filesOf("negative-rain-reconstruction")),
  );
  expect([study.signal.range, Math.min(...reconstruction(tested)!.data), Math.min(...signal.values.data)]).toEqual([
    [0, null],
    0,
    0,
  ]);
});

it("a dry day is dry everywhere", async () => {
  expect((await estimated("dry-day/rain.csv", { at: "/at/places.csv" })).values).toEqual(Array(225).fill(0));
});

it("wind directions are averaged round the circle", async () => {
  const { found, values, truth, filled } = await estimated("wind-direction/wind.csv");
  const errors = filled.map((e) => ((values[e] - truth[e] + 540) % 360) - 180);
  expect(values.filter((angle) => !(angle >= 0 && angle <= 360))).toEqual([]);
  expect(filled).toHaveLength(224);
  // The circular mean of the other stations is off by 4.40.
  expect(rms(errors)).toBeLessThan(4.41);
  expect(
    errors.filter((error, at) => Math.abs(error) < 1.96 * found.deviations.data[filled[at]]).length,
  ).toBeGreaterThan(0.88 * 224);
});

it("a value below the limit of detection counts as half of it, or as a gap", async () => {
  const { values, filled } = await estimated("below-detection-limit/wells.csv");
  expect([values.filter((value) => value === 0.25).length, filled]).toEqual([245, []]);
  expect(values.reduce((a, b) => a + b) / values.length).toBeCloseTo(0.77, 1);
  const { study, run } = await drafted(filesOf("below-detection-limit"), "wells.csv");
  const { dataset } = await run({ signal: { ...study.signal, belowLimit: "gap", discard: [] } });
  expect((dataset.signal!.values as any).data.filter(Number.isNaN)).toHaveLength(245);
  await expect(run({ signal: { ...study.signal, belowLimit: undefined } })).rejects.toThrow(
    /line 7: "<0.5".*Set "belowLimit"/,
  );
});

it("a single series is filled by its daily cycle, under its own headings", async () => {
  const { values, truth, filled, text } = await estimated("single-series/load.csv");
  expect(filled).toHaveLength(120);
  expect(rms(filled.map((e) => values[e] - truth[e]))).toBeLessThan(0.6);
  expect(text).toMatch(/^time,load\r?\n/);
});

it("absent rows are put in and filled", async () => {
  const { found, filled, text } = await estimated("absent-rows-not-filled/temps.csv");
  expect([found.values.shape, filled.length]).toEqual([[240, 4, 1], 25]);
  const hours = Array.from({ length: 240 }, (_, hour) =>
    new Date(Date.UTC(2024, 2, 1, hour)).toISOString().slice(0, 19).replace("T", " "),
  );
  expect(
    text
      .trim()
      .split("\n")
      .map((line) => line.split(",")[0]),
  ).toEqual(["time", ...hours]);
});

it("runs of gaps beyond the longest stay empty", async () => {
  const [all, short] = [
    await estimated("max-gap/levels.csv"),
    await estimated("max-gap/levels.csv", { longestGap: 30 }),
  ];
  expect([all, short].map(({ values }) => values.filter(Number.isNaN).length)).toEqual([0, 700]);
  expect(short.found.channels[0].gaps).toMatchObject({ leftEmpty: 700, count: all.filled.length - 700 });
});

it("a flat line with gaps is stuck", async () => {
  const { check } = await checkFile("/probes.csv", { files: memoryFiles(filesOf("flat-line-with-gaps")) });
  expect(check.sensors.filter(({ faults }) => faults.length)).toMatchObject([
    { label: "st3", faults: [{ kind: "stuck" }] },
  ]);
});

it("a short record on a grid gets kriging, which leaves far less error than its graph", async () => {
  const { study, run } = await drafted(filesOf("short-record-weak-model"), "sst.nc");
  const { factors, evaluation } = (await run()).design.result;
  expect([study.factors[1].model, factors[1].model]).toEqual(["auto", "kriging"]);
  expect(evaluation!.rmse).toBeLessThan(1);
});

it("boreholes are kriged with a range of their own in depth, and do not lose to inverse distance", async () => {
  const files = memoryFiles({
    ...folderFiles("values/boreholes-3d"),
    "/at/places.csv": folderFiles("values/boreholes-3d/at")["/places.csv"],
  });
  const { values, channels } = await estimateStudy("/samples.csv", { files, at: "/at/places.csv" });
  expect([...values.data]).toEqual([expect.closeTo(7.05, 1), expect.closeTo(10.25, 1)]);
  const { rmse, inverseDistance } = channels[0].places!.check!;
  expect(rmse).toBeLessThan(0.2 * inverseDistance);
});

it("a design on wind directions measures arcs, and its saved form estimates the same", async () => {
  const record = filesOf("wind-direction");
  const { study, run } = await drafted(record, "wind.csv");
  const tested = await run({ horizon: undefined });
  const { evaluation, uncertainty } = tested.design.result;
  const angles = reconstruction(tested)!.data;
  const arcs = [...angles].map((angle, e) => ((angle - tested.truth!.data[e] + 540) % 360) - 180);
  expect(study.signal.circular).toBe(360);
  expect(angles.filter((angle) => !(angle >= 0 && angle <= 360))).toHaveLength(0);
  expect(evaluation!.rmseAll).toBeCloseTo(rms(arcs.filter((arc) => !Number.isNaN(arc))), 8);
  expect(Math.max(evaluation!.rmse!, evaluation!.baselines.anomaly!)).toBeLessThan(8);
  expect(uncertainty!.coverage).toBeGreaterThan(0.88);
  const { signal } = await fromOwnSamples(tested);
  expect(largestGap(signal.values.data, angles)).toBeLessThan(1e-6);
});
