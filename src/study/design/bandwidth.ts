import { range, type Tensor } from "../../core/tensor";
import { statedBand } from "./demands";
import type { Allocation } from "./propose";
import { dimensionOf, energyShares, frequenciesOf, type Task, typeOf } from "./task";
import { completedValues, trainingOf } from "./training";
import { historyTask, trialError } from "./trial";

/** Bandwidths tried, as shares of the nodes picked. The first is the rule of thumb where there is no data. */
const SHARES = [0.8, 1, 0.9, 0.65, 0.5, 0.3, 0.15];
const MAX_AUTO_BANDWIDTH = 1000;

/** The frequencies that follow from the study and the data, whatever the budget; null for `auto`. */
export function fixedBand(task: Task, f: number): number[] | null {
  const { bandwidth } = task.study.factors[f];
  if (!typeOf(task, f).hasBandwidth || typeof bandwidth !== "object" || !("energy" in bandwidth)) {
    return statedBand(task, f);
  }
  const past = historyTask(task);
  const values = completedValues(task.study, past.problem, trainingOf(task)?.values) as Tensor;
  const most = dimensionOf(past, f);
  for (let count = Math.min(most, 32); ; count = Math.min(most, 3 * count)) {
    let kept = 0;
    const shares = energyShares(values, f, frequenciesOf(past, f, count).vectors);
    const last = shares.findIndex((share) => (kept += share) >= bandwidth.energy - 1e-12);
    if (last < 0 && count < most) continue;
    const found = Math.ceil(((last < 0 ? most : last + 1) * dimensionOf(task, f)) / most);
    task.explain(
      `${task.problem.factors[f].name}: bandwidth ${found} is the least that keeps the energy share ${bandwidth.energy}.`,
    );
    return range(0, found);
  }
}

/** The bandwidths worth trying for a count of nodes. */
export function candidateBands(task: Task, f: number, count: number): number[][] {
  const most = Math.min(count - (task.study.slack ?? 0), dimensionOf(task, f), MAX_AUTO_BANDWIDTH);
  if (count === task.problem.factors[f].size && most === count) return [range(0, count)];
  return [...new Set(SHARES.map((share) => Math.max(1, Math.round(share * most))))].map((width) => range(0, width));
}

/** Settles an `auto` bandwidth for the allotted count. */
export function withBand(task: Task, f: number, allotment: Allocation): Allocation {
  if (allotment.band || !typeOf(task, f).hasBandwidth) return allotment;
  const bands = candidateBands(task, f, allotment.count);
  const { name } = task.problem.factors[f];
  if (!trainingOf(task)) {
    task.explain(
      `${name}: with no data to try it on, the bandwidth is ${bands[0].length}, four fifths of the nodes picked.`,
    );
    return { ...allotment, band: bands[0] };
  }
  frequenciesOf(task, f, Math.max(...bands.map(({ length }) => length)));
  const errors = bands.map((band) => trialError(task, f, { ...allotment, band }));
  const least = Math.min(...errors);
  const band = bands[errors.indexOf(least)];
  const data = task.history ? "the history" : "the signal itself, so the errors shown are a little optimistic";
  task.explain(`${name}: bandwidth ${band.length} had the least error of the ${bands.length} tried on ${data}.`);
  return { ...allotment, band };
}
