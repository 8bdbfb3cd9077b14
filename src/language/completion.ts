import { posix } from "node:path";
import { getLocation } from "jsonc-parser";
import { type CompletionItem, CompletionItemKind, type CompletionList, type Position } from "vscode-languageserver";
import type { KeyPath } from "../core/errors";
import { dataExtensions } from "../formats/open";
import { resolveFile } from "../formats/paths";
import type { RunOptions } from "../study/run";
import { dataOf, factorValues, problemOf, unlessFaulty } from "./contents";
import { rangeOf, type StudyDocument } from "./document";
import { jsonService } from "./json-service";

/** Longer lists are narrowed as the user types. */
const MOST_ITEMS = 500;

interface Request {
  study: StudyDocument;
  /** The object that holds the key being completed. */
  owner: KeyPath;
  /** The value's text before the cursor. */
  typed: string;
  options: RunOptions;
}

type Source = (request: Request) => Promise<CompletionItem[]>;

async function paths({ study, typed, options }: Request): Promise<CompletionItem[]> {
  const folder = typed.replace(/[^\\/]*$/, "");
  const entries = (await unlessFaulty(options.files.list(resolveFile(study.path, folder)))) ?? [];
  const isData = (name: string): boolean =>
    !name.endsWith(".sampler.json") && dataExtensions.includes(posix.extname(name).toLowerCase());
  return entries
    .filter(({ name, isFolder }) => !name.startsWith(".") && (isFolder || isData(name)))
    .map(({ name, isFolder }) => ({
      label: folder + name,
      kind: isFolder ? CompletionItemKind.Folder : CompletionItemKind.File,
    }));
}

async function variables({ study, owner, options }: Request): Promise<CompletionItem[]> {
  const data = await dataOf(study, owner, options, false);
  if (data?.kind === "workbook")
    return data.workbook.sheets.map((label) => ({ label, kind: CompletionItemKind.Variable, detail: "sheet" }));
  return (data?.kind === "container" ? data.container.variables : []).map(({ name, kind, shape }) => ({
    label: name,
    kind: CompletionItemKind.Variable,
    detail: `${shape.join(" × ")}, ${kind}`,
  }));
}

async function columns({ study, owner, options }: Request): Promise<CompletionItem[]> {
  const data = await dataOf(study, owner, options);
  if (data?.kind !== "table") return [];
  const { header, height, cell } = data.table;
  return (header ?? []).map((label, c) => ({
    label,
    kind: CompletionItemKind.Field,
    detail: height ? cell(0, c) : "",
  }));
}

async function labels({ study, owner, options }: Request): Promise<CompletionItem[]> {
  const factor = (await problemOf(study, options))?.factors[owner[1] as number];
  return (factor?.labels ?? []).map((label) => ({ label, kind: CompletionItemKind.Value }));
}

async function factorNames({ study }: Request): Promise<CompletionItem[]> {
  return factorValues(study, ["name"]).flatMap(({ name }) =>
    typeof name === "string" ? [{ label: name, kind: CompletionItemKind.Value }] : [],
  );
}

/** Where the values of each key come from. `[]` stands for an item of a list. */
const sources = new Map<string, Source>([
  ["file", paths],
  ["variable", variables],
  ["columns[]", columns],
  ["values[]", columns],
  ["column", columns],
  ["id", columns],
  ["include[]", labels],
  ["exclude[]", labels],
  ["factor", factorNames],
]);

/** The start of a JSON string as plain text. A backslash that is not yet doubled counts as one. */
function unquoted(start: string): string {
  return start.replace(/^"|(?<!\\)"$/g, "").replace(/\\(["\\/])/g, "$1");
}

/** Values from the data where the key names a part of it; otherwise the schema's keys and values. */
export async function complete(
  study: StudyDocument,
  position: Position,
  options: RunOptions,
): Promise<CompletionList | null> {
  const { document } = study;
  const offset = document.offsetAt(position);
  const { path, isAtPropertyKey, previousNode } = getLocation(document.getText(), offset);
  const isItem = typeof path.at(-1) === "number";
  const source = sources.get(isItem ? `${path.at(-2)}[]` : `${path.at(-1)}`);
  if (isAtPropertyKey || !source) {
    return jsonService.doComplete(document, position, jsonService.parseJSONDocument(document));
  }
  const value = previousNode && previousNode.type !== "property" ? previousNode : { offset, length: 0 };
  const typed = unquoted(document.getText().slice(value.offset, offset));
  const found = await source({ study, owner: path.slice(0, isItem ? -2 : -1), typed, options });
  const isLong = found.length > MOST_ITEMS;
  const fitting = isLong ? found.filter(({ label }) => label.toLowerCase().includes(typed.toLowerCase())) : found;
  const items = fitting.slice(0, MOST_ITEMS).map((item) => {
    const newText = JSON.stringify(item.label);
    return { ...item, filterText: newText, textEdit: { range: rangeOf(study, value), newText } };
  });
  return { isIncomplete: isLong || source === paths, items };
}
