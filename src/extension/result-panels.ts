import { randomUUID } from "node:crypto";
import { parse } from "jsonc-parser";
import {
  commands,
  Uri,
  ViewColumn,
  type Webview,
  type WebviewPanel,
  type WebviewPanelSerializer,
  window,
} from "vscode";
import { editStudy } from "../formats/jsonc";
import type { Study } from "../study/schema";
import { connect } from "../views/channel";
import type { Panel, View } from "../views/protocol";
import { ruleEdits } from "../views/rule-edits";
import type { Command } from "../views/shown";
import { Cancelled } from "./engine";
import { exportReadings, outputs, saveChart } from "./exports";
import { describe, guarded, openPlace } from "./failure";
import { isSource, stemOf } from "./files";
import { Session } from "./session";

/** What a view may ask of its session. */
function requestsOf(session: Session): Panel {
  const act = (action: () => unknown): Promise<void> => guarded(session.uri, async () => action());
  return {
    state: () => session.display.state,
    answer: (query) =>
      session.answer(query).catch((error) => {
        throw error instanceof Cancelled ? error : new Error(describe(error));
      }),
    edit: (edits) => session.edit((text) => editStudy(text, edits)),
    // The lists come from the text, since the view may not yet show the last change of them.
    setRule: (factor, keys, rule) =>
      session.edit((text) => editStudy(text, ruleEdits(parse(text) as Study, factor, keys, rule))),
    undo: () => session.step(-1),
    redo: () => session.step(1),
    choose: (option) => session.choose(option),
    run: () => void session.run(),
    cancel: () => session.cancel(),
    openStudy: () => act(() => window.showTextDocument(session.uri, { viewColumn: ViewColumn.Beside })),
    showFailure: () => act(() => openPlace(session.display.error, session.uri)),
    command: (name) => act(() => commands.executeCommand(`graphSampler.${name}`, session.uri)),
    exportReadings: (as) => act(() => exportReadings(session, as)),
    saveChart: (name, base64) => act(() => saveChart(session.uri, name, Buffer.from(base64, "base64"))),
  };
}

/** The page that loads the results view from the folder of bundles. It holds no text of the user's. */
function pageHtml(webview: Webview, bundles: Uri): string {
  const nonce = randomUUID();
  const address = (name: string): string => webview.asWebviewUri(Uri.joinPath(bundles, name)).toString();
  const policy = [
    // Nothing loads, and nothing leaves, unless a rule below allows it.
    "default-src 'none'",
    // Only our own bundle runs.
    `script-src 'nonce-${nonce}'`,
    // Each chart holds a <style>, and the toolkit's controls set inline styles.
    `style-src ${webview.cspSource} 'unsafe-inline'`,
    // Legends, heat maps and charts being saved are images made in memory.
    "img-src data: blob:",
  ];
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${address("webview.css")}">
  </head>
  <body>
    <div id="root"></div>
    <script nonce="${nonce}" src="${address("webview.js")}"></script>
  </body>
</html>`;
}

export const VIEW_TYPE = "graphSampler.results";

interface Open {
  panel: WebviewPanel;
  session: Session;
}

/** The results panels, one for each open study, saved design or data file. */
export class ResultPanels implements WebviewPanelSerializer<{ source?: string } | undefined> {
  private readonly open = new Set<Open>();
  private offered = "";

  constructor(private readonly extension: Uri) {}

  /** The session of the panel that has the focus. */
  get active(): Session | undefined {
    return [...this.open].find(({ panel }) => panel.active)?.session;
  }

  has(uri: Uri): boolean {
    return !!this.find(uri);
  }

  /** The session of a file. Where there is none, this opens a panel and starts a run. */
  session(uri: Uri, isData = false): Session {
    const known = this.find(uri);
    if (known) return known.session;
    // Beside a study that is being edited, so that both stay in sight.
    const editing = !isData && window.activeTextEditor?.document.uri.toString() === uri.toString();
    const panel = window.createWebviewPanel(VIEW_TYPE, "", editing ? ViewColumn.Beside : ViewColumn.Active);
    return this.attach(panel, uri, isData);
  }

  reveal(uri: Uri, isData = false): Session {
    this.find(uri)?.panel.reveal();
    return this.session(uri, isData);
  }

  async deserializeWebviewPanel(panel: WebviewPanel, state?: { source?: string }): Promise<void> {
    const uri = state?.source && Uri.parse(state.source);
    const isData = !!uri && !(await isSource(uri).catch(() => false));
    if (uri && !this.has(uri)) this.attach(panel, uri, isData);
    else panel.dispose();
  }

  dispose(): void {
    for (const { session } of this.open) session.dispose();
  }

  private find(uri: Uri, except?: Open): Open | undefined {
    return [...this.open].find((each) => each !== except && each.session.uri.toString() === uri.toString());
  }

  private attach(panel: WebviewPanel, uri: Uri, isData: boolean): Session {
    const { webview } = panel;
    const bundles = Uri.joinPath(this.extension, "dist");
    const session: Session = new Session(this.extension, uri, isData, (change) => {
      // A view that is unloaded never replies.
      view.remote.update(change).catch(() => {});
      if (change.source) this.rename(entry);
      if (change.overview) this.offerCommands();
    });
    const entry = { panel, session };
    const view = connect<View>(
      {
        post: (message) => this.open.has(entry) && webview.postMessage(message),
        listen: (receive) => webview.onDidReceiveMessage(receive),
      },
      requestsOf(session),
    );
    panel.iconPath = Uri.joinPath(this.extension, "media", "icon.png");
    webview.options = { enableScripts: true, localResourceRoots: [bundles] };
    webview.html = pageHtml(webview, bundles);
    panel.onDidChangeViewState(() => this.offerCommands());
    panel.onDidDispose(() => {
      this.open.delete(entry);
      session.dispose();
      this.offerCommands();
    });
    this.open.add(entry);
    this.rename(entry);
    void session.run();
    return session;
  }

  /** A data file's panel gives way where its study turns out to have one already. */
  private rename(entry: Open): void {
    entry.panel.title = `${stemOf(entry.session.uri)}: Results`;
    const older = this.find(entry.session.uri, entry);
    if (!older) return;
    entry.panel.dispose();
    older.panel.reveal();
  }

  /** Tells the palette which commands apply to the panel in focus. */
  private offerCommands(): void {
    const offered = this.active?.display.state.overview?.commands ?? [];
    if (this.offered === offered.join()) return;
    this.offered = offered.join();
    for (const name of [...Object.keys(outputs), "reconstruct", "estimate"] as Command[]) {
      void commands.executeCommand("setContext", `graphSampler.offers.${name}`, offered.includes(name));
    }
  }
}
