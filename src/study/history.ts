import { axisOn } from "../core/graph/axis";
import { pickRows } from "../core/linalg/matrix";
import { entryCount, range } from "../core/tensor";
import { type FactorData, type Dataset, signalOn, type StoredSignal } from "../dataset/dataset";
import { held, storedOn } from "../dataset/stored";

/** Of a signal too large to hold, a model learns from the latest steps that make this many entries, and from no fewer steps than this. */
const LEARNED = { entries: 2 ** 25, steps: 48 };

/** The problem on the nodes from `start` up to `end` of one factor. */
export function partOf({ factors, signal, stored }: Dataset, axis: number, start: number, end: number): Dataset {
  const nodes = range(start, end);
  const { basis, costs, include, exclude } = factors[axis];
  const within = (list: number[]): number[] => list.filter((n) => n >= start && n < end).map((n) => n - start);
  const factor: FactorData = {
    ...axisOn(factors[axis], nodes),
    basis: basis && pickRows(basis, nodes),
    costs: costs && costs.slice(start, end),
    include: within(include),
    exclude: within(exclude),
  };
  const part = { factors: factors.with(axis, factor), signal: signal && signalOn(signal, axis, nodes) };
  return stored ? { ...part, stored: storedOn(stored, axis, nodes) } : part;
}

/** The steps before `end`, in memory: all of them, or the latest of a signal too large to hold. */
export function historyUpTo(whole: Dataset, axis: number, end: number): Dataset {
  if (!whole.stored) return end < whole.factors[axis].size ? partOf(whole, axis, 0, end) : whole;
  const steps = Math.max(LEARNED.steps, Math.floor(LEARNED.entries / entryCount(whole.stored.shape.with(axis, 1))));
  const { factors, stored } = partOf(whole, axis, Math.max(0, end - steps), end);
  return { factors, signal: held(stored as StoredSignal) };
}
