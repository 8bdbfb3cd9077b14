import type { Tensor } from "./core/tensor";
import { absolutePath, nodeFiles, writeFiles } from "./formats/node-files";
import type { Design } from "./study/design";
import * as drafting from "./study/draft/draft";
import type { Ask } from "./study/draft/question";
import { formatStudy } from "./study/edit";
import * as estimate from "./study/estimate";
import { labelled, type LabelledSignal, signalFile } from "./study/exports";
import * as readings from "./study/readings";
import * as pipeline from "./study/run";
import * as saved from "./study/saved";
import type { Study } from "./study/schema";

export { InputError } from "./core/errors";
export { nodesCsv, planCsv } from "./study/exports";
export type { Reconstruction } from "./study/readings";
export type { Evaluation, FactorResult, Result } from "./study/result";
export type { Run } from "./study/run";
export { summary } from "./study/summary";
export type { Ask, Design, LabelledSignal, Study, Tensor };

/** Drafts a study of a data file, and writes nothing. Without `ask`, the likeliest answers are taken. */
export function draftStudy(dataPath: string, ask?: Ask): Promise<drafting.Draft> {
  return drafting.draftStudy(absolutePath(dataPath), nodeFiles, ask);
}

/** Runs a study file, or a study whose paths are relative to the working folder. */
export function runStudy(study: string | Study, onProgress?: (stage: string) => void): Promise<pipeline.Run> {
  const [path, text] = typeof study === "string" ? [study] : ["study", formatStudy(study)];
  return pipeline.runStudy(absolutePath(path), { files: nodeFiles, text, onProgress });
}

/** The study's own signal as reconstructed from its samples; null for a study without a signal. */
export function reconstruction(run: pipeline.Run): LabelledSignal | null {
  const values = estimate.reconstruction(run);
  return values && labelled(run.design, values);
}

/** The standard deviation of each entry of `reconstruction`; null where there was nothing to calibrate it on. */
export function deviation(run: pipeline.Run): LabelledSignal | null {
  const values = estimate.deviation(run);
  return values && labelled(run.design, values);
}

/** Fills in the whole signal from a filled-in plan, a wide table or an array. */
export function reconstructReadings(design: Design, readingsPath: string): Promise<readings.Reconstruction> {
  return readings.reconstructReadings(design, absolutePath(readingsPath), nodeFiles);
}

export function openDesign(path: string): Promise<Design> {
  return saved.openDesign(absolutePath(path), nodeFiles);
}

export async function saveDesign(design: Design, path: string, { overwrite = false } = {}): Promise<void> {
  await writeFiles(saved.saveDesign(design, absolutePath(path)), { overwrite });
}

/** Writes a .csv or .npy file, by the path's extension. */
export async function saveSignal(signal: LabelledSignal, path: string, { overwrite = false } = {}): Promise<void> {
  await writeFiles([signalFile(signal, absolutePath(path))], { overwrite });
}
