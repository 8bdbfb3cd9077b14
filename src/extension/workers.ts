import { ProgressLocation, Uri, window } from "vscode";
import type { Question } from "../study/draft/question";
import { Cancelled, Engine } from "./engine";
import { filesAt } from "./files";
import type { Host, Service } from "./service";

/** Resolves a dialog's answer, and treats a dismissed dialog as a cancellation. */
export async function answered<T>(dialog: Thenable<T | undefined>): Promise<T> {
  const answer = await dialog;
  if (answer === undefined) throw new Cancelled();
  return answer;
}

/** A worker that reads from the file system of `anchor`. */
export function createEngine(extension: Uri, anchor: Uri, progress: Host["progress"] = () => {}): Engine<Service> {
  async function ask({ title, options }: Question): Promise<number> {
    const items = options.map((option, index) => ({ ...option, index }));
    const picked = await window.showQuickPick(items, { title, ignoreFocusOut: true });
    if (!picked) engine.stop();
    return picked?.index ?? -1;
  }
  const host: Host = { ...filesAt(anchor), progress, ask };
  const engine = new Engine<Service>(Uri.joinPath(extension, "dist", "worker.js").fsPath, host);
  return engine;
}

/** Shows a notification, whose Cancel stops the worker, for as long as the work lasts. */
export async function withProgress<T>(title: string, engine: Engine<Service>, work: () => Promise<T>): Promise<T> {
  return window.withProgress({ location: ProgressLocation.Notification, title, cancellable: true }, (_, token) => {
    token.onCancellationRequested(() => engine.stop());
    return work();
  });
}
