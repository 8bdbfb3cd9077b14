import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forEachEntry, range } from "../../../src/core/tensor";
import { arrayGrid } from "../../../src/dataset/arrays/array-grid";
import { writeNpy } from "../../../src/formats/npy";
import { openData } from "../../../src/infer/files/open-data";
import { createReader } from "../../../src/infer/files/reader";
import { drafted, folderFiles } from "../../support/drafted";
import { memoryFiles } from "../../support/files";
import { fixture } from "../../support/fixtures";
import { load } from "../../support/load";

/** The fixtures' values at the steps, rows and columns. */
const field = (steps: number[], rows: number[], cols: number[], level = 0) =>
  steps.flatMap((t) => rows.flatMap((i) => cols.map((j) => 1000 * level + 100 * t + 10 * i + j)));
const [five, three] = [range(0, 5), range(0, 3)];
const draft = (file: string, answer?: string) => drafted({ [`/${file}`]: fixture(file) }, file, answer);
function read(file: string, signal: any, count = signal.axes.length, bytes: Uint8Array = fixture(file)) {
  return load(
    { [`/${file}`]: bytes },
    { signal: { file, ...signal }, factors: range(0, count).map((f) => ({ name: `f${f}` })) },
  );
}

describe("a grid with levels, stored as longitude × level × latitude × time, newest first", () => {
  const wind = { variable: "wind", axes: ["time", ["breite", "laenge"]] };

  test.each([
    [undefined, [5, 15, 1], field(five, three, five, 2)],
    ["850 hPa", [5, 15, 1], field(five, three, five, 1)],
    ["All of them, as a factor", [5, 15, 3, 1], field(five, three, five).flatMap((v) => [v, v + 1000, v + 2000])],
    ["All of them, as channels", [5, 15, 3], field(five, three, five).flatMap((v) => [v, v + 1000, v + 2000])],
  ])("is drafted with the level %s", async (answer, shape, expected) => {
    const { questions, signal, values } = await draft("levels.nc", answer);
    expect(questions.map(({ title }) => title)).toEqual(["Which level of wind?"]);
    expect([signal!.values.shape, [...values], signal!.units[0]]).toEqual([shape, expected, "m s-1"]);
  });

  test("gives a month, a level and a box across the meridian", async () => {
    const select = { time: "2020-02", level: 500, breite: [40.1, 60], laenge: [-20, 5] };
    const { values, factors } = await read("levels.nc", { ...wind, select });
    expect(values).toEqual(field([2, 3, 4], [0, 1], [3, 4, 0]));
    expect(factors[1].labels!.slice(2, 4)).toEqual(["lat 50.1 lon 0", "lat 40.1 lon -20"]);
  });

  test("takes both ends of a range of dates, and of longitudes across the date line", async () => {
    const select = { time: ["2020-01-31", "2020-02-01"], level: 500, laenge: [170, -15] };
    expect((await read("levels.nc", { ...wind, select })).values).toEqual(field([1, 2], three, [2, 3]));
  });

  test.each([
    [{ select: { level: 900 } }, /values of level are 500, 850, 1000/],
    [{ select: { time: "1999" } }, /nothing is selected/],
    [{ select: { time: ["1/2/2020", "2021"] } }, /not a date/],
    [{ select: { depth: 1 } }, /no axis "depth". Use one of: laenge \(5\), level/],
    [{ axes: ["time", ["time", "level"]] }, /used twice/],
    [{ axes: ["time", "breite"] }, /no factor has the axis laenge/],
    [{ coordinates: ["spread"] }, /no variable "spread" that lies along/],
  ])("refuses %j", async (keys, message) => {
    await expect(read("levels.nc", { ...wind, ...keys })).rejects.toThrow(message);
  });
});

describe("a rotated grid with two-dimensional positions, and a code for land", () => {
  const sst = { variable: "sst", axes: ["time", ["rlat", "rlon"]], missing: [-999.9] };

  test("has its sea cells as nodes", async () => {
    const { values, factors } = await read("curved.nc", sst);
    expect(values).toEqual(field(five, three, five).filter((value) => value % 100));
    expect([factors[1].labels![5], [...factors[1].points!.coordinates.data.subarray(10, 12)]]).toEqual([
      "lat 61.1 lon 5.9",
      [61.1, 5.9],
    ]);
  });

  test("gives the cells within a box", async () => {
    const { values } = await read("curved.nc", {
      ...sst,
      select: { lat: [60.25, 61.35], lon: [5.5, 8.5], time: "2020-01-30" },
    });
    expect(values).toEqual([3, 11, 12, 13]);
  });

  test("as a lattice has its land outside", async () => {
    const { signal } = await read("curved.nc", { ...sst, axes: ["rlon", "time", "rlat"] });
    expect([signal!.outside!.axes, [...signal!.outside!.flags]]).toEqual([
      [0, 2],
      range(0, 15).map((cell) => Number(!cell)),
    ]);
  });
});

test("a weather model's dates as text, and positions at every step, are its coordinates", async () => {
  const { factors, values } = await draft("weather-model.nc");
  expect([factors[0].times![1], factors[1].labels![6]]).toEqual([Date.UTC(2020, 0, 2), "lat 61.1 lon 5.9"]);
  expect([...values]).toEqual(field(five, three, five));
});

test("versions are merged by their values, a mask follows the cells, and a projection is a plane", async () => {
  const { study, values, signal, factors } = await draft("projected.nc");
  expect([study.signal.merge, [...values]]).toEqual(["run", field(five, three, five)]);
  expect([...signal!.test!]).toEqual([...values].map((value) => Number(value >= 400)));
  expect(factors[1].points).toMatchObject({ metric: "euclidean", names: ["x", "y"] });
  expect([...factors[1].points!.coordinates.data.subarray(2, 4)]).toEqual([1000, 2000]);
});

test("vectors named lat and lon place a MATLAB array", async () => {
  const { values, factors } = await draft("map.mat");
  expect([[...values], factors[1].labels![1]]).toEqual([field(range(0, 7), three, five), "lat 50 lon 1"]);
});

test.each([
  ["lat × lon", 1],
  ["lon × lat", 5],
])("a square map's sides are asked for: %s", async (answer, second) => {
  const { values, factors } = await draft("square.npz", answer);
  expect([values[1], factors[1].labels![1], factors[0].labels![6]]).toEqual([
    second,
    "lat 50 lon 1",
    "2020-07-01T00:00:00",
  ]);
});

test.each([
  ["a coast makes", (i: number, j: number) => i + j < 3, [8, 36]],
  ["an empty row does not make", (i: number) => i === 0, [8, 6, 7]],
])("in a bare array, %s cells", async (_, isLand, sizes) => {
  const data = new Float64Array(336).map((_, e) => (isLand(Math.floor(e / 7) % 6, e % 7) ? NaN : Math.sin(e)));
  expect((await drafted({ "/a.npy": writeNpy({ shape: [8, 6, 7], data }) }, "a.npy")).sizes).toEqual(sizes);
});

test("a MATLAB object that a study names is refused as one", async () => {
  await expect(read("object.mat", { variable: "G" }, 2)).rejects.toThrow(/"G" is a MATLAB graph.*adjacency\(G\)/);
});

test("the times of readings, and of the stations' opening, are not the axis of time", async () => {
  const { study, values } = await draft("maxima.nc");
  expect([study.signal.coordinates, [...values]]).toEqual([["code", "name", "lat", "lon"], field(five, [0, 1], [0])]);
});

test.each(["contiguous.nc", "indexed.nc", "incomplete.nc"])(
  "the stations of %s share one axis of time",
  async (file) => {
    const { values, factors, notices } = await draft(file);
    expect([...values]).toEqual([0, NaN, 100, NaN, 200, 201, 300, 301, 400, 401]);
    expect([factors[0].labels![2], factors[1].labels, factors[1].displayNames]).toEqual([
      "2020-02-01T00:00:00",
      ["A1", "B2"],
      ["Brest", "Île"],
    ]);
    expect(notices.find(({ code }) => code === "left-out")!.text).toContain("C3");
  },
);

test("without `axes`, a study reads a lattice whose nodes keep their numbers", async () => {
  const path = { kind: "path" };
  const { factors, signal } = await load(folderFiles("arrays/grid-noleap"), {
    signal: { file: "grid.nc", variable: "temp" },
    factors: ["time", "lat", "lon"].map((name) => ({ name, graph: path, include: [3] })),
  });
  expect([signal!.values.shape, factors.map(({ include }) => include)]).toEqual([
    [30, 8, 10, 1],
    [[3], [3], [3]],
  ]);
  expect([factors[1].labels, factors[1].displayNames![0]]).toEqual([null, "40.25"]);
});

test("any order, selection and pairing of axes agrees with indexing", async () => {
  const axis = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.nat(2), fc.nat(2));
  const order = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
  const property = fc.asyncProperty(
    fc.array(axis, { minLength: 4, maxLength: 4 }),
    order,
    fc.nat(3),
    async (parts, [a, b, c, d], form) => {
      const shape = parts.map(([count, before, after]) => before + count + after);
      const data = Float64Array.from({ length: shape.reduce((x, y) => x * y) }, (_, e) => e);
      const select = Object.fromEntries(parts.map(([count, before], at) => [at, [before, before + count - 1]]));
      const axes = [
        [a, b, c, d],
        [a, [b, c], d],
        [[a, b], c],
        [a, b, [c, d]],
      ][form];
      const expected: number[] = [];
      forEachEntry(
        [a, b, c, d].map((at) => parts[at][0]),
        (_, index) =>
          expected.push(
            shape.reduce((e, length, at) => e * length + parts[at][1] + index[[a, b, c, d].indexOf(at)], 0),
          ),
      );
      expect((await read("a.npy", { axes, select }, axes.length, writeNpy({ shape, data }))).values).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

describe("an array of 8 GB", () => {
  const shape = [100_000, 100, 200];
  const header = Buffer.from(writeNpy({ shape, data: new Float64Array() }));
  header.write("f4", header.indexOf("f8"));
  /** Opens a file that is never held: the entry e is e modulo 1009. */
  async function open(keys: object) {
    const asked = { bytes: 0 };
    const files = {
      ...memoryFiles({}),
      stat: async () => ({ isFolder: false, size: header.length + 8e9, modified: 0 }),
      readRange(_: string, offset: number, target: Uint8Array) {
        const entries = new Float32Array(target.buffer, target.byteOffset, target.length / 4);
        for (let e = 0; e < entries.length; e++) entries[e] = ((offset - header.length) / 4 + e) % 1009;
        if (offset < header.length) target.set(header.subarray(offset));
        asked.bytes += target.length;
        return target.length;
      },
    };
    const source = { file: "/a.npy", data: (await openData(files, "/a.npy")) as any };
    return {
      asked,
      grid: arrayGrid(
        source,
        { file: "a.npy", axes: [0, [1, 2]], ...keys },
        2,
        ["signal"],
        createReader("/", files, () => {}),
      ),
    };
  }

  test("is offered in slabs", async () => {
    const { grid, asked } = await open({});
    const { shape: part, data } = grid.slabs!.read(99_900, 100_000);
    expect([grid.slabs!.shape, part, grid.labels[1]![201]]).toEqual([
      [100_000, 20_000, 1],
      [100, 20_000, 1],
      "y 1 x 1",
    ]);
    expect(data.every((value, e) => value === (99_900 * 20_000 + e) % 1009)).toBe(true);
    expect(asked.bytes).toBeLessThan(2e7);
    expect(() => grid.values).toThrow(/limit/);
  });

  test("is read only where it is selected", async () => {
    const { grid, asked } = await open({ select: { 0: [70_000, 70_001], 1: 5, 2: [7, 8] } });
    expect([...grid.values.data]).toEqual([0, 1, 20_000, 20_001].map((e) => (70_000 * 20_000 + 1007 + e) % 1009));
    expect(asked.bytes).toBeLessThan(1e6);
  });
});
