import { closest, distance } from "fastest-levenshtein";
import { findNodeAtLocation, type Node, parse, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import type { core } from "zod/mini";
import { InputError, type KeyPath } from "../core/errors";
import { decodeText } from "../formats/encodings";
import type { FileSystem } from "../formats/file-system";
import { type Study, studySchema } from "./schema";

/** Tells a study from a data file: by its name, or for other JSON by its keys. */
export async function isStudy(path: string, files: FileSystem): Promise<boolean> {
  if (/\.sampler\.json$/i.test(path)) return true;
  if (!/\.jsonc?$/i.test(path)) return false;
  const text = decodeText(await files.read(path), path);
  return /"factors"\s*:\s*\[/.test(text) && /"budget"\s*:/.test(text);
}

const OPTIONS = { allowTrailingComma: true };

const SYNTAX: Record<string, string> = {
  CommaExpected: "a comma is missing before this. Add it.",
  ColonExpected: "a colon is missing after the key. Add it.",
  CloseBraceExpected: 'a "{" is never closed. Add "}".',
  CloseBracketExpected: 'a "[" is never closed. Add "]".',
  PropertyNameExpected: "a key is expected here. Write it in double quotes.",
  ValueExpected: "a value is missing here. Add one.",
  EndOfFileExpected: "there is more text after the study's end. Remove it.",
  UnexpectedEndOfString: "a text is never closed. Add a double quote.",
  InvalidEscapeCharacter: 'a "\\" cannot stand here. Write paths with "/".',
};

const TYPES: Record<string, string> = {
  string: "text in double quotes",
  number: "a number",
  int: "a whole number",
  array: "a list in [ ]",
  object: "a set of keys in { }",
};

function placeAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}

/** Gives a fault in a study its file and line: those of its key, or of the nearest key that exists. */
export function locate(error: InputError, text: string, path: string): InputError {
  const { file = path, line, key } = error.place;
  if (file !== path || line) return error;
  const root = parseTree(text, [], OPTIONS);
  let node: Node | undefined;
  for (let depth = key?.length ?? -1; root && depth >= 0 && !node; depth--) {
    node = findNodeAtLocation(root, key?.slice(0, depth) ?? []);
  }
  const start = node && placeAt(text, (node.parent?.type === "property" ? node.parent : node).offset);
  return new InputError(error.reason, { ...error.place, file, ...start }, error.fixes);
}

export function valueAt(data: unknown, key: KeyPath): unknown {
  return key.reduce((value, step) => (value as Record<string, unknown> | null | undefined)?.[step], data);
}

/** The shapes that an object at `key` may have. A graph's `kind` narrows them. */
function shapesAt(schema: core.$ZodType, data: unknown, key: KeyPath): core.$ZodShape[] {
  const { def } = (schema as core.$ZodTypes)._zod;
  if (def.type === "optional") return shapesAt(def.innerType, data, key);
  if (def.type === "array") return shapesAt(def.element, valueAt(data, key.slice(0, 1)), key.slice(1));
  if (def.type === "union") {
    const kind = valueAt(data, ["kind"]) as string;
    const fitting = def.options.filter((option) => option._zod.propValues?.kind?.has(kind));
    return (fitting.length ? fitting : def.options).flatMap((option) => shapesAt(option, data, key));
  }
  if (def.type !== "object") return [];
  return key.length ? shapesAt(def.shape[key[0]], valueAt(data, [key[0]]), key.slice(1)) : [def.shape];
}

function nearest(word: string, known: string[]): string | undefined {
  const lower = known.map((other) => other.toLowerCase());
  const best = closest(word.toLowerCase(), lower);
  const near = best && distance(word.toLowerCase(), best) <= Math.max(2, best.length / 3);
  return near ? known[lower.indexOf(best)] : undefined;
}

function quoted(values: unknown[]): string {
  return values.map((value) => JSON.stringify(value)).join(", ");
}

function unknownKey(name: string, parent: KeyPath, data: unknown): InputError {
  const known = shapesAt(studySchema, data, parent).flatMap(Object.keys);
  const absent = known.filter((other) => valueAt(data, [...parent, other]) === undefined);
  const rename = nearest(name, absent);
  const key = [...parent, name];
  return new InputError(
    `"${name}" is not a known key. ` + (rename ? `Did you mean "${rename}"?` : `Use one of ${quoted(known)}.`),
    { key },
    [rename ? { title: `Rename to "${rename}"`, rename } : { title: `Remove "${name}"`, edits: [{ key }] }],
  );
}

/** What the key must be, in words, and the values to choose from where they are few. */
function expectation(issue: core.$ZodIssue, data: unknown): { words: string; choices?: unknown[] } {
  const oneOf = (choices: unknown[]): ReturnType<typeof expectation> => ({
    words: `${choices.length > 1 ? "one of " : ""}${quoted(choices)}`,
    choices,
  });
  switch (issue.code) {
    case "invalid_type":
      return { words: TYPES[issue.expected] ?? issue.expected };
    case "invalid_value":
      return oneOf(issue.values);
    case "too_small":
      if (issue.origin === "string" || issue.origin === "array") return { words: "filled in" };
      return { words: `${issue.inclusive ? "at least" : "above"} ${issue.minimum}` };
    case "too_big":
      return { words: `${issue.inclusive ? "at most" : "below"} ${issue.maximum}` };
    default: {
      if (issue.path.at(-1) !== "kind") return { words: issue.message };
      const shapes = shapesAt(studySchema, data, issue.path.slice(0, -1) as KeyPath);
      return oneOf(shapes.flatMap(({ kind }) => [...(kind._zod.values ?? [])]));
    }
  }
}

function faultsOf(issue: core.$ZodIssue, data: unknown): InputError[] {
  const key = issue.path as KeyPath;
  if (issue.code === "unrecognized_keys") return issue.keys.map((name) => unknownKey(name, key, data));
  const last = key.findLast((step) => typeof step === "string");
  const name = last ? `${typeof key.at(-1) === "number" ? "each item of " : ""}"${last}"` : "a study";
  const found = valueAt(data, key);
  const { words, choices = [] } = expectation(issue, data);
  const meant = typeof found === "string" && nearest(found, choices.map(String));
  const fixes = choices
    .filter((value) => !meant || String(value) === meant)
    .map((value) => ({ title: `Use ${quoted([value])}`, edits: [{ key, value }] }));
  const reason =
    found === undefined
      ? `${name} is missing. Add it, as ${words}.`
      : `${name} must be ${words}${typeof found === "object" ? "" : `, not ${quoted([found])}`}.`;
  return [new InputError(reason, { key }, fixes)];
}

/** The rules that span several keys. */
function conflictsOf({ budget, factors }: Study): InputError[] {
  const faults = factors.flatMap(({ name }, f) =>
    factors.findIndex((other) => other.name === name) < f
      ? [new InputError(`two factors are called "${name}". Rename one.`, { key: ["factors", f, "name"] })]
      : [],
  );
  const given = Object.keys(budget);
  if (given.length === 1) return faults;
  const fixes = given.map((kept) => ({
    title: `Keep only "${kept}"`,
    edits: given.filter((other) => other !== kept).map((other) => ({ key: ["budget", other] })),
  }));
  const reason = given.length
    ? `the budget has ${quoted(given)}. Keep exactly one.`
    : `the budget is empty. Give one of ${quoted(Object.keys(studySchema.shape.budget.shape))}.`;
  return [...faults, new InputError(reason, { key: ["budget"] }, fixes)];
}

function schemaFaults(data: unknown): InputError[] {
  const version = valueAt(data, ["version"]);
  if (typeof version === "number" && version > 1) {
    const reason = `this study is in format ${version}, which is newer than this program reads. Update Product Graph Sampler.`;
    return [new InputError(reason, { key: ["version"] })];
  }
  const parsed = studySchema.safeParse(data);
  if (parsed.success) return conflictsOf(parsed.data);
  const faults = parsed.error.issues.flatMap((issue) => faultsOf(issue, data));
  // A misspelt key is one fault, although the key that was meant is missing too.
  const meant = faults.flatMap(({ place, fixes: [fix] }) =>
    fix && "rename" in fix ? [String(place.key?.with(-1, fix.rename))] : [],
  );
  return faults.filter(({ place }) => !meant.includes(String(place.key)));
}

/** Every fault of a study's text that shows without reading its files. */
export function studyFaults(text: string, path: string): InputError[] {
  const errors: ParseError[] = [];
  const data: unknown = parse(text, errors, OPTIONS);
  if (!errors.length) return schemaFaults(data).map((fault) => locate(fault, text, path));
  // Later syntax errors mostly follow from the first.
  const [{ error, offset }] = errors;
  const reason = SYNTAX[printParseErrorCode(error)] ?? "this is not JSON. Put keys and text in double quotes.";
  return [new InputError(reason, { file: path, ...placeAt(text, offset) })];
}

export function parseStudy(text: string, path: string): Study {
  const [fault] = studyFaults(text, path);
  if (fault) throw fault;
  return parse(text, [], OPTIONS) as Study;
}

/** Runs the work on a study's text, and gives any fault in the study its line. */
export async function withStudy<T>(text: string, path: string, work: (study: Study) => Promise<T>): Promise<T> {
  const study = parseStudy(text, path);
  return work(study).catch((error: unknown) => {
    throw error instanceof InputError ? locate(error, text, path) : error;
  });
}
