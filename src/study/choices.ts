// What a script may say in place of editing a study: `--value`, `--keep` and `--set`.
import { InputError, type StudyEdit } from "../core/errors";
import { isSequence } from "../dataset/step-order";
import { editStudy } from "../formats/jsonc";
import { parseStudy } from "./parse";
import type { Study } from "./schema";

/** What a script may say in place of editing a study. */
export interface StudyChoices {
  /** The quantity to read: a column, a variable, a cell of a column of quantities, or what a group of headings shares. */
  value?: string;
  /** How many places to keep. */
  keep?: number;
  /** Values for keys of the study, by their dotted paths, such as `factors.1.model`. */
  set?: Record<string, unknown>;
}

export function settingEdits(set: StudyChoices["set"] = {}): StudyEdit[] {
  return Object.entries(set).map(([path, value]) => ({
    key: path.split(/[.[\]]+/).flatMap((part) => (/^\d+$/.test(part) ? Number(part) : part || [])),
    value: value ?? undefined,
  }));
}

/** A count of places for the factor that is neither time nor the history's. Other factors keep theirs. */
function keepEdits({ factors, budget, history, schedule }: Study, keep: number, path: string): StudyEdit[] {
  if (!Number.isInteger(keep) || keep < 1)
    throw new InputError("the number to keep must be a whole number, such as 8.");
  const places = factors.flatMap((factor, f) => (isSequence(factor) || factor.name === history?.factor ? [] : f));
  if (places.length !== 1) {
    const has = places.length ? "several factors of places" : "no places to keep, only steps";
    throw new InputError(`it has ${has}. Set "budget.perFactor" instead.`, { file: path });
  }
  const perFactor = factors.map((_, f) => (f === places[0] ? keep : (budget.perFactor?.[f] ?? "all")));
  return [
    { key: ["budget"], value: { perFactor } },
    ...(budget.add ? [{ key: ["factors", places[0], "candidates"] }] : []),
    ...(schedule === "auto" ? [{ key: ["schedule"] }] : []),
  ];
}

/** A study's text with the count to keep, and then the keys that are set. A key that is set to null is removed. */
export function withChoices(text: string, path: string, { keep, set }: StudyChoices): string {
  if (keep === undefined && !set) return text;
  const counted = keep === undefined ? text : editStudy(text, keepEdits(parseStudy(text, path), keep, path));
  const edited = settingEdits(set).reduce((before, edit) => {
    try {
      return editStudy(before, [edit]);
    } catch {
      throw new InputError(
        `"${edit.key.join(".")}" is no key of the study. Number a list's items from 0, as in factors.1.model.`,
        { file: path },
      );
    }
  }, counted);
  parseStudy(edited, path);
  return edited;
}
