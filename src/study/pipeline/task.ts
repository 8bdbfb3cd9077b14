import { complete, patched } from "../../core/complete/complete";
import { InputError, valueFixes } from "../../core/errors";
import { gapCount, type Tensor } from "../../core/tensor";
import { type Cache, derive } from "../../core/cache";
import { partOf } from "../history";
import type { Dataset, Signal } from "../../dataset/dataset";
import type { Study } from "../schema";

/** A study with its data, cut into the past and the part to design for. */
export interface Task {
  study: Study;
  problem: Dataset;
  history: { axis: number; problem: Dataset } | null;
  cache: Cache;
  warn(text: string): void;
  /** Receives a sentence on each automatic choice. */
  explain(choice: string): void;
}

export function splitHistory(study: Study, whole: Dataset): Pick<Task, "problem" | "history"> {
  if (!study.history) return { problem: whole, history: null };
  const { factor, fraction } = study.history;
  const names = study.factors.map(({ name }) => name);
  const axis = names.indexOf(factor);
  const key = ["history", "factor"];
  if (axis < 0) {
    const fixes = valueFixes(
      key,
      names.map((value) => [`Use "${value}"`, value]),
    );
    throw new InputError(`no factor is called "${factor}". Use one of: ${names.join(", ")}.`, { key }, fixes);
  }
  if (!whole.signal)
    throw new InputError('a history needs data. Add a "signal", or remove "history".', { key: ["history"] });
  const { size, include, labels } = whole.factors[axis];
  const past = Math.floor(size * fraction);
  if (past < 3) {
    const reason = `${fraction} of ${size} ${factor} leaves a history of ${past}, and at least 3 are needed. Raise the fraction.`;
    throw new InputError(reason, { key: ["history", "fraction"] });
  }
  const early = include.find((node) => node < past);
  if (early !== undefined) {
    const reason = `${labels?.[early] ?? `node ${early}`} lies in the history, so it cannot be picked. Remove it from "include".`;
    throw new InputError(reason, { key: ["factors", axis, "include"] });
  }
  return derive(whole, `split ${axis} ${past}`, () => ({
    problem: partOf(whole, axis, past, size),
    history: { axis, problem: partOf(whole, axis, 0, past) },
  }));
}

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

/** GRALS's estimate of every entry of a problem's signal, from its known values alone; null where it has no gap. */
export function completionOf(study: Study, { factors, signal }: Dataset): Tensor | null {
  if (!signal) return null;
  const settings = study.completion ?? {};
  return derive(signal, `completion ${JSON.stringify(settings)}`, () => {
    const known = knownValues(signal);
    const graphs = factors.map(({ graph }) => graph);
    return gapCount(known) ? complete(known, graphs, settings) : null;
  });
}

/** A problem's known values, with the completion in their gaps. */
export function completedValues(study: Study, problem: Dataset): Tensor | null {
  const estimate = completionOf(study, problem);
  const known = problem.signal && knownValues(problem.signal);
  return known && estimate ? derive(estimate, "patched", () => patched(known, estimate)) : known;
}

/** The data that every model and automatic choice draws on: the history if there is one, or else the signal. */
export function referenceValues({ study, problem, history }: Task): Tensor | null {
  return completedValues(study, history?.problem ?? problem);
}
