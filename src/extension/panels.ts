import { commands, Uri, ViewColumn, type WebviewPanel, type WebviewPanelSerializer, window } from "vscode";
import type { Command, ToHost, ToView } from "../views/protocol";
import { Cancelled } from "./engine";
import { saveChart } from "./exports";
import { describe, guarded } from "./failure";
import { nameOf, stemOf } from "./files";
import { pageHtml } from "./page";
import { Session } from "./session";

export const VIEW_TYPE = "graphSampler.results";

/** The results panels, one for each open study or saved design. */
export class Panels implements WebviewPanelSerializer<{ source?: string } | undefined> {
  private readonly open = new Map<string, { panel: WebviewPanel; session: Session }>();

  constructor(private readonly extension: Uri) {}

  /** The source of the panel that has the focus. */
  get active(): Uri | undefined {
    return [...this.open.values()].find(({ panel }) => panel.active)?.session.uri;
  }

  has(uri: Uri): boolean {
    return this.open.has(uri.toString());
  }

  /** The session of a source. Where there is none, this opens a panel and starts a run. */
  session(uri: Uri): Session {
    const known = this.open.get(uri.toString());
    if (known) return known.session;
    // Beside a study that is being edited, so that both stay in sight.
    const editing = window.activeTextEditor?.document.uri.toString() === uri.toString();
    return this.attach(window.createWebviewPanel(VIEW_TYPE, "", editing ? ViewColumn.Beside : ViewColumn.Active), uri);
  }

  reveal(uri: Uri): Session {
    this.open.get(uri.toString())?.panel.reveal();
    return this.session(uri);
  }

  async deserializeWebviewPanel(panel: WebviewPanel, state?: { source?: string }): Promise<void> {
    const uri = state?.source && Uri.parse(state.source);
    if (uri && !this.has(uri)) this.attach(panel, uri);
    else panel.dispose();
  }

  dispose(): void {
    for (const { session } of this.open.values()) session.dispose();
  }

  private attach(panel: WebviewPanel, uri: Uri): Session {
    const { webview } = panel;
    const bundles = Uri.joinPath(this.extension, "dist");
    let closed = false;
    const post = (message: ToView): void => void (closed || webview.postMessage(message));
    const session = new Session(this.extension, uri, post);
    panel.title = `${stemOf(uri)}: Results`;
    panel.iconPath = Uri.joinPath(this.extension, "media", "icon.png");
    webview.options = { enableScripts: true, localResourceRoots: [bundles] };
    webview.onDidReceiveMessage((message: ToHost) => guarded(uri, () => receive(message, session, post)));
    webview.html = pageHtml(webview, bundles);
    panel.onDidDispose(() => {
      closed = true;
      this.open.delete(uri.toString());
      session.dispose();
    });
    this.open.set(uri.toString(), { panel, session });
    void session.run();
    return session;
  }
}

async function receive(message: ToHost, session: Session, post: (message: ToView) => void): Promise<unknown> {
  switch (message.type) {
    case "ready":
      post({ type: "source", source: session.uri.toString(), title: nameOf(session.uri) });
      return session.state().forEach(post);
    case "query":
      return session.answer(message.query).then(
        (answer) => post({ type: "answer", id: message.id, answer }),
        (error) =>
          post({
            type: "unanswered",
            id: message.id,
            message: error instanceof Cancelled ? error.message : describe(error),
          }),
      );
    case "edit":
      return session.edit(message.edits);
    case "saveChart":
      return saveChart(session.uri, message.name, Buffer.from(message.base64, "base64"));
    case "command":
      return perform(message.command, session);
    case "cancel":
      return session.cancel();
  }
}

async function perform(command: Command, session: Session): Promise<unknown> {
  if (command === "run") return session.run();
  if (command === "showFailure") return session.showFailure();
  if (command === "openStudy") return window.showTextDocument(session.uri, { viewColumn: ViewColumn.Beside });
  return commands.executeCommand(`graphSampler.${command}`, session.uri);
}
