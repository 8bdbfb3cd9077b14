import { expect, test } from "vitest";
import { writeCsv } from "../../src/formats/table/write";
import { load } from "../support/load";

const table = (content: string | Uint8Array, keys = {}) =>
  load({ "/a.csv": content }, { signal: { file: "a.csv", ...keys } });
const clean = "time,007,Bréhat\n2020-01-01,1.5,2\n2020-01-02,3,-4.25\n2020-01-03,5,6\n";

test.each(
  Object.entries({
    "a byte-order mark": `\uFEFF${clean}`,
    "UTF-16": Buffer.from(`\uFEFF${clean}`, "utf16le"),
    "Windows-1252": Buffer.from(clean, "latin1"),
    "semicolons and decimal commas": clean.replaceAll(",", ";").replaceAll(".", ","),
    "tabs and decimal commas": clean.replaceAll(",", "\t").replaceAll(".", ","),
    spaces: clean.replaceAll(",", "   "),
    "carriage returns": clean.replaceAll("\n", "\r"),
    "a title, a comment and empty rows": `Readings\n# by day\n\n${clean},,\n`,
    "trailing separators": clean.replaceAll("\n", ",\n"),
    "an empty column": clean.replace(/^[^,\n]+,/gm, "$&,"),
    "day-first dates out of order": "time,007,Bréhat\n01/02/2020,5,6\n30/01/2020,1.5,2\n31/01/2020,3,-4.25\n",
    "its labels in the last column": clean.replace(/^([^,\n]+),(.*)/gm, "$2,$1"),
    "a stray Windows-1252 byte": Buffer.concat([Buffer.from("# \xb0C\n", "latin1"), Buffer.from(clean)]),
    quotes: clean.replace(/[^,\n]+/g, '"$&"'),
    "an unnamed index": clean.replace("time", ""),
    "rows out of order": "time,007,Bréhat\n2020-01-03,5,6\n2020-01-01,1.5,2\n2020-01-02,3,-4.25\n",
  }),
)("a table with %s reads as the clean one", async (_, content) => {
  const { values, factors } = await table(content);
  expect(values).toEqual([1.5, 2, 3, -4.25, 5, 6]);
  expect(factors[1].labels).toEqual(["007", "Bréhat"]);
});

test("a table without a header keeps its first row and column", async () => {
  expect((await table("1,2\n3,4\n5,6\n")).values).toEqual([1, 2, 3, 4, 5, 6]);
});

test("a malformed cell is named with its line, unless it is listed as missing", async () => {
  await expect(table(clean.replace("-4.25", "mq"))).rejects.toThrow(/a.csv, line 3: "mq" in column "Bréhat"/);
  expect((await table(clean.replace("-4.25", "mq"), { missing: ["mq", 5] })).values).toEqual([1.5, 2, 3, NaN, NaN, 6]);
});

test("a row of totals is never taken for readings", async () => {
  await expect(table(clean + "Total,9.5,3.75\n")).rejects.toThrow(/line 5: the row "Total"/);
});

test("a long table reads in any row order, and duplicates are reported", async () => {
  const keys = { layout: "long", columns: ["T", "site"], values: ["v"] };
  expect((await table("site,t,v\nb,10,4\na,9,1\na,10,3\nb,9,2\n", keys)).values).toEqual([1, 2, 3, 4]);
  await expect(table("site,t,v\na,1,1\nb,1,2\na,1,3\n", keys)).rejects.toThrow(/line 4: 1, a is a duplicate of line 2/);
});

test("absent time steps are reported and weaken the path", async () => {
  const { factors, warnings } = await table(clean + "2020-01-07,7,8\n");
  expect([...factors[0].graph!.weights.values]).toEqual([1, 1, 1, 1, 0.25, 0.25]);
  expect(warnings.join()).toMatch(/absent, after 2020-01-03/);
});

test("labels that look like formulas are guarded, and read back unchanged", async () => {
  const labels = ["=1+1", "-x", "'@a"];
  const text = writeCsv([
    ["time", ...labels],
    ["a", 1, 2, 3],
    ["b", 4, -5, 6],
  ]);
  expect(text).toContain("time,'=1+1,'-x,''@a");
  expect((await table(text)).factors[1].labels).toEqual(labels);
});

const located = (places: string) =>
  load(
    { "/a.csv": "time,a,b,c,d\n1,1,2,3,4\n2,5,6,7,8\n", "/p.csv": places },
    {
      signal: { file: "a.csv" },
      factors: [
        { name: "t" },
        { name: "sites", graph: { kind: "knn", k: 1, file: "p.csv", columns: ["lat", "lon"], metric: "haversine" } },
      ],
    },
  );

test("coordinates are joined by label, and nodes without any are left out", async () => {
  const { factors, values, warnings } = await located("id,lat,lon\nz,0,0\nd,48°30'00N,3°15'00W\nb,2,2\na,1,1\n");
  expect([...factors[1].points!.coordinates.data]).toEqual([1, 1, 2, 2, 48.5, -3.25]);
  expect(values).toEqual([1, 2, 4, 5, 6, 8]);
  expect(warnings.join()).toMatch(/no coordinates and is left out: c/);
});

test("mismatched labels and impossible latitudes are refused", async () => {
  await expect(located("id,lat,lon\nw,0,0\nx,1,1\ny,2,2\nz,3,3\n")).rejects.toThrow(/labels of sites do not match/);
  await expect(located("id,lat,lon\na,0,0\nb,148.2,1\n")).rejects.toThrow(/line 3: latitude 148.2/);
});

test.each([
  ["time;a;b\nx;1,234;2\n", 1.234],
  ["time\ta\tb\nx\t1,234\t2,5\n", 1.234],
  ["time,a,b\nx,1.234,2\n", 1.234],
  ['time,a,b\nx,"1,234","2,000.5"\n', 1234],
  ["time;a;b\nx;1.234;2.000,5\n", 1234],
])("the other cells of %j show its first number to be %d", async (content, value) => {
  expect((await table(content)).values[0]).toBe(value);
});

test.each([
  ['time,a,b\nx,"1,234",2\n', [1234, 1.234]],
  ["time\ta\tb\nx\t1,234\t2.5\n", [1234, 1.234]],
  ["time;a;b\nx;1.234;2,5\n", [1.234, 1234]],
])('%j reads both ways until "decimal" is set', async (content, values) => {
  await expect(table(content)).rejects.toThrow(/line 2: .* may mean 1234 or 1.234. Set "decimal"/);
  for (const [at, decimal] of [".", ","].entries())
    expect((await table(content, { decimal })).values[0]).toBe(values[at]);
});

test('dates that read both ways need "dateOrder", unless either gives the same path', async () => {
  const content = "time,a,b\n01/02/2020,1,1\n02/01/2020,2,2\n03/01/2020,3,3\n";
  await expect(table(content)).rejects.toThrow(/such as 01\/02\/2020.* Set "dateOrder"/);
  const read = (dateOrder: string) =>
    load(
      { "/a.csv": content },
      { signal: { file: "a.csv" }, factors: [{ name: "days", dateOrder }, { name: "sites" }] },
    );
  expect((await read("day-first")).values).toEqual([2, 2, 3, 3, 1, 1]);
  expect((await read("month-first")).values).toEqual([1, 1, 2, 2, 3, 3]);
  expect((await table(content.replace("01/02", "04/01"))).values).toEqual([2, 2, 3, 3, 1, 1]);
});

test('a first row of whole numbers above fractions needs "header"', async () => {
  const content = "2201,2209,2213\n1.5,2.5,3.5\n";
  await expect(table(content)).rejects.toThrow(/line 1: .* Set "header"/);
  expect((await table(content, { header: true })).factors[1].labels).toEqual(["2201", "2209", "2213"]);
  expect((await table(content, { header: false })).values).toHaveLength(6);
});

test('a first column that only rises needs "rowLabels"', async () => {
  const content = [0, 1, 2, 3, 5, 6, 7, 8].map((time) => `${time},${time % 2}`).join("\n");
  await expect(table(content)).rejects.toThrow(/Set "rowLabels"/);
  expect((await table(content, { rowLabels: true })).values).toEqual([0, 1, 0, 1, 1, 0, 1, 0]);
  expect((await table(content, { rowLabels: false })).values).toHaveLength(16);
});

test.each([
  ["station1,station2\n1,2\n3,4\n", ["station1", "station2"]],
  ["#,a,b\n0,1,2\n1,3,4\n", ["a", "b"]],
  ['"id", "a, ""x""", "b"\nx, 1, 2\ny, 3, 4\n', ['a, "x"', "b"]],
  ["# a b\n1 2\n3 4\n", ["a", "b"]],
  ['"a" "b"\n"x" 1 2\n"y" 3 4\n', ["a", "b"]],
  ["site,2020-01-01,2020-01-02\nx,1,2\ny,3,4\n", ["2020-01-01", "2020-01-02"]],
])("the columns of %j keep their names and their values", async (content, labels) => {
  const { values, factors } = await table(content);
  expect([values, factors[1].labels]).toEqual([[1, 2, 3, 4], labels]);
});

test("a column of remarks is left out with a warning, and a row without a label or a stray label is refused", async () => {
  const { values, warnings } = await table(clean.replaceAll("\n", ",checked\n"));
  expect([values, warnings.join()]).toEqual([[1.5, 2, 3, -4.25, 5, 6], expect.stringMatching(/"checked" hold text/)]);
  await expect(table(clean.replace("\n", "\n,1,2\n"))).rejects.toThrow(/line 2: this row has no label/);
  await expect(table(clean + "2020-01-32,1,2\n")).rejects.toThrow(/"2020-01-32" is not a time stamp/);
});

test.each(["time,a,b\nx,1,5,2,5\ny,3,5,4,5\n", "time,a\nx,1,5\ny,2,5\n"])(
  "decimal commas between commas are refused in %j",
  (content) => expect(table(content)).rejects.toThrow(/line 1: this row has . cells/),
);
