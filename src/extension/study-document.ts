import { Range, type Uri, workspace, WorkspaceEdit } from "vscode";
import { InputError } from "../core/errors";
import { decodeText } from "../formats/encodings";
import { pathOfUri } from "../formats/paths";
import { filesAt } from "./files";

/** The study as the user sees it: with its unsaved changes, if it has any. */
export async function studyText(uri: Uri): Promise<string> {
  const open = workspace.textDocuments.find((document) => document.uri.toString() === uri.toString());
  return open?.isDirty ? open.getText() : decodeText(await filesAt(uri).read(pathOfUri(uri)), pathOfUri(uri));
}

/** Makes one edit of the document. It is saved unless the user has unsaved changes of their own. */
export async function rewrite(uri: Uri, change: (before: string) => string): Promise<void> {
  const document = await workspace.openTextDocument(uri);
  const wasSaved = !document.isDirty;
  const before = document.getText();
  const edit = new WorkspaceEdit();
  edit.replace(uri, new Range(document.positionAt(0), document.positionAt(before.length)), change(before));
  if (!(await workspace.applyEdit(edit))) {
    throw new InputError("it could not be changed. Is it read-only?", { file: pathOfUri(uri) });
  }
  if (wasSaved) await document.save();
}
