import { PassThrough } from "node:stream";
import { onTestFinished } from "vitest";
import { createConnection, createProtocolConnection, type Diagnostic } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { writeNpz } from "../../src/formats/npz";
import { serve } from "../../src/language/serve";
import { memoryFiles } from "../support/files";

export const onDisk = "file:///project/a.sampler.json";
export const study = `{
  // Kept by every fix.
  "version": 1,
  "signal": { "file": "values.csv" },
  "factors": [
    { "name": "days", "graph": { "kind": "path" }, "bandwidth": 2 },
    { "name": "sites", "graph": { "kind": "knn", "file": "sites.csv", "columns": ["x", "y"], "k": 1 }, "bandwidth": 2 }
  ],
  "budget": { "nodes": 5 }
}`;
export const including = (nodes: string) =>
  study.replace('"name": "sites",', `"name": "sites", "include": [${nodes}],`);

/** Opens a study in a server, as an editor would. A `|` marks the cursor. */
export async function open(marked: string, more: Record<string, string | Uint8Array> = {}, uri = onDisk) {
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
