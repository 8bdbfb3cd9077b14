import { tensorOf } from "./core/slabs";
import type { Tensor } from "./core/tensor";
import type { SignalArrays } from "./dataset/signal-arrays";
import { absolutePath, nativePath, nodeFiles, writeFiles } from "./formats/node-files";
import { useNodeEngine } from "./formats/node-threads";
import type { Ask } from "./infer/question";
import { checkFile, checkReadings, type SensorCheck } from "./study/check/check-sensors";
import type { StudyChoices } from "./study/choices";
import type { Progress } from "./study/design/task";
import { formatStudy } from "./study/edit";
import { inspectFile } from "./study/inspect/inspect-study";
import type { Inspection } from "./study/inspect/inspection";
import { estimateFiles } from "./study/output/estimate-files";
import { labelled, type LabelledSignal, signalFile } from "./study/output/signal-files";
import { type Design, innerRun, releasedDesign, releasedRun, type Run } from "./study/released";
import type { Study } from "./study/schema";
import * as curve from "./study/comparisons";
import * as drafting from "./study/draft/draft";
import * as places from "./study/estimate/estimate-study";
import * as estimate from "./study/output/signal-files";
import * as readings from "./study/reconstruct";
import * as pipeline from "./study/run";
import * as saved from "./study/saved/design-file";

export { InputError } from "./core/errors";
export type { Notice } from "./core/errors";
export { nodesCsv, nodesGeoJson } from "./study/output/plan";
export type { Additions } from "./study/design/result";
export type { StudyEstimate } from "./study/estimate/estimate-study";
export { estimateSummary } from "./study/output/estimate-files";
export { planCsv } from "./study/output/plan";
export type { Reconstruction } from "./study/reconstruct";
export type { Evaluation, FactorResult, Result } from "./study/design/result";
export { flagsCsv, type NamedSuspect } from "./study/output/flags";
export { checkSummary, type SensorCheck, type SensorFault } from "./study/check/check-sensors";
export { summary } from "./study/output/summary";
export type { Ask, Design, Inspection, LabelledSignal, Run, SignalArrays, Study, StudyChoices, Tensor };

useNodeEngine();

/** Drafts a study of a data file, and writes nothing. Without `ask`, the likeliest answers are taken. */
export async function draftStudy(dataPath: string, ask?: Ask, choices?: StudyChoices): Promise<drafting.Draft> {
  const draft = await drafting.draftStudy(absolutePath(dataPath), nodeFiles, ask, choices);
  return { ...draft, path: nativePath(draft.path) };
}

/** How a data file or a study is read. Nothing is designed. */
export async function inspect(path: string, ask?: Ask, choices?: StudyChoices): Promise<Inspection> {
  return (await inspectFile(absolutePath(path), nodeFiles, ask, choices)).inspection;
}

/** Finds the faulty sensors of a data file or a study. */
export async function checkSensors(data: string | Study, ask?: Ask, choices?: StudyChoices): Promise<SensorCheck> {
  const [path, text] = typeof data === "string" ? [data] : ["study", formatStudy(data)];
  return (await checkFile(absolutePath(path), { ...choices, files: nodeFiles, text, ask })).check;
}

/** Runs a study file, or a study whose paths are relative to the working folder. */
export async function runStudy(study: string | Study, onProgress?: Progress): Promise<Run> {
  const [path, text] = typeof study === "string" ? [study] : ["study", formatStudy(study)];
  return releasedRun(await pipeline.runStudy(absolutePath(path), { files: nodeFiles, text, onProgress }));
}

/** Runs a study on a signal in memory. A `knn` graph with `"from": "signal"` takes the arrays' coordinates. */
export async function runArrays(
  arrays: SignalArrays,
  study: Omit<Study, "version" | "signal">,
  onProgress?: Progress,
): Promise<Run> {
  const text = formatStudy({ version: 1, ...study });
  return releasedRun(await pipeline.runStudy(absolutePath("study"), { files: nodeFiles, text, arrays, onProgress }));
}

/** The run's error at other counts of its places, beside random picks and the best baseline, and where more stop paying. */
export function budgetCurve(run: Run): { points: curve.CurvePoint[]; knee: number | null } {
  const own = innerRun(run);
  const points = curve.curveCounts(own).map((count) => curve.curvePoint(own, count));
  return { points, knee: curve.kneeOf(points) };
}

/** The study's own signal as reconstructed from its samples; null for a study without a signal. */
export function reconstruction(run: Run): LabelledSignal | null {
  const values = estimate.reconstruction(innerRun(run));
  return values && labelled(run.design, values);
}

/** The standard deviation of each entry of `reconstruction`; null where there was nothing to calibrate it on. */
export function deviation(run: Run): LabelledSignal | null {
  const values = estimate.deviation(innerRun(run));
  return values && labelled(run.design, values);
}

/** The chance of an event at each entry of `reconstruction`; null without a `threshold` or a deviation. */
export function chance(run: Run): LabelledSignal | null {
  const slabs = estimate.slabsOfRun(innerRun(run)).chance;
  return slabs && labelled(run.design, tensorOf(slabs));
}

/** Whether a design still holds, by later readings that include places it did not pick, and which of its sensors are at fault. */
export async function checkDesign(design: Design, source: string | SignalArrays): Promise<SensorCheck> {
  return checkReadings(design, await reconstructReadings(design, source));
}

/** Fills in the whole signal from a filled-in plan, a wide table or an array, in a file or in memory. */
export function reconstructReadings(
  design: Design,
  source: string | SignalArrays,
  options?: readings.ReadingsOptions,
): Promise<readings.Reconstruction> {
  return readings.reconstructReadings(
    design,
    typeof source === "string" ? absolutePath(source) : source,
    nodeFiles,
    options,
  );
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
  {
    at,
    ...options
  }: { at?: string; ask?: Ask; longestGap?: number; onProgress?: Progress } & StudyChoices &
    readings.ReadingsOptions = {},
): Promise<places.StudyEstimate> {
  const [path, text] = typeof data === "string" ? [data] : ["study", formatStudy(data)];
  return places.estimateStudy(absolutePath(path), { ...options, files: nodeFiles, text, at: at && absolutePath(at) });
}

/** Writes a .csv, .npy or .nc file, by the path's extension, the deviations to `uncertainty`, and the chances of an event to `chance`. */
export async function saveEstimate(
  estimated: places.StudyEstimate,
  path: string,
  { uncertainty, chance, overwrite = false }: { uncertainty?: string; chance?: string; overwrite?: boolean } = {},
): Promise<void> {
  const outputs = estimateFiles(
    estimated,
    absolutePath(path),
    uncertainty && absolutePath(uncertainty),
    chance && absolutePath(chance),
  );
  await writeFiles(outputs, { overwrite, inputs: estimated.sources });
}
