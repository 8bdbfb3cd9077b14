// Edits of JSON with comments.
import { applyEdits, createScanner, findNodeAtLocation, modify, type Node, parseTree } from "jsonc-parser";
import type { StudyEdit } from "../core/errors";

/** Applies edits to a study's text, keeping its comments and its layout. */
export function editStudy(text: string, edits: StudyEdit[]): string {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: !indent.includes("\t"), tabSize: indent.length };
  return edits.reduce((before, { key, value }) => {
    const replaces = findNodeAtLocation(parseTree(before) as Node, key);
    if (value === undefined) return replaces ? without(before, replaces) : before;
    if (!replaces) return applyEdits(before, modify(before, key, value, { formattingOptions }));
    return applyEdits(before, [{ offset: replaces.offset, length: replaces.length, content: inline(value) }]);
  }, text);
}

/** A copy of a study with the edits made. */
export function editedCopy<T extends object>(study: T, edits: StudyEdit[]): T {
  return JSON.parse(editStudy(JSON.stringify(study), edits)) as T;
}

/** Removes a key or an item and one comma. The library's own removal takes neighbouring comments with it. */
function without(text: string, value: Node): string {
  const item = value.parent?.type === "property" ? value.parent : value;
  const siblings = item.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(item) - 1];
  const comma = commaAfter(text, item) ?? (previous && commaAfter(text, previous));
  const offset = text.slice(0, item.offset).search(/(?<=[,[{])\s*$|[ \t]*$/);
  const edits = [{ offset, length: item.offset + item.length - offset, content: "" }];
  const followed = /^\s*,?[ \t]*[^\s,]/.test(text.slice(item.offset + item.length).split("\n")[0]);
  // What follows on the item's line must not join a comment on the line above.
  if (followed) edits[0] = { offset: item.offset, length: item.length, content: "" };
  return applyEdits(text, comma ? [...edits, { offset: comma, length: 1, content: "" }] : edits);
}

function commaAfter(text: string, { offset, length }: Node): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(offset + length);
  scanner.scan();
  return text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
}

/** JSON on one line, spaced as a person would. */
export function inline(value: unknown): string {
  return JSON.stringify(value, null, 1)
    .replace(/\[\n */g, "[")
    .replace(/\n *\]/g, "]")
    .replace(/\n */g, " ");
}
