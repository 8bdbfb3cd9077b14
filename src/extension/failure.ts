import { commands, Range, type Uri, ViewColumn, window } from "vscode";
import { InputError } from "../core/errors";
import { uriOfPath } from "../formats/paths";
import { Cancelled } from "./engine";
import { nameOf, stat } from "./files";

export const log = window.createOutputChannel("Product Graph Sampler", { log: true });

/** Logs a failure and returns what to tell the user. A stack trace goes to the log only. */
export function describe(error: unknown): string {
  if (error instanceof InputError) {
    log.warn(error.message);
    return error.message;
  }
  log.error(error instanceof Error ? error : String(error));
  const cause = error instanceof Error ? error.message : String(error);
  return `Product Graph Sampler failed: ${cause} Its log, in the Output view, has the details.`;
}

/** The file at fault, if there is one to open. `anchor` is any URI on the same file system. */
export async function fileAtFault(error: unknown, anchor: Uri): Promise<Uri | undefined> {
  if (!(error instanceof InputError) || !error.place.file) return undefined;
  const uri = uriOfPath(anchor, error.place.file);
  return (await stat(uri))?.isFolder === false ? uri : undefined;
}

export async function openPlace(error: unknown, anchor: Uri): Promise<void> {
  const uri = await fileAtFault(error, anchor);
  if (!uri) return;
  const { line = 1, column = 1 } = (error as InputError).place;
  const selection = new Range(line - 1, column - 1, line - 1, column - 1);
  await commands.executeCommand("vscode.open", uri, { selection, viewColumn: ViewColumn.Beside });
}

/** Notifications turn `[text](target)` into a link, which a label from a file must not become. */
export function plain(message: string): string {
  return message.replaceAll("](", "] (");
}

async function notify(error: unknown, anchor?: Uri): Promise<void> {
  const message = plain(describe(error));
  const file = anchor && (await fileAtFault(error, anchor));
  if (file) {
    if (await window.showErrorMessage(message, `Open ${nameOf(file)}`)) await openPlace(error, file);
  } else if (await window.showErrorMessage(message, "Show Log")) log.show();
}

/** Runs a user's action. A failure becomes one notification, with a button that opens the place. */
export async function guarded(anchor: Uri | undefined, action: () => Promise<unknown>): Promise<void> {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Cancelled)) void notify(error, anchor);
  }
}
