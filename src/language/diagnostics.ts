import { type CodeAction, type Diagnostic, DiagnosticSeverity, type Range, type TextEdit } from "vscode-languageserver";
import { URI } from "vscode-uri";
import type { Fix, InputError, KeyPath, Notice, Place } from "../core/errors";
import { editStudy } from "../formats/jsonc";
import { isWithin, uriOfPath } from "../formats/paths";
import { checkStudy, type RunOptions } from "../study/run";
import { namedFiles, nameOf, nodeAt, rangeOf, type StudyDocument } from "./document";

const SOURCE = "Product Graph Sampler";

/** What a diagnostic carries to the editor and back, for its quick fixes. */
interface Remedies {
  key?: KeyPath;
  fixes: Fix[];
}

function characterAt({ line = 1, column = 1 }: Place): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: line - 1, character: column } };
}

/** The key at fault or the nearest that exists; for a fault in a data file, the key that names that file. */
function rangeOfPlace(study: StudyDocument, place: Place): Range {
  const { key = [], file = study.path } = place;
  for (let depth = key.length; depth > 0; depth--) {
    const node = nodeAt(study, key.slice(0, depth));
    const name = node && nameOf(node);
    if (name) return rangeOf(study, name.children ? { offset: name.offset, length: 1 } : name);
  }
  if (file === study.path) return characterAt(place);
  const named = namedFiles(study).find(({ path }) => isWithin(file, path));
  return named ? rangeOf(study, named.node) : characterAt({});
}

function diagnosticOf(study: StudyDocument, place: Place, message: string, fixes: Fix[] = []): Diagnostic {
  const { file = study.path, line, key } = place;
  const location = { uri: uriOfPath(URI.parse(study.document.uri), file).toString(), range: characterAt(place) };
  return {
    range: rangeOfPlace(study, place),
    source: SOURCE,
    message,
    relatedInformation: file !== study.path && line ? [{ location, message: "The place in the data" }] : undefined,
    data: { key, fixes } satisfies Remedies,
  };
}

function errorOf(study: StudyDocument, { place, reason, message, fixes }: InputError): Diagnostic {
  const text = (place.file ?? study.path) === study.path ? reason[0].toUpperCase() + reason.slice(1) : message;
  return { ...diagnosticOf(study, place, text, fixes), severity: DiagnosticSeverity.Error };
}

/** A notice that names no place is about the data. */
function warningOf(study: StudyDocument, { code, text, place = { key: ["signal"] }, remedies }: Notice): Diagnostic {
  return { ...diagnosticOf(study, place, text, remedies), severity: DiagnosticSeverity.Warning, code };
}

/** The faults and the notices that a run would report before its heavy work. */
export async function diagnose(study: StudyDocument, options: RunOptions): Promise<Diagnostic[]> {
  const { faults, notices } = await checkStudy(study.path, { ...options, text: study.document.getText() });
  return [...faults.map((fault) => errorOf(study, fault)), ...notices.map((notice) => warningOf(study, notice))];
}

/** Replaces only what differs, so that the cursor and the folds stay where they are. */
function changeTo(study: StudyDocument, after: string): TextEdit {
  const before = study.document.getText();
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const range = rangeOf(study, { offset: head, length: before.length - head - tail });
  return { range, newText: after.slice(head, after.length - tail) };
}

function editsOf(study: StudyDocument, key: KeyPath, fix: Fix): TextEdit[] {
  if ("edits" in fix) return [changeTo(study, editStudy(study.document.getText(), fix.edits))];
  const node = nodeAt(study, key);
  return node ? [{ range: rangeOf(study, nameOf(node)), newText: JSON.stringify(fix.rename) }] : [];
}

export function quickFixes(study: StudyDocument, diagnostics: Diagnostic[]): CodeAction[] {
  return diagnostics
    .filter(({ source }) => source === SOURCE)
    .flatMap((diagnostic) => {
      const { key = [], fixes } = diagnostic.data as Remedies;
      return fixes.map((fix) => ({
        title: fix.title,
        kind: "quickfix",
        diagnostics: [diagnostic],
        // A notice's remedy rests on a guess, so that Auto Fix must not apply it.
        isPreferred: fixes.length === 1 && diagnostic.severity === DiagnosticSeverity.Error,
        edit: { changes: { [study.document.uri]: editsOf(study, key, fix) } },
      }));
    });
}
