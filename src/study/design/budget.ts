import { efficientSplits } from "../../core/selection/allocate";
import { interleave } from "../../core/selection/frame-potential";
import { roomFor } from "../../core/selection/room";
import { fixedBand, withBand } from "./bandwidth";
import { rulesOf } from "./constraints";
import { allocateCost } from "./cost-budget";
import { checkBudget, floorOf, isWhole } from "./demands";
import { allocateTarget } from "./error-budget";
import { criterionLosses, type Span, trialLosses } from "./losses";
import { type Allocations, methodOf, modelFor, thinningOf } from "./propose";
import { allocateSchedule } from "./schedule-budget";
import { isScheduled, quiet, type Task } from "./task";

type FrequencySets = (number[] | null)[];

/** Turns the budget into a count, and a band, for each factor. */
export function allocate(task: Task): Allocations {
  const { budget } = task.study;
  const bands = task.study.factors.map((_, f) => (isWhole(task, f) ? null : fixedBand(task, f)));
  checkBudget(task, bands);
  if (isScheduled(task)) return allocateSchedule(task, bands);
  if (budget.relativeError !== undefined) return allocateTarget(task, bands, "relativeError");
  if (budget.rmse !== undefined) return allocateTarget(task, bands, "rmse");
  const allotments =
    budget.cost !== undefined
      ? allocateCost(task, bands, budget.cost)
      : (budget.perFactor ?? jointCounts(task, bands)).map((count, f) =>
          count === "all" ? null : { count, band: bands[f] },
        );
  return allotments.map((allotment, f) => allotment && withBand(task, f, allotment));
}

function jointCounts(task: Task, bands: FrequencySets): number[] {
  const { nodes, samples } = task.study.budget;
  const price = nodes ? (count: number): number => count : Math.log;
  const limit = nodes ?? Math.log(samples as number);
  const total = (counts: number[]): number => counts.reduce((sum, count) => sum + price(count), 0);
  const fits = (counts: number[]): boolean => total(counts) <= limit + 1e-12;
  const floors = bands.map((band, f) => floorOf(task, f, band));
  const spans = floors.map((low, f) => {
    const left = limit - total(floors) + price(low);
    return { low, high: Math.max(low, roomFor(rulesOf(task, f), nodes ? left : Math.floor(Math.exp(left) + 1e-6))) };
  });
  let counts: number[];
  if (spans.length === 1) {
    counts = [spans[0].high];
  } else if (bands.every(Boolean) && methodOf(task, 0) === "frame-potential") {
    counts = thinnedCounts(task, bands, spans, fits);
  } else {
    const options = spans.map((span, f) =>
      (bands.every(Boolean) ? criterionLosses : trialLosses)(task, f, span, bands[f]).map((option) => ({
        ...option,
        price: price(option.count),
      })),
    );
    counts = efficientSplits(options, limit).at(-1)?.counts ?? floors;
  }
  // Whatever is left of the budget goes where there is still room.
  counts.forEach((_, f) => {
    while (counts[f] < spans[f].high && fits(counts.with(f, counts[f] + 1))) counts[f]++;
  });
  return counts;
}

/** The paper's split: thin all factors together until the budget holds. */
function thinnedCounts(task: Task, bands: FrequencySets, spans: Span[], fits: (counts: number[]) => boolean): number[] {
  const model = modelFor(
    quiet(task),
    spans.map(({ low }, f) => ({ count: low, band: bands[f] })),
  );
  const descents = spans.map(({ low }, f) => {
    const { kept, potential } = thinningOf(task, f, model.objective(f).directions(), rulesOf(task, f));
    return { kept, potential: potential.subarray(0, Math.max(1, kept[0] - low + 1)) };
  });
  const spaced = task.study.factors.map(({ minSpacing, groups }, f) =>
    minSpacing || groups ? spans[f].high : Infinity,
  );
  const countsAt = (steps: number[]): number[] => steps.map((step, f) => Math.min(descents[f].kept[step], spaced[f]));
  return countsAt(interleave(descents, (steps) => !fits(countsAt(steps))));
}
