import { ProgressLocation, Uri, window } from "vscode";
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

/** Shows a notification, whose Cancel stops the worker, for as long as the work lasts. */
export async function withProgress<T>(title: string, engine: Engine<Service>, work: () => Promise<T>): Promise<T> {
  return window.withProgress({ location: ProgressLocation.Notification, title, cancellable: true }, (_, token) => {
    token.onCancellationRequested(() => engine.stop());
    return work();
  });
}
