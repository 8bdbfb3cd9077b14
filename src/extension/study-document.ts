import { Range, type Uri, workspace, WorkspaceEdit } from "vscode";
import { InputError, type StudyEdit } from "../core/errors";
import { decodeText } from "../formats/text";
import { editStudy } from "../study/edit";
import { filesAt } from "./files";

/** The study as the user sees it: with its unsaved changes, if it has any. */
export async function studyText(uri: Uri): Promise<string> {
  const open = workspace.textDocuments.find((document) => document.uri.toString() === uri.toString());
  return open?.isDirty ? open.getText() : decodeText(await filesAt(uri).read(uri.path), uri.path);
}

/** Makes one undoable edit. It is saved unless the user has unsaved changes of their own. */
export async function applyEdits(uri: Uri, edits: StudyEdit[]): Promise<void> {
  const document = await workspace.openTextDocument(uri);
  const wasSaved = !document.isDirty;
  const before = document.getText();
  const edit = new WorkspaceEdit();
  edit.replace(uri, new Range(document.positionAt(0), document.positionAt(before.length)), editStudy(before, edits));
  if (!(await workspace.applyEdit(edit))) {
    throw new InputError("it could not be changed. Is it read-only?", { file: uri.path });
  }
  if (wasSaved) await document.save();
}
