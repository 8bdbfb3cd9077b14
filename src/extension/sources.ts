import { Uri, window, workspace } from "vscode";
import { InputError } from "../core/errors";
import { isSource, nameOf, stat } from "./files";
import { answered } from "./workers";

/** The file in the active tab, whichever kind of editor shows it. */
export function activeFile(): Uri | undefined {
  const uri = (window.tabGroups.activeTabGroup.activeTab?.input as { uri?: Uri } | undefined)?.uri;
  return uri?.scheme === "untitled" ? undefined : uri;
}

export async function askForData(): Promise<Uri> {
  const [uri] = await answered(window.showOpenDialog({ title: "Choose a Data File or a Study" }));
  return uri;
}

/** The study or saved design that a command is meant for: the one in sight, or else the user's pick. */
export async function chooseSource(inSight: Uri | undefined): Promise<Uri> {
  if (inSight && (await isSource(inSight))) return inSight;
  const found = await workspace.findFiles("**/*.{sampler,design}.json", "**/node_modules/**");
  if (!found.length)
    throw new InputError("This workspace has no study. Right-click a data file and choose Design Sampler.");
  if (found.length === 1) return found[0];
  const items = found
    .map((uri) => ({ label: nameOf(uri), description: workspace.asRelativePath(uri), uri }))
    .sort((a, b) => a.description.localeCompare(b.description));
  return (await answered(window.showQuickPick(items, { title: "Choose a Study or a Saved Design" }))).uri;
}

interface Example {
  folder: string;
  title: string;
  detail: string;
  study: string;
}

/** An empty file that tells a copy of an example from a user's own folder of the same name. */
const MARK = ".graph-sampler-example";

async function destination(): Promise<Uri> {
  const roots = workspace.workspaceFolders ?? [];
  const title = "Choose a Folder for the Example";
  if (roots.length === 1) return roots[0].uri;
  if (roots.length) return (await answered(window.showWorkspaceFolderPick({ placeHolder: title }))).uri;
  const [folder] = await answered(window.showOpenDialog({ title, canSelectFolders: true, canSelectFiles: false }));
  return folder;
}

/** `NAME`, or `NAME-2` and so on where a folder of that name is there that is no earlier copy. */
async function folderFor(root: Uri, name: string): Promise<Uri> {
  for (let n = 1; ; n++) {
    const folder = Uri.joinPath(root, n > 1 ? `${name}-${n}` : name);
    if (!(await stat(folder)) || (await stat(Uri.joinPath(folder, MARK)))) return folder;
  }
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
  const copy = await folderFor(await destination(), folder);
  await workspace.fs.createDirectory(copy);
  await workspace.fs.writeFile(Uri.joinPath(copy, MARK), new Uint8Array());
  for (const [file] of await workspace.fs.readDirectory(Uri.joinPath(bundled, folder))) {
    const target = Uri.joinPath(copy, file);
    if (!(await stat(target))) await workspace.fs.copy(Uri.joinPath(bundled, folder, file), target);
  }
  return Uri.joinPath(copy, study);
}
