import { type Cache, cached, createCache } from "../core/cache";
import { InputError, type Notice } from "../core/errors";
import type { Tensor } from "../core/tensor";
import type { Dataset } from "../dataset/dataset";
import { allStudyFiles, loadWithPlaces } from "../dataset/places/places";
import type { SignalArrays } from "../dataset/signal-arrays";
import { decodeText } from "../formats/encodings";
import type { FileSystem } from "../formats/file-system";
import { checkTask } from "./design/checks";
import { type Solution, solve, type SolveOptions } from "./design/solve";
import { splitHistory, type Task } from "./design/task";
import { locate, parseStudy, studyFaults } from "./parse";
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
  task: Task;
}

interface Loaded {
  problem: Dataset;
  notices: Notice[];
}

/** Reads the study's files, unless they and the keys that govern reading are as they were. */
async function load(
  study: Study,
  path: string,
  files: FileSystem,
  cache: Cache,
  arrays?: SignalArrays,
): Promise<Loaded> {
  const stats = await Promise.all(allStudyFiles(study, path).map((file) => files.stat(file)));
  const factors = study.factors.map((factor) => ({ ...factor, model: 0, bandwidth: 0, minSpacing: 0 }));
  // A folder's time stamp misses changes to its files, and a file system without time stamps misses them all.
  const stamp =
    !arrays &&
    stats.every((stat) => stat?.modified && !stat.isFolder) &&
    JSON.stringify([study.signal, study.history, factors, stats]);
  const stored = cache.entries.get(path) as { stamp: typeof stamp; loaded: Loaded } | undefined;
  if (stamp && stored?.stamp === stamp) return cached(cache, path, () => stored).loaded;
  const notices: Notice[] = [];
  const loaded = {
    problem: await loadWithPlaces(study, path, files, (notice) => notices.push(notice), cache, arrays),
    notices,
  };
  return cached(
    cache,
    path,
    () => ({ stamp, loaded }),
    () => false,
  ).loaded;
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
  const truth = solution.tested && (task.problem.signal?.values ?? null);
  const samples = solution.tested?.readings.values ?? null;
  const bands = solution.proposal.allotments.map((allotment) => allotment?.band ?? null);
  return { ...solution, path, sources: allStudyFiles(study, path), truth, samples, bands, dataset: whole, task };
}

async function textOf(path: string, { files, text }: RunOptions): Promise<string> {
  return text ?? decodeText(await files.read(path), path);
}

/** The one pipeline: files → graphs → models → design → reconstruction → evaluation. */
export async function runStudy(path: string, options: RunOptions): Promise<Run> {
  const { files, cache = createCache(), onProgress, onFirstAnswer } = options;
  const text = await textOf(path, options);
  const study = parseStudy(text, path);
  try {
    onProgress?.("Reading the data", 0);
    const { problem, notices } = await load(study, path, files, cache, options.arrays);
    return runDataset(study, problem, path, cache, { onProgress, onFirstAnswer, notices });
  } catch (error) {
    throw error instanceof InputError ? locate(error, text, path) : error;
  }
}

/** The faults that a run would meet before its heavy work. */
export async function checkStudy(
  path: string,
  options: RunOptions,
): Promise<{ faults: InputError[]; notices: Notice[]; problem: Dataset | null }> {
  const { files, cache = createCache() } = options;
  const text = await textOf(path, options);
  const faults = studyFaults(text, path);
  let problem: Dataset | null = null;
  let notices: Notice[] = [];
  if (faults.length) return { faults, notices, problem };
  try {
    const study = parseStudy(text, path);
    ({ problem, notices } = await load(study, path, files, cache));
    checkedTask(study, problem, cache);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    faults.push(locate(error, text, path));
  }
  return { faults, notices, problem };
}
