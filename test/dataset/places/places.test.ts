import { expect, test } from "vitest";
import type { Notice } from "../../../src/core/errors";
import { distanceBetween } from "../../../src/core/graph/positions";
import { positionOf } from "../../../src/dataset/places/geometry";
import { allStudyFiles, loadWithPlaces } from "../../../src/dataset/places/places";
import { createReader } from "../../../src/infer/files/reader";
import { memoryFiles } from "../../support/files";

const box = (x: number, y: number, side: number) => [
  [x, y],
  [x + side, y],
  [x + side, y + side],
  [x, y + side],
];
const areas = (...features: [object, number[][][]][]) =>
  JSON.stringify({
    type: "FeatureCollection",
    features: features.map(([properties, coordinates]) => ({
      type: "Feature",
      properties,
      geometry: { type: "Polygon", coordinates },
    })),
  });

const STATIONS =
  "id,lat,lon,height,zone\nA,50,10,100,west\nB,50,12,200,east\nC,52,12,300,east\nD,52,10,400,west\nE,51,11,500,west\nF,51,11.5,600,east\n";
const FILES = {
  "/data.csv": "time,D,C,B,A\n2020-01-01,4,3,2,1\n2020-01-02,8,,6,5\n",
  "/stations.csv": STATIONS,
  "/more.csv": "name,Longitude,Latitude,height\nA,10,50,100\nB,10.5,50.5,7\nG,11,50.2,\n",
  "/zones.geojson": areas(
    [{ code: 1, title: "South", kind: "land" }, [box(9, 46.9, 4)]],
    [{ code: 2, title: "North", kind: "land" }, [box(9, 50.9, 4)]],
  ),
  "/ring.geojson": areas([{}, [box(10, 50, 2), box(10.5, 50.5, 1)]]),
};

const studyOf = (keys: object): any => ({
  signal: { file: "data.csv" },
  factors: [
    { name: "days" },
    {
      name: "stations",
      graph: { kind: "knn", k: 2, file: "stations.csv", columns: ["lat", "lon"], metric: "haversine" },
      ...keys,
    },
  ],
});

async function load(keys: object, files = {}) {
  const notices: Notice[] = [];
  const dataset = await loadWithPlaces(
    studyOf(keys),
    createReader("/a.sampler.json", memoryFiles({ ...FILES, ...files }), (n) => notices.push(n)),
  );
  const factor = dataset.factors[1];
  const named = (nodes: readonly number[]) => nodes.map((node) => factor.labels![node]).join("");
  return { ...dataset, factor, named, notices, codes: notices.map(({ code }) => code) };
}

test("rows of the positions file without readings are named, with a way to use them", async () => {
  const { factor, notices } = await load({});
  expect(factor.size).toBe(4);
  expect(notices).toMatchObject([{ code: "unread-positions", text: expect.stringContaining("E, F") }]);
  expect(notices[0].remedies).toMatchObject([
    { edits: [{ key: ["factors", 1, "candidates", "listed"], value: true }] },
  ]);
});

test("listed candidates join the network without data, with their covariates, and can be included", async () => {
  const { factor, signal, named, codes } = await load({
    candidates: { listed: true },
    covariates: ["height"],
    include: ["F"],
  });
  expect([factor.labels!.join(""), named(factor.places!.candidates), named(factor.include), codes]).toEqual([
    "DCBAEF",
    "EF",
    "F",
    [],
  ]);
  expect([...signal!.values.data]).toEqual([4, 3, 2, 1, NaN, NaN, 8, NaN, 6, 5, NaN, NaN]);
  expect([...factor.covariates!.values.data]).toEqual([400, 300, 200, 100, 500, 600]);
  expect([factor.graph!.weights.rows, factor.exclude]).toEqual([6, []]);
});

test("a table of candidates may have its own headings, repeat a station, reuse a label and lack a covariate", async () => {
  const { factor, codes } = await load({ candidates: { file: "more.csv" }, covariates: ["height"] });
  expect(factor.labels!.slice(4)).toEqual(["B (2)", "G"]);
  expect(positionOf(factor.points!, 4)).toEqual([10.5, 50.5]);
  expect([...factor.covariates!.values.data.slice(4)]).toEqual([7, 7]);
  expect(codes).toEqual(["unread-positions", "repeated-places", "covariate-borrowed"]);
});

test("a grid covers the hull at the stated spacing, and does without covariates", async () => {
  const { factor, codes } = await load({ candidates: { grid: { spacing: 20 } }, covariates: ["height"] });
  const { grid } = factor.places!;
  const distance = distanceBetween(factor.points!);
  // The hull is 140 km by 222 km.
  expect(grid.length).toBe(7 * 11);
  expect([distance(grid[35], grid[36]), distance(grid[0], grid[7])].map(Math.round)).toEqual([20, 20]);
  expect([factor.covariates, codes.at(-1)]).toEqual([undefined, "covariate-left-out"]);
});

test("a grid fills a polygon but for its hole", async () => {
  const { factor } = await load({ candidates: { grid: { within: { file: "ring.geojson" }, count: 600 } } });
  const offsets = factor
    .places!.grid.map((node) => positionOf(factor.points!, node))
    .map(([x, y]) => Math.max(Math.abs(x - 11), Math.abs(y - 51)));
  expect(Math.abs(offsets.length - 600)).toBeLessThan(50);
  expect(offsets.filter((offset) => offset < 0.5 || offset > 1)).toEqual([]);
});

test("a hull and an area reach across the date line", async () => {
  const stations = "id,lat,lon\nA,50,179\nB,50,-179\nC,52,-179\nD,52,179\n";
  const { factor } = await load(
    { candidates: { grid: { count: 100 } }, forbidden: { polygons: [box(180, 40, 20)] } },
    { "/stations.csv": stations },
  );
  const longitudes = factor.places!.grid.map((node) => positionOf(factor.points!, node)[0]);
  expect(longitudes.filter((x) => Math.abs(x) < 179 || Math.abs(x) > 180)).toEqual([]);
  expect(factor.exclude).toEqual(
    factor.labels!.flatMap((_, node) => (positionOf(factor.points!, node)[0] < 0 ? node : [])),
  );
});

test("groups come from a column or from polygons, and areas bar nodes", async () => {
  const keys = {
    candidates: { listed: true, points: [[10.2, 50.1]] },
    groups: [
      { column: "zone", least: 1 },
      { area: { file: "zones.geojson" }, only: ["North"], most: 1, addedOnly: true },
      { area: { file: "zones.geojson" }, column: "kind", most: 5 },
    ],
    allowed: { polygons: [box(9.5, 49.5, 2.2)] },
    forbidden: { polygons: [box(11.2, 50.5, 1)] },
  };
  const { factor, named, codes } = await load(keys);
  expect(factor.places!.quotas.map(({ name, nodes, least, most }) => [name, named(nodes), least, most])).toEqual([
    ["zone west", "DAE", 1, Infinity],
    ["zone east", "CBF", 1, Infinity],
    ["North", "EF", 0, 1],
    ["land", "DCBAEFat 10.2 50.1", 0, 5],
  ]);
  expect([named(factor.exclude), codes]).toEqual(["DCBF", ["no-group"]]);
  expect(factor.places!.regions.map(({ role }) => role)).toEqual(["allowed", "forbidden", "group", "group"]);
  expect(allStudyFiles(studyOf(keys), "/a.sampler.json")).toEqual(["/data.csv", "/stations.csv", "/zones.geojson"]);
});

test("an area with swapped coordinates is reported", async () => {
  expect((await load({ forbidden: { polygons: [box(50, 10, 2)] } })).codes).toContain("empty-area");
});

test.each([
  [{ covariates: ["depth"] }, /no column "depth"/],
  [{ groups: [{ column: "zone", only: ["up"], least: 1 }] }, /no group "up". Use one of: west, east/],
  [{ groups: [{ column: "zone", least: 2, most: 1 }] }, /"least" \(2\) is above/],
  [{ include: ["A"], forbidden: { polygons: [box(9, 49, 2)] } }, /A is in "include", but lies where/],
  [{ candidates: { listed: true }, include: ["Z"] }, /no usable node "Z"/],
  [{ candidates: { file: "data.csv" } }, /data.csv: there is no column "lat"/],
  [{ candidates: { grid: { spacing: 0.01 } } }, /too fine/],
  [{ candidates: { points: [[10, 120]] } }, /Write \[longitude, latitude\]/],
  [{ allowed: { file: "absent.geojson" } }, /no file "absent.geojson"/],
  [{ graph: undefined, range: 5 }, /"range" needs positions/],
])("%j is refused with its reason", async (keys, reason) => {
  await expect(load(keys)).rejects.toThrow(reason);
});
