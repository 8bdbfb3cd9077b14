// Files that were once misread. The inputs are synthetic, but for the published ones at the end.
import { describe, expect, it } from "vitest";
import { checkFile } from "../../src/study/check/check-sensors";
import { folderFiles, inspected } from "../support/drafted";
import { memoryFiles } from "../support/files";
import { hasSharedData, sharedData } from "../support/shared";

const read = (path: string, choices = {}) =>
  inspected(folderFiles(`reading/${path.split("/")[0]}`, true), path.split("/")[1], choices);
const offered = ({ questions }: Awaited<ReturnType<typeof read>>) =>
  questions.flatMap(({ options }) => options.map(({ label }) => label));

it.each([
  ["mixed-quantities-wide/house.csv", [240, 5], 1200, 19.6432],
  ["mixed-quantities-scada/scada.csv", [240, 5], 1200, 40.0717],
  ["total-among-others/bridges.csv", [60, 4], 240, 2324.0667],
  ["sample-id-in-site/samples.csv", [60, 8], 331, 22394.27],
  ["ids-taken-for-units/meters.csv", [72, 4], 288, 14.2139],
  ["file-name-as-sensor/months", [84, 3], 252, 564.0913],
  ["minus-one-counts/counts.csv", [336, 7], 2208, 603.1273],
  ["trailing-remark/stations", [48, 4], 192, 12.8026, "tmax"],
  ["short-rows-empty-last-column/bikes.csv", [40, 3], 120, 201.5417],
  ["two-tables-padded/wells", [60, 4], 240, -89.65],
  ["two-tables-ragged/wells", [60, 4], 240, -89.65],
  ["netcdf-variable-per-station/rain.nc", [120, 12], 1440, 3.1365],
])("%s is %j, with %i values of mean %f", async (path, sizes, count, mean, value?: string) => {
  const found = await read(path, { value });
  expect([found.sizes, found.count]).toEqual([sizes, count]);
  expect(found.mean / mean).toBeCloseTo(1, 4);
});

it("asks which quantity, and offers each", async () => {
  expect(offered(await read("mixed-quantities-wide/house.csv"))).toEqual(["T", "RH", "Power", "All of them"]);
  const scada = await read("mixed-quantities-scada/scada.csv");
  expect([offered(scada), scada.codes]).toEqual([["P", "L", "F", "S", "All of them"], []]);
});

it("says that the quantities of one site are no network", async () => {
  const { sizes, codes, channels } = await read("parameters-as-sensors/site.csv");
  expect([sizes, codes, channels]).toEqual([
    [96],
    expect.arrayContaining(["one-site"]),
    [{ name: "NO2", unit: "PPB" }],
  ]);
});

it("takes cities for places, and pollutants for quantities", async () => {
  const path = "city-taken-for-quantity/city_day.csv";
  const [usual, fine] = [await read(path), await read(path, { value: "PM2.5" })];
  expect([usual.sizes, usual.axes[1].name, offered(usual).length]).toEqual([[90, 6], "cities", 14]);
  expect([fine.count, fine.mean, fine.questions]).toEqual([420, expect.closeTo(179.9019, 4), []]);
});

it("finds the order of rows without a time, and names the spikes", async () => {
  const { sizes, axes } = await read("no-time-column/eeg.csv");
  const { check } = await checkFile("/eeg.csv", { files: memoryFiles(folderFiles("reading/no-time-column")) });
  expect([sizes, axes[0].role]).toEqual([[600, 8], "time"]);
  expect(check.sensors.flatMap(({ faults }) => faults.map(({ kind }) => kind))).toEqual(["spike", "spike", "spike"]);
});

it.each([
  ["ids-taken-for-units/meters.csv", 4],
  ["direction-taken-for-unit/counts.csv", 5],
])("%s has no unit, and %i sensors", async (path, count) => {
  const { sizes, channels, questions } = await read(path);
  expect([sizes[1], channels[0].unit, questions]).toEqual([count, null, []]);
});

it("says which columns have no data", async () => {
  for (const [path, name] of [
    ["minus-one-counts/counts.csv", "Street G"],
    ["short-rows-empty-last-column/bikes.csv", "West"],
  ])
    expect((await read(path)).notices.find(({ code }) => code === "left-out")?.text).toContain(name);
});

it("joins the periods of one round of visits, also where the dates are a spreadsheet's counts", async () => {
  const text = Buffer.from(folderFiles("reading/start-end-periods")["/tubes.csv"]).toString();
  for (const own of [
    text,
    text.replace(/\d{4}-\d\d-\d\d/g, (date) => String(Date.parse(date) / 86_400_000 + 25_569)),
  ]) {
    const { sizes, gaps } = await inspected({ "/tubes.csv": own }, "tubes.csv");
    expect([sizes, gaps]).toEqual([[36, 10], 0]);
  }
});

it.each([
  ["trailing-remark/stations", [52, -3]],
  ["two-tables-padded/wells", [150000, 450000]],
  ["two-tables-ragged/wells", [150000, 450000]],
])("%s is placed by what stands above its readings", async (path, position) => {
  expect([...(await read(path)).factors[1].points!.coordinates.data.slice(0, 2)]).toEqual(position);
});

it("reads a variable per station with its dates and unit", async () => {
  const { axes, channels } = await read("netcdf-variable-per-station/rain.nc");
  expect([axes[0].labels![0].slice(0, 7), axes[1].labels![1], channels]).toEqual([
    "1990-01",
    "RAIN_D2",
    [{ name: "RAIN", unit: "inches" }],
  ]);
});

it("takes a temperature before a weather code", async () => {
  const found = await read("netcdf-code-as-default/reports.nc");
  expect([found.sizes, found.values[0], offered(found)]).toEqual([[60], expect.closeTo(11.8635, 4), ["T", "WX"]]);
});

it("says how many sites a list of positions covers", async () => {
  const { questions, sizes } = await read("positions-cover-part/readings.csv");
  expect([questions[0].title, sizes[1]]).toEqual([
    expect.stringContaining("sites.csv: it places only 4 of the 12 sites"),
    12,
  ]);
});

it("reads nested folders and a zip", async () => {
  const [nested, zipped] = [await read("nested-folders/network"), await read("zip-of-csv/download.zip")];
  expect([nested.sizes, nested.axes[1].labels![0], nested.values[0]]).toEqual([[72, 4], "site0", 0.245]);
  expect([zipped.sizes, zipped.gaps]).toEqual([[72, 4], 0]);
});

describe.skipIf(!hasSharedData)("published files", () => {
  const published = (path: string, value?: string) => {
    const [name, file] = path.split("/");
    const files = Object.entries(folderFiles(`${sharedData}/published/${name}`));
    return inspected(Object.fromEntries(files.map(([own, bytes]) => [`/${name}${own}`, bytes])), file ? path : name, {
      value,
    });
  };

  // The means are those of pandas and netCDF4.
  it.each([
    ["met-office", [2026, 8], 12.724, 9978],
    ["pedestrians/January_2019.csv", [744, 53], 523.61, 37369],
    ["bike-paths/bikes.csv", [310, 7], 2214.7],
    ["bike-site", [16796, 2], 56.65],
    ["india-air/city_day.csv", [2009, 25], 70.13, undefined, "PM2.5"],
    ["water-scada/dataset04.csv", [4177, 12], 42.325, undefined, "P"],
    ["solar/Baseline6kW_2015_11_11.dat", [1351, 16], 10.373, undefined, "ModTemp"],
    ["groundwater", [expect.any(Number), 4], -9.616, 859, "Stand (cm t.o.v NAP)"],
    ["climate-divisions/climdiv_prcp_1899-1999.nc", [1212, 344], 2.892],
  ])("%s is %j, of mean %f", async (path, sizes, mean, count?: number, value?: string) => {
    const found = await published(path, value);
    expect([found.sizes, found.count]).toEqual([sizes, count ?? found.count]);
    expect(found.mean / mean).toBeCloseTo(1, 3);
  });

  it("wastewater is 430 days × 162 sites, with positions", async () => {
    const { sizes, factors } = await published("wastewater/SARS-Cov2_RNA_monitoring_ww_scotland.csv");
    expect([sizes, factors[1].points?.metric]).toEqual([[430, 162], "haversine"]);
  });

  it("a solar plant's default is temperatures alone", async () => {
    const { labels } = await published("solar/Baseline6kW_2015_11_11.dat");
    expect(labels!.filter((label) => !label.includes("Temp"))).toEqual([]);
  });

  it("one site is no network", async () => {
    expect((await published("one-site/airnowtech_example_reference_data.csv")).codes).toContain("one-site");
  });

  it("waves are read by their height", async () => {
    expect((await published("waves/ERA5_DutchCoast.nc")).channels).toEqual([{ name: "swh", unit: "m" }]);
  });
});
