import { Uri, workspace } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { guarded, log } from "./failure";

const study = { language: "sampler-study", scheme: "file" };

async function startClient(extension: Uri): Promise<LanguageClient> {
  const { LanguageClient, TransportKind } = await import("vscode-languageclient/node");
  const client = new LanguageClient(
    "graphSampler",
    "Product Graph Sampler",
    { module: Uri.joinPath(extension, "dist", "server.js").fsPath, transport: TransportKind.ipc },
    { documentSelector: [study], outputChannel: log },
  );
  await client.start();
  return client;
}

/** Starts the language server once a study is open. Returns the function that stops it. */
export function serveStudies(extension: Uri): () => Promise<void> {
  let client: LanguageClient | undefined;
  const startIfNeeded = (): void => {
    const isStudy = workspace.textDocuments.some(
      ({ languageId, uri }) => languageId === study.language && uri.scheme === study.scheme,
    );
    if (!isStudy) return;
    opening.dispose();
    void guarded(undefined, async () => (client = await startClient(extension)));
  };
  const opening = workspace.onDidOpenTextDocument(startIfNeeded);
  startIfNeeded();
  return async () => {
    opening.dispose();
    await client?.stop();
  };
}
