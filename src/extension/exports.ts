import { basename, extname } from "node:path/posix";
import { commands, Uri, ViewColumn, window, workspace } from "vscode";
import { InputError } from "../core/errors";
import { pathOfUri, uriOfPath } from "../formats/paths";
import type { OutputFile } from "../study/output/signal-files";
import type { Remote } from "../views/channel";
import type { ExportCommand } from "../views/shown";
import { Cancelled } from "./engine";
import { guarded, plain } from "./failure";
import { folderOf, nameOf, stat, stemOf, writeFiles } from "./files";
import type { Made, Service, StudySource } from "./service";
import type { Session } from "./session";
import { answered, withProgress } from "./workers";

/** How a save dialog offers a kind of file. */
export interface FileKind {
  title: string;
  suffix: string;
  filters: Record<string, string[]>;
}

function askTarget(beside: Uri, stem: string, { title, suffix, filters }: FileKind): Promise<Uri> {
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
async function deliver(target: Uri, files: OutputFile[], inputs: string[] = [], remarks: string[] = []): Promise<void> {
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

/** Answers that a caller of a command may give in advance, in place of the dialogs. */
export interface Given {
  target?: Uri;
  readings?: Uri;
  /** The places to estimate. A target without them asks for the data's own gaps. */
  places?: Uri;
}

const csv = { CSV: ["csv"] };
const gexf = { GEXF: ["gexf"] };
const signal = { ...csv, NumPy: ["npy"] };

export const outputs: Record<ExportCommand, FileKind> = {
  exportPlan: { title: "Export Sampling Plan", suffix: ".plan.csv", filters: csv },
  exportNodes: { title: "Export Picked Nodes", suffix: ".nodes.csv", filters: csv },
  exportPlaces: { title: "Export Picked Places", suffix: ".places.geojson", filters: { GeoJSON: ["geojson"] } },
  exportGraphs: { title: "Export Graphs", suffix: ".gexf", filters: gexf },
  exportProductGraph: { title: "Export Product Graph", suffix: ".product.gexf", filters: gexf },
  exportReconstruction: { title: "Export Reconstruction", suffix: ".reconstruction.csv", filters: signal },
  exportUncertainty: { title: "Export Uncertainty", suffix: ".deviation.csv", filters: signal },
  exportChance: { title: "Export Chances", suffix: ".chance.csv", filters: signal },
  exportReport: { title: "Export Report", suffix: ".report.html", filters: { HTML: ["html"] } },
  saveDesign: { title: "Save Design", suffix: ".design.json", filters: { Design: ["json"] } },
};

type Write = (service: Remote<Service>, source: StudySource, path: string) => Promise<OutputFile[] | Made>;

async function save(
  session: Session,
  title: string,
  target: Uri,
  write: Write,
  alsoRead: string[] = [],
): Promise<void> {
  const { engine } = session;
  const source = await session.current();
  const work = (): ReturnType<Write> => engine.use((service) => write(service, source, pathOfUri(target)));
  const made = await withProgress(title, session, work);
  const { files, remarks } = Array.isArray(made) ? { files: made, remarks: [] } : made;
  await deliver(target, files, [...(await engine.use((service) => service.inputs(source))), ...alsoRead], remarks);
}

/** A file that the session's worker can read. */
async function chooseFile({ uri }: Session, title: string, given?: Uri): Promise<string> {
  const [file] = given ? [given] : await answered(window.showOpenDialog({ title, defaultUri: folderOf(uri) }));
  if (file.scheme !== uri.scheme || (uri.scheme !== "file" && file.authority !== uri.authority)) {
    throw new InputError(`${nameOf(file)} is on another file system. Copy it beside ${nameOf(uri)}.`);
  }
  return pathOfUri(file);
}

export async function exportOutput(session: Session, kind: ExportCommand, given: Given): Promise<void> {
  await session.current();
  const target = given.target ?? (await askTarget(session.uri, stemOf(session.uri), outputs[kind]));
  await save(session, outputs[kind].title, target, (service, source, path) => service.output(source, kind, path));
}

/** Shows what field readings say of the whole signal. With a target it also writes that. */
export async function reconstruct(session: Session, given: Given): Promise<void> {
  await session.current();
  const path = await chooseFile(session, "Choose the Readings", given.readings);
  await withProgress("Reconstruct from Readings", session, () => session.showReadings(path));
  if (given.target) await exportReadings(session, "table", given.target);
}

export async function exportReadings(session: Session, as: "table" | "report", given?: Uri): Promise<void> {
  const { readings } = await session.current();
  if (!readings) throw new Cancelled();
  const kind = as === "report" ? outputs.exportReport : { ...outputs.exportReconstruction, suffix: ".full.csv" };
  const file = uriOfPath(session.uri, readings.path);
  const target = given ?? (await askTarget(file, stemOf(file), kind));
  await save(session, kind.title, target, (service, source, path) => service.readingsOutput(source, path), [
    readings.path,
  ]);
}

/** Estimates from every known value: in the data's own gaps, or at other places. */
export async function estimate(session: Session, given: Given): Promise<void> {
  const title = "Estimate";
  const choices = [
    { label: "Fill the gaps in the data", elsewhere: false },
    { label: "Estimate at other places", detail: "from a table of positions", elsewhere: true },
  ];
  await session.current();
  const elsewhere =
    given.places ?? (given.target ? false : (await answered(window.showQuickPick(choices, { title }))).elsewhere);
  const places = elsewhere ? await chooseFile(session, "Choose the Places", given.places) : null;
  const kind = {
    title: "Save the Estimate",
    suffix: ".estimate.csv",
    filters: { ...signal, NetCDF: ["nc"], GeoTIFF: ["tif"] },
  };
  const target = given.target ?? (await askTarget(session.uri, stemOf(session.uri), kind));
  await save(
    session,
    title,
    target,
    (service, source, path) => service.estimate(source, places, path),
    places ? [places] : [],
  );
}

export async function saveChart(source: Uri, name: string, data: Uint8Array): Promise<void> {
  const suffix = `.${basename(name)}`;
  const filters = { Image: [extname(name).slice(1)] };
  const target = await askTarget(source, stemOf(source), { title: "Save Chart", suffix, filters });
  await deliver(target, [{ path: pathOfUri(target), data }]);
}
