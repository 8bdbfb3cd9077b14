import { describe, expect, test } from "vitest";
import { drafted, folderFiles } from "../support/drafted";
import { hasSharedData, sharedData } from "../support/shared";

const filesOf = (name: string) => folderFiles(`${sharedData}/published/${name}`);
const read = (path: string, answer?: string) => {
  const [name, file] = path.split("/");
  const inFolder = Object.fromEntries(Object.entries(filesOf(name)).map(([own, bytes]) => [`/${name}${own}`, bytes]));
  return file ? drafted(filesOf(name), file, answer) : drafted(inFolder, name, answer);
};
/** The mean of each value times its index modulo 7, with 0 for a gap. */
const fingerprint = (values: Float64Array) =>
  values.reduce((sum, value, e) => sum + (value || 0) * (e % 7), 0) / values.length;
const day = (time: number) => new Date(time).toISOString().slice(0, 10);

describe.skipIf(!hasSharedData)("published tables", () => {
  // The gaps and the fingerprints are those of the tables as pandas reads and pivots them.
  test.each([
    [
      "epa-daily/ad_viz_plotval_data.csv",
      [365, 7, 1],
      941,
      17.228845,
      { from: "2019-01-01", unit: "ug/m3 LC", name: "Padonia", latitude: 39.460478 },
    ],
    [
      "hawaii/hawaii_measurements.csv",
      [2792, 9, 2],
      12603,
      83.803495,
      { from: "2010-01-01", name: "HONOLULU OBSERVATORY 702.2, HI US", latitude: 21.3152 },
    ],
    ["irish-wind/wind.data", [6574, 12, 1], 31, 30.658995, { from: "1961-01-01" }],
    ["beijing", [35064, 4, 1], 3228, 224.078534, { from: "2013-03-01" }],
    ["us-tmax/Tmax_1990.dat", [1461, 137, 1], 3904, 192.722393, { from: "1990-01-01", latitude: 39.349998 }],
    [
      "wind-mast/campbell_scientific_demo_data1.csv",
      [188, 6, 1],
      0,
      27.660446,
      { from: "2016-01-09", unit: "Metres/Second" },
    ],
    ["ratings/ratings.csv", [610, 9724, 1], 5830804, 0.17849, { name: "Toy Story (1995)" }],
    ["simulation/350_240.csv", [40510, 1], 0, 725.472413, { unit: "K" }],
  ])("%s is %j, and ends in a design", async (path, shape, gaps, print, facts) => {
    const { signal, values, factors, run } = await read(path);
    expect([signal!.values.shape, values.filter(Number.isNaN).length]).toEqual([shape, gaps]);
    expect(fingerprint(values)).toBeCloseTo(print, 5);
    const [{ times }, { displayNames, points }] = [factors[0], factors.at(-1)!];
    const latitude = points && +points.coordinates.data[0].toFixed(6);
    expect({ from: times && day(times[0]), unit: signal!.units[0], name: displayNames?.[0], latitude }).toMatchObject(
      facts,
    );
    const { rmse, baselines } = (await run()).design.result.evaluation!;
    expect(rmse).toBeLessThan(baselines.interpolation ?? baselines.mean!);
  });

  test("the simulation's largest number means no value", async () => {
    const { values } = await read("simulation/350_240.csv", "Velocity[i] (m/s)");
    expect(values.filter(Number.isNaN)).toHaveLength(24570);
  });

  test.each(["distances_bay_2017.csv", "graph_sensor_locations_bay.csv"])(
    "the Bay's %s is 325 sensors, and no signal",
    async (file) => {
      const { signal, factors, run } = await read(`bay-roads/${file}`);
      expect([signal, factors[0].size, factors[0].labels![0]]).toEqual([null, 325, "400001"]);
      expect((await run()).design.result.factors[0].selected.length).toBeGreaterThan(2);
    },
  );
});
