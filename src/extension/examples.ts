import { Uri, window, workspace } from "vscode";
import { stat } from "./files";
import { answered } from "./workers";

interface Example {
  folder: string;
  title: string;
  detail: string;
  study: string;
}

async function destination(): Promise<Uri> {
  const roots = workspace.workspaceFolders ?? [];
  const title = "Choose a Folder for the Example";
  if (roots.length === 1) return roots[0].uri;
  if (roots.length) return (await answered(window.showWorkspaceFolderPick({ placeHolder: title }))).uri;
  const [folder] = await answered(window.showOpenDialog({ title, canSelectFolders: true, canSelectFiles: false }));
  return folder;
}

/** Copies a bundled example into the workspace, keeping any file of an earlier copy. Returns its study. */
export async function copyExample(extension: Uri, name?: string): Promise<Uri> {
  const bundled = Uri.joinPath(extension, "dist", "examples");
  const index = await workspace.fs.readFile(Uri.joinPath(bundled, "index.json"));
  const examples = (JSON.parse(new TextDecoder().decode(index)) as Example[]).map((example) => ({
    ...example,
    label: example.title,
  }));
  const { folder, study } =
    examples.find((example) => example.folder === name) ??
    (await answered(window.showQuickPick(examples, { title: "Open Example" })));
  const copy = Uri.joinPath(await destination(), folder);
  await workspace.fs.createDirectory(copy);
  for (const [file] of await workspace.fs.readDirectory(Uri.joinPath(bundled, folder))) {
    const target = Uri.joinPath(copy, file);
    if (!(await stat(target))) await workspace.fs.copy(Uri.joinPath(bundled, folder, file), target);
  }
  return Uri.joinPath(copy, study);
}
