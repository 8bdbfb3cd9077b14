import { commands, type ExtensionContext, Uri, window } from "vscode";
import type { ExportCommand } from "../views/shown";
import type { ViewName } from "../views/viewpoint";
import { estimate, exportOutput, type Given, outputs, reconstruct } from "./exports";
import { guarded, log } from "./failure";
import { isSource } from "./files";
import { serveStudies } from "./language";
import { ResultPanels, VIEW_TYPE } from "./result-panels";
import { activeFile, askForData, chooseSource, copyExample } from "./sources";

let stopServer: (() => Promise<void>) | undefined;

export function activate({ extensionUri: extension, subscriptions }: ExtensionContext): void {
  const panels = new ResultPanels(extension);
  subscriptions.push(log, panels, window.registerWebviewPanelSerializer(VIEW_TYPE, panels));
  stopServer = serveStudies(extension);

  function register(name: string, handler: (...args: never[]) => Promise<void>): void {
    subscriptions.push(commands.registerCommand(`graphSampler.${name}`, handler));
  }

  /** Menus pass a URI and the code lens its text. The palette passes nothing, and means the file in sight. */
  function registerOnFile(
    name: string,
    choose: (inSight?: Uri) => Promise<Uri>,
    act: (uri: Uri, given: Given) => Promise<unknown>,
  ): void {
    register(name, (argument?: unknown, given?: Given) => {
      const passed = typeof argument === "string" ? Uri.parse(argument) : argument;
      return guarded(undefined, async () => {
        const uri = await choose(passed instanceof Uri ? passed : (panels.active?.uri ?? activeFile()));
        await guarded(uri, () => act(uri, given ?? {}));
      });
    });
  }

  /** Resolves once a data file has its study, or has failed to get one. */
  async function design(uri: Uri, view?: ViewName): Promise<void> {
    const isData = !(await isSource(uri));
    const wasOpen = panels.has(uri);
    const session = panels.reveal(uri, isData);
    if (view) session.display.set({ opening: { view, serial: Date.now() } });
    if (wasOpen) void session.run();
    if (isData) await session.current().catch(() => {});
  }

  const anyFile = async (inSight?: Uri): Promise<Uri> => inSight ?? askForData();
  registerOnFile("design", anyFile, (uri) => design(uri));
  registerOnFile("check", anyFile, (uri) => design(uri, "Health"));
  registerOnFile("showResults", chooseSource, async (uri) => panels.reveal(uri));
  registerOnFile("reconstruct", chooseSource, (uri, given) => reconstruct(panels.reveal(uri), given));
  registerOnFile("estimate", anyFile, async (uri, given) =>
    estimate(panels.session(uri, !(await isSource(uri))), given),
  );
  for (const kind of Object.keys(outputs) as ExportCommand[]) {
    registerOnFile(kind, chooseSource, (uri, given) => exportOutput(panels.session(uri), kind, given));
  }
  register("openExample", (name?: string) =>
    guarded(undefined, async () => design(await copyExample(extension, name))),
  );
}

export async function deactivate(): Promise<void> {
  await stopServer?.();
}
