import { commands, type ExtensionContext, Uri, window } from "vscode";
import { copyExample } from "./examples";
import { exportOutput, type Given, outputs, reconstruct } from "./exports";
import { guarded, log } from "./failure";
import { isSource } from "./files";
import { serveStudies } from "./language";
import { Panels, VIEW_TYPE } from "./panels";
import type { Output } from "./service";
import { activeFile, askForData, chooseSource, studyOf } from "./sources";

let stopServer: (() => Promise<void>) | undefined;

export function activate({ extensionUri: extension, subscriptions }: ExtensionContext): void {
  const panels = new Panels(extension);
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
        const uri = await choose(passed instanceof Uri ? passed : (panels.active ?? activeFile()));
        await guarded(uri, () => act(uri, given ?? {}));
      });
    });
  }

  async function design(uri: Uri): Promise<void> {
    const source = (await isSource(uri)) ? uri : await studyOf(extension, uri);
    const wasOpen = panels.has(source);
    const session = panels.reveal(source);
    if (wasOpen) void session.run();
  }

  registerOnFile("design", async (inSight) => inSight ?? askForData(), design);
  registerOnFile("showResults", chooseSource, async (uri) => panels.reveal(uri));
  registerOnFile("reconstruct", chooseSource, (uri, given) => reconstruct(panels.session(uri), given));
  for (const kind of Object.keys(outputs) as Output[]) {
    registerOnFile(kind, chooseSource, (uri, given) => exportOutput(panels.session(uri), kind, given));
  }
  register("openExample", (name?: string) =>
    guarded(undefined, async () => design(await copyExample(extension, name))),
  );
}

export async function deactivate(): Promise<void> {
  await stopServer?.();
}
