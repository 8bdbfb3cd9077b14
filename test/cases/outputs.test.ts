// Outputs that once lay in the wrong place, or on the wrong day. The inputs are synthetic.
import fc from "fast-check";
import { Temporal } from "temporal-polyfill";
import { expect, test } from "vitest";
import { bareAxis } from "../../src/core/graph/axis";
import { range, type Tensor } from "../../src/core/tensor";
import type { Container } from "../../src/formats/data-file";
import { readImage } from "../../src/formats/geotiff";
import { writeGeoTiff } from "../../src/formats/geotiff-writer";
import { writeNetcdf } from "../../src/formats/netcdf-writer";
import { openData } from "../../src/infer/files/open-data";
import { draftStudy } from "../../src/study/draft/draft";
import { estimateStudy } from "../../src/study/estimate/estimate-study";
import { estimateFiles } from "../../src/study/output/estimate-files";
import { nodesGeoJson, planCsv } from "../../src/study/output/plan";
import { runStudy } from "../../src/study/run";
import { openDesign, saveDesign } from "../../src/study/saved/design-file";
import { decodeTimes } from "../../src/time/cf-time";
import { futureAxis } from "../../src/time/later-steps";
import { timeReadings } from "../../src/time/stamps";
import type { DataView } from "../../src/views/shown";
import { folderFiles, inspected } from "../support/drafted";
import { memoryFiles } from "../support/files";

const filesOf = (name: string, more = {}) => memoryFiles({ ...folderFiles(`outputs/${name}`), ...more });
const UTM = { "factors.0.graph.crs": "EPSG:32632" };

async function written(name: string, data: string, out: string, options = {}, more = {}) {
  const estimated = await estimateStudy(`/${data}`, { files: filesOf(name, more), ...options });
  return { estimated, data: estimateFiles(estimated, `/${out}`)[0].data as Uint8Array };
}

async function netcdf(name: string, data: string, options = {}) {
  const files = memoryFiles({ "/o.nc": (await written(name, data, "o.nc", options)).data });
  const { container } = (await openData(files, "/o.nc")) as { container: Container };
  return {
    values: (variable: string) => (container.read(variable) as { tensor: Tensor }).tensor.data,
    attributes: (variable: string) =>
      Object.fromEntries(container.variables.find(({ name }) => name === variable)!.attributes!),
    first: container.variables[0].name,
  };
}

function expectEven(side: Float64Array, low: number, high: number) {
  const step = side[1] - side[0];
  expect(side.every((value, at) => Math.abs(value - side[0] - at * step) < 1e-6 * (high - low))).toBe(true);
  expect(Math.abs(side[0] - step / 2 - low) + Math.abs(side.at(-1)! + step / 2 - high)).toBeLessThan(step);
}

test("a rotated grid stays rotated, with each cell's latitude and longitude", async () => {
  const { values, attributes } = await netcdf("nc-rotated-grid-misplaced", "tas.nc");
  expect([values("lat")[0], values("lon")[0]]).toEqual([expect.closeTo(49.489, 3), expect.closeTo(10.291, 3)]);
  expect(attributes("rlat")).toEqual({ standard_name: "grid_latitude", units: "degrees" });
  expect(attributes(attributes("tas").grid_mapping).grid_mapping_name).toBe("rotated_latitude_longitude");
});

test("a grid keeps the columns between two islands, in NetCDF and in GeoTIFF", async () => {
  const { values } = await netcdf("nc-grid-columns-dropped", "rain.csv", { at: "/two.geojson" });
  const image = await readImage(
    (await written("nc-grid-columns-dropped", "rain.csv", "o.tif", { at: "/two.geojson" })).data,
    "/o.tif",
  );
  expect(image.bands.map(({ name }) => name)).toEqual(["rain", "rain deviation"]);
  for (const [x, y, rain] of [
    [values("lon"), values("lat"), values("rain")],
    [image.x, image.y, image.bands[0].values],
  ]) {
    expectEven(x, 0, 10);
    const at = (east: number) => rain[(y.length >> 1) * x.length + x.findIndex((value) => value >= east)];
    expect([at(2), at(5), at(9)]).toEqual([expect.closeTo(2, 0), NaN, expect.closeTo(9, 0)]);
  }
});

test.each([
  ["fiji", 177, 182],
  ["uk360", -5, 2],
])("the longitudes of %s run on across the seam", async (name, west, east) => {
  expectEven((await netcdf(`nc-grid-across-seam/${name}`, "rain.csv", { at: "/a.geojson" })).values("lon"), west, east);
});

test.each([
  ["tas.nc", { 0: "2095-02-16T00:00:00", 14: "2095-02-30T00:00:00", 29: "2095-03-15T00:00:00" }],
  ["temp.csv", { 0: "2023-10-27T00:00:00" }],
])("the times of %s stay", async (data, labels) => {
  const { values, attributes, first } = await netcdf("nc-times-changed", data);
  expect({ ...decodeTimes(values(first), attributes(first).units, attributes(first).calendar)!.labels }).toMatchObject(
    labels,
  );
});

test("an area in degrees is converted to the stations' projection, or refused where that is not known", async () => {
  const run = (options: object) =>
    written("projected-area-in-degrees", "rain.csv", "o.tif", { at: "/deg.geojson", ...options });
  await expect(run({})).rejects.toThrow(/deg.geojson: its positions are in degrees.*"crs"/);
  const { x, y, crs } = await readImage((await run({ set: UTM })).data, "/o.tif");
  // The area's westernmost and northernmost corner, by gdaltransform.
  expect([crs, x[0] / 1000, y[0] / 1000]).toEqual(["EPSG:32632", expect.closeTo(393.6, 0), expect.closeTo(5261.3, 0)]);
  await expect(run({ set: { "factors.0.graph.crs": "EPSG:1" } })).rejects.toThrow(/"EPSG:1" is not known/);
});

test("projected outputs say where they are", async () => {
  const { values, attributes } = await netcdf("projected-area-in-degrees", "rain.csv", { at: "/utm.geojson" });
  expectEven(values("x"), 400_000, 450_000);
  expect([attributes("x").standard_name, attributes("crs").crs_wkt]).toEqual([
    "projection_x_coordinate",
    expect.stringContaining("+zone=32"),
  ]);
  const files = filesOf("projected-area-in-degrees");
  const { design } = await runStudy("/s.sampler.json", { files });
  expect(design.result.notices[0].code).toBe("mixed-systems");
  expect(JSON.parse(nodesGeoJson(design)).crs.properties.name).toMatch(/not WGS 84/);
  const study = structuredClone(design.study);
  Object.assign(study.factors[0], { forbidden: undefined, graph: { ...study.factors[0].graph, crs: "EPSG:32632" } });
  const saved = saveDesign(
    (await runStudy("/s.sampler.json", { files, text: JSON.stringify(study) })).design,
    "/d.design.json",
  );
  const opened = await openDesign(
    "/d.design.json",
    memoryFiles(Object.fromEntries(saved.map(({ path, data }) => [path, data]))),
  );
  const { crs, features } = JSON.parse(nodesGeoJson(opened));
  expect([crs, features[0].geometry.coordinates]).toEqual([
    undefined,
    [expect.closeTo(8.2267, 3), expect.closeTo(47.377, 3)],
  ]);
});

test.each(["one.geojson.gz", "jgd.geojson"])("%s is an area", async (area) => {
  const { estimated } = await written("area-wrongly-refused", "rain.csv", "o.npy", { at: `/${area}` });
  expect(estimated.axes[0].size / 10_000).toBeCloseTo(1, 1);
});

test.each(["villages.csv", "pts.geojson"])("the places of %s keep their names", async (at) => {
  const { estimated } = await written("at-names-lost", "rain.csv", "o.csv", { at: `/${at}` });
  expect([estimated.axes[0].labels, estimated.notices]).toEqual([["Ashby", "Brook", "Corby"], []]);
});

test("places far outside the network are named", async () => {
  const { estimated } = await written(
    "at-names-lost",
    "rain.csv",
    "o.csv",
    { at: "/far.csv" },
    { "/far.csv": "name,lat,lon\nA,51,5\nB,5,51" },
  );
  expect(estimated.notices.map(({ text }) => text)).toEqual([
    expect.stringMatching(/^1 of 2 places lie far outside.* B\./),
  ]);
});

test("an outline of 100,000 corners holds the cells that its equation does", async () => {
  const radius = (angle: number) => 1 + 0.2 * Math.sin(40 * angle);
  const ring = range(0, 100_001)
    .map((at) => (2 * Math.PI * at) / 100_000)
    .map((a) => [5 + 3 * radius(a) * Math.cos(a), 51.5 + radius(a) * Math.sin(a)]);
  const coast = { "/coast.geojson": JSON.stringify({ type: "Polygon", coordinates: [ring] }) };
  const { rows, data } = (await written("at-names-lost", "rain.csv", "o.npy", { at: "/coast.geojson" }, coast))
    .estimated.axes[0].points!.coordinates;
  const isInside = (x: number, y: number) => Math.hypot(x, y) < radius(Math.atan2(y, x)) + 1e-3;
  expect(rows / 10_000).toBeCloseTo(1, 1);
  expect(range(0, rows).every((at) => isInside((data[2 * at + 1] - 5) / 3, data[2 * at] - 51.5))).toBe(true);
});

test("a draft weighs the cells of a latitude–longitude grid by area", async () => {
  const sides = {
    time: range(0, 30),
    lat: range(0, 9).map((row) => 20 * row - 80),
    lon: range(0, 8).map((col) => 45 * col),
  };
  const units = { time: "days since 2020-01-01", lat: "degrees_north", lon: "degrees_east" };
  const values = sides.time.flatMap((t) =>
    sides.lat.flatMap((lat) => sides.lon.map((lon) => Math.sin(t + lat / 30) + Math.cos(t * t + lon / 57))),
  );
  const variables = Object.entries(sides).map(([name, data]) => ({
    name,
    dimensions: [name],
    data: Float64Array.from(data),
    attributes: { units: units[name] },
  }));
  variables.push({
    name: "t",
    dimensions: Object.keys(sides),
    data: Float64Array.from(values),
    attributes: { units: "K" },
  });
  const files = memoryFiles({
    "/g.nc": writeNetcdf({
      dimensions: new Map(variables.slice(0, 3).map(({ name, data }) => [name, data.length])),
      variables,
      attributes: {},
    }),
  });
  const { path, text } = await draftStudy("/g.nc", files);
  const { factors, result } = (await runStudy(path, { files, text })).design;
  const areas = range(0, 72).map((cell) => Math.cos((sides.lat[cell >> 3] * Math.PI) / 180));
  const squares = areas.reduce((sum, area, cell) => sum + area * factors[1].errors![cell] ** 2, 0);
  expect(result.evaluation!.rmseAll).toBeCloseTo(Math.sqrt(squares / areas.reduce((a, b) => a + b)), 9);
});

test("GeoTIFF is read as a folder of dates, a mask and a covariate", async () => {
  const [x, y] = [
    Float64Array.from(range(0, 22), (col) => col / 2 - 0.25),
    Float64Array.from(range(0, 8), (row) => 53.25 - row / 2),
  ];
  const image = (of: (east: number, north: number) => number) =>
    writeGeoTiff(
      {
        x,
        y,
        inDegrees: true,
        bands: [
          {
            name: "",
            unit: "",
            values: Float64Array.from([...y].flatMap((north) => [...x].map((east) => of(east, north)))),
          },
        ],
      },
      4326,
    );
  const folder = Object.fromEntries(
    range(1, 7).map((month) => [`/maps/rain_20200${month}01.tif`, image((east, north) => month * east + north)]),
  );
  const { values, factors } = await inspected(folder, "maps");
  expect([factors[0].labels![5], factors[1].labels![23], values[5 * 176 + 23]]).toEqual([
    "2020-06-01",
    "lat 52.75 lon 0.25",
    54.25,
  ]);
  const more = {
    "/mask.tif": image((east) => Number(east > 4 && east < 5)),
    "/height.tif": image((east) => 100 * east),
  };
  const options = { at: "/mask.tif", set: { "factors.0.covariates": ["height.tif"] } };
  const [{ points, covariates }] = (await written("at-names-lost", "rain.csv", "o.tif", options, more)).estimated.axes;
  expect([points!.coordinates.rows, [...covariates!.values.data.slice(0, 2)]]).toEqual([16, [425, 475]]);
});

test("a packed and tiled GeoTIFF from GDAL is read, and a damaged one is refused", async () => {
  const { "/packed.tif": bytes } = folderFiles("outputs");
  const { x, y, crs, bands } = await readImage(bytes, "/a.tif");
  expect([crs, x[0], y[0], [...bands[0].values]]).toEqual(["EPSG:32632", 400_050, 5_200_150, [1, 2, NaN, 4, 5, 6]]);
  for (const length of [3, 40, bytes.length - 5])
    await expect(readImage(bytes.slice(0, length), "/a.tif")).rejects.toThrow(/^\/?a.tif: the file is damaged/);
  const huge = bytes.slice();
  for (const at of [18, 30]) new DataView(huge.buffer).setUint16(at, 60_000, true);
  await expect(readImage(huge, "/a.tif")).rejects.toThrow(/claims 3600000000 entries/);
});

test("a name in two Unicode forms is one station, and a quoted # is no comment", async () => {
  const rows = range(0, 12).flatMap((day) =>
    [`Z${day % 2 ? "ü" : "u\u0308"}rich`, "Bern", '"# 3"'].map(
      (name, at) => `${name},2020-01-${10 + day},${day + at}.5`,
    ),
  );
  expect(
    (await inspected({ "/a.csv": ["station,date,rain", ...rows].join("\n") }, "a.csv"))
      .labels!.map((label) => label.normalize())
      .sort(),
  ).toEqual(["# 3", "Bern", "Zürich"]);
});

test.each([
  ["plan-impossible-dates", "yyyymm", 2, ["202401"]],
  ["plan-impossible-dates", "yyyyddd", 3, ["2024001"]],
  ["plan-impossible-dates", "yyyydotmm", 3, ["2024.01"]],
  ["plan-months-drift", "monthlyLondon", 1, ["2023-10-01 00:00:00+01:00", "2023-11-01 00:00:00+00:00"]],
  ["plan-months-drift", "bmonth", 0, ["2024-01-31", "2024-02-29", "2024-03-29", "2024-04-30"]],
  ["plan-months-drift", "dailytz", 0, ["2023-10-27 00:00:00+02:00"]],
  ["plan-months-drift", "bdays", 0, ["2023-10-30"]],
])("%s: the plan of %s", async (folder, name, first, labels) => {
  const { design } = await runStudy(`/${name}.sampler.json`, { files: filesOf(folder) });
  expect(
    planCsv(design)
      .split(/\r?\n/)
      .slice(1 + first, 1 + first + labels.length)
      .map((line) => line.split(",")[0]),
  ).toEqual(labels);
});

type Zoned = Temporal.ZonedDateTime;
const until = (time: Zoned, step: object, holds: (time: Zoned) => boolean): Zoned =>
  holds(time) ? time : until(time.add(step), step, holds);
const isWeekday = (time: Zoned) => time.dayOfWeek < 6;
const monthEnd = (time: Zoned) => time.with({ day: 1 }).add({ months: 1 }).with({ day: 31 });
/** Each with the steps that show it, and both of a zone's offsets. */
const rhythms: [(time: Zoned) => Zoned, number][] = [
  [(time) => time.add({ hours: 6 }), 1000],
  [(time) => time.add({ days: 1 }), 300],
  [(time) => time.add({ weeks: 1 }), 60],
  [(time) => until(time.add({ days: 1 }), { days: 1 }, isWeekday), 250],
  [
    (time) => until(time.add({ hours: 1 }), { hours: 1 }, (own) => isWeekday(own) && own.hour >= 9 && own.hour < 17),
    1500,
  ],
  [(time) => time.with({ day: 1 }).add({ months: 1 }), 40],
  [(time) => time.with({ day: 15 }).add({ months: 3 }), 30],
  [monthEnd, 40],
  [(time) => until(monthEnd(time), { days: -1 }, isWeekday), 40],
];
const two = (number: number) => String(number).padStart(2, "0");
const spellings: ((time: Zoned) => string)[] = [
  (time) => time.toString({ timeZoneName: "never" }),
  (time) => `${two(time.day)}.${two(time.month)}.${time.year} ${two(time.hour)}:00${time.offset.replace(":", "")}`,
  (time) =>
    `${time.month}/${time.day}/${time.year} ${time.hour % 12 || 12}:00 ${time.hour < 12 ? "AM" : "PM"} ${time.offset}`,
];

function expectContinued(labels: string[], times: Float64Array, cut: number, calendar?: string) {
  const axis = {
    ...bareAxis("t", labels.length - cut, "time"),
    labels: labels.slice(0, -cut),
    times: times.slice(0, -cut),
    calendar,
  };
  expect(futureAxis(axis, cut).labels).toEqual(labels.slice(-cut));
}

test("the end that is cut off a series is planned again, in any zone, rhythm and spelling", () => {
  const zones = fc.constantFrom("UTC", "Europe/London", "America/New_York", "Asia/Kolkata", "Australia/Sydney");
  const cases = fc.tuple(
    zones,
    fc.constantFrom(...rhythms),
    fc.constantFrom(...spellings),
    fc.nat(365),
    fc.integer({ min: 1, max: 20 }),
  );
  const property = fc.property(cases, ([zone, [next, length], spell, day, cut]) => {
    let time = Temporal.PlainDateTime.from("2010-01-01T12:00").add({ days: day }).toZonedDateTime(zone);
    const series = range(0, length + cut).map(() => (time = next(time)));
    const times = Float64Array.from(series, ({ epochMilliseconds }) => epochMilliseconds);
    expect(timeReadings(series.map(spell))).toContainEqual(times);
    expectContinued(series.map(spell), times, cut);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each(["-W", "W"])("and in ISO weeks, spelt with %s, through a year of 53", (mark) => {
  const mondays = range(0, 120).map((weeks) => Temporal.PlainDate.from("2019-01-07").add({ weeks }));
  const labels = mondays.map(({ yearOfWeek, weekOfYear }) => `${yearOfWeek}${mark}${two(weekOfYear!)}`);
  expectContinued(labels, timeReadings(labels)[0], 80);
});

test("and in any calendar", () => {
  const calendars = fc.constantFrom("standard", "noleap", "all_leap", "360_day");
  const property = fc.property(
    calendars,
    fc.constantFrom("hours", "days", "months"),
    fc.nat(400),
    (calendar, unit, start) => {
      const { labels, times } = decodeTimes(
        Float64Array.from(range(start, start + 90)),
        `${unit} since 2095-01-16`,
        calendar,
      )!;
      expectContinued(labels, times, 50, calendar);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});
