import { findNodeAtOffset, getNodePath } from "jsonc-parser";
import type { Hover, Position } from "vscode-languageserver";
import type { KeyPath } from "../core/errors";
import type { DataFile } from "../formats/data";
import type { RunOptions } from "../study/run";
import { dataOf, datasetOf, fileOf } from "./contents";
import { rangeOf, type StudyDocument, valueAt } from "./document";
import { jsonService } from "./json-service";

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
