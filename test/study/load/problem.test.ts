import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../../src/core/errors";
import { writeCsv } from "../../../src/formats/table/write";
import { loadProblem } from "../../../src/study/load/problem";
import { memoryFiles } from "../../support/files";

async function load(record: Record<string, string | Uint8Array>, keys: object) {
  const warnings: string[] = [];
  const study: any = {
    version: 1,
    factors: [{ name: "hours", graph: { kind: "path" } }, { name: "sites" }],
    budget: {},
    ...keys,
  };
  const problem = await loadProblem(study, "/s.sampler.json", memoryFiles(record), (text) => warnings.push(text));
  return { ...problem, warnings, values: [...(problem.signal?.values.data ?? [])] };
}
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
  expect(warnings.join()).toMatch(/no coordinates and are left out: c/);
});

test("mismatched labels and impossible latitudes are refused", async () => {
  await expect(located("id,lat,lon\nw,0,0\nx,1,1\ny,2,2\nz,3,3\n")).rejects.toThrow(/labels of sites do not match/);
  await expect(located("id,lat,lon\na,0,0\nb,148.2,1\n")).rejects.toThrow(/line 3: latitude 148.2/);
});

const graphOf = async (content: string, keys = {}) =>
  (await load({ "/g.csv": content }, { factors: [{ name: "n", graph: { kind: "file", file: "g.csv", ...keys } }] }))
    .factors[0].graph!;

test.each([
  "0,1\n1,2\n",
  "source,target\n1,2\n2,3\n",
  "from,to\na,b\nb,a\nb,c\nc,b\n",
  "0,1,0\n1,0,1\n0,1,0\n",
  ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
])("a path of three nodes is read from %j", async (content) => {
  const { weights } = await graphOf(content);
  expect([[...weights.offsets], [...weights.columns]]).toEqual([
    [0, 1, 3, 4],
    [1, 0, 2, 1],
  ]);
});

test("an asymmetric matrix or a Laplacian is never taken for an undirected graph", async () => {
  await expect(graphOf("0,1,0\n0,0,1\n1,0,0\n")).rejects.toThrow(/not symmetric. Set "directed"/);
  expect([...(await graphOf("0,1,0\n0,0,1\n1,0,0\n", { directed: "symmetrize" })).weights.values]).toEqual(
    Array(6).fill(0.5),
  );
  await expect(graphOf("1,-1,0,0\n-1,2,-1,0\n0,-1,2,-1\n0,0,-1,1\n")).rejects.toThrow(/Laplacian/);
});

test("text features are one-hot", async () => {
  const graph = { kind: "knn", k: 1, file: "f.csv", metric: "cosine" };
  const { factors } = await load(
    { "/f.csv": "id,age,job\na,1,x\nb,2,y\nc,3,x\n" },
    { factors: [{ name: "users", graph }] },
  );
  expect([...factors[0].points!.coordinates.data]).toEqual([1, 1, 0, 2, 0, 1, 3, 1, 0]);
});

test("a truncated or corrupted table gives a result or an input error", async () => {
  const bytes = new TextEncoder().encode(clean);
  const damage = fc.tuple(fc.nat(bytes.length), fc.nat(bytes.length - 1), fc.nat(255));
  await fc.assert(
    fc.asyncProperty(damage, async ([end, at, byte]) => {
      const outcome = await table(bytes.with(at, byte).subarray(0, end)).catch((error) => error);
      expect(outcome instanceof InputError || outcome.values?.length > 0).toBe(true);
    }),
    { seed: 1, numRuns: 500 },
  );
});
