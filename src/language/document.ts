import { findNodeAtLocation, getNodeValue, type Node, parseTree } from "jsonc-parser";
import type { Range } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import type { KeyPath } from "../core/errors";
import { pathOfUri, resolveFile } from "../formats/paths";

/** An open study, read leniently: while it is being typed it is rarely valid. */
export interface StudyDocument {
  document: TextDocument;
  path: string;
  root: Node | undefined;
}

export const pathOf = (uri: string): string => pathOfUri(URI.parse(uri));

export function studyDocument(document: TextDocument): StudyDocument {
  return { document, path: pathOf(document.uri), root: parseTree(document.getText()) };
}

export function nodeAt({ root }: StudyDocument, key: KeyPath): Node | undefined {
  return root && findNodeAtLocation(root, key);
}

export function valueAt(study: StudyDocument, key: KeyPath): unknown {
  const node = nodeAt(study, key);
  return node && getNodeValue(node);
}

/** The node of a value's key, or the value itself where it is an item of a list. */
export function nameOf(value: Node): Node {
  return value.parent?.type === "property" ? (value.parent.children?.[0] ?? value) : value;
}

export function rangeOf({ document }: StudyDocument, { offset, length }: { offset: number; length: number }): Range {
  return { start: document.positionAt(offset), end: document.positionAt(offset + length) };
}

/** The value of every `file` key, with the path that it means. */
export function namedFiles(study: StudyDocument, node = study.root): { node: Node; path: string }[] {
  const children = node?.children ?? [];
  const [name, value] = children;
  if (node?.type === "property" && name.value === "file" && value?.type === "string") {
    return [{ node: value, path: resolveFile(study.path, value.value) }];
  }
  return children.flatMap((child) => namedFiles(study, child));
}
