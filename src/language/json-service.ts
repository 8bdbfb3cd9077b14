import { findNodeAtOffset, getLocation, getNodePath } from "jsonc-parser";
import { getLanguageService, type JSONSchema } from "vscode-json-languageservice";
import type { CompletionList, Hover, Position } from "vscode-languageserver";
import { toJSONSchema } from "zod/mini";
import type { KeyPath } from "../core/errors";
import type { DataFile } from "../formats/data-file";
import type { RunOptions } from "../study/run";
import { studySchema } from "../study/schema";
import { rangeOf, type StudyDocument, valueAt } from "./document";
import { dataOf, datasetOf, fileOf, suggest } from "./suggestions";

const schema = toJSONSchema(studySchema, {
  target: "draft-7",
  override: ({ jsonSchema }) => {
    jsonSchema.markdownDescription = jsonSchema.description;
  },
}) as JSONSchema;

/** Completes and explains what the schema alone knows. It has no way to fetch other schemas. */
const jsonService = getLanguageService({
  clientCapabilities: { textDocument: { completion: { completionItem: { documentationFormat: ["markdown"] } } } },
});
jsonService.configure({ schemas: [{ uri: "sampler://study", fileMatch: ["*"], schema }] });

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

const MOST_NAMES = 8;

function listed(names: string[]): string {
  const rest = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

function shapeOf(data: DataFile, variable: unknown): string {
  if (data.kind === "network") return `A graph of ${data.network.labels.length} nodes.`;
  if (data.kind === "workbook") return `A workbook with the sheets ${listed(data.workbook.sheets)}.`;
  if (data.kind === "table") {
    const { header, height, width } = data.table;
    return `${height} rows × ${width} columns${header ? `: ${listed(header)}` : ""}.`;
  }
  const { variables } = data.container;
  const named = variables.filter(({ name }) => name === variable);
  return listed(
    (named.length ? named : variables).map(({ name, kind, shape }) => `${name} (${shape.join(" × ")}, ${kind})`),
  );
}

/** What the data says about a key. */
async function factsAbout(study: StudyDocument, key: KeyPath, options: RunOptions): Promise<string | null> {
  const name = key.at(-1);
  if (name === "file" || name === "variable") {
    const data = (await dataOf(study, key, options)) ?? (await fileOf(study, key, options));
    return data && shapeOf(data, name === "variable" && valueAt(study, key));
  }
  const index = key[0] === "factors" ? key[1] : key[1] === "perFactor" ? key[2] : undefined;
  const factor = typeof index === "number" && (await datasetOf(study, options))?.factors[index];
  return factor ? `${factor.name}: ${factor.size} nodes${factor.labels ? ` (${listed(factor.labels)})` : ""}.` : null;
}

/** A key's meaning, and the shape of the data behind it. */
export async function hover(study: StudyDocument, position: Position, options: RunOptions): Promise<Hover | null> {
  const { document, root } = study;
  const node = root && findNodeAtOffset(root, document.offsetAt(position));
  if (!node || node.children) return null;
  const meaning = await jsonService.doHover(document, position, jsonService.parseJSONDocument(document));
  const facts = await factsAbout(study, getNodePath(node), options);
  // Names from the data must stay text, so all of Markdown's punctuation is escaped.
  const parts = [...((meaning?.contents ?? []) as string[]), facts?.replace(/[!-/:-@[-`{-~]/g, "\\$&")];
  const value = parts.filter(Boolean).join("\n\n");
  return value ? { contents: { kind: "markdown", value }, range: rangeOf(study, node) } : null;
}
