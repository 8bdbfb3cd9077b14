import { basename, dirname, join, parse } from "node:path/posix";
import { type Cache, createCache } from "../../core/cache";
import { InputError, type Notice, type StudyEdit } from "../../core/errors";
import type { Dataset } from "../../dataset/dataset";
import { loadDataset } from "../../dataset/load";
import { decodeText } from "../../formats/encodings";
import type { FileSystem } from "../../formats/file-system";
import { editedCopy, editStudy } from "../../formats/jsonc";
import { withoutEnding } from "../../formats/open";
import { resolveFile } from "../../formats/paths";
import { createReader } from "../../infer/files/reader";
import type { Ask } from "../../infer/question";
import { draftReading, type Reading } from "../../infer/reading";
import { withoutKeys } from "../../infer/settle";
import { withoutFaults } from "../check/discard-edits";
import { settingEdits, type StudyChoices, withChoices } from "../choices";
import type { Progress } from "../design/task";
import { formatStudy } from "../edit";
import { isStudy, parseStudy, withStudy } from "../parse";
import { loadStudy } from "../run";
import type { Study } from "../schema";
import { chooseSettings, withWeights } from "./settings";

export interface Draft {
  path: string;
  text: string;
  /** Whether `text` is that of a study of this data that is already at `path`. */
  existing: boolean;
}

interface DraftOptions extends StudyChoices {
  /** Drafts anew, even where the data has a study. */
  afresh?: boolean;
  /** Keeps the files that were read, for a run of the draft. */
  cache?: Cache;
  onProgress?: Progress;
}

/** `NAME.sampler.json` beside the data, or `NAME-2…` where that is a study of other data. */
async function placeFor(dataPath: string, files: FileSystem): Promise<{ path: string; text?: string }> {
  const [dir, base] = [dirname(dataPath), basename(dataPath)];
  const name = /\.gz$/i.test(base) ? withoutEnding(base) : parse(base).name;
  for (let n = 1; ; n++) {
    const path = join(dir, `${name}${n > 1 ? `-${n}` : ""}.sampler.json`);
    if (!(await files.stat(path))) return { path };
    const text = decodeText(await files.read(path), path);
    if ([base, `./${base}`].some((file) => text.includes(JSON.stringify(file)))) return { path, text };
  }
}

/** The data's study if it has one, or else how a draft of it would read the files. */
async function findReading(
  dataPath: string,
  files: FileSystem,
  ask: Ask,
  options: DraftOptions,
  from?: string,
): Promise<{ path: string } & ({ text: string } | (Reading & { study: Study }))> {
  if (/\.(sampler|design)\.json$/i.test(dataPath)) {
    throw new InputError("this is not a data file. Choose the file of measurements, or a graph.", { file: dataPath });
  }
  const { afresh, value, cache = createCache(), onProgress } = options;
  const { path, text } = await placeFor(dataPath, files);
  if (text !== undefined && !afresh && value === undefined) return { path, text };
  onProgress?.("Reading the data", 0);
  const stated = settingEdits(options.set).filter(({ key }) => key[0] === "signal");
  const read = await draftReading(dataPath, { path, files, cache, ask, value, stated }, from).catch(
    (error: unknown) => {
      throw withoutKeys(error, dataPath);
    },
  );
  // Drafting afresh must not replace the study of a file that the user did not name.
  return "readings" in read
    ? findReading(read.readings, files, ask, { ...options, afresh: false }, basename(dataPath))
    : {
        path,
        ...read,
        study: { version: 1, ...read.study, budget: { perFactor: read.study.factors.map(() => "all" as const) } },
      };
}

/**
 * Runs the work on a study: the one at `path`, or the given `text`, or that of the data file at `path`. Data without one
 * is read as a draft would, and its `reading` is passed on.
 */
export async function withStudyOf<T>(
  path: string,
  { files, ask = async () => 0, text, ...options }: DraftOptions & { files: FileSystem; ask?: Ask; text?: string },
  work: (study: Study, path: string, reading?: Reading) => Promise<T>,
): Promise<T> {
  const isStated = text !== undefined || (await isStudy(path, files));
  const found = isStated
    ? await statedStudy(path, files, { ...options, text })
    : await findReading(path, files, ask, options);
  if ("text" in found) {
    const edited = isStated ? found.text : withChoices(found.text, found.path, options);
    return withStudy(edited, found.path, (study) => work(study, found.path));
  }
  if (!options.set && options.keep === undefined) return work(found.study, found.path, found);
  return withStudy(withChoices(formatStudy(found.study), found.path, options), found.path, (study) =>
    work(study, found.path),
  );
}

/** The data that a draft has read, or else the study's, with the notices of reading it. */
export async function loadedData(
  study: Study,
  path: string,
  files: FileSystem,
  cache: Cache,
  reading?: Reading,
): Promise<{ dataset: Dataset; notices: Notice[] }> {
  if (reading) return reading;
  const notices: Notice[] = [];
  const reader = createReader(path, files, (notice) => notices.push(notice), cache);
  return { dataset: await loadDataset(study, reader), notices };
}

/** The edits that turn a study to another of its file's quantities. Its own settings stay, as far as the nodes do. */
export async function quantityEdits(
  study: Study,
  path: string,
  files: FileSystem,
  value: string,
  cache = createCache(),
): Promise<StudyEdit[]> {
  if (!study.signal)
    throw new InputError('it has no "signal", and so no quantities. Leave the name out.', { file: path });
  const { file } = study.signal;
  const draft = await draftStudy(resolveFile(path, file), files, undefined, { value, cache });
  const other = parseStudy(draft.text, draft.path);
  const signal = { ...other.signal, file };
  const edits = [{ key: ["signal"], value: signal }];
  const nodesOf = async (own: Study): Promise<string> =>
    JSON.stringify(
      (
        await loadDataset(
          own,
          createReader(path, files, () => {}, cache),
        )
      ).factors.map(({ role, size, labels }) => role === "time" || [size, labels]),
    );
  const [before, after] = [study, editedCopy(study, edits)];
  const keepsNodes = await Promise.all([before, after].map(nodesOf)).then(
    ([one, next]) => one === next,
    (error: unknown) => (error instanceof InputError ? false : Promise.reject(error)),
  );
  // An error to reach, like the noise, was in the other quantity's unit.
  const stale = keepsNodes
    ? study.budget.rmse === undefined
      ? []
      : (["budget"] as const)
    : (["factors", "history", "horizon", "schedule", "budget"] as const);
  return [...edits, { key: ["noise"] }, ...stale.map((key) => ({ key: [key], value: other[key] }))];
}

/** The text of a study file, with a script's choices. */
export async function statedStudy(
  path: string,
  files: FileSystem,
  options: DraftOptions & { text?: string },
): Promise<{ path: string; text: string }> {
  const { value, cache } = options;
  const text = options.text ?? decodeText(await files.read(path), path);
  const edits = value === undefined ? [] : await quantityEdits(parseStudy(text, path), path, files, value, cache);
  return { path, text: withChoices(editStudy(text, edits), path, options) };
}

/** Drafts a study of a data file and writes nothing. Without `ask`, the likeliest answers are taken. */
export async function draftStudy(
  dataPath: string,
  files: FileSystem,
  ask: Ask = async () => 0,
  options: DraftOptions = {},
): Promise<Draft> {
  const { cache = createCache() } = options;
  const found = await findReading(dataPath, files, ask, { ...options, cache });
  if ("text" in found) return { path: found.path, text: withChoices(found.text, found.path, options), existing: true };
  const { path } = found;
  options.onProgress?.("Checking the sensors", 0.25);
  const checked = withWeights(withoutFaults(found.study, found.dataset, cache), found.dataset);
  // The data is loaded as a run of the draft will load it, so that the run finds it in the cache, with the fits to it.
  const study = parseStudy(formatStudy(checked), path);
  const { dataset } = await loadStudy(study, path, files, cache);
  options.onProgress?.("Finding how many to keep", 0.5);
  const text = formatStudy(chooseSettings(study, dataset, cache, options.keep));
  return { path, text: withChoices(text, path, options), existing: false };
}
