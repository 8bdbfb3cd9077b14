import { ProgressLocation, Uri, window } from "vscode";
import type { Progress } from "../study/design/task";
import { Cancelled, Engine } from "./engine";
import { filesAt } from "./files";
import type { Host, Listener, Service } from "./service";

/** Resolves a dialog's answer, and treats a dismissed dialog as a cancellation. */
export async function answered<T>(dialog: Thenable<T | undefined>): Promise<T> {
  const answer = await dialog;
  if (answer === undefined) throw new Cancelled();
  return answer;
}

/** A worker that reads from the file system of `anchor`. */
export function createEngine(extension: Uri, anchor: Uri, listener: Listener): Engine<Service> {
  const host: Host = { ...filesAt(anchor), ...listener };
  const workerData = { onDisk: anchor.scheme === "file" };
  return new Engine<Service>(Uri.joinPath(extension, "dist", "worker.js").fsPath, host, { workerData });
}

/** Shows a notification of the work's stage and share, whose Cancel stops the worker, for as long as the work lasts. */
export async function withProgress<T>(
  title: string,
  owner: { engine: Engine<Service>; onProgress?: Progress },
  work: () => Promise<T>,
): Promise<T> {
  return window.withProgress({ location: ProgressLocation.Notification, title, cancellable: true }, (bar, token) => {
    token.onCancellationRequested(() => owner.engine.stop());
    let shown = 0;
    owner.onProgress = (message, share = 0) => {
      bar.report({ message, increment: 100 * Math.max(0, share - shown) });
      shown = Math.max(shown, share);
    };
    return work().finally(() => (owner.onProgress = undefined));
  });
}
