import { basename, extname } from "node:path/posix";
import { commands, env, Uri, window } from "vscode";
import { InputError } from "../core/errors";
import type { OutputFile } from "../study/exports";
import { plain } from "./failure";
import { folderOf, nameOf, stat, stemOf, writeFiles } from "./files";
import type { Output } from "./service";
import type { Session } from "./session";
import { answered, withProgress } from "./workers";

/** Answers that a caller of a command may give in advance, in place of the dialogs. */
export interface Given {
  target?: Uri;
  readings?: Uri;
}

interface Kind {
  title: string;
  suffix: string;
  filters: Record<string, string[]>;
}

const csv = { CSV: ["csv"] };
const gexf = { GEXF: ["gexf"] };
const signal = { ...csv, NumPy: ["npy"] };

export const outputs: Record<Output, Kind> = {
  exportPlan: { title: "Export Sampling Plan", suffix: ".plan.csv", filters: csv },
  exportNodes: { title: "Export Picked Nodes", suffix: ".nodes.csv", filters: csv },
  exportGraphs: { title: "Export Graphs", suffix: ".gexf", filters: gexf },
  exportProductGraph: { title: "Export Product Graph", suffix: ".product.gexf", filters: gexf },
  exportReconstruction: { title: "Export Reconstruction", suffix: ".reconstruction.csv", filters: signal },
  exportUncertainty: { title: "Export Uncertainty", suffix: ".deviation.csv", filters: signal },
  exportReport: { title: "Export Report", suffix: ".report.html", filters: { HTML: ["html"] } },
  saveDesign: { title: "Save Design", suffix: ".design.json", filters: { Design: ["json"] } },
};

function askTarget(beside: Uri, stem: string, { title, suffix, filters }: Kind): Promise<Uri> {
  const defaultUri = Uri.joinPath(folderOf(beside), stem + suffix);
  return answered(window.showSaveDialog({ title, defaultUri, filters }));
}

async function offerToOpen(uri: Uri, names: string): Promise<void> {
  if (!(await window.showInformationMessage(plain(`Saved ${names}.`), "Open"))) return;
  const inBrowser = extname(uri.path) === ".html" && !env.remoteName;
  await (inBrowser ? env.openExternal(uri) : commands.executeCommand("vscode.open", uri));
}

/** The save dialog has asked about replacing the target, but not about the files that go with it. */
async function deliver(target: Uri, files: OutputFile[]): Promise<void> {
  const uris = files.map(({ path }) => target.with({ path }));
  const found = await Promise.all(uris.map(stat));
  const replaced = uris.filter((uri, at) => found[at] && uri.path !== target.path);
  if (replaced.length) {
    await answered(
      window.showWarningMessage(`Replace ${replaced.map(nameOf).join(", ")}?`, { modal: true }, "Replace"),
    );
  }
  await writeFiles(target, files);
  void offerToOpen(uris[0], uris.map(nameOf).join(", "));
}

export async function exportOutput(session: Session, kind: Output, given: Given): Promise<void> {
  const { engine, uri } = session;
  await session.current();
  const target = given.target ?? (await askTarget(uri, stemOf(uri), outputs[kind]));
  const source = await session.current();
  const files = await withProgress(outputs[kind].title, engine, () =>
    engine.use((service) => service.output(source, kind, target.path)),
  );
  await deliver(target, files);
}

export async function reconstruct(session: Session, given: Given): Promise<void> {
  const { engine, uri } = session;
  const title = "Reconstruct from Readings";
  await session.current();
  const [readings] = given.readings
    ? [given.readings]
    : await answered(window.showOpenDialog({ title: "Choose the Readings", defaultUri: folderOf(uri) }));
  if (readings.scheme !== uri.scheme || readings.authority !== uri.authority) {
    throw new InputError(`${nameOf(readings)} is on another file system. Copy it beside ${nameOf(uri)}.`);
  }
  const stem = basename(readings.path, extname(readings.path));
  const target = given.target ?? (await askTarget(readings, stem, { title, suffix: ".full.csv", filters: signal }));
  const source = await session.current();
  const { files, warnings } = await withProgress(title, engine, () =>
    engine.use((service) => service.reconstruct(source, readings.path, target.path)),
  );
  await deliver(target, files);
  for (const warning of warnings) void window.showWarningMessage(plain(warning));
}

export async function saveChart(source: Uri, name: string, data: Uint8Array): Promise<void> {
  const suffix = `.${basename(name)}`;
  const filters = { Image: [extname(name).slice(1)] };
  const target = await askTarget(source, stemOf(source), { title: "Save Chart", suffix, filters });
  await deliver(target, [{ path: target.path, data }]);
}
