import { readFileSync } from "node:fs";
import { PassThrough } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import { createConnection, createProtocolConnection, type Diagnostic } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { writeNpz } from "../../src/formats/npz";
import { serve } from "../../src/language/serve";
import { memoryFiles } from "../support/files";

const onDisk = "file:///project/a.sampler.json";
const study = `{
  // Kept by every fix.
  "version": 1,
  "signal": { "file": "values.csv" },
  "factors": [
    { "name": "days", "graph": { "kind": "path" }, "bandwidth": 2 },
    { "name": "sites", "graph": { "kind": "knn", "file": "sites.csv", "columns": ["x", "y"], "k": 1 }, "bandwidth": 2 }
  ],
  "budget": { "nodes": 5 }
}`;
const including = (nodes: string) => study.replace('"name": "sites",', `"name": "sites", "include": [${nodes}],`);

/** Opens a study in a server, as an editor would. A `|` marks the cursor. */
async function open(marked: string, more: Record<string, string | Uint8Array> = {}, uri = onDisk) {
  const languageId = "sampler-study";
  const disk: Record<string, string | Uint8Array> = {
    "/project/values.csv": "day,north,south,*east*\n2024-01-01,1,2,3\n2024-01-02,2,3,4\n2024-01-03,3,5,6\n",
    "/project/sites.csv": "site,x,y\nnorth,0,1\nsouth,0,-1\n*east*,0.5,0\n",
    "/project/more/arrays.npz": writeNpz({ heights: { shape: [2, 3], data: new Float64Array(6) } }),
    "/project/picture.png": "",
    ...more,
  };
  const [up, down] = [new PassThrough(), new PassThrough()];
  serve(createConnection(up, down), memoryFiles(disk));
  const client = createProtocolConnection(down, up);
  onTestFinished(() => client.dispose());
  client.listen();
  const published = () =>
    new Promise<Diagnostic[]>((resolve) =>
      client.onNotification("textDocument/publishDiagnostics", ({ diagnostics }) => resolve(diagnostics)),
    );
  const notify = (method: string, params: object) => {
    const next = published();
    void client.sendNotification(method, params);
    return next;
  };
  const text = marked.replace("|", "");
  const document = TextDocument.create(uri, languageId, 1, text);
  await client.sendRequest("initialize", { capabilities: {} });
  const diagnostics = await notify("textDocument/didOpen", { textDocument: { uri, languageId, version: 1, text } });
  const position = document.positionAt(marked.indexOf("|"));
  const ask = (method: string, params = {}): Promise<any> =>
    client.sendRequest(`textDocument/${method}`, { textDocument: { uri }, position, ...params });
  return { disk, document, diagnostics, ask, notify };
}

test("a sound study has no diagnostics, and a lens that runs it", async () => {
  const { diagnostics, ask } = await open(study);
  expect(diagnostics).toEqual([]);
  expect(await ask("codeLens")).toMatchObject([{ command: { command: "graphSampler.design", arguments: [onDisk] } }]);
});

test.each([
  ["bad syntax", study.replace("1,", "1"), /^"$/, /comma is missing/],
  ["an unknown key", study.replace("bandwidth", "bandwith"), /^"bandwith"$/, /Did you mean "bandwidth"/],
  ["a missing file", study.replace("sites.csv", "gone.csv"), /^"(file|gone.csv)"$/, /gone\.csv/],
  ["a budget below the bandwidths", study.replace('"nodes": 5', '"nodes": 3'), /^"(nodes|budget)"$/, /4/],
  ["an unknown label", including('"nort"'), /^"nort"$/, /nort/],
  ["sizes that disagree", study.replace('"path"', '"path", "size": 9'), /^"(size|graph)"$/, /9/],
])("%s is marked once, at its key", async (_, text, place, message) => {
  const { diagnostics, document } = await open(text);
  expect(diagnostics).toHaveLength(1);
  expect(document.getText(diagnostics[0].range)).toMatch(place);
  expect(diagnostics[0].message).toMatch(message);
});

test.each([
  ["a key", study.replace("bandwidth", "bandwith")],
  ["a value", study.replace('"path"', '"pth"')],
])("a quick fix mends %s and nothing else", async (_, text) => {
  const { diagnostics, document, ask } = await open(text);
  const [{ edit }] = await ask("codeAction", { range: diagnostics[0].range, context: { diagnostics } });
  expect(TextDocument.applyEdits(document, edit.changes[onDisk])).toBe(study);
});

test("a fault that appears in the data points to its line, and goes when the study closes", async () => {
  const { disk, notify } = await open(study);
  disk["/project/values.csv"] += "2024-01-04,1,2x,3\n";
  const changes = [{ uri: "file:///project/values.csv", type: 2 }];
  const [{ range, relatedInformation }] = await notify("workspace/didChangeWatchedFiles", { changes });
  expect(range.start.line).toBe(3);
  expect(relatedInformation).toMatchObject([{ location: { uri: changes[0].uri, range: { start: { line: 4 } } } }]);
  expect(await notify("textDocument/didClose", { textDocument: { uri: onDisk } })).toEqual([]);
});

test.each([
  ["keys", study.replace('"nodes": 5', '"|"'), ["nodes", "samples", "perFactor", "cost", "relativeError"]],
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

test("a hover gives the meaning and the shape, with labels as text", async () => {
  const shown = async (text: string) => (await (await open(text)).ask("hover")).contents.value;
  expect(await shown(study.replace("values.csv", "val|ues.csv"))).toMatch(/relative to the study.*3 rows × 4 columns/s);
  expect(await shown(study.replace('"sites"', '"si|tes"'))).toMatch(/3 nodes.*\\\*east\\\*/);
});
