import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { including, onDisk, open, study } from "./editor";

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

test("a notice is a warning, whose remedy is a quick fix that ends it", async () => {
  const days = Array.from({ length: 28 }, (_, day) => [
    `2024-02-${String(day + 1).padStart(2, "0")}`,
    ...[0, 1, 2].map((site) => (day % 9 === site ? -9999 : (15 + Math.sin(day + site)).toFixed(2))),
  ]);
  const data = { "/project/values.csv": ["day,north,south,*east*", ...days].join("\n") };
  const { diagnostics, document, ask } = await open(study, data);
  expect(diagnostics).toMatchObject([{ severity: 2, code: "sentinel" }]);
  expect(document.getText(diagnostics[0].range)).toBe('"signal"');

  const [{ edit, isPreferred }] = await ask("codeAction", { range: diagnostics[0].range, context: { diagnostics } });
  const mended = TextDocument.applyEdits(document, edit.changes[onDisk]);
  expect(mended).toMatch(/Kept by every fix.*"missing": \[\s*-9999\s*\]/s);
  expect(isPreferred).toBe(false);
  expect((await open(mended, data)).diagnostics).toEqual([]);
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

test("a hover gives the meaning and the shape, with labels as text", async () => {
  const shown = async (text: string) => (await (await open(text)).ask("hover")).contents.value;
  expect(await shown(study.replace("values.csv", "val|ues.csv"))).toMatch(/relative to the study.*3 rows × 4 columns/s);
  expect(await shown(study.replace('"sites"', '"si|tes"'))).toMatch(/3 nodes.*\\\*east\\\*/);
});
