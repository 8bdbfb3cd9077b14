import Papa from "papaparse";
import { expect, test } from "vitest";
import { InputError } from "../../src/core/errors";
import { uniformSource } from "../../src/core/random";
import { range } from "../../src/core/tensor";
import { scan, scannedCells } from "../../src/formats/table/scan";
import { cellsOf, topRows } from "../../src/formats/table/table";
import { readDelimited } from "../../src/infer/files/delimited";
import { inspectFile } from "../../src/study/inspect/inspect-study";
import { previewData } from "../../src/study/inspect/preview";
import { folderFiles } from "../support/drafted";
import { memoryFiles } from "../support/files";

const bytesOf = (text: string) => new TextEncoder().encode(text);
const read = (text: string) => readDelimited(bytesOf(text), "/a.csv");
const random = uniformSource(7);
const below = (count: number) => Math.floor(random() * count);

test.each([",", ";", "\t"])("cells that another library wrote between %j come back, each on its line", (delimiter) => {
  const letters = ['"', ",", ";", "\n", "é", "站", " ", "a", "1"];
  for (const newline of ["\n", "\r\n", "\r"]) {
    const rows = range(0, 300).map(() =>
      range(0, 4).map(() =>
        range(0, below(5))
          .map(() => letters[below(9)])
          .join("")
          .trim(),
      ),
    );
    const bytes = bytesOf(Papa.unparse(rows, { delimiter, newline }) + newline);
    const cells = { ...scannedCells(bytes, scan(bytes, delimiter.charCodeAt(0), "")), width: 4 };
    expect(topRows(cells, Infinity)).toEqual(rows);
    expect(cells.line(299)).toBe(299 + rows.slice(0, 299).join().split("\n").length);
    const coded = cells.coded(2);
    expect([Array.from(coded.codes, (code) => coded.cells[code]), coded.cells]).toEqual([
      cellsOf(cells, 2),
      [...new Set(cellsOf(cells, 2))],
    ]);
  }
});

test("plain numbers are those that the engine reads, to the last bit", () => {
  const cells = range(0, 3000).map((i) => {
    const value = (random() - 0.5) * 10 ** (below(24) - 8);
    return i % 3 ? value.toFixed(below(18)) : value.toExponential(below(17));
  });
  const table = read(`v,w\n${cells.map((cell) => `${cell},1`).join("\n")}`);
  expect(cells.map((_, row) => table.plain(row, 0))).toEqual(cells.map(Number));
  const others = read("v;w\n1.;1\n-;1\n1e;1\n1.2.3;1\n1e999;1\n0x10;1\n1;1\n2;1\n3;1\n4;1\n5;1\n6;1\n7;1");
  expect(range(0, 6).map((row) => others.plain(row, 0))).toEqual(Array(6).fill(NaN));
});

test("an open quotation mark is refused at its line", () => {
  expect(() => read('a,b\n1,2\n3,"4\n5,6\n')).toThrow(/line 3: a quotation mark is not closed/);
});

test("a heading that joined files repeat is passed over, and text below the table is reported", () => {
  const table = read("t,a,b\n1,2,3\nt,a,b\n4,5,6\n7,8,9\nEnd of data\n");
  expect([cellsOf(table, 0), table.unread]).toEqual([["1", "4", "7"], [6]]);
});

test("a faulty first row is no part of the heading", () => {
  expect(read("from,to,km\na,b,#REF!\nb,c,2\nc,d,3\nd,e,4\ne,f,5\n").height).toBe(5);
  expect(read("time,a,b\n2020-13-01,1,2\n2020-01-02,3,4\n2020-01-03,5,6\n2020-01-04,5,6\n").height).toBe(4);
});

test("two colons separate cells, and NetworkX's attributes become columns", () => {
  expect(topRows(read("1::10::4::978300760\n1::11::3::978302109\n"), 1)).toEqual([["1", "10", "4", "978300760"]]);
  const edges = read("a b {'weight': np.float64(0.5), 'kind': 'x, y'}\nb c {}\n");
  expect([edges.header, cellsOf(edges, 2)]).toEqual([
    ["source", "target", "weight", "kind"],
    ["0.5", "1"],
  ]);
});

test("a long table that would make too many entries is refused before they are allocated", async () => {
  const rows = range(0, 700).map((i) => `a${i},b${i},c${i},1`);
  const study = {
    version: 1,
    signal: { file: "a.csv", layout: "long", columns: [1, 2, 3], values: [4] },
    factors: ["a", "b", "c"].map((name) => ({ name })),
    budget: { nodes: 3 },
  };
  const files = memoryFiles({ "/a.csv": rows.join("\n"), "/a.sampler.json": JSON.stringify(study) });
  await expect(inspectFile("/a.sampler.json", files)).rejects.toThrow(/343000000 entries, and the limit/);
});

test.each([
  "toa5-header/narrow.csv",
  "mocap-marker-header/markers.trc",
  "rdb-format-row/flow.txt",
  "long-colocated/data.csv",
  "date-parts-short/data.txt",
  "stations-as-rows/data.csv",
  "snapshot-with-values/data.csv",
  "distance-matrix/distances.csv",
  "edgelist-networkx/graph.edgelist",
])("a damaged %s is read or refused, and can always be previewed", async (path) => {
  const name = `/${path.split("/")[1]}`;
  const whole = folderFiles(`meaning/${path.split("/")[0]}`)[name].subarray(0, 2500);
  const marks = bytesOf('",;\t\n -.#0a{');
  let refused = 0;
  for (let trial = 0; trial < 60; trial++) {
    const bytes = whole.slice(0, trial % 4 ? whole.lastIndexOf(10) : below(whole.length / (1 + (trial % 12))));
    for (let n = below(6); n >= 0; n--)
      bytes[below(trial % 2 ? bytes.length : 150)] = trial % 5 ? marks[below(marks.length)] : below(256);
    const files = memoryFiles({ [name]: bytes });
    await inspectFile(name, files).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      expect(error.place).toMatchObject({ file: name, key: undefined });
      refused++;
    });
    await previewData(name, files);
  }
  expect(refused).toBeGreaterThan(0);
});
