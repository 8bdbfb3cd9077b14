import { commands, Uri, ViewColumn, window, workspace } from "vscode";
import { pathOfUri, uriOfPath } from "../formats/paths";
import type { OutputFile } from "../study/exports";
import { guarded, plain } from "./failure";
import { folderOf, nameOf, stat, writeFiles } from "./files";
import { answered } from "./workers";

/** How a save dialog offers a kind of file. */
export interface FileKind {
  title: string;
  suffix: string;
  filters: Record<string, string[]>;
}

export function askTarget(beside: Uri, stem: string, { title, suffix, filters }: FileKind): Promise<Uri> {
  const defaultUri = Uri.joinPath(folderOf(beside), stem + suffix);
  return answered(window.showSaveDialog({ title, defaultUri, filters }));
}

/** A report is shown in the editor: a browser cannot reach a remote file, nor be handed every local path. */
async function open(uri: Uri): Promise<void> {
  if (!/\.html?$/i.test(uri.path)) return commands.executeCommand("vscode.open", uri);
  const page = new TextDecoder().decode(await workspace.fs.readFile(uri));
  const options = { enableScripts: true, localResourceRoots: [] };
  window.createWebviewPanel("graphSampler.report", nameOf(uri), ViewColumn.Active, options).webview.html = page;
}

/** The save dialog has asked about replacing the target, but not about the files that go with it. */
export async function deliver(
  target: Uri,
  files: OutputFile[],
  inputs: string[] = [],
  remarks: string[] = [],
): Promise<void> {
  const uris = files.map(({ path }) => uriOfPath(target, path));
  const found = await Promise.all(uris.map(stat));
  const replaced = uris.filter((uri, at) => found[at] && pathOfUri(uri) !== pathOfUri(target));
  if (replaced.length) {
    await answered(
      window.showWarningMessage(`Replace ${replaced.map(nameOf).join(", ")}?`, { modal: true }, "Replace"),
    );
  }
  await writeFiles(target, files, inputs);
  // One message, since VS Code holds back a notification that closely follows others.
  const message = [`Saved ${uris.map(nameOf).join(", ")}.`, ...remarks].join(" ");
  void guarded(target, async () => {
    await answered(window.showInformationMessage(plain(message), "Open"));
    await open(uris[0]);
  });
}
