import { describe, expect, test } from "vitest";
import { planCsv } from "../../src/study/output/plan";
import { reconstruction } from "../../src/study/output/signal-files";
import { drafted, fingerprint, folderFiles } from "../support/drafted";
import { hasSharedData, sharedData } from "../support/shared";

const read = (path: string) => drafted(folderFiles(`arrays/${path.split("/")[0]}`), path.split("/")[1]);
const stations = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((n) => `ST0${n}`);
const ends = (list: ArrayLike<unknown> | null) => [list![0], list![list!.length - 1]];
const positionOf = ({ points }: any, node: number) => [...points.coordinates.data.subarray(2 * node, 2 * node + 2)];

// The fingerprints here are of the arrays as xarray reads them, with time first and without the empty cells.
test.each([
  ["grid-coordinates/grid.nc", [30, 80], 49.7712, "2021-03-30"],
  ["grid-helper-variable/grid.nc", [30, 30], 48.317, "2021-03-30"],
  ["grid-land-mask/sea.nc", [30, 52], 50.6999, "2021-03-30"],
  ["grid-months-since/grid.nc", [30, 80], 49.7712, "2003-06-01"],
  ["grid-narrow/grid.nc", [30, 32], 47.5307, "2021-03-30"],
  ["grid-noleap/grid.nc", [30, 80], 49.7712, "2021-03-30"],
  ["grid-single-level/grid.nc", [30, 80], 49.7712, "2021-03-30"],
  ["grid-two-versions/grid.nc", [30, 42], 49.7362, "2021-03-02T05"],
  ["netcdf-classic/grid.nc", [30, 80], 49.7712, "2021-03-30"],
  ["netcdf-classic/grid64.nc", [30, 80], 49.7712, "2021-03-30"],
  ["station-netcdf/stations.nc", [20, 9], 50.7094, "2021-03-01T19"],
])("%s is %j times and places, with no question", async (path, sizes, print, last) => {
  const { signal, values, factors, questions, run } = await read(path);
  expect([signal!.values.shape, factors.map(({ role }) => role), questions]).toEqual([
    [...sizes, 1],
    ["time", "place"],
    [],
  ]);
  expect(fingerprint(values)).toBeCloseTo(print, 3);
  expect(planCsv((await run({ horizon: undefined })).design)).toContain(last);
});

test("cells are named and placed by their coordinates", async () => {
  const { factors, run } = await read("grid-coordinates/grid.nc");
  const cells = factors[1];
  expect(ends(cells.labels)).toEqual(["lat 40.25 lon 5.25", "lat 43.75 lon 9.75"]);
  expect([positionOf(cells, 11), cells.points!.metric]).toEqual([[40.75, 5.75], "haversine"]);
  expect([ends(cells.raster!.rows.coordinates), ends(cells.raster!.cols.coordinates)]).toEqual([
    [40.25, 43.75],
    [5.25, 9.75],
  ]);
  const { design } = await run();
  expect(planCsv(design)).toContain(cells.labels![design.factors[1].selected[0]]);
  const level = await (await read("grid-single-level/grid.nc")).run();
  expect(level.design.result.evaluation).toEqual(design.result.evaluation);
});

test("land is neither planned nor reconstructed", async () => {
  const { factors, run } = await read("grid-land-mask/sea.nc");
  const sea = [...Array(80).keys()].filter((cell) => Math.floor(cell / 10) + (cell % 10) >= 7);
  expect([...factors[1].raster!.cells]).toEqual(sea);
  expect(reconstruction(await run()).shape[1]).toBe(52);
});

test("the variable with a unit is the signal, and keeps its unit", async () => {
  const { study, signal } = await read("grid-helper-variable/grid.nc");
  expect([study.signal.variable, signal!.units]).toEqual(["temp", ["degC"]]);
});

test("a station file keeps its names and positions", async () => {
  const { study, factors } = await read("station-netcdf/stations.nc");
  expect([factors[1].labels, positionOf(factors[1], 1), factors[1].points!.metric]).toEqual([
    stations,
    [45.02, 8.41],
    "haversine",
  ]);
  expect(study.factors[1]).toMatchObject({ name: "stations", graph: { kind: "knn", from: "signal" } });
});

test.each([
  "pandas-hdf/speed.h5",
  "pandas-hdf-table/speed.h5",
  "geojson-stations/data.csv",
  ...["dat", "data", "csv.gz"].map((ending) => `other-extensions/data.${ending}`),
])("%s is a table of times and nine stations", async (path) => {
  const { sizes, values, factors } = await read(path);
  expect([sizes[1], factors[0].role, values[0], values[9], values[18]]).toEqual([9, "time", 15, 16, 16.8]);
  if (!path.startsWith("geojson")) expect([sizes[0], values.at(-1)]).toEqual([48, 14.6]);
});

test.each(["pandas-hdf/speed.h5", "geojson-stations/data.csv", "geojson-stations/stations.geojson"])(
  "the stations of %s are placed by their labels",
  async (path) => {
    const nodes = (await read(path)).factors.at(-1)!;
    expect([nodes.labels, positionOf(nodes, 0), positionOf(nodes, 4)]).toEqual([stations, [45, 8], [45.38, 8.44]]);
  },
);

describe.skipIf(!hasSharedData)("published grids", () => {
  test.each([
    ["published/pacific-sst", [50, 450], 0.3718, "2012-01-16", []],
    ["published/model-calendar", [360, 1294], 880.6011, "2095-12-30", []],
    ["published/canada-grid", [30, 15036], 830.6258, "2010-01-01", [3]],
    ["era5", [744, 1617], 842.22, "2019-03-31T23", []],
  ])(
    "%s is %j, as xarray reads it, and ends in a design",
    async (folder, sizes, print, last, options) => {
      const record = folderFiles(`${sharedData}/${folder}`);
      const found = await drafted(
        record,
        Object.keys(record)
          .find((name) => name.endsWith(".nc"))!
          .slice(1),
      );
      expect([found.sizes, found.questions.map((question) => question.options.length)]).toEqual([sizes, options]);
      expect(fingerprint(found.values)).toBeCloseTo(print, 3);
      expect(found.factors[0].labels!.at(-1)).toContain(last);
      const { evaluation } = (await found.run(folder === "era5" ? { budget: { perFactor: ["all", 48] } } : {})).design
        .result;
      expect(evaluation!.rmseAll).toBeLessThanOrEqual(folder === "era5" ? 0.42 : evaluation!.baselines.mean!);
    },
    120_000,
  );
});
