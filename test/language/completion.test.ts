import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { studySchema } from "../../src/study/schema";
import { fixture } from "../support/fixtures";
import { including, onDisk, open, study } from "./editor";

test.each([
  ["keys", study.replace('"nodes": 5', '"|"'), Object.keys(studySchema.shape.budget.shape)],
  ["files", study.replace("values.csv", "|"), ["values.csv", "sites.csv", "more"]],
  ["files in a folder", study.replace("values.csv", "more/|"), ["more/arrays.npz"]],
  ["files after a backslash", study.replace("values.csv", "more\\\\a|"), ["more\\arrays.npz"]],
  ["variables", study.replace('"values.csv"', '"more/arrays.npz", "variable": "|"'), ["heights"]],
  ["columns", study.replace('"y"', '"|"'), ["site", "x", "y"]],
  ["labels", including('"n|"'), ["north", "south", "*east*"]],
  ["factor names", study.replace('"budget"', '"history": { "factor": | }, "budget"'), ["days", "sites"]],
])("completes %s", async (_, text, expected) => {
  const { items } = await (await open(text)).ask("completion");
  expect(items.map(({ label }: any) => label).sort()).toEqual(expected.toSorted());
});

test.each([
  [onDisk, "/project"],
  ["file:///c%3A/project/a.sampler.json", "/C:/project"],
  ["file://wsl%24/Ubuntu/a.sampler.json", "/\\\\wsl$/Ubuntu"],
])("in %s, a path with backslashes is read, and its variables complete", async (uri, folder) => {
  const read = (name: string) => readFileSync(new URL(`../cases/formats/lsp-backslash/${name}`, import.meta.url));
  const text = String(read("case.sampler.json")).replace('"a"', '"a|"');
  const { ask, diagnostics } = await open(text, { [`${folder}/data/d.npz`]: new Uint8Array(read("data/d.npz")) }, uri);
  expect(diagnostics.filter(({ severity }) => severity === 1)).toEqual([]);
  expect((await ask("completion")).items.map(({ label }: any) => label)).toEqual(["a", "b"]);
});

test("a completion replaces the half-typed value", async () => {
  const { ask, document } = await open(including('"n|o"'));
  const [{ textEdit }] = (await ask("completion")).items;
  expect(TextDocument.applyEdits(document, [textEdit])).toBe(including('"north"'));
});

const more = {
  "/project/long.csv": "day,site,what,level\n2024-01-01,north,no2,1\n2024-01-01,south,o3,2\n2024-01-02,north,no2,3\n",
  "/project/grid.nc": fixture("labelled.nc"),
  "/project/area.geojson": "{}",
};
const [long, sites] = [
  ["day", "site", "what", "level"],
  ["site", "x", "y"],
];
const inSignal = (file: string, keys: string) => study.replace('"values.csv"', `"${file}", ${keys}`);
const inFactor = (keys: string) => study.replace('"name": "sites",', `"name": "sites", ${keys},`);

test.each([
  [inSignal("long.csv", '"columns": [["day", "|"]]'), long],
  [inSignal("long.csv", '"columns": [{ "date": "|" }]'), long],
  [inSignal("long.csv", '"rowLabels": { "date": "|" }'), long],
  [inSignal("long.csv", '"ignore": ["|"]'), long],
  [inSignal("long.csv", '"channelColumn": "|"'), long],
  [inSignal("long.csv", '"where": { "|" }'), long],
  [inSignal("long.csv", '"where": { "what": ["|"] }'), ["no2", "o3"]],
  [inSignal("long.csv", '"rowLabels": |'), [...long, "true", "false"]],
  [inSignal("grid.nc", '"axes": [["|"]]'), ["time", "station"]],
  [inSignal("grid.nc", '"select": { "|": 1 }'), ["time", "station"]],
  [inFactor('"covariates": ["|"]'), sites],
  [inFactor('"groups": [{ "column": "|" }]'), sites],
  [inFactor('"groups": [{ "column": "y", "only": ["|"] }]'), ["1", "-1", "0"]],
  [inFactor('"candidates": { "file": "long.csv", "id": "|" }'), long],
  [inFactor('"names": { "column": "|" }'), ["day", "north", "south", "*east*"]],
  [inFactor('"costs": { "column": "|" }'), []],
  [inFactor('"allowed": { "file": "|" }'), ["area.geojson", "more"]],
  [inFactor('"range": "half typed", "exclude": ["|"]'), ["north", "south", "*east*"]],
])("completes from the file that the key speaks of, case %#", async (text, expected) => {
  const { items } = await (await open(text, more)).ask("completion");
  expect(items.map(({ label }: any) => label).sort(), text).toEqual(expected.toSorted());
});

test("a completed name replaces the half-typed one, and keeps its value", async () => {
  const { ask, document } = await open(inSignal("long.csv", '"where": { "d|x": [] }'), more);
  const [{ textEdit }] = (await ask("completion")).items;
  expect(TextDocument.applyEdits(document, [textEdit])).toBe(inSignal("long.csv", '"where": { "day": [] }'));
});
