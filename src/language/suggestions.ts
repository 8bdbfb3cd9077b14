import { posix } from "node:path";
import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import type { KeyPath } from "../core/errors";
import type { Table } from "../formats/data-file";
import { dataExtensions } from "../formats/open";
import { resolveFile } from "../formats/paths";
import type { RunOptions } from "../study/run";
import { dataOf, datasetOf, factorKeys, fileOf, unlessFaulty } from "./contents";
import { type StudyDocument, valueAt } from "./document";

interface SuggestionRequest {
  study: StudyDocument;
  /** The key whose value, or whose own last name, is being typed. */
  key: KeyPath;
  /** The text before the cursor. */
  typed: string;
  options: RunOptions;
}

type Suggest = (request: SuggestionRequest) => Promise<CompletionItem[]>;

const asValues = (names: string[]): CompletionItem[] =>
  names.filter(Boolean).map((label) => ({ label, kind: CompletionItemKind.Value }));

function paths(endings: string[]): Suggest {
  const isData = (name: string): boolean =>
    !/\.(sampler|design)\.json$/i.test(name) && endings.includes(posix.extname(name).toLowerCase());
  return async ({ study, typed, options }) => {
    const folder = typed.replace(/[^\\/]*$/, "");
    const entries = (await unlessFaulty(options.files.list(resolveFile(study.path, folder)))) ?? [];
    return entries
      .filter(({ name, isFolder }) => !name.startsWith(".") && (isFolder || isData(name)))
      .map(({ name, isFolder }) => ({
        label: folder + name,
        kind: isFolder ? CompletionItemKind.Folder : CompletionItemKind.File,
      }));
  };
}

const variables: Suggest = async ({ study, key, options }) => {
  const data = await fileOf(study, key, options);
  if (data?.kind === "workbook")
    return data.workbook.sheets.map((label) => ({ label, kind: CompletionItemKind.Variable, detail: "sheet" }));
  return (data?.kind === "container" ? data.container.variables : []).map(({ name, kind, shape }) => ({
    label: name,
    kind: CompletionItemKind.Variable,
    detail: `${shape.join(" × ")}, ${kind}`,
  }));
};

const axes: Suggest = async ({ study, key, options }) => {
  const data = await dataOf(study, key, options);
  const all = data?.kind === "container" ? data.container.variables : [];
  const signal = all.filter(({ name }) => name === valueAt(study, ["signal", "variable"]));
  return asValues([...new Set((signal.length ? signal : all).flatMap(({ dimensions = [] }) => dimensions))]);
};

async function tableOf({ study, key, options }: SuggestionRequest): Promise<Table | null> {
  const data = await dataOf(study, key, options);
  return data?.kind === "table" ? data.table : null;
}

const columns: Suggest = async (request) => {
  const table = await tableOf(request);
  return (table?.header ?? []).map((label, c) => ({
    label,
    kind: CompletionItemKind.Field,
    detail: table?.height ? table.cell(0, c) : "",
  }));
};

function cells(headingOf: (request: SuggestionRequest) => unknown): Suggest {
  return async (request) => {
    const table = await tableOf(request);
    const column = table?.header?.indexOf(String(headingOf(request))) ?? -1;
    return table && column >= 0 ? asValues(table.coded(column).cells) : [];
  };
}

const labels: Suggest = async ({ study, key, options }) => {
  const factor = (await datasetOf(study, options))?.factors[key[1] as number];
  return (factor?.labels ?? []).map((label, node) => ({
    label,
    kind: CompletionItemKind.Value,
    detail: factor?.displayNames?.[node],
  }));
};

const factorNames: Suggest = async ({ study }) =>
  asValues(
    factorKeys(study)
      .map((key) => valueAt(study, [...key, "name"]))
      .filter((name) => typeof name === "string"),
  );

/** The keys that name a part of the data, with `#` for an item of a list and `?` for a name that is being typed. */
const suggestions: [RegExp, Suggest][] = [
  [/^signal\.where\.\?$/, columns],
  [/^signal\.where\..*\.#$/, cells(({ key }) => key[2])],
  [/^signal\.(axes(\.#)+|merge|select\.\?)$/, axes],
  [/\.groups\.#\.only\.#$/, cells(({ study, key }) => valueAt(study, [...key.slice(0, 4), "column"]))],
  [/\.(area|within|allowed|forbidden)\.file$/, paths([".geojson", ".json"])],
  [/\.file$/, paths(dataExtensions)],
  [/\.(variable|coordinates\.#)$/, variables],
  [/\.(column|channelColumn|id|(values|ignore|covariates)\.#)$/, columns],
  [/\.(columns\.#|rowLabels|labels\.columns)(\.#|\.(?!earliestYear)\w+)?$/, columns],
  [/\.(include|exclude)\.#$/, labels],
  [/^history\.factor$/, factorNames],
];

/** What the data offers for a key's value, or for its name. Null where the schema says all there is. */
export async function suggest(request: SuggestionRequest, isName: boolean): Promise<CompletionItem[] | null> {
  const parts = request.key.map((part) => (typeof part === "number" ? "#" : part));
  const pattern = (isName ? [...parts.slice(0, -1), "?"] : parts).join(".");
  return suggestions.find(([keys]) => keys.test(pattern))?.[1](request) ?? null;
}
