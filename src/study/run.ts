import { type Cache, createCache, remember } from "../core/cache";
import { InputError, type Notice } from "../core/errors";
import type { Tensor } from "../core/tensor";
import { type Dataset, isHeld } from "../dataset/dataset";
import { allStudyFiles, loadWithPlaces } from "../dataset/places/places";
import type { SignalArrays } from "../dataset/signal-arrays";
import { stampOfFiles } from "../dataset/source";
import { decodeText } from "../formats/encodings";
import type { FileSystem } from "../formats/file-system";
import { createReader } from "../infer/files/reader";
import { healthNotices } from "./check/discard-edits";
import { checkTask } from "./design/checks";
import { type Solution, solve, type SolveOptions } from "./design/solve";
import { splitHistory, type Task } from "./design/task";
import { studyFaults, withStudy } from "./parse";
import type { Study } from "./schema";

export interface RunOptions extends Pick<SolveOptions, "onProgress" | "onFirstAnswer"> {
  files: FileSystem;
  /** The study's text, where it differs from the file's or there is no file. */
  text?: string;
  /** The signal, in place of the study's own. */
  arrays?: SignalArrays;
  /** Lets later runs reuse the data and the bases. */
  cache?: Cache;
}

/** A design together with the data that it was made from. */
export interface Run extends Solution {
  path: string;
  /** The data files that the study reads. */
  sources: string[];
  /** The signal that the design covers, with an axis of channels. NaN where there is no true value. Null for one too large to hold. */
  truth: Tensor | null;
  /** The values at the selected nodes. */
  samples: Tensor | null;
  /** The frequencies kept of each factor that has a bandwidth. */
  bands: (number[] | null)[];
  /** All of the data, the history included. */
  dataset: Dataset;
}

interface Loaded {
  dataset: Dataset;
  notices: Notice[];
}

/** Reads the study's files, unless they and the keys that govern reading are as they were. */
export async function loadStudy(
  study: Study,
  path: string,
  files: FileSystem,
  cache: Cache,
  arrays?: SignalArrays,
): Promise<Loaded> {
  const ofFiles = !arrays && (await stampOfFiles(files, allStudyFiles(study, path)));
  const factors = study.factors.map((factor) => ({
    ...factor,
    model: undefined,
    bandwidth: undefined,
    minSpacing: undefined,
  }));
  const stamp = ofFiles && JSON.stringify([study.signal, study.history, factors, ofFiles]);
  const read = async (): Promise<Loaded> => {
    const notices: Notice[] = [];
    return {
      dataset: await loadWithPlaces(
        study,
        createReader(path, files, (notice) => notices.push(notice), cache),
        arrays,
      ),
      notices,
    };
  };
  const stored = cache.entries.get(path) as { stamp: typeof stamp; loaded: Loaded } | undefined;
  const loaded = stamp && stored?.stamp === stamp ? stored.loaded : await read();
  return remember(cache, path, { stamp, loaded }).loaded;
}

function checkedTask(study: Study, whole: Dataset, cache: Cache): Task {
  const task = { study, ...splitHistory(study, whole), cache, notify() {}, explain() {} };
  checkTask(task);
  return task;
}

/** Runs a study on data that is already read. */
export function runDataset(study: Study, whole: Dataset, path: string, cache: Cache, options?: SolveOptions): Run {
  const task = checkedTask(study, whole, cache);
  const solution = solve(task, whole, options);
  const truth = solution.tested && isHeld(task.dataset) ? (task.dataset.signal?.values ?? null) : null;
  const samples = solution.tested?.readings.values ?? null;
  const bands = solution.proposal.allocations.map((allocation) => allocation?.band ?? null);
  return { ...solution, path, sources: allStudyFiles(study, path), truth, samples, bands, dataset: whole };
}

async function textOf(path: string, { files, text }: RunOptions): Promise<string> {
  return text ?? decodeText(await files.read(path), path);
}

/** The one pipeline: files → graphs → models → design → reconstruction → evaluation. */
export async function runStudy(path: string, options: RunOptions): Promise<Run> {
  const { files, cache = createCache(), onProgress, onFirstAnswer } = options;
  return withStudy(await textOf(path, options), path, async (study) => {
    onProgress?.("Reading the data", 0);
    const { dataset, notices } = await loadStudy(study, path, files, cache, options.arrays);
    onProgress?.("Checking the sensors", 0.1);
    const all = [...healthNotices(study, dataset, cache), ...notices];
    return runDataset(study, dataset, path, cache, { onProgress, onFirstAnswer, notices: all });
  });
}

/** The faults that a run would meet before its heavy work. */
export async function checkStudy(
  path: string,
  options: RunOptions,
): Promise<{ faults: InputError[]; notices: Notice[]; dataset: Dataset | null }> {
  const { files, cache = createCache() } = options;
  const text = await textOf(path, options);
  const faults = studyFaults(text, path);
  let dataset: Dataset | null = null;
  let notices: Notice[] = [];
  if (faults.length) return { faults, notices, dataset };
  await withStudy(text, path, async (study) => {
    ({ dataset, notices } = await loadStudy(study, path, files, cache));
    checkedTask(study, dataset, cache);
  }).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    faults.push(error);
  });
  return { faults, notices, dataset };
}
