import { describe, expect, test } from "vitest";
import { toDense } from "../../../src/core/linalg/sparse";
import { range } from "../../../src/core/tensor";
import { runStudy } from "../../../src/study/run";
import { drafted, folderFiles } from "../../support/drafted";
import { memoryFiles } from "../../support/files";

const filesOf = (name: string) => folderFiles(`meaning/${name}`);
const read = (path: string, answer?: string) => drafted(filesOf(path.split("/")[0]), path.split("/")[1], answer);
const cellsOf = (path: string, separator = ",") =>
  new TextDecoder()
    .decode(filesOf(path.split("/")[0])[`/${path.split("/")[1]}`])
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(separator));
const codes = ({ notices }: { notices: { code: string }[] }) => notices.map(({ code }) => code);
const positionOf = ({ points }: any, node: number) => [...points.coordinates.data.subarray(2 * node, 2 * node + 2)];
const weightOf = ({ graph }: any, i: number, j: number) => toDense(graph.weights).data[i * graph.weights.rows + j];

const stations = range(1, 10).map((n) => `ST0${n}`);
/** The 48 steps × 9 stations that most cases hold, each in its own way. */
const field = cellsOf("record-column/data.csv")
  .slice(1)
  .map((row) => row.slice(2).map(Number));
const [HOUR, DAY, START] = [3_600_000, 86_400_000, Date.UTC(2021, 2, 1)];

test("the reference field starts and ends as the cases say", () => {
  expect([field.length, field[0][0], field[1][0], field[2][0], field[47][8]]).toEqual([48, 15, 16, 16.8, 14.6]);
});

describe("a signal", () => {
  test.each([
    ["date-parts/data.csv", DAY, START, []],
    ["date-parts-counter/data.csv", HOUR, START, ["ignored-columns"]],
    ["date-parts-short/data.txt", DAY, START, []],
    ["dst-local-hours/data.csv", HOUR, Date.UTC(2021, 9, 29, 23), ["clock-change"]],
    ["logger-counter-then-time/data.csv", HOUR, Date.UTC(2021, 2, 21), ["ignored-columns"]],
    ["long-date-and-time/data.csv", HOUR, START, []],
    ["long-exact-repeats/data.csv", HOUR, START, ["exact-repeats"]],
    ["long-numeric-metadata/data.csv", DAY, START, []],
    ["long-with-positions/data.csv", DAY, START, []],
    ["mixed-date-spellings/data.csv", DAY, START, []],
    ["rdb-format-row/flow.txt", DAY, START, []],
    ["record-column/data.csv", HOUR, START, ["ignored-columns"]],
    ["text-column-with-na/data.csv", HOUR, START, ["ignored-columns"]],
    ["units-row/data.csv", HOUR, START, []],
    ["wide-date-and-time/data.csv", HOUR, START + HOUR, []],
  ])("in %s is the field, at even steps", async (path, step, first, notices) => {
    const data = await read(path);
    expect([data.sizes, [...data.values], codes(data)]).toEqual([[48, 9], field.flat(), notices]);
    expect([...data.factors[0].times!]).toEqual(range(0, 48).map((t) => first + t * step));
    expect((await data.run()).design.result.evaluation!.rmse).toBeLessThan(1);
  });

  test("in a folder is named after its files", async () => {
    const record = Object.fromEntries(
      Object.entries(filesOf("file-per-station/sites")).map(([path, bytes]) => [`/sites${path}`, bytes]),
    );
    const { factors, values } = await drafted(record, "sites");
    expect([factors[1].name, factors[1].labels, [...values]]).toEqual(["stations", stations, field.flat()]);
  });

  test("with stations as rows has their positions, and is tested", async () => {
    const { factors, values, run } = await read("stations-as-rows/data.csv");
    expect([factors[0].labels, positionOf(factors[0], 1)]).toEqual([stations, [45.02, 8.41]]);
    expect([...values]).toEqual(range(0, 9).flatMap((s) => field.map((row) => row[s])));
    expect((await run()).design.result.evaluation!.rmse).toBeLessThan(1);
  });

  test.each([
    ["long-numeric-metadata", "990010"],
    ["long-with-positions", "ST01"],
  ])("in %s takes positions from its own table", async (name, label) => {
    const [, places] = (await read(`${name}/data.csv`)).factors;
    expect([places.role, places.labels![0], positionOf(places, 0)]).toEqual(["place", label, [45, 8]]);
  });

  test.each([
    ["logger.csv", 9],
    ["narrow.csv", 5],
  ])("in TOA5's %s has its names, its unit and one gap", async (name, width) => {
    const { factors, signal, values } = await read(`toa5-header/${name}`);
    const wanted = field.flatMap((row) => row.slice(0, width));
    expect([factors[1].labels, signal!.units]).toEqual([stations.slice(0, width), ["Deg C"]]);
    expect([...values].filter((value, e) => value !== wanted[e])).toEqual([NaN]);
  });

  test("that is newest first, after an index, is sorted, and its absent hours are reported", async () => {
    const { factors, values, notices } = await read("index-then-time/data.csv");
    expect([factors[0].labels![0], [...values]]).toEqual(["2021-03-01 00:00", field.toSpliced(10, 6).flat()]);
    expect(notices.find(({ code }) => code === "uneven-steps")!.text).toMatch(/after 2021-03-01 09:00/);
  });

  test("with a rounded stamp keeps every row, in order", async () => {
    const { values, notices } = await read("rounded-stamps/data.csv");
    expect([...values]).toEqual(
      cellsOf("rounded-stamps/data.csv")
        .slice(1)
        .flatMap((row) => row.slice(1).map(Number)),
    );
    expect(notices).toMatchObject([{ code: "repeated-labels", text: expect.stringContaining("1000.116") }]);
  });

  test("with co-located monitors has a node for each", async () => {
    const { sizes, factors, values } = await read("long-colocated/data.csv");
    expect([sizes, factors[1].labels!.slice(0, 2), values[0], values[1]]).toEqual([
      [48, 12],
      ["990010/1", "990010/2"],
      15,
      15.2,
    ]);
    expect(positionOf(factors[1], 1)).toEqual([45, 8]);
  });

  test("with one dense station is long all the same", async () => {
    const { sizes, values } = await read("long-one-dense-station/data.csv");
    expect([sizes, values.filter((value) => !Number.isNaN(value)).length]).toEqual([[48, 3], 52]);
    expect(range(0, 48).map((t) => values[3 * t])).toEqual(field.map(([first]) => first));
  });

  test("of several parameters is one of them, or has channels", async () => {
    const one = await read("long-several-parameters/data.csv", "no2");
    expect(one.questions[0].options.map(({ label }) => label)).toEqual(["co", "no2", "o3", "All of them, as channels"]);
    expect([one.signal!.values.shape, one.values[0]]).toEqual([[36, 9, 1], 30]);
    const all = await read("long-several-parameters/data.csv", "All of them, as channels");
    expect([all.signal!.channels, [...all.values.subarray(0, 3)]]).toEqual([
      ["co", "no2", "o3"],
      [0.3, 30, 75],
    ]);
  });

  test.each(["mocap-flat-xyz/markers.csv", "mocap-marker-header/markers.csv", "mocap-marker-header/markers.trc"])(
    "of markers in %s has a node for each x, y and z",
    async (path) => {
      const { signal, factors, values } = await read(path);
      expect([signal!.values.shape, factors.map(({ name }) => name)]).toEqual([
        [40, 6, 3],
        ["frames", "markers"],
      ]);
      expect(factors[1].labels).toEqual(range(1, 7).map((m) => `M${m}`));
      expect([...values]).toEqual(
        cellsOf("mocap-flat-xyz/markers.csv")
          .slice(1)
          .flatMap((row) => row.slice(1).map(Number)),
      );
    },
  );
});

describe("quality", () => {
  test.each([
    ["sentinel-9999", -9999, 13],
    ["sentinel-long-999", -999, 16],
  ])("%s is drafted with its code as missing, and a study without that is warned", async (name, code, gaps) => {
    const { study, values, run } = await read(`${name}/data.csv`);
    expect(study.signal.missing).toEqual([code]);
    expect([...values].filter((value, e) => value !== field.flat()[e])).toEqual(Array(gaps).fill(NaN));
    expect((await run()).design.result.evaluation!.rmse).toBeLessThan(1);
    const { notices } = (await run({ signal: { ...study.signal, missing: undefined } })).design.result;
    expect(notices.find((notice) => notice.code === "sentinel")!.remedies).toMatchObject([
      { edits: [{ value: [code] }] },
    ]);
  });

  test("zeros in an outage get a notice, whose remedy lowers the error", async () => {
    const { notices, run, study } = await read("zero-outage/speed.csv");
    expect(notices).toMatchObject([
      {
        code: "zero-runs",
        text: expect.stringMatching(/^60 /),
        remedies: [{ edits: [{ key: ["signal", "missing"], value: [0] }] }],
      },
    ]);
    expect((await run({ signal: { ...study.signal, missing: [0] } })).design.result.evaluation!.rmse).toBeLessThan(1);
  });

  test("a station at 0, 0 is named and left out", async () => {
    const { factors, notices, study, run } = await read("null-island/data.csv");
    expect([factors[1].labels, notices[0].text]).toEqual([stations.slice(0, 8), expect.stringContaining("ST09")]);
    delete study.factors[1].graph.missing;
    expect((await run()).design.result.notices).toContainEqual(
      expect.objectContaining({ code: "null-island", text: expect.stringContaining("ST09") }),
    );
  });

  test("stations at one position give finite errors", async () => {
    const { sizes, run } = await read("colocated-positions/data.csv");
    expect(sizes).toEqual([20, 9]);
    expect((await run()).design.result.evaluation!.rmse).toBeLessThan(3);
  });

  test("longitudes from 0 to 360 give the graph of the same ones from -180", async () => {
    const record = filesOf("longitudes-360");
    const shifted = cellsOf("longitudes-360/stations.csv")
      .map(([id, lat, lon]) => [id, lat, +lon > 180 ? (+lon - 360).toFixed(2) : lon])
      .join("\n");
    const [one, other] = await Promise.all(
      [record, { ...record, "/stations.csv": shifted }].map((files) => drafted(files, "data.csv")),
    );
    one.factors[1].graph!.weights.values.forEach((weight, e) =>
      expect(weight).toBeCloseTo(other.factors[1].graph!.weights.values[e], 9),
    );
  });
});

describe("a graph", () => {
  test.each(["distance-list", "distance-matrix"])("of %s joins near stations most strongly", async (name) => {
    const [, places] = (await read(`${name}/data.csv`)).factors;
    expect(weightOf(places, 0, 1)).toBeGreaterThan(5 * weightOf(places, 2, 3));
    expect(weightOf(places, 2, 3)).toBeGreaterThan(weightOf(places, 0, 8));
  });

  test.each([
    ["distance-list-sparse-ids/distance.csv", 3100, 7],
    ["edge-list-long-ids/edges.csv", 610000, 37],
    ["headerless-edges/distances.csv", 610000, 37],
  ])("in %s has whole numbers as labels", async (path, first, step) => {
    const { factors, signal } = await read(path);
    expect([signal, factors[0].labels]).toEqual([null, range(0, 9).map((n) => String(first + n * step))]);
    expect(weightOf(factors[0], 0, 1)).toBeGreaterThan(weightOf(factors[0], 0, 2));
  });

  test("that is not symmetric is asked about", async () => {
    const { sizes, questions, factors } = await read("asymmetric-list-draft/distance.csv");
    expect([sizes, questions[0].options[0].label, factors[0].graph!.directed]).toEqual([
      [9],
      "Average the two directions",
      false,
    ]);
  });

  test.each([
    ["edgelist-headless/graph.edgelist", 6],
    ["edgelist-headless/numbered.edges", 12],
  ])("in %s, without a header, is no signal", async (path, size) => {
    expect(await read(path)).toMatchObject({ signal: null, sizes: [size] });
  });

  test("that NetworkX wrote keeps its weights", async () => {
    const { factors } = (await runStudy("/case.sampler.json", { files: memoryFiles(filesOf("edgelist-networkx")) }))
      .design;
    expect(range(0, 5).map((i) => weightOf(factors[0], i, i + 1))).toEqual([0.1, 5, 0.2, 9, 0.3]);
  });

  test("of tied means gives its picks", async () => {
    const { result } = (await runStudy("/items.sampler.json", { files: memoryFiles(filesOf("tied-means")) })).design;
    expect([result.factors[0].size, new Set(result.factors[0].selected).size]).toEqual([9700, 50]);
  });
});

describe("places", () => {
  test.each(["headerless-positions", "index-before-id"])("in %s are labelled by their IDs", async (name) => {
    const { signal, factors } = await read(`${name}/locations.csv`);
    expect([signal, factors[0].labels, positionOf(factors[0], 1)]).toEqual([
      null,
      range(0, 9).map((n) => String(610000 + 37 * n)),
      [45.02, 8.41],
    ]);
  });

  test("without a position are left out, by name", async () => {
    const { factors, notices } = await read("station-list-blank-position/stations.csv");
    expect([factors[0].labels, notices[0].text]).toEqual([
      stations.slice(1),
      expect.stringMatching(/no coordinates.*ST01/),
    ]);
  });

  test("with a value first are not labelled by it", async () => {
    const { factors, values, signal } = await read("points-value-first/snapshot.csv");
    expect([factors[0].labels, signal!.units]).toEqual([null, ["K"]]);
    expect([...values]).toEqual(
      cellsOf("points-value-first/snapshot.csv")
        .slice(1)
        .map(([value]) => +value),
    );
  });

  test("in a snapshot have their labels and their values", async () => {
    const { factors, values } = await read("snapshot-with-values/data.csv");
    expect([factors[0].labels, [...values]]).toEqual([stations, field[0]]);
  });

  test("offer the readings that lie beside them", async () => {
    const { questions, study } = await read("sentinel-9999/stations.csv");
    expect([questions[0].options[0].label, study.signal.file, study.factors[1].graph.file]).toEqual([
      "The readings in data.csv",
      "data.csv",
      "stations.csv",
    ]);
    expect((await read("sentinel-9999/stations.csv", questions[0].options[1].label)).signal).toBeNull();
  });
});

describe("ratings", () => {
  test.each([
    ["headerless-ratings/ratings.tsv", "\t", 0, [20, 30], 318],
    ["sparse-ratings/ratings.csv", ",", 1, [40, 1500], 2500],
  ])("in %s are users × items, with new users as the test", async (path, separator, skip, shape, count) => {
    const { sizes, factors, values, study, run } = await read(path);
    const rows = cellsOf(path, separator).slice(skip);
    expect([sizes, values.filter((value) => !Number.isNaN(value)).length]).toEqual([shape, count]);
    const at = ([user, item]: string[]) =>
      values[factors[0].labels!.indexOf(user) * shape[1] + factors[1].labels!.indexOf(item)];
    expect(rows.map(at)).toEqual(rows.map((row) => +row[2]));
    expect(study).toMatchObject({ history: { factor: "users", fraction: 0.7 }, factors: [{}, { model: "auto" }] });
    const { rmse, baselines } = (await run()).design.result.evaluation!;
    expect(rmse).toBeLessThan(1.1 * baselines.mean!);
  });
});
