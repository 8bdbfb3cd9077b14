import { type Cache, createCache } from "../../core/cache";
import { InputError, type Notice } from "../../core/errors";
import type { Threshold } from "../../core/estimation/chance";
import { type Dataset, placeFactor } from "../../dataset/dataset";
import { loadTargets } from "../../dataset/places/candidates";
import { allStudyFiles, loadWithPlaces } from "../../dataset/places/places";
import type { Reader } from "../../dataset/reader";
import type { FileSystem } from "../../formats/file-system";
import { resolveFile } from "../../formats/paths";
import { createReader } from "../../infer/files/reader";
import type { Ask } from "../../infer/question";
import type { StudyChoices } from "../choices";
import { neededThreshold, thresholdOf } from "../design/events";
import { partOf, type Progress, type Task } from "../design/task";
import { withStudyOf } from "../draft/draft";
import type { ColumnRole } from "../inspect/column-roles";
import { isTable, previewStudy } from "../inspect/preview";
import type { ReadingsOptions } from "../reconstruct";
import type { Study } from "../schema";
import { type Estimated, estimateDataset, estimatedOn } from "./estimate-dataset";

export interface EstimateOptions extends ReadingsOptions, StudyChoices {
  files: FileSystem;
  /** The study's text, where it differs from the file's or there is no file. */
  text?: string;
  /** A table of places, or a GeoJSON area, to estimate in place of the data's own. */
  at?: string;
  /** Runs of more gaps than this, along time, stay empty. */
  longestGap?: number;
  /** Refuses a study without a threshold, before the work starts. */
  needsThreshold?: boolean;
  /** For a data file without a study; by default the likeliest answers are taken. */
  ask?: Ask;
  cache?: Cache;
  onProgress?: Progress;
}

export interface StudyEstimate extends Estimated {
  notices: Notice[];
  /** The study's keys that concern a design alone, and so played no part. */
  designKeys?: string[];
  /** Null where the study states none. */
  threshold: Threshold | null;
  /** The files that were read, the study among them. */
  sources: string[];
}

/** The keys that say how to pick and test. The budget is not among them, since every study has one. */
const OF_DESIGNS = {
  study: ["method", "seed", "noise", "schedule", "horizon", "completion", "alternatives"],
  factor: ["include", "exclude", "minSpacing", "costs", "groups", "allowed", "forbidden"],
} as const;

function designKeysOf(study: Study): string[] {
  return [
    ...OF_DESIGNS.study.filter((key) => study[key] !== undefined),
    ...(study.history ? ["history.fraction"] : []),
    ...OF_DESIGNS.factor.filter((key) => study.factors.some((factor) => factor[key] !== undefined)),
  ];
}

/** The data with the places of a table or an area among its nodes, and what narrows an estimate to those. */
async function withTargetsAt(
  reader: Reader,
  study: Study,
  at: string,
): Promise<{ dataset: Dataset; narrow(whole: Estimated): Estimated }> {
  const { files, notify } = reader;
  if (!(await files.stat(at))) throw new InputError("there is no such file. Check its path.", { file: at });
  // The study's own candidates and constraints play no part.
  const none = {
    candidates: undefined,
    covariates: undefined,
    groups: undefined,
    allowed: undefined,
    forbidden: undefined,
    costs: undefined,
    weights: undefined,
  };
  const factors = study.factors.map((factor) => ({ ...factor, ...none, include: [], exclude: [] }));
  const own = await loadWithPlaces(
    { ...study, factors },
    { ...reader, notify: (notice) => notice.code === "unread-positions" || notify(notice) },
  );
  const f = placeFactor(own);
  if (f < 0) {
    const reason =
      'the data has no positions, so other places cannot be estimated. Put a table of its stations\' coordinates beside it, or give a factor a "knn" graph from one.';
    throw new InputError(reason);
  }
  const { dataset, nodes, labels } = await loadTargets(reader, study, own, f, at);
  const narrow = (whole: Estimated): Estimated => {
    const estimated = estimatedOn(whole, f, nodes);
    return { ...estimated, axes: estimated.axes.with(f, { ...estimated.axes[f], labels, displayNames: null }) };
  };
  return { dataset, narrow };
}

/** The table of a snapshot that holds its own positions. Its rows without a value are its gaps. */
function snapshotTable({ signal, factors: [{ graph }, other] }: Study, studyPath: string): string | undefined {
  const isOwn = !other && graph?.kind === "knn" && graph.file && graph.file === signal?.file && graph.columns;
  return isOwn ? resolveFile(studyPath, signal.file) : undefined;
}

/** What the data's table calls its one column of times, and its one column of values, where it has such. */
async function headingsOf(study: Study, path: string, files: FileSystem, cache: Cache): Promise<Estimated["headings"]> {
  if (!isTable(study)) return {};
  const columns = (await previewStudy(study, path, files, cache))?.columns ?? [];
  const sole = (wanted: ColumnRole): string | undefined => {
    const names = columns.filter(({ role }) => role === wanted).map(({ name }) => name);
    return names.length === 1 && !/^column \d+$/.test(names[0]) ? names[0] : undefined;
  };
  return { time: sole("time"), value: sole("value") };
}

/** Estimates all that the data of a study or a data file lacks, or the places of `at`. The budget plays no part. */
export async function estimateStudy(input: string, options: EstimateOptions): Promise<StudyEstimate> {
  const { files, cache = createCache(), onProgress, longestGap } = options;
  if (longestGap !== undefined && !(Number.isInteger(longestGap) && longestGap >= 0))
    throw new InputError("the longest gap must be a whole number of steps, such as 24.");
  return withStudyOf(input, { ...options, cache }, async (stated, path, reading) => {
    const study =
      options.trustReadings && stated.signal ? { ...stated, signal: { discard: [], ...stated.signal } } : stated;
    const own = options.at || study.factors[0].candidates ? undefined : snapshotTable(study, path);
    const at = options.at ?? own;
    const notices: Notice[] = [];
    const notify = (notice: Notice): void => {
      // What is never picked is estimated all the same.
      const isMoot = notice.code === "left-out" && (own || notice.text.includes("never picked"));
      if (!isMoot && !notices.some(({ text }) => text === notice.text)) notices.push(notice);
    };
    const reader = createReader(path, files, notify, cache);
    onProgress?.("Reading the data", 0);
    const { dataset, narrow } = at
      ? await withTargetsAt(reader, study, at)
      : { dataset: await loadWithPlaces(study, reader), narrow: undefined };
    const signal = dataset.signal ?? { channels: null, units: [null] };
    const threshold = (options.needsThreshold ? neededThreshold : thresholdOf)(study, signal);
    // Nothing is held out, so the task has no history.
    const task: Task = {
      study,
      dataset,
      history: null,
      cache,
      notify,
      explain() {},
      onProgress: partOf(onProgress, 0.1, 1),
    };
    const estimated = estimateDataset(task, longestGap, narrow);
    const sources = [path, ...allStudyFiles(study, path), ...(at ? [at] : [])];
    const quantity = study.signal?.values?.find((column) => typeof column === "string") ?? study.signal?.variable;
    // The values of a large estimate are worked out when they are read, so it is not copied.
    return Object.assign(estimated, {
      quantity,
      threshold,
      headings: await headingsOf(study, path, files, cache),
      notices,
      sources,
      designKeys: reading ? [] : designKeysOf(study),
    });
  });
}
