import { InputError, type StudyEdit } from "../../core/errors";
import type { FileSystem } from "../../formats/files";
import { editedCopy } from "../edit";
import { loadDataset } from "../../dataset/load";
import type { Dataset } from "../../dataset/dataset";
import type { Study } from "../schema";
import { type Ask, pick } from "./question";

/** The keys that choose between two ways to read a file. */
const SETTLING = ["decimal", "dateOrder", "header", "rowLabels"];

/** Loads drafts. Where a file reads two ways it asks once, and writes the answer into this and every later draft. */
export function settlingLoader(path: string, files: FileSystem, ask: Ask): (study: Study) => Promise<Dataset> {
  const answers: StudyEdit[] = [];
  return async function load(study: Study): Promise<Dataset> {
    Object.assign(study, editedCopy(study, answers));
    try {
      // The run of the drafted study raises the same warnings.
      return await loadDataset(study, path, files, () => {});
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const options = error.fixes.flatMap((fix) =>
        "edits" in fix && SETTLING.includes(String(fix.edits[0].key.at(-1))) ? { label: fix.title, ...fix } : [],
      );
      if (!options.length) throw error;
      const doubt = error.message.replace(/ Set ".*/, "");
      answers.push(...(await pick(ask, doubt.replace(/^the /, "The "), options)).edits);
      return load(study);
    }
  };
}
