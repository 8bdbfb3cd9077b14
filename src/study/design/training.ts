import { derive } from "../../core/cache";
import { findOutliers } from "../../core/estimation/outliers";
import { nodeName } from "../../core/graph/axis";
import { complete, patched } from "../../core/models/grals";
import type { Training } from "../../core/models/model";
import { entryCount, gapCount, type Tensor } from "../../core/tensor";
import type { Dataset, Signal } from "../../dataset/dataset";
import type { Study } from "../schema";
import type { Task } from "./task";

const NAMED = 3;

/** The values with those hidden where the mask is not `keep`. */
export function masked(values: Tensor, mask: Uint8Array | null, keep: 0 | 1): Tensor {
  if (!mask) return values;
  const data = values.data.slice();
  for (let e = 0; e < data.length; e++) if (mask[e] !== keep) data[e] = NaN;
  return { shape: values.shape, data };
}

/** What models and samples may see: never a test entry. */
export function knownValues(signal: Signal): Tensor {
  return derive(signal, "known", () => masked(masked(signal.values, signal.observed, 1), signal.test, 0));
}

/** GRALS's estimate of every entry; null where there is no gap. */
export function completionOf(study: Study, known: Tensor, { factors }: Dataset): Tensor | null {
  const settings = study.completion ?? {};
  return derive(known, `completion ${JSON.stringify(settings)}`, () => {
    const graphs = factors.map(({ graph }) => graph);
    return gapCount(known) ? complete(known, graphs, settings) : null;
  });
}

/** Known values, by default those of the data set, with the completion in their gaps. */
export function completedValues(
  study: Study,
  dataset: Dataset,
  known = dataset.signal && knownValues(dataset.signal),
): Tensor | null {
  const estimate = known && completionOf(study, known, dataset);
  return known && estimate ? derive(estimate, "patched", () => patched(known, estimate)) : known;
}

/**
 * Whether completed values stand in for samples, as in the paper's experiment. A completion sees entries that were not
 * sampled, so this is fair only where errors are measured on a test mask that it never saw.
 */
export function completesSamples({ study, problem, history }: Task): boolean {
  return Boolean(problem.signal?.test) && (!history || study.completion !== undefined);
}

/** Where the samples of the part to design for are read. */
export function sampleSource(task: Task): Tensor {
  const { study, problem } = task;
  return completesSamples(task) ? (completedValues(study, problem) as Tensor) : knownValues(problem.signal as Signal);
}

function withoutOutliers(known: Tensor, axis: number): { values: Tensor; outliers: number[] } {
  return derive(known, `without outliers ${axis}`, () => {
    const outliers = findOutliers(known, axis);
    if (!outliers.length) return { values: known, outliers };
    const data = known.data.slice();
    for (const entry of outliers) data[entry] = NaN;
    return { values: { ...known, data }, outliers };
  });
}

/** What every model and automatic choice draws on: the history without its outliers, or else the signal. */
export function trainingOf({ problem, history }: Task): Training | null {
  const { factors, signal } = history?.problem ?? problem;
  if (!signal) return null;
  const known = knownValues(signal);
  if (!history) return { axes: factors, values: known, time: -1 };
  return { axes: factors, values: withoutOutliers(known, history.axis).values, time: history.axis };
}

/** Says what of the history is not learned from. */
export function noteHistory({ history, notify, explain }: Task): void {
  if (!history) return;
  const { factors, signal } = history.problem;
  const { name, size } = factors[history.axis];
  if (size < history.steps)
    explain(`The signal is too large to hold, so the model learned from the history's last ${size} ${name}.`);
  const known = knownValues(signal as Signal);
  const { outliers } = withoutOutliers(known, history.axis);
  if (!outliers.length) return;
  const examples = outliers.slice(-NAMED).map((entry) => {
    const nodes = factors.map((factor, f) =>
      nodeName(factor, Math.floor(entry / entryCount(known.shape.slice(f + 1))) % factor.size),
    );
    return `${+known.data[entry].toPrecision(6)} at ${nodes.join(", ")}`;
  });
  const text =
    `Nothing was learned from ${outliers.length} of the history's values, which lie far from all others: ${examples.join("; ")}` +
    `${outliers.length > NAMED ? "; …" : ""}. If they mean "no value", list them under "missing".`;
  notify({ code: "history-outliers", text, place: { key: ["signal"] } });
}
