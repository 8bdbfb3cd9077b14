import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { rowOf } from "../../../src/core/linalg/matrix";
import { shuffled, uniformSource } from "../../../src/core/random";
import { tensorOf } from "../../../src/core/slabs";
import { range, take } from "../../../src/core/tensor";
import { nodeFiles } from "../../../src/formats/node-files";
import { estimateStudy } from "../../../src/study/estimate/estimate-study";
import { runStudy } from "../../../src/study/run";
import { memoryFiles } from "../../support/files";
import { csv, rms } from "../../support/networks";
import { hasSharedData, sharedData } from "../../support/shared";

const rowsOf = (name: string) =>
  readFileSync(`${sharedData}/${name}`, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));

const studyOf = (factor: object) => {
  const graph = { kind: "knn", k: 5, file: "stations.csv", columns: ["latitude", "longitude"], metric: "haversine" };
  const factors = [
    { name: "hours", graph: { kind: "path" } },
    { name: "stations", graph, ...factor },
  ];
  return JSON.stringify({ version: 1, signal: { file: "data.csv" }, factors, budget: { add: 16 } });
};

describe.skipIf(!hasSharedData)("places without data, on real data", () => {
  test("the withheld Swiss rain gauges are estimated to within 57, without their rainfall", async () => {
    const [header, ...withheld] = rowsOf("sic97/withheld.csv");
    const at = `${sharedData}/sic97/withheld.csv`;
    const { values, deviations } = await estimateStudy(`${sharedData}/sic97/observed.csv`, { files: nodeFiles, at });
    const errors = withheld.map((row, e) => values.data[e] - +row[3]);
    expect(rms(errors)).toBeLessThanOrEqual(57);
    expect(
      errors.filter((error, e) => Math.abs(error) <= 1.96 * deviations.data[e]).length / 367,
    ).toBeGreaterThanOrEqual(0.9);
    const record = {
      "/observed.csv": csv(rowsOf("sic97/observed.csv")),
      "/withheld.csv": csv([header, ...withheld].map((row) => row.slice(0, 3))),
    };
    expect((await estimateStudy("/observed.csv", { files: memoryFiles(record), at: "/withheld.csv" })).values).toEqual(
      values,
    );
  });

  test.each([
    [[], 0.93],
    [["altitude"], 0.87],
  ])(
    "every fourth Molène station, left out in turn with the covariates %j, is estimated to within %f",
    async (covariates, bound) => {
      const [table, stations] = [rowsOf("molene/temperature.csv"), rowsOf("molene/stations.csv")];
      const errors: number[] = [];
      for (const fold of range(0, 4)) {
        const left = range(1, 33).filter((column) => (column - 1) % 4 === fold);
        const record = {
          "/data.csv": csv(table.map((row) => row.filter((_, column) => !left.includes(column)))),
          "/stations.csv": csv(stations),
          "/at.csv": csv([stations[0], ...left.map((column) => stations.find(([id]) => id === table[0][column])!)]),
        };
        const { values } = await estimateStudy("/a.sampler.json", {
          files: memoryFiles(record),
          text: studyOf({ covariates }),
          at: "/at.csv",
        });
        values.data.forEach((value, e) => errors.push(value - +table[1 + Math.floor(e / 8)][left[e % 8]]));
      }
      expect(rms(errors)).toBeLessThanOrEqual(bound);
    },
  );

  test("16 cells added to 16 in the west of the British Isles beat four in five random additions", async () => {
    const { axes, values } = await estimateStudy(`${sharedData}/era5/t2m.nc`, { files: nodeFiles });
    const { size, points } = axes[1];
    const longitudes = range(0, size).map((cell) => rowOf(points!.coordinates, cell)[1]);
    const middle = (Math.min(...longitudes) + Math.max(...longitudes)) / 2;
    const uniform = uniformSource(1);
    const known = shuffled(
      range(0, size).filter((cell) => longitudes[cell] < middle),
      uniform,
    ).slice(0, 16);
    const record = {
      "/data.csv": csv([
        ["time", ...known.map((cell) => `c${cell}`)],
        ...axes[0].labels!.map((time, t) => [time, ...known.map((cell) => values.data[t * size + cell])]),
      ]),
      "/stations.csv": csv([
        ["id", "latitude", "longitude"],
        ...range(0, size).map((cell) => [`c${cell}`, ...rowOf(points!.coordinates, cell)]),
      ]),
    };
    const { design, proposal } = await runStudy("/a.sampler.json", {
      files: memoryFiles(record),
      text: studyOf({ candidates: { listed: true } }),
    });
    const truth = take(
      values,
      1,
      design.factors[1].labels!.map((label) => +label.slice(1)),
    );
    const errorWith = (added: number[]) => {
      const nodes = [range(0, 744), [...range(0, 16), ...added.toSorted((a, b) => a - b)]];
      const { data } = tensorOf(
        proposal.model.condition({ axes: design.factors, nodes, values: take(truth, 1, nodes[1]) }).mean,
      );
      return Math.sqrt(data.reduce((sum, value, e) => sum + (value - truth.data[e]) ** 2, 0) / data.length);
    };
    const error = errorWith(design.result.added!.sensors.map(({ node }) => node));
    const random = range(0, 20).map(() => errorWith(shuffled(range(16, size), uniform).slice(0, 16)));
    expect(random.filter((other) => other > error).length / random.length).toBeGreaterThanOrEqual(0.8);
  }, 120_000);
});

test.skipIf(!hasSharedData)("the long outages of AQI-36 are filled to a mean absolute error under 11.8", async () => {
  const [gappy, ground] = ["pm25_missing.txt", "truth/pm25_ground.txt"].map((name) => rowsOf(`aqi36/${name}`).slice(1));
  const { values } = await estimateStudy(`${sharedData}/aqi36/pm25_missing.txt`, { files: nodeFiles });
  const errors = ground.flatMap(([stamp, ...row], t) =>
    row.flatMap((cell, i) =>
      cell && !gappy[t][i + 1] && +stamp.slice(5, 7) % 3 === 0 ? Math.abs(values.data[t * row.length + i] - +cell) : [],
    ),
  );
  expect(errors).toHaveLength(20_434);
  expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(11.8);
});
