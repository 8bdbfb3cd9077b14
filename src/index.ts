import type { Tensor } from "./core/tensor";
import { absolutePath, nativePath, nodeFiles, writeFiles } from "./formats/node-files";
import { type Design, releasedDesign, releasedRun, type Run } from "./released";
import * as drafting from "./study/draft/draft";
import type { Ask } from "./study/draft/question";
import { formatStudy } from "./study/edit";
import * as estimate from "./study/estimate";
import { labelled, type LabelledSignal, signalFile } from "./study/exports";
import * as places from "./study/places/estimate";
import { estimateFiles } from "./study/places/outputs";
import * as readings from "./study/readings";
import * as pipeline from "./study/run";
import * as saved from "./study/saved";
import type { Study } from "./study/schema";

export { InputError } from "./core/errors";
export type { Notice } from "./core/errors";
export { nodesCsv, nodesGeoJson } from "./study/picked";
export type { Additions } from "./study/places/additions";
export type { StudyEstimate } from "./study/places/estimate";
export { estimateSummary } from "./study/places/outputs";
export { planCsv } from "./study/plan";
export type { Reconstruction } from "./study/readings";
export type { Evaluation, FactorResult, Result } from "./study/result";
export { flagsCsv, type NamedSuspect } from "./study/suspects";
export { summary } from "./study/summary";
export type { Ask, Design, LabelledSignal, Run, Study, Tensor };

/** Drafts a study of a data file, and writes nothing. Without `ask`, the likeliest answers are taken. */
export async function draftStudy(dataPath: string, ask?: Ask): Promise<drafting.Draft> {
  const draft = await drafting.draftStudy(absolutePath(dataPath), nodeFiles, ask);
  return { ...draft, path: nativePath(draft.path) };
}

/** Runs a study file, or a study whose paths are relative to the working folder. */
export async function runStudy(
  study: string | Study,
  onProgress?: (stage: string, share?: number) => void,
): Promise<Run> {
  const [path, text] = typeof study === "string" ? [study] : ["study", formatStudy(study)];
  return releasedRun(await pipeline.runStudy(absolutePath(path), { files: nodeFiles, text, onProgress }));
}

/** The study's own signal as reconstructed from its samples; null for a study without a signal. */
export function reconstruction(run: Run): LabelledSignal | null {
  const values = estimate.reconstruction(run);
  return values && labelled(run.design, values);
}

/** The standard deviation of each entry of `reconstruction`; null where there was nothing to calibrate it on. */
export function deviation(run: Run): LabelledSignal | null {
  const values = estimate.deviation(run);
  return values && labelled(run.design, values);
}

/** Fills in the whole signal from a filled-in plan, a wide table or an array. */
export function reconstructReadings(
  design: Design,
  readingsPath: string,
  options?: readings.ReadingsOptions,
): Promise<readings.Reconstruction> {
  return readings.reconstructReadings(design, absolutePath(readingsPath), nodeFiles, options);
}

export async function openDesign(path: string): Promise<Design> {
  return releasedDesign(await saved.openDesign(absolutePath(path), nodeFiles));
}

export async function saveDesign(design: Design, path: string, { overwrite = false } = {}): Promise<void> {
  await writeFiles(saved.saveDesign(design, absolutePath(path)), { overwrite });
}

/** Writes a .csv or .npy file, by the path's extension. */
export async function saveSignal(signal: LabelledSignal, path: string, { overwrite = false } = {}): Promise<void> {
  await writeFiles([signalFile(signal, absolutePath(path))], { overwrite });
}

/** Fills the gaps of a data file or a study, or estimates the places of the table or GeoJSON area `at`. */
export function estimateStudy(
  data: string | Study,
  { at, ask }: { at?: string; ask?: Ask } = {},
): Promise<places.StudyEstimate> {
  const [path, text] = typeof data === "string" ? [data] : ["study", formatStudy(data)];
  return places.estimateStudy(absolutePath(path), { files: nodeFiles, text, at: at && absolutePath(at), ask });
}

/** Writes a .csv, .npy or .nc file, by the path's extension, and the deviations to `uncertainty`. */
export async function saveEstimate(
  estimated: places.StudyEstimate,
  path: string,
  { uncertainty, overwrite = false }: { uncertainty?: string; overwrite?: boolean } = {},
): Promise<void> {
  const outputs = estimateFiles(estimated, absolutePath(path), uncertainty && absolutePath(uncertainty));
  await writeFiles(outputs, { overwrite, inputs: estimated.sources });
}
