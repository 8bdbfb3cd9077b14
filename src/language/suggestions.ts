import { posix } from "node:path";
import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { InputError, type KeyPath } from "../core/errors";
import type { Dataset } from "../dataset/dataset";
import type { Source } from "../dataset/source";
import type { DataFile, Table } from "../formats/data-file";
import { dataExtensions } from "../formats/open";
import { resolveFile } from "../formats/paths";
import { openData } from "../infer/files/open-data";
import { createReader } from "../infer/files/reader";
import { checkStudy, type RunOptions } from "../study/run";
import { studySchema } from "../study/schema";
import { nodeAt, type StudyDocument, valueAt } from "./document";

/** Help leaves out what it cannot read: the diagnostics say why. */
function unlessFaulty<T>(reading: Promise<T>): Promise<T | null> {
  return reading.catch((error: unknown) => {
    if (error instanceof InputError) return null;
    throw error;
  });
}

function textAt(study: StudyDocument, key: KeyPath): string | undefined {
  const value = valueAt(study, key);
  return typeof value === "string" ? value : undefined;
}

/** The object whose `file` a key speaks of: the nearest around it, or else the one that stands in for it. */
function holderOf(study: StudyDocument, key: KeyPath): KeyPath | undefined {
  const around = key.map((_, up) => key.slice(0, key.length - up));
  const graph = [...key.slice(0, 2), "graph"];
  const standIns: Record<string, KeyPath[]> = {
    graph: valueAt(study, [...graph, "from"]) ? [["signal"]] : [],
    names: [["signal"]],
    covariates: [graph, ["signal"]],
    groups: [[...key.slice(0, 4), "area"], graph, ["signal"]],
  };
  const others = key[0] === "factors" && Object.hasOwn(standIns, key[2]) ? standIns[key[2]] : [];
  return [...around, ...others].find((holder) => textAt(study, [...holder, "file"]));
}

/** The file that a key speaks of, with all its sheets or variables. */
export async function fileOf(study: StudyDocument, key: KeyPath, { files }: RunOptions): Promise<DataFile | null> {
  const holder = holderOf(study, key);
  const name = holder && textAt(study, [...holder, "file"]);
  return name ? unlessFaulty(openData(files, resolveFile(study.path, name))) : null;
}

/** The data that a key speaks of, as a run reads it. */
export async function dataOf(study: StudyDocument, key: KeyPath, options: RunOptions): Promise<Source["data"] | null> {
  const holder = holderOf(study, key);
  if (!holder) return null;
  const [file = "", variable, encoding, layout] = ["file", "variable", "encoding", "layout"].map((name) =>
    textAt(study, [...holder, name]),
  );
  const spec = { file, variable, encoding, layout };
  return (
    (await unlessFaulty(createReader(study.path, options.files, () => {}, options.cache).open(spec, holder)))?.data ??
    null
  );
}

function factorKeys(study: StudyDocument): KeyPath[] {
  return (nodeAt(study, ["factors"])?.children ?? []).map((_, f) => ["factors", f]);
}

/** A factor without the keys that are half typed, and without those that name nodes. */
function readableFactor(study: StudyDocument, key: KeyPath): object {
  const entries = Object.entries(studySchema.shape.factors.def.element.shape).flatMap(([name, schema]) => {
    const value = valueAt(study, [...key, name]);
    return name !== "include" && name !== "exclude" && schema.safeParse(value).success ? [[name, value]] : [];
  });
  return Object.fromEntries(entries);
}

/** The factors' sizes and labels, from as much of the study as governs reading. */
export async function datasetOf(study: StudyDocument, options: RunOptions): Promise<Dataset | null> {
  const text = JSON.stringify({
    version: 1,
    signal: valueAt(study, ["signal"]),
    history: valueAt(study, ["history"]),
    factors: factorKeys(study).map((key) => readableFactor(study, key)),
    budget: { nodes: 1 },
  });
  return (await checkStudy(study.path, { ...options, text })).dataset;
}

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
