import {
  type Connection,
  DidChangeWatchedFilesNotification,
  Range,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { createCache } from "../core/cache";
import type { FileSystem } from "../formats/file-system";
import { isWithin } from "../formats/paths";
import { diagnose, quickFixes } from "./diagnostics";
import { namedFiles, pathOf, studyDocument, type StudyDocument } from "./document";
import { complete, hover } from "./json-service";

/** The pause in typing, in milliseconds, after which a study is checked. */
const PAUSE = 200;

/** Serves study files. */
export function serve(connection: Connection, files: FileSystem): void {
  const documents = new TextDocuments(TextDocument);
  const options = { files, cache: createCache() };
  const checks = new Map<string, NodeJS.Timeout>();

  function schedule(document: TextDocument): void {
    const { uri } = document;
    clearTimeout(checks.get(uri));
    const check = setTimeout(async () => {
      const diagnostics = await diagnose(studyDocument(document), options).catch((error: Error) => {
        connection.console.error(`Could not check ${uri}: ${error.stack}`);
        return [];
      });
      if (checks.get(uri) === check) await connection.sendDiagnostics({ uri, diagnostics });
    }, PAUSE);
    checks.set(uri, check);
  }

  function onStudy<T>({ uri }: { uri: string }, answer: (study: StudyDocument) => T): T | null {
    const document = documents.get(uri);
    return document ? answer(studyDocument(document)) : null;
  }

  connection.onInitialize(({ capabilities }) => {
    if (capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      connection.onInitialized(() => {
        void connection.client.register(DidChangeWatchedFilesNotification.type, {
          watchers: [{ globPattern: "**/*" }],
        });
      });
    }
    return {
      capabilities: {
        textDocumentSync: TextDocumentSyncKind.Incremental,
        completionProvider: { triggerCharacters: ['"', ":", "/", "\\"] },
        hoverProvider: true,
        codeActionProvider: { codeActionKinds: ["quickfix"] },
        codeLensProvider: {},
      },
    };
  });
  documents.onDidChangeContent(({ document }) => schedule(document));
  documents.onDidClose(({ document: { uri } }) => {
    clearTimeout(checks.get(uri));
    checks.delete(uri);
    void connection.sendDiagnostics({ uri, diagnostics: [] });
  });
  connection.onDidChangeWatchedFiles(({ changes }) => {
    const changed = changes.map(({ uri }) => pathOf(uri));
    const isChanged = ({ path }: { path: string }): boolean =>
      changed.some((other) => isWithin(other, path) || isWithin(path, other));
    for (const document of documents.all()) if (namedFiles(studyDocument(document)).some(isChanged)) schedule(document);
  });
  connection.onCompletion(({ textDocument, position }) =>
    onStudy(textDocument, (study) => complete(study, position, options)),
  );
  connection.onHover(({ textDocument, position }) => onStudy(textDocument, (study) => hover(study, position, options)));
  connection.onCodeAction(({ textDocument, context }) =>
    onStudy(textDocument, (study) => quickFixes(study, context.diagnostics)),
  );
  connection.onCodeLens(({ textDocument: { uri } }) => {
    const command = { title: "Design Sampler", command: "graphSampler.design", arguments: [uri] };
    return [{ range: Range.create(0, 0, 0, 0), command }];
  });
  documents.listen(connection);
  connection.listen();
}
