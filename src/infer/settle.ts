// What a draft asks where the values cannot show it: the code page of a file, and which coordinate is which.
import { basename } from "node:path/posix";
import type { Cache } from "../core/cache";
import { InputError, type Notice, type StudyEdit } from "../core/errors";
import { markOf } from "../core/numerals";
import { type DataSpec, signalSchema } from "../dataset/data-schema";
import { type Dataset, isHeld } from "../dataset/dataset";
import { Doubt, KeyedError, NotANumber } from "../dataset/doubt";
import { listed } from "../dataset/labels";
import { loadDataset } from "../dataset/load";
import { isBelowLimit } from "../dataset/sheet";
import type { FileSystem } from "../formats/file-system";
import { editedCopy } from "../formats/jsonc";
import type { CodePage } from "./files/code-pages";
import { createReader } from "./files/reader";
import { type Ask, type Asking, goOnOrStop, pick } from "./question";
import { says, wordsOf } from "./words";

/** The lead in nats by which Western text is taken for that without a question. A few words never prove another script. */
const SURE_LEAD = 5;
const MOST_PAGES = 8;

/** The code page of a file that is not Unicode, if the user takes another than the likeliest. */
export async function chosenPage(pages: CodePage[], path: string, ask: Ask): Promise<string | undefined> {
  const distinct = pages.filter(({ words }, at) => pages.findIndex((page) => page.words === words) === at);
  const [best, next] = distinct;
  // Western words have an accent here and there, and those of other scripts none but bytes outside ASCII.
  const isWestern = best.label === "windows-1252" && !/[^ -~]{3}/.test(best.words);
  if (isWestern && !(next?.score - best.score < SURE_LEAD)) return undefined;
  const options = distinct
    .slice(0, MOST_PAGES)
    .map(({ label, words }) => ({ label: `${words} (${label})`, page: label }));
  const { page } = await pick(ask, `${basename(path)} is not in UTF-8. Which spelling of its words is right?`, options);
  return page === best.label ? undefined : page;
}

/** Asks which coordinate is the latitude, where neither the headings nor the values show it. */
export async function coordinateEdits(study: DataSpec, { factors }: Dataset, ask: Ask): Promise<StudyEdit[]> {
  const edits: StudyEdit[] = [];
  for (const [f, { graph }] of study.factors.entries()) {
    const { points } = factors[f];
    if (graph?.kind !== "knn" || graph.metric !== "haversine" || graph.columns?.length !== 2 || !points) continue;
    const { names, coordinates } = points;
    const isNamed = (["latitude", "longitude"] as const).some((meaning, c) =>
      says({ words: wordsOf(names[c]) }, meaning),
    );
    if (isNamed || coordinates.data.some((angle) => Math.abs(angle) > 90)) continue;
    const options = names.map((label, c) => ({ label, detail: `such as ${coordinates.data[c]}` }));
    if (
      (await pick(ask, `Which column of ${graph.file ?? study.signal?.file} is the latitude?`, options)) !== options[0]
    )
      edits.push({ key: ["factors", f, "graph", "columns"], value: graph.columns.toReversed() });
  }
  return edits;
}

/** The notices whose first remedy a draft takes unasked, since the evidence for it is strong. */
const TAKEN = ["guessed-encoding", "sentinel", "distances", "null-island", "unordered-steps"];
/** More kinds of text than this among numbers are no words for "no value". */
const MOST_WORDS = 24;
const [USUAL_WORDS, USUAL_RECURRENCES] = [2, 5];
/** Each round settles one doubt, and a file has few. */
const MOST_ROUNDS = 16;

/** Asks which way a file is to be read. */
export async function editsFor({ fault, place, fixes }: Doubt, ask: Ask): Promise<StudyEdit[]> {
  const options = fixes.flatMap((fix) => ("edits" in fix ? { label: fix.title, edits: fix.edits } : []));
  const title = new InputError(`${fault}.`, place).message.replace(/^the /, "The ");
  return (await pick(ask, title, options)).edits;
}

/** The words among the values, as gaps. A word or two that recur are so without asking; a rare one may be a slip. */
async function gapEdits(
  error: NotANumber,
  counts: Map<string, number>,
  study: DataSpec,
  ask: Ask,
): Promise<StudyEdit[]> {
  const missing = study.signal?.missing ?? [];
  if (!study.signal?.belowLimit && [...counts.keys()].some(isBelowLimit))
    return [{ key: ["signal", "belowLimit"], value: "half" }];
  const marked = [...counts.keys()].filter(markOf);
  const marks = [...new Set(marked.map(markOf))].sort((a, b) => b.length - a.length);
  if (marks.length && !study.signal?.marks) return [{ key: ["signal", "marks"], value: marks }];
  const words = [...counts.keys()].filter((word) => !missing.includes(word) && !isBelowLimit(word) && !markOf(word));
  if (!words.length || words.length > MOST_WORDS) throw error;
  const isUsual =
    words.length <= USUAL_WORDS &&
    words.every((word) => (counts.get(word) ?? 0) >= USUAL_RECURRENCES && !/^[<>]?[\d.,]+.?$/.test(word));
  if (!isUsual) {
    const found = listed(words.map((word) => `"${word}" (${counts.get(word)}×)`));
    await goOnOrStop(ask, `Some cells are not numbers: ${found}.`, "Read them as no value", error);
  }
  return [{ key: ["signal", "missing"], value: [...missing, ...words] }];
}

/** A fault in drafting, told of the file: there is no study yet whose keys could mend it. */
export function withoutKeys(error: unknown, file: string): unknown {
  if (!(error instanceof InputError)) return error;
  const reason = error instanceof KeyedError ? `${error.fault}. Mend it in the file.` : error.reason;
  return new InputError(reason, { ...error.place, file: error.place.file ?? file, key: undefined });
}

export interface Settling {
  path: string;
  files: FileSystem;
  cache: Cache;
  ask: Asking;
  /** Keys of the signal that the user has set. */
  stated?: StudyEdit[];
  words?: () => Map<string, number>;
}

/** A key that the signal cannot have is left for the study's own check to report. */
function withStated(draft: DataSpec, stated: StudyEdit[]): DataSpec {
  const edited = editedCopy(
    draft,
    stated.filter(({ key }) => key.length === 2),
  );
  return signalSchema.safeParse(edited.signal).success ? edited : draft;
}

/** Loads a draft. Where its files read two ways it asks, and it writes the answers and the sure remedies into the study. */
export async function loadSettled(
  draft: DataSpec,
  { path, files, cache, ask, words, stated = [] }: Settling,
): Promise<{ study: DataSpec; dataset: Dataset; notices: Notice[] }> {
  let study = draft.signal ? withStated(draft, stated) : draft;
  let wordy: NotANumber | undefined;
  for (let round = 0; ; round++) {
    const notices: Notice[] = [];
    const remedies = (): StudyEdit[] =>
      notices.flatMap(({ code, remedies: [first] = [] }) =>
        round < MOST_ROUNDS && TAKEN.includes(code) && first && "edits" in first ? first.edits : [],
      );
    try {
      const dataset = await loadDataset(
        study,
        createReader(path, files, (notice) => notices.push(notice), cache),
      );
      if (wordy && isHeld(dataset) && dataset.signal?.values.data.every(Number.isNaN))
        throw new InputError(`${wordy.fault}, and no other cell is. Save the readings as numbers.`, wordy.place);
      if (!remedies().length) return { study, dataset, notices };
      study = editedCopy(study, remedies());
    } catch (error) {
      if (round >= MOST_ROUNDS) throw error;
      if (error instanceof Doubt) study = editedCopy(study, await editsFor(error, ask));
      else if (error instanceof NotANumber && words) {
        wordy = error;
        study = editedCopy(study, await gapEdits(error, words(), study, ask));
      } else throw error;
    }
  }
}
