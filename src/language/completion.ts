import { getLocation } from "jsonc-parser";
import type { CompletionList, Position } from "vscode-languageserver";
import type { RunOptions } from "../study/run";
import { rangeOf, type StudyDocument } from "./document";
import { jsonService } from "./json-service";
import { suggest } from "./suggestions";

/** Longer lists are narrowed as the user types. */
const MOST_ITEMS = 500;

/** The start of a JSON string as plain text. A backslash that is not yet doubled counts as one. */
function unquoted(start: string): string {
  return start.replace(/^"|(?<!\\)"$/g, "").replace(/\\(["\\/])/g, "$1");
}

/** Values from the data where the key names a part of it, and the schema's keys and values. */
export async function complete(
  study: StudyDocument,
  position: Position,
  options: RunOptions,
): Promise<CompletionList | null> {
  const { document } = study;
  const offset = document.offsetAt(position);
  const { path: key, isAtPropertyKey, previousNode } = getLocation(document.getText(), offset);
  const isTyping = previousNode && (isAtPropertyKey || previousNode.type !== "property");
  const current = isTyping ? previousNode : { offset, length: 0 };
  const typed = unquoted(document.getText().slice(current.offset, offset));
  const found = await suggest({ study, key, typed, options }, isAtPropertyKey);
  const general = await jsonService.doComplete(document, position, jsonService.parseJSONDocument(document));
  if (!found) return general;

  const isLong = found.length > MOST_ITEMS;
  const fitting = isLong ? found.filter(({ label }) => label.toLowerCase().includes(typed.toLowerCase())) : found;
  const items = fitting.slice(0, MOST_ITEMS).map((item) => {
    const newText = JSON.stringify(item.label);
    return { ...item, filterText: newText, textEdit: { range: rangeOf(study, current), newText } };
  });
  // A key such as "rowLabels" takes true and false too.
  const others = general?.items.filter(({ label }) => label === "true" || label === "false") ?? [];
  return { isIncomplete: isLong || key.at(-1) === "file", items: [...items, ...others] };
}
