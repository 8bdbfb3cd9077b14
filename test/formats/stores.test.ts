import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toDense } from "../../src/core/linalg/sparse";
import { forEachEntry, range } from "../../src/core/tensor";
import { readFeatures } from "../../src/formats/geojson";
import { gunzip } from "../../src/formats/gzip";
import { unpickle } from "../../src/formats/hdf5/pickle";
import { writeNpy } from "../../src/formats/npy";
import { periodFormat } from "../../src/time/periods";
import { drafted, folderFiles } from "../support/drafted";
import { fixture } from "../support/fixtures";
import { load } from "../support/load";
import { linesOf, open } from "../support/opened";

describe("pandas' stores", () => {
  const hour = (h: number) => `2014-01-01T0${h}:00:00`;
  const frames: [string, string[]][] = [
    ["wide", ["time,Île,n,who,on,b", `${hour(5)},,1,a,1,2.5`, `${hour(6)},1.125,2,,0,3`, `${hour(7)},4,3,né,1,-5`]],
    [
      "group/long",
      ["time,station,v", ...[2.5, 3, -5].flatMap((b, k) => [`${hour(5 + k)},n,${k + 1}`, `${hour(5 + k)},b,${b}`])],
    ],
    ["series", ["time,b", `${hour(4)},2.5`, `${hour(5)},3`, `${hour(6)},-5`]],
    ["numbered", [",773869,767541", `47:00:00,1.5,${hour(5)}`]],
  ];
  test.each(["fixed", "table"].flatMap((form) => frames.map(([name, lines]) => [form, name, lines] as const)))(
    "the %s format gives back the frame %s",
    async (form, name, lines) => expect(linesOf((await open(`${form}.h5.gz`)).workbook.read(name))).toEqual(lines),
  );

  const variants: [string, string[]][] = [
    ["quarters", [",v", "1969-10-01T00:00:00,1.5", "1970-01-01T00:00:00,2"]],
    ["ids", [",cell,who", "617700169958293503,-617700169958293503,a", "1,3,"]],
    ["pairs", [",a max,b max", "0,1,2.5"]],
  ];
  test.each(["fixed", "table"].flatMap((form) => variants.map(([name, lines]) => [form, name, lines] as const)))(
    "the %s format gives back the frame of %s",
    async (form, name, lines) =>
      expect(linesOf((await open(`${form}-variants.h5.gz`)).workbook.read(name))).toEqual(lines),
  );

  test.each<[string, number[], string[]]>(JSON.parse(Buffer.from(fixture("periods.json")).toString()))(
    "periods of %s start when pandas says",
    (frequency, counts, starts) =>
      expect(counts.map(periodFormat(frequency)!)).toEqual(starts.map((start) => start.replace(".000", ""))),
  );

  test("a pickle has limits on its nesting and its size", () => {
    expect(() => unpickle(Buffer.from(`${"(".repeat(40)}${"l".repeat(40)}.`))).toThrow(/limit/);
    expect(() => unpickle(Buffer.alloc(6e6, "N"))).toThrow(/limit/);
  });

  test("categories are their names, and no frames of their own", async () => {
    const { workbook } = await open("table.h5.gz");
    expect([workbook.sheets.length, linesOf(workbook.read("kinds"))]).toEqual([
      5,
      [",kind", "0,urban", "1,", "2,rural"],
    ]);
  });

  test("a study may still name a block", async () => {
    const signal = { file: "speed.h5", variable: "df/block0_values" };
    const { values, factors } = await load(folderFiles("arrays/pandas-hdf"), { signal });
    expect([values.length, values[9], factors[1].labels]).toEqual([432, 16, null]);
  });

  test("a filter is named", async () => {
    await expect(drafted({ "/a.h5": fixture("blosc.h5") }, "a.h5")).rejects.toThrow(/Blosc filter/);
  });

  test("a pickle's calls are described and never made, and a corrupted one ends", () => {
    const call = Buffer.from("cbuiltins\nprint\n(Va\nI7\ntR.");
    expect(unpickle(call)).toMatchObject({ parts: [{ parts: ["builtins", "print"] }, ["a", 7]] });
    const outcomes = fc
      .sample(fc.tuple(fc.nat(call.length - 1), fc.nat(255)), { seed: 1, numRuns: 500 })
      .map(([at, byte]) => {
        try {
          return unpickle(call.with(at, byte)) && "read";
        } catch (error) {
          return (error as Error).name;
        }
      });
    expect(new Set(outcomes.filter(Boolean))).toEqual(new Set(["read", "RangeError"]));
  });
});

describe("HDF5", () => {
  test("links in a circle, lost links and unset references are passed over, and text has a limit", async () => {
    const { container } = await open("links.h5.gz");
    expect(container.variables.map(({ name }: any) => name)).toEqual(["group/v", "latest", "vast"]);
    expect([...container.read("latest").tensor.data]).toEqual([1, 2]);
    expect(() => container.read("vast")).toThrow(/limit/);
  });

  test("a heap at which the library would loop is refused", async () => {
    const bytes = gunzipSync(fixture("variants.nc.gz"));
    const first = bytes.indexOf("GCOL") + 16;
    await expect(open("a.nc", bytes.fill(0, first, first + 16))).rejects.toThrow(/damaged/);
  });
});

describe("parts of arrays", () => {
  test("HDF5 is read across the borders of chunks and blocks, and a virtual array is refused", async () => {
    const { container } = await open("parts.h5");
    expect([...container.variables[0].slab({ start: [3, 15, 99], count: [1, 2, 3] })]).toEqual([1, 2, 0, 3, 4, 0]);
    const { data } = container.read("large").tensor;
    expect([data.indexOf(4), data.indexOf(5)]).toEqual([(3 * 130 + 16) * 250 + 100, data.length - 1]);
    expect(() => container.read("virtual")).toThrow(/other files/);
  });

  test.each([false, true])(
    "a box of NumPy's array, of several blocks, is right with fortran_order %s",
    async (fortran) => {
      const [shape, start, count] = [
        [5, 700, 600],
        [1, 3, 2],
        [4, 690, 597],
      ];
      const bytes = Buffer.from(writeNpy({ shape, data: new Float64Array(2_100_000).map((_, e) => e) }));
      if (fortran) bytes.write("True ", bytes.indexOf("False"));
      const data = (await open("a.npy", bytes)).container.variables[0].slab({ start, count });
      const strides = fortran ? [1, 5, 3500] : [420_000, 600, 1];
      let right = 0;
      forEachEntry(
        count,
        (e, index) => (right += +(data[e] === strides.reduce((sum, s, a) => sum + s * (start[a] + index[a]), 0))),
      );
      expect(right).toBe(4 * 690 * 597);
    },
  );
});

test("MAT v4 has dense, sparse and text matrices", async () => {
  const { container } = await open("v4.mat");
  expect([...container.read("dense").tensor.data]).toEqual([0, 2, 0, 0, 0, 3]);
  expect([...toDense(container.read("sparse").matrix).data]).toEqual([0, 2, 0, 0, 0, 3]);
  expect(container.read("names").values).toEqual(["Brest", "Ouessant"]);
  expect(() => container.read("complex")).toThrow(/real numbers/);
});

test("MAT v4 is read in either byte order, and a sparse matrix's shape has a limit", async () => {
  const bigEndian = (code: number, rows: number, values: number[]) =>
    Buffer.concat([
      Buffer.from(Int32Array.of(1000 + code, rows, values.length / rows, 0, 2).buffer).swap32(),
      Buffer.from("a\0"),
      Buffer.from(Float64Array.from(values).buffer).swap64(),
    ]);
  const read = async (bytes: Buffer) => (await open("a.mat", bytes)).container.read("a");
  expect([...(await read(bigEndian(0, 2, [1, 3, 2, 4]))).tensor.data]).toEqual([1, 2, 3, 4]);
  await expect(read(bigEndian(2, 1, [1e9, 1e9, 0]))).rejects.toThrow(/limit/);
});

test("a workbook's escapes are undone, its clock passes midnight, and its merged numbers fill their cells", async () => {
  expect(linesOf((await open("merged.xlsx")).table)).toEqual([
    "time,a\rb,_x000D_",
    "12:00:00,1,1",
    "24:00:00,2,3",
    "36:00:00,2,4",
  ]);
});

describe("GeoJSON", () => {
  const feature = (geometry: object | null, properties = {}, id?: string) => ({
    type: "Feature",
    id,
    properties,
    geometry,
  });
  const point = (...coordinates: number[]) => ({ type: "Point", coordinates });
  const collection = (features: object[], more = {}) =>
    JSON.stringify({ type: "FeatureCollection", features, ...more });

  test.each(["a.geojson", "a.json"])(
    "%s gives its points, longitude first, and keeps a feature without one",
    async (name) => {
      const text = collection([feature(point(8, 45, 300), { n: 1, tags: [] }, "a"), feature(null, { n: null }, "b")]);
      const { table } = await open(name, text.replace(":1,", ":12345678901234567891,"));
      expect(linesOf(table)).toEqual(["id,n,latitude,longitude,altitude", "a,12345678901234567891,45,8,300", "b,,,,"]);
    },
  );

  test.each([
    [point(2600000, 1200000), {}],
    [point(20, 10), { crs: { properties: { name: "urn:ogc:def:crs:EPSG::27700" } } }],
  ])("%j is no angle in a projection", async (geometry, more) => {
    expect((await open("a.geojson", collection([feature(geometry)], more))).table.header).toEqual(["x", "y"]);
  });

  test("the geometry outranks properties, and nulls are no numbers", async () => {
    const features = [
      feature({ type: "Point", coordinates: [150, -33, null] }, { lat: 1, LON: 2, n: 1 }),
      feature({ type: "Point", coordinates: [null, null] }, { n: 2 }),
    ];
    const { table } = await open("a.geojson", collection(features, { crs: { properties: { name: "EPSG:7844" } } }));
    expect(linesOf(table)).toEqual(["n,latitude,longitude", "1,-33,150", "2,,"]);
  });

  test("a property may be as long as a picture", async () => {
    const { table } = await open("a.geojson", collection([feature(point(8, 45), { picture: "x".repeat(3e7) })]));
    expect(table.cell(0, 0)).toHaveLength(3e7);
  });

  test("polygons come out of any geometry, with their holes, and are no table", async () => {
    const rings = [
      [
        [0, 0],
        [4, 0],
        [0, 4],
        [0, 0],
      ],
      [
        [1, 1],
        [1, 2],
        [2, 1],
        [1, 1],
      ],
    ];
    const geometries = [
      { type: "Polygon", coordinates: rings },
      { type: "MultiPolygon", coordinates: [rings] },
    ];
    const text = collection([feature({ type: "GeometryCollection", geometries })]);
    expect(readFeatures(Buffer.from(text), "/a").features[0].polygons).toEqual([rings, rings]);
    await expect(open("a.geojson", text)).rejects.toThrow(/no points/);
  });

  test("nesting has a limit", async () => {
    const text = `${'{"type":"GeometryCollection","geometries":['.repeat(5000)}${"]}".repeat(5000)}`;
    await expect(open("a.geojson", text)).rejects.toThrow(/limit/);
  });
});

test("gzip has members, and a limit on what it unpacks", () => {
  expect(Buffer.from(gunzip(Buffer.concat([gzipSync("a"), gzipSync("b")]), "/a")).toString()).toBe("ab");
  expect(() => gunzip(gzipSync(Buffer.alloc(1 << 22)), "/a", 1 << 20)).toThrow(/limit/);
});

describe("code pages", () => {
  /** Encodes by searching the decoder's own table. */
  function encode(text: string, label: string) {
    const decoder = new TextDecoder(label);
    const codes = new Map(range(0, 256).map((byte) => [decoder.decode(Uint8Array.of(byte)), [byte]]));
    for (let pair = /^(gb|big|euc|shift)/.test(label) ? 0xfefe : 0; pair >= 0x8140; pair--) {
      const character = decoder.decode(Uint8Array.of(pair >> 8, pair & 255));
      if (text.includes(character) && character > "\xff") codes.set(character, [pair >> 8, pair & 255]);
    }
    return Uint8Array.from([...text].flatMap((character) => codes.get(character)!));
  }
  const tableIn = (names: string, label: string) =>
    encode(`time,${names}\n2020-01-01${names.replace(/(^|,)[^,]+/g, ",1")}\n`, label);

  test.each([
    ["windows-1251", "МОСКВА,КАЗАНЬ,ПЕРМЬ"],
    ["windows-1251", "Київ,Львів,Одеса"],
    ["koi8-r", "Омск,Тула,Уфа,Чита"],
    ["ibm866", "Омск,Тула,Уфа,Чита"],
    ["shift_jis", "東京,大阪,札幌,那覇"],
    ["euc-jp", "東京,大阪,さいたま"],
    ["gb18030", "时间,温度"],
    ["gb18030", "东四,天坛,官园,万寿西宫"],
    ["big5", "台北,高雄,基隆,花蓮"],
    ["euc-kr", "서울,부산,대구"],
    ["windows-1253", "Αθήνα,Πάτρα,Βόλος"],
    ["windows-1250", "Łódź,Wrocław,Gdańsk"],
    ["windows-1252", "Île,Besançon,Zürich,°C"],
    ["windows-1252", "Tromsø,Bodø,Ålesund"],
  ])("%s is told from %s", async (label, names) => {
    const { table, codePages } = await open("a.csv", tableIn(names, label));
    expect([codePages[0].label, table.header.slice(1).join()]).toEqual([label, names]);
  });

  test("a stated one is taken, and an unknown one refused", async () => {
    const bytes = tableIn("Plzeň,Děčín", "windows-1250");
    const { table, codePages } = await open("a.csv", bytes, { encoding: "cp1250" });
    expect([codePages, table.header[2]]).toEqual([undefined, "Děčín"]);
    await expect(open("a.csv", bytes, { encoding: "czech" })).rejects.toThrow(/"czech" is not known/);
  });
});
