import { expect, test } from "vitest";
import { rowOf } from "../../../src/core/linalg/matrix";
import { range } from "../../../src/core/tensor";
import { openData } from "../../../src/infer/files/open-data";
import { estimateStudy, type StudyEstimate } from "../../../src/study/estimate/estimate-study";
import { estimateFiles, estimateSummary } from "../../../src/study/output/estimate-files";
import { plainKernel, textbookCovariance, textbookKriging } from "../../support/fields";
import { memoryFiles } from "../../support/files";
import { csv, hourAt, network, networkStudy, rms } from "../../support/networks";

const isGap = (t: number, site: number) => (site === 3 && t >= 40 && t < 90) || (t * 20 + site) % 23 === 0 || t === 7;
const { sites, truth, position, files } = network(2, isGap);
const estimate = (record: object, at?: string, factor = {}) =>
  estimateStudy("/a.sampler.json", { files: memoryFiles({ ...files, ...record }), text: networkStudy(factor), at });
const table = (nodes: number[], value: (site: number) => number) =>
  csv([["id", "x", "y", "rain"], ...nodes.map((site) => [`S${site}`, ...position(site), value(site)])]);

test("gaps are filled within their deviations, and known values stay", async () => {
  const estimated = await estimate({});
  const { values, deviations } = estimated;
  expect(values.shape).toEqual([120, 20, 1]);
  const errors = [...values.data].map((value, e) => value - rowOf(truth, e % 20)[Math.floor(e / 20)]);
  const [known, gaps] = [false, true].map((gap) =>
    range(0, 2400).filter((e) => isGap(Math.floor(e / 20), e % 20) === gap),
  );
  expect(known.filter((e) => errors[e] || deviations.data[e])).toEqual([]);
  expect(gaps.filter((e) => Math.abs(errors[e]) <= 1.96 * deviations.data[e]).length / gaps.length).toBeGreaterThan(
    0.88,
  );
  const others = (site: number) => range(0, 20).filter((other) => other !== site);
  const best = (e: number) =>
    textbookKriging(textbookCovariance(plainKernel, sites), others(e % 20), [e % 20])[0].variance;
  const lone = gaps.filter((e) => Math.floor(e / 20) !== 7);
  expect(rms(lone.map((e) => errors[e]))).toBeLessThan(1.2 * rms(lone.map((e) => Math.sqrt(best(e)))));
  expect(estimateSummary(estimated)).toContain(`Filled ${gaps.length} gaps`);
});

test("places are estimated in their table's order, whatever values it holds, and a station is itself", async () => {
  const order = [59, 5, ...range(20, 59).reverse()];
  const [first, second] = await Promise.all(
    [0, 999].map((rain) => estimate({ "/at.csv": table(order, () => rain) }, "/at.csv")),
  );
  expect(second.values).toEqual(first.values);
  expect([first.axes[1].labels, first.values.shape]).toEqual([order.map((site) => `S${site}`), [120, 41, 1]]);
  const at = (t: number, column: number) => [
    first.values.data[41 * t + column] - rowOf(truth, order[column])[t],
    first.deviations.data[41 * t + column],
  ];
  expect(at(1, 1)).toEqual([0, 0]);
  const scores = range(0, 120).flatMap((t) =>
    range(2, 41)
      .map((column) => at(t, column))
      .map(([error, deviation]) => error / deviation),
  );
  expect(Math.abs(rms(scores) - 1)).toBeLessThan(0.15);
  expect(at(7, 0)[1]).toBeGreaterThan(at(6, 0)[1]);
});

test("the blank rows of a snapshot are filled where they stand", async () => {
  const record = { "/rain.csv": table(range(0, 60), (site) => (site % 6 === 1 ? NaN : rowOf(truth, site)[0])) };
  const estimated = await estimateStudy("/rain.csv", { files: memoryFiles(record) });
  const [header, ...rows] = (estimateFiles(estimated, "/out.csv")[0].data as string)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect([header.slice(1), rows.map(([label]) => label), estimated.notices]).toEqual([
    ["x", "y", "rain"],
    range(0, 60).map((site) => `S${site}`),
    [],
  ]);
  rows.forEach((row, site) =>
    expect(Math.abs(+row[3] - rowOf(truth, site)[0])).toBeLessThan(1e-4 + 3 * estimated.deviations.data[site]),
  );
});

test("channels are estimated apart, and a station that lacks one gets it from the others", async () => {
  const rows = range(0, 60).flatMap((t) =>
    range(0, 20).map((site) => [
      hourAt(t),
      `S${site}`,
      rowOf(truth, site)[t],
      site === 4 ? NaN : 1000 * rowOf(truth, site)[60 + t],
    ]),
  );
  const signal = { file: "long.csv", layout: "long", columns: ["time", "site"], values: ["warmth", "pressure"] };
  const record = { ...files, "/long.csv": csv([["time", "site", "warmth", "pressure"], ...rows]) };
  const { values, deviations, channels } = await estimateStudy("/a.sampler.json", {
    files: memoryFiles(record),
    text: networkStudy({}, { signal }),
  });
  expect(channels.map(({ places }) => places?.count)).toEqual([undefined, 1]);
  const scores = range(0, 60).map(
    (t) => (values.data[40 * t + 9] - 1000 * rowOf(truth, 4)[60 + t]) / deviations.data[40 * t + 9],
  );
  expect(Math.abs(rms(scores) - 1)).toBeLessThan(0.25);
});

async function netcdfReader(estimated: StudyEstimate) {
  const { container }: any = await openData(
    memoryFiles({ "/out.nc": estimateFiles(estimated, "/out.nc")[0].data as Uint8Array }),
    "/out.nc",
  );
  return (name: string) => ({ ...container.variables.find((own: any) => own.name === name), ...container.read(name) });
}

test("an area becomes a NetCDF grid with its coordinates, empty outside", async () => {
  const triangle = JSON.stringify({
    type: "Polygon",
    coordinates: [
      [
        [0, 0],
        [1, 0],
        [0, 1],
        [0, 0],
      ],
    ],
  });
  const record = { "/rain.csv": table(range(0, 60), (site) => rowOf(truth, site)[0]), "/area.geojson": triangle };
  const estimated = await estimateStudy("/rain.csv", { files: memoryFiles(record), at: "/area.geojson" });
  const read = await netcdfReader(estimated);
  const [x, y, rain, deviation] = ["x", "y", "rain", "rain_deviation"].map((name) => [...read(name).tensor.data]);
  expect(read("rain").tensor.shape).toEqual([y.length, x.length]);
  const node = 5000;
  const [east, north] = rowOf(estimated.axes[0].points!.coordinates, node);
  const cell = y.indexOf(north) * x.length + x.indexOf(east);
  expect([rain[cell], deviation[cell], rain.at(-1)]).toEqual([
    estimated.values.data[node],
    estimated.deviations.data[node],
    NaN,
  ]);
});

test("stations go into NetCDF with their times, labels and positions", async () => {
  const estimated = await estimate({});
  const read = await netcdfReader(estimated);
  expect(read("hours").attributes.get("units")).toMatch(/^hours since 2021-01-01 00:00/);
  expect(read("hours").tensor.data[1]).toBe(1);
  expect(read("sites").values[19]).toBe("S19");
  expect([read("y").tensor.data[2], [...read("value").tensor.data]]).toEqual([
    position(2)[1],
    [...estimated.values.data],
  ]);
});

test("a series without positions is filled in time, and other places are refused", async () => {
  const wave = (t: number) => Math.sin(t / 9);
  const record = {
    "/s.csv": csv([
      ["time", "a", "b"],
      ...range(0, 100).map((t) => [hourAt(t), t % 10 === 5 ? NaN : wave(t), Math.cos(t)]),
    ]),
    "/at.csv": "x,y\n1,2\n",
  };
  const { values } = await estimateStudy("/s.csv", { files: memoryFiles(record) });
  expect(rms(range(0, 10).map((k) => values.data[2 * (10 * k + 5)] - wave(10 * k + 5)))).toBeLessThan(0.02);
  await expect(estimateStudy("/s.csv", { files: memoryFiles(record), at: "/at.csv" })).rejects.toThrow(
    /has no positions/,
  );
});
