import { type Uri, window, workspace } from "vscode";
import { InputError } from "../core/errors";
import { isSource, nameOf } from "./files";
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
