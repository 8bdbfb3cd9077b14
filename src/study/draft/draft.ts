import { basename, dirname, join, parse } from "node:path/posix";
import { type Cache, createCache } from "../../core/cache";
import { InputError } from "../../core/errors";
import { decodeText } from "../../formats/encodings";
import type { FileSystem } from "../../formats/file-system";
import { withoutEnding } from "../../formats/open";
import type { Ask } from "../../infer/question";
import { draftReading, type Reading } from "../../infer/reading";
import { withoutKeys } from "../../infer/settle";
import { withoutFaults } from "../check/discard-edits";
import { formatStudy } from "../edit";
import { isStudy, withStudy } from "../parse";
import type { Study } from "../schema";
import { chooseSettings } from "./settings";

export interface Draft {
  path: string;
  text: string;
  /** Whether `text` is that of a study of this data that is already at `path`. */
  existing: boolean;
}

interface DraftOptions {
  /** Drafts anew, even where the data has a study. */
  afresh?: boolean;
  /** Keeps the files that were read, for a run of the draft. */
  cache?: Cache;
  onProgress?: (stage: string) => void;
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
  const { afresh, cache = createCache(), onProgress } = options;
  const { path, text } = await placeFor(dataPath, files);
  if (text !== undefined && !afresh) return { path, text };
  onProgress?.("Reading the data");
  const read = await draftReading(dataPath, { path, files, cache, ask }, from).catch((error: unknown) => {
    throw withoutKeys(error, dataPath);
  });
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
  const found =
    text !== undefined || (await isStudy(path, files))
      ? { path, text: text ?? decodeText(await files.read(path), path) }
      : await findReading(path, files, ask, options);
  if (!("text" in found)) return work(found.study, found.path, found);
  return withStudy(found.text, found.path, (study) => work(study, found.path));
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
  if ("text" in found) return { ...found, existing: true };
  const { path } = found;
  options.onProgress?.("Checking the sensors");
  const { study, dataset } = withoutFaults(found.study, found.dataset, cache);
  options.onProgress?.("Trying models");
  return { path, text: formatStudy(chooseSettings(study, dataset, path)), existing: false };
}
