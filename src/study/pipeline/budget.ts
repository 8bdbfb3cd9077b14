import { efficientSplits, geometricCounts, type Option, type Split } from "../../core/sampling/allocate";
import { criteria } from "../../core/sampling/criteria";
import { interleave } from "../../core/sampling/potential";
import { grow } from "../../core/sampling/search";
import { InputError } from "../../core/errors";
import { frequenciesOf } from "./bases";
import { candidateBands, fixedBand, trialError, withBand } from "./bandwidth";
import { checkBudget, floorOf, isWhole } from "./checks";
import { roomFor, rulesOf } from "./constraints";
import { costPlans } from "./cost";
import { fitFactor, methodOf, type Plan, thinningOf } from "./fit";
import { modelKind, modelOf } from "./models";
import { rehearse } from "./rehearse";
import type { Task } from "./task";

type Bands = (number[] | null)[];

/** The counts that a factor may have under a joint budget. */
interface Span {
  low: number;
  high: number;
}

const TRIALS = 9;
const OPTIONS = 400;

/** Turns the budget into a count, and a band, for each factor. */
export function planBudget(task: Task): Plan[] {
  const { budget } = task.study;
  const bands = task.study.factors.map((_, f) => (isWhole(task, f) ? null : fixedBand(task, f)));
  checkBudget(task, bands);
  if (budget.relativeError !== undefined) return smallestPlans(task, bands, budget.relativeError);
  const plans =
    budget.cost !== undefined
      ? costPlans(task, bands, budget.cost)
      : (budget.perFactor ?? jointCounts(task, bands)).map((count, f) =>
          count === "all" ? null : { count, band: bands[f] },
        );
  return plans.map((plan, f) => withBand(task, f, plan));
}

function jointCounts(task: Task, bands: Bands): number[] {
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
function thinnedCounts(task: Task, bands: Bands, spans: Span[], fits: (counts: number[]) => boolean): number[] {
  const descents = spans.map(({ low }, f) => {
    const { kept, potential } = thinningOf(task, f, modelOf(task, f, low, bands[f]).directions(), rulesOf(task, f));
    return { kept, potential: potential.subarray(0, Math.max(1, kept[0] - low + 1)) };
  });
  const spaced = task.study.factors.map(({ minSpacing }, f) => (minSpacing ? spans[f].high : Infinity));
  const countsAt = (steps: number[]): number[] => steps.map((step, f) => Math.min(descents[f].kept[step], spaced[f]));
  return countsAt(interleave(descents, (steps) => !fits(countsAt(steps))));
}

/** The method's own criterion along one greedy growth. */
function criterionLosses(task: Task, f: number, { low, high }: Span, band: number[] | null): Omit<Option, "price">[] {
  const method = methodOf(task, f);
  const criterion = criteria[method === "random" || method === "frame-potential" ? "a-optimal" : method];
  const wanted = new Set(geometricCounts(low, high, OPTIONS));
  const options: Omit<Option, "price">[] = [];
  grow(modelOf(task, f, high, band).frame(), criterion, rulesOf(task, f), high, {
    onStep: (count, covariance) => wanted.has(count) && options.push({ count, loss: criterion.loss(covariance()) }),
  });
  return options.length ? options : [{ count: low, loss: 0 }];
}

/** Errors on the reference data at a few counts, and straight lines between. Without data, they fall as 1 / count. */
function trialLosses(task: Task, f: number, { low, high }: Span, band: number[] | null): Omit<Option, "price">[] {
  const counts = geometricCounts(low, high, OPTIONS);
  if (!task.problem.signal) return counts.map((count) => ({ count, loss: (band?.length ?? 1) / count }));
  const isAuto = !band && modelKind(task, f) === "bandlimited";
  const bandAt = (count: number): number[] | null => (isAuto ? candidateBands(task, f, count)[0] : band);
  if (isAuto) frequenciesOf(task, f, bandAt(high)?.length ?? 1);
  const tried = geometricCounts(low, high, TRIALS);
  const errors = tried.map((count) => Math.min(trialError(task, f, { count, band: bandAt(count) }), 1e300));
  return counts.map((count) => {
    const next = tried.findIndex((other) => other >= count);
    const along = next ? (tried[next] - count) / (tried[next] - tried[next - 1]) : 0;
    return { count, loss: errors[next] + along * (errors[Math.max(0, next - 1)] - errors[next]) };
  });
}

/** Bisects the efficient splits for the fewest samples that reach the error on the reference data. */
function smallestPlans(task: Task, bands: Bands, target: number): Plan[] {
  const spans = bands.map((band, f) => ({ low: floorOf(task, f, band), high: roomFor(rulesOf(task, f), Infinity) }));
  const options = spans.map((span, f) =>
    trialLosses(task, f, span, bands[f]).map((option) => ({ ...option, price: Math.log(option.count) })),
  );
  const splits = efficientSplits(options, Infinity);
  const quiet = { ...task, warn() {}, explain() {} };
  const plansOf = (within: Task, { counts }: Split): Plan[] =>
    counts.map((count, f) => withBand(within, f, { count, band: bands[f] }));
  const errorOf = (split: Split): number => {
    const plans = plansOf(quiet, split);
    const fits = plans.map((plan, f) => plan && fitFactor(quiet, f, plan));
    return (
      rehearse(
        quiet,
        fits,
        plans.map((plan) => plan?.band ?? null),
      ).relative ?? 0
    );
  };
  let [low, high] = [-1, splits.length];
  let least = Infinity;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const error = errorOf(splits[middle]);
    least = Math.min(least, error);
    if (error <= target) high = middle;
    else low = middle;
  }
  if (high === splits.length) {
    const reason = `no design reaches a relative error of ${target}: the least found is ${+least.toPrecision(3)}. Raise the target, or the bandwidths.`;
    throw new InputError(reason, { key: ["budget", "relativeError"] });
  }
  const data = task.history ? "the history" : "the signal itself";
  task.explain(`${splits[high].counts.join(" × ")} is the smallest design found that reaches ${target} on ${data}.`);
  return plansOf(task, splits[high]);
}
