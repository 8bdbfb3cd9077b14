// The worker thread's entry. All reading, computing and formatting happens here, away from the extension host.
import { basename } from "node:path/posix";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { createCache } from "../core/cache";
import { checkHeld } from "../core/slabs";
import { allStudyFiles } from "../dataset/places/places";
import type { FileSystem } from "../formats/file-system";
import { nodeFiles, type Output } from "../formats/node-files";
import { useNodeEngine } from "../formats/node-threads";
import { draftStudy } from "../study/draft/draft";
import { estimateStudy } from "../study/estimate/estimate-study";
import { estimateFiles, estimateSummary, holdsDeviations } from "../study/output/estimate-files";
import { type OutputFile, signalFile } from "../study/output/signal-files";
import { parseStudy } from "../study/parse";
import { reconstructReadings } from "../study/reconstruct";
import { type RunOptions, runStudy } from "../study/run";
import { openDesign } from "../study/saved/design-file";
import { answerQuery } from "../views/answer";
import { connect } from "../views/channel";
import { dataView } from "../views/data-view";
import { writers } from "../views/design-files";
import { overview, readingsView } from "../views/overview";
import type { ExportCommand, FieldView } from "../views/shown";
import type { Subject } from "../views/subject";
import { type Host, type Made, type Service, type StudySource, threadPort } from "./service";

/** The host takes each file whole. A part may lie in memory that the next one reuses, so it is copied. */
function wholeFile({ path, data }: Output): OutputFile {
  const isWhole = typeof data === "string" || data instanceof Uint8Array;
  return { path, data: isWhole ? data : Buffer.concat(Array.from(data, (part) => Buffer.from(part))) };
}

async function designOutput(subject: Subject, kind: ExportCommand, path: string): Promise<OutputFile[]> {
  const isSignal = ["exportReconstruction", "exportUncertainty", "exportChance"].includes(kind);
  if (isSignal && subject.run?.tested) checkHeld(subject.run.tested.estimate.mean.shape);
  return (await writers[kind](subject, path)).map(wholeFile);
}

const besideOf = (path: string, part: string): string => path.replace(/\.[^./]*$/, `.${part}$&`);

/** A report or, by the path's ending, the full signal with its standard deviations and any chances beside it. */
export async function readingsOutput(subject: Subject, path: string): Promise<OutputFile[]> {
  if (/\.html?$/i.test(path)) return designOutput(subject, "exportReport", path);
  const { signal, deviation, chance } = (subject.readings as NonNullable<Subject["readings"]>).reconstruction;
  const beside = Object.entries({ deviation, chance }).flatMap(([part, own]) =>
    own ? signalFile(own, besideOf(path, part)) : [],
  );
  return [signalFile(signal, path), ...beside];
}

export async function estimateOutput(
  study: string,
  options: RunOptions & { at?: string },
  path: string,
): Promise<Made> {
  const estimated = await estimateStudy(study, options);
  checkHeld(estimated.axes.map(({ size }) => size));
  const deviation = holdsDeviations(path) ? undefined : besideOf(path, "deviation");
  const files = estimateFiles(
    estimated,
    path,
    deviation,
    estimated.threshold ? besideOf(path, "chance") : undefined,
  ).map(wholeFile);
  return { files, remarks: [estimateSummary(estimated), ...estimated.notices.map(({ text }) => text)] };
}

/** A run that has lasted this long, in milliseconds, shows its picks before it tests them. */
const PATIENCE = 500;

useNodeEngine();

const cache = createCache();
let latest:
  { revision: number; subject: Promise<Subject>; read?: { serial: number; subject: Promise<Subject> } } | undefined;

function optionsOf({ text, revision }: StudySource): RunOptions {
  const onProgress = (stage: string, share?: number): void => void host.progress(revision, stage, share ?? null);
  return { files, text: text ?? undefined, cache, onProgress };
}

async function compute(source: StudySource): Promise<Subject> {
  const { path, text, revision } = source;
  if (text === null) return { design: await openDesign(path, files), run: null };
  const started = performance.now();
  const run = await runStudy(path, {
    ...optionsOf(source),
    onFirstAnswer(design) {
      if (performance.now() - started < PATIENCE) return;
      void host.firstAnswer(revision, {
        ...overview({ design, run: null }),
        howTested: "These picks are not yet tested.",
      });
    },
  });
  return { design: run.design, run, files };
}

async function withReadings(subject: Subject, path: string): Promise<Subject> {
  const reconstruction = await reconstructReadings(subject.design, path, files);
  return { ...subject, readings: { name: basename(path), reconstruction } };
}

function subjectOf(source: StudySource): Promise<Subject> {
  const { revision, readings } = source;
  if (latest?.revision !== revision) latest = { revision, subject: compute(source) };
  if (!readings) return latest.subject;
  if (latest.read?.serial !== readings.serial) {
    latest.read = {
      serial: readings.serial,
      subject: latest.subject.then((plain) => withReadings(plain, readings.path)),
    };
  }
  return latest.read.subject;
}

const service: Service = {
  draft: (source) => draftStudy(source.path, files, host.ask, optionsOf(source)),
  inspect: (source) => dataView(source.path, optionsOf(source)),
  inputs: async ({ path, text }) => (text === null ? [] : allStudyFiles(parseStudy(text, path), path)),
  overview: async (source) => overview(await subjectOf(source)),
  answer: async (source, query) => answerQuery(await subjectOf(source), query),
  output: async (source, kind, path) => designOutput(await subjectOf({ ...source, readings: undefined }), kind, path),
  readings: async (source) => readingsView(await subjectOf(source)) as FieldView,
  readingsOutput: async (source, path) => readingsOutput(await subjectOf(source), path),
  estimate: (source, places, path) =>
    estimateOutput(source.path, { ...optionsOf(source), at: places ?? undefined }, path),
};

const host = connect<Host>(threadPort(parentPort as MessagePort), service).remote;
// Files on a disk are read here, so that their bytes never pass through the extension host.
const files: FileSystem = workerData.onDisk ? nodeFiles : { read: host.read, list: host.list, stat: host.stat };
