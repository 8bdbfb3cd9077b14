import { describe, expect, it } from "vitest";
import { zipSync } from "fflate";
import { normalSource } from "../../../src/core/random";
import { range } from "../../../src/core/tensor";
import { editedCopy } from "../../../src/formats/jsonc";
import { draftStudy, quantityEdits } from "../../../src/study/draft/draft";
import { runStudy } from "../../../src/study/run";
import { folderFiles, inspected } from "../../support/drafted";
import { memoryFiles } from "../../support/files";
import { towns } from "../../support/forms";
import { csv, hourAt } from "../../support/networks";

const city = folderFiles("reading/city-taken-for-quantity");
const draft = async (record: any, path: string, choices = {}) =>
  JSON.parse((await draftStudy(path, memoryFiles(record), undefined, choices)).text);
const run = (record: any, study: object) =>
  runStudy("/a.sampler.json", { files: memoryFiles(record), text: JSON.stringify(study) });

describe("a script's choices", () => {
  it("name the quantity, the count and any key, and the result says what was read", async () => {
    const study = await draft(city, "/city_day.csv", {
      value: "no2",
      keep: 3,
      set: { "factors.1.model": "learned", horizon: null },
    });
    expect([study.signal.values, study.budget, study.factors[1].model, study.horizon]).toEqual([
      ["NO2"],
      { perFactor: ["all", 3] },
      "learned",
      undefined,
    ]);
    expect((await run(city, study)).design.result.read).toBe(
      "NO2 at 6 cities, daily, 2024-03-01 to 2024-05-29; 12 other quantities not used.",
    );
  });

  it("name a group of columns, or one column", async () => {
    const house = folderFiles("reading/mixed-quantities-wide");
    const study = await draft(house, "/house.csv", { value: "RH" });
    expect(study.signal.values).toEqual(range(1, 6).map((at) => `RH_${at}`));
    expect((await run(house, study)).design.result.read).toMatch(
      /^RH at 5 sensors, hourly, .*; 2 other quantities not used/,
    );
    expect((await inspected(house, "house.csv", { value: "T3" })).sizes).toEqual([240]);
  });

  it("reach the reading of the file", async () => {
    const record = { "/a.csv": "time,a,b\n2024-01-01,1,7\n2024-01-02,2,3\n2024-01-03,3,4\n" };
    expect((await inspected(record, "a.csv", { set: { "signal.missing": [7] } })).gaps).toBe(1);
  });

  it.each([
    [{ value: "NO3" }, /no quantity called "NO3". Use one of: .*NO2/],
    [{ keep: 2.5 }, /whole number/],
    [{ set: { "factors.1.modle": "learned" } }, /modle/],
    [{ set: { "factors.model": "learned" } }, /"factors.model" is no key/],
  ])("%j is refused", async (choices, message) => {
    await expect(draft(city, "/city_day.csv", choices)).rejects.toThrow(message);
  });

  it("turn a study to another quantity, and keep its own settings", async () => {
    const study = await draft(city, "/city_day.csv", {
      value: "NO2",
      keep: 2,
      set: { "factors.1.include": ["Ashford"] },
    });
    const other = editedCopy(study, await quantityEdits(study, "/city_day.sampler.json", memoryFiles(city), "O3"));
    expect([other.signal.values, other.signal.quantities[0], other.factors, other.budget]).toEqual([
      ["O3"],
      "O3",
      study.factors,
      study.budget,
    ]);
  });
});

describe("a refusal", () => {
  const table = "time,a\n2024-01-01,1\n";
  it.each([
    [{ "/a.grib2": "GRIB" }, "a.grib2", /it is GRIB.*Convert it with: python .*cfgrib/],
    [{ "/a.nc": "GRIB0000" }, "a.nc", /it is GRIB/],
    [{ "/a.RData": "x" }, "a.RData", /it is RData.*Rscript .*load\('a.RData'\)/],
    [{ "/a.dat": "SQLite format 3\0" }, "a.dat", /it is SQLite.*sqlite3 -header -csv "a.dat"/],
    [{ "/store/.zgroup": "{}" }, "store", /it is Zarr.*engine='zarr'/],
    [{ [`/top/${"a/".repeat(8)}x.csv`]: table }, "top", /subfolders lie more than 6 deep/],
    [Object.fromEntries(range(0, 20_001).map((at) => [`/top/a/${at}.bin`, ""])), "top", /more than 20000 files/],
    [{ "/a.zip": "not a zip" }, "a.zip", /damaged/],
  ])("names the cause and the remedy (%#)", async (record, name, message) => {
    await expect(inspected(record, name)).rejects.toThrow(message);
  });

  it("stops an archive that claims to unpack beyond the limit", async () => {
    const bytes = Buffer.from(zipSync({ "a.csv": Buffer.from(table) }, { level: 0 }));
    bytes.writeUInt32LE(2 ** 31 + 5, bytes.lastIndexOf("PK\x01\x02") + 24);
    await expect(inspected({ "/a.zip": bytes }, "a.zip")).rejects.toThrow(/a.zip: it unpacks to over/);
  });

  it.each([
    ["one short row", "t,a,b\n1,2,3\n2,5\n3,7,8\n4,1,2\n"],
    ["a number too many", "t,a,b\n1,2,3\n2,5,6,9\n3,7,8\n4,1,2\n"],
    ["a comma in a name", "name,a,b\nAsh,2,3\nSt, Ives,5,x\nOak,7,8\nElm,1,2\n"],
  ])("stands for %s", async (_, text) => {
    await expect(inspected({ "/a.csv": text }, "a.csv")).rejects.toMatchObject({ place: { line: 3 } });
  });
});

it("keeps a faulty sensor in its network, whatever its fault", async () => {
  const normal = normalSource(1);
  const faults: ((value: number, t: number) => number)[] = [
    () => 7,
    (value) => value + 4,
    (value) => value + 4 * normal(),
    (value) => 10 * value,
    (value) => value + 273.15,
  ];
  for (const fault of faults) {
    const rows = range(0, 400).map((t) => {
      const own = range(0, 5).map((s) => 12 + s + 3 * Math.sin(t / 4) + 0.4 * normal());
      return [hourAt(t), ...own.map((value, s) => (s === 2 && t > 100 ? fault(value, t) : value).toFixed(2))];
    });
    const { sizes } = await inspected({ "/a.csv": csv([["time", ...towns], ...rows]) }, "a.csv");
    expect(sizes).toEqual([400, 5]);
  }
});

it("puts each word of aligned text in its own column", async () => {
  const rows = range(0, 30).map(
    (t) => `${2000 + t}  ${t % 7 ? (20 + t / 10).toFixed(1) : "    "}  ${(22 + t / 9).toFixed(1)}`,
  );
  const { values } = await inspected({ "/a.txt": ["year     a     b", ...rows].join("\n") }, "a.txt");
  expect([...values.slice(0, 4)]).toEqual([NaN, 22, 20.1, 22.1]);
});
