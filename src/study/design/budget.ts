import { InputError } from "../../core/errors";
import type { Training } from "../../core/models/model";
import { type BudgetSplit, efficientSplits, geometricCounts, type Option } from "../../core/selection/allocate";
import { interleave, thinningOf } from "../../core/selection/frame-potential";
import { criteria, growOnFrame, lossOf } from "../../core/selection/optimal-design";
import { candidateRevisits, type Revisit } from "../../core/selection/rotation";
import { pack, roomFor } from "../../core/selection/rules";
import type { Objective } from "../../core/selection/select";
import { range } from "../../core/tensor";
import type { Validation } from "../../core/validation/hold-out";
import { figuresOf, type Tally } from "../../core/validation/measure";
import { chooseRevisit } from "../../core/validation/schedule-choice";
import { checkBudget, floorOf, isWhole, rulesOf } from "./constraints";
import { type Allocation, type Allocations, alone, methodOf, modelFor, propose, scheduledRules } from "./propose";
import { frequenciesOf, isScheduled, quiet, type Task, trainingOf, typeOf } from "./task";
import { candidateBands, fixedBand, trialError, validateOnHistory, withBand } from "./validated-choices";

/** The counts tried for a sum of money: where one factor has costs, and for each sum where several have. */
const COST_TRIALS = { alone: 8, shared: 2 };
/** The spare money is split between factors in this many equal parts. */
const PARTS = 12;

/** Each factor with costs gets what its fewest nodes cost. The rest of the money goes where it lowers the error most. */
function allocateCost(task: Task, bands: (number[] | null)[], budget: number): Allocations {
  const { factors } = task.dataset;
  const floors = bands.map((band, f) => floorOf(task, f, band));
  const least = factors.map(({ costs }, f) =>
    costs ? pack(rulesOf(task, f, Infinity), floors[f]).reduce((sum, node) => sum + costs[node], 0) : 0,
  );
  const needed = least.reduce((a, b) => a + b);
  if (needed > budget * (1 + 1e-12)) {
    const parts = factors.flatMap(({ name, costs }, f) => (costs ? `${floors[f]} ${name}` : []));
    const key = ["budget", "cost"];
    throw new InputError(
      `a cost of ${budget} is too small: the ${parts.join(" and ")} that the bandwidths and "include" require cost at ` +
        `least ${needed}. Raise it, or ask for less.`,
      { key },
      [{ title: `Set it to ${needed}`, edits: [{ key, value: needed }] }],
    );
  }
  const spare = Math.max(0, budget - needed);
  const priced = range(0, factors.length).filter((f) => factors[f].costs);
  const isShared = priced.length > 1;
  // Errors on data add up over factors, and so do the logarithms of noise gains, but the two do not mix.
  const onData = Boolean(trainingOf(task)) && (isShared || (typeOf(task, priced[0]).hasBandwidth && !bands[priced[0]]));
  const roomAt = (f: number, limit: number): number => Math.max(floors[f], roomFor(rulesOf(task, f, limit), Infinity));
  const offers = priced.map((f) => {
    const most = roomAt(f, least[f] + spare);
    return (isShared ? range(0, PARTS + 1) : [PARTS]).map((parts) => {
      const limit = least[f] + (spare * parts) / PARTS;
      const high = parts === PARTS ? most : roomAt(f, limit);
      const low = Math.max(floors[f], Math.ceil(high * (isShared ? 2 / 3 : 1 / 3)));
      const tried = geometricCounts(low, high, isShared ? COST_TRIALS.shared : COST_TRIALS.alone).map((count) => {
        const allocation = { count, band: bands[f], limit };
        return { allocation, loss: Math.min(lossAt(quiet(task), f, allocation, most, onData), 1e300) };
      });
      return tried.reduce((a, b) => (b.loss <= a.loss ? b : a));
    });
  });
  const options = offers.map((own) => own.map(({ loss }, parts) => ({ count: parts, price: parts, loss })));
  const parts = efficientSplits(options, PARTS).at(-1)?.counts as number[];
  if (isShared) {
    const sums = priced.map(
      (f, at) => `${+offers[at][parts[at]].allocation.limit.toPrecision(3)} for ${factors[f].name}`,
    );
    task.explain(`Of the splits of the cost that were tried, ${sums.join(" and ")} had the least error.`);
  }
  return factors.map((_, f) => {
    const at = priced.indexOf(f);
    if (at >= 0) return offers[at][parts[at]].allocation;
    return isWhole(task, f) ? null : { count: roomFor(rulesOf(task, f), Infinity), band: bands[f] };
  });
}

/** Many cheap nodes or a few well-placed ones: the error on the past decides, or else the expected error. */
function lossAt(task: Task, f: number, allocation: Allocation, most: number, onData: boolean): number {
  const isAuto = !allocation.band && typeOf(task, f).hasBandwidth;
  if (onData) {
    return trialError(
      task,
      f,
      isAuto ? { ...allocation, band: candidateBands(task, f, allocation.count)[0] } : allocation,
    );
  }
  if (isAuto) return -Math.log(allocation.count);
  try {
    const widest: Objective = modelFor(task, alone(task, f, { ...allocation, count: most })).objective(f);
    return lossOf(
      widest.frame(),
      criteria["a-optimal"],
      propose(task, alone(task, f, allocation)).schedule.selected[f],
    );
  } catch (error) {
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}

function described({ every, count, rotation }: Revisit, places: string): string {
  const when = every === 1 ? "at every step" : `at one step in ${every}`;
  return `${count} ${rotation ? "" : "fixed "}${places} ${when}${rotation ? `, ${rotation.fixed ? `${count - rotation.fixed} of them ` : ""}in turns` : ""}`;
}

/** Tries on the history the ways to spend the budget that the study's `schedule` allows. */
function allocateSchedule(task: Task, bands: (number[] | null)[]): Allocations {
  const { study, dataset } = task;
  const training = trainingOf(task) as Training;
  const place = 1 - training.time;
  const [steps, { name }] = [dataset.factors[training.time].size, dataset.factors[place]];
  const perStep = study.budget.perFactor?.[place] as number | undefined;
  const rules = scheduledRules(task, place, perStep ?? floorOf(task, place, bands[place]));
  const all = candidateRevisits(study.budget.samples ?? (perStep as number) * steps, steps, rules);
  const mayRest = !perStep && !dataset.factors[training.time].include.length;
  const revisits = all.filter(
    ({ every, count }) => (every === 1 || mayRest) && count >= floorOf(task, place, bands[place]),
  );
  if (!revisits.length) {
    const reason = `${study.budget.samples} samples are too few for the ${name} and steps that must be measured. Raise the budget, or ask for less.`;
    throw new InputError(reason, { key: ["budget"] });
  }
  const moving = revisits.filter(({ rotation }) => rotation);
  const wanted = perStep && moving.length ? moving : revisits;
  const allocation = withBand(task, place, { count: revisits[0].count, band: bands[place] });
  const folds = wanted.length > 1 ? modelFor(quiet(task), alone(task, place, allocation)).folds() : [];
  const { revisit, errors } = folds.length
    ? chooseRevisit(wanted, training, folds, rules)
    : { revisit: wanted[0], errors: [] };
  if (errors.length) {
    const saving = Math.round(100 * (1 - errors[wanted.indexOf(revisit)]));
    const beside = revisit === wanted[0] ? "" : `: ${saving}% less error than ${described(wanted[0], name)}`;
    task.explain(
      `Of ${wanted.length} schedules tried on the history, the choice is ${described(revisit, name)}${beside}.`,
    );
  }
  return alone(task, place, { ...allocation, count: revisit.count, revisit });
}

/** The counts that a factor may have under a joint budget. */
export interface Span {
  low: number;
  high: number;
}

const TRIALS = 9;
const OPTIONS = 400;

/** The method's own criterion along one greedy growth. */
function criterionLosses(task: Task, f: number, { low, high }: Span, band: number[] | null): Omit<Option, "price">[] {
  const method = methodOf(task, f);
  const criterion = criteria[method === "random" || method === "frame-potential" ? "a-optimal" : method];
  const wanted = new Set(geometricCounts(low, high, OPTIONS));
  const options: Omit<Option, "price">[] = [];
  const frame = modelFor(quiet(task), alone(task, f, { count: high, band }))
    .objective(f)
    .frame();
  growOnFrame(frame, criterion, rulesOf(task, f), high, undefined, (count, covariance) => {
    if (wanted.has(count)) options.push({ count, loss: criterion.loss(covariance()) });
  });
  return options.length ? options : [{ count: low, loss: 0 }];
}

/** Errors on the past at a few counts, and straight lines between. Without data, they fall as 1 / count. */
function trialLosses(task: Task, f: number, { low, high }: Span, band: number[] | null): Omit<Option, "price">[] {
  const counts = geometricCounts(low, high, OPTIONS);
  if (!trainingOf(task)) return counts.map((count) => ({ count, loss: (band?.length ?? 1) / count }));
  const isAuto = !band && typeOf(task, f).hasBandwidth;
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

/** Counts grow by this factor until the target is met, so that no design much larger than the answer is ever tried. */
const GROWTH = 2;

/** How each kind of target is read off a trial. */
const measures = {
  /** Each channel must reach it, so that units decide nothing. */
  relativeError: ({ channels }: Validation): number =>
    Math.max(...channels.map((tally: Tally) => figuresOf([tally]).relativeError ?? 0)),
  /** The error of a stretch of the history varies, so one standard deviation of it is left as a margin. */
  rmse({ channels, splits }: Validation): number {
    const overall = figuresOf(channels).rmse ?? 0;
    const each = splits.flatMap((block) => figuresOf(block.channels).rmse ?? []);
    return overall + Math.sqrt(each.reduce((sum, own) => sum + (own - overall) ** 2, 0) / Math.max(1, each.length - 1));
  },
};

/** Bisects the efficient splits for the fewest samples that reach the error on the past. */
function allocateTarget(task: Task, bands: (number[] | null)[], kind: keyof typeof measures): Allocations {
  const target = task.study.budget[kind] as number;
  const sampled = bands.flatMap((band, f) =>
    isWhole(task, f) ? [] : [{ f, low: floorOf(task, f, band), high: roomFor(rulesOf(task, f), Infinity) }],
  );
  const [only] = sampled;
  const splits: Pick<BudgetSplit, "counts">[] =
    sampled.length === 1
      ? Array.from({ length: only.high - only.low + 1 }, (_, i) => ({ counts: [only.low + i] }))
      : efficientSplits(
          sampled.map(({ f, ...span }) =>
            trialLosses(task, f, span, bands[f]).map((option) => ({ ...option, price: Math.log(option.count) })),
          ),
          Infinity,
        );
  const allocationsAt = (within: Task, at: number): Allocations =>
    bands.map((band, f) => {
      const count = splits[at].counts[sampled.findIndex((factor) => factor.f === f)];
      return count ? withBand(within, f, { count, band }) : null;
    });
  const silent = quiet(task);
  let [low, high] = [-1, splits.length];
  let least = Infinity;
  while (high - low > 1) {
    const middle = Math.min((low + high) >> 1, sampled.length === 1 ? GROWTH * (low + 2) : Infinity);
    const error = measures[kind](validateOnHistory(silent, propose(silent, allocationsAt(silent, middle))));
    least = Math.min(least, error);
    if (error <= target) high = middle;
    else low = middle;
  }
  if (high === splits.length) {
    const reason = `no design reaches ${kind === "rmse" ? "an RMSE" : "a relative error"} of ${target}: the least found is ${+least.toPrecision(3)}. Raise the target, or the bandwidths.`;
    throw new InputError(reason, { key: ["budget", kind] });
  }
  const size = sampled.map(({ f }, at) => `${splits[high].counts[at]} ${task.dataset.factors[f].name}`).join(" × ");
  task.explain(
    `${size} is the smallest design found that reaches ${target} on ${task.history ? "the history" : "the signal itself"}.`,
  );
  return allocationsAt(task, high);
}

type FrequencySets = (number[] | null)[];

/** Turns the budget into a count, and a band, for each factor. */
export function allocate(task: Task): Allocations {
  const { budget } = task.study;
  const bands = task.study.factors.map((_, f) => (isWhole(task, f) ? null : fixedBand(task, f)));
  checkBudget(task, bands);
  if (isScheduled(task)) return allocateSchedule(task, bands);
  if (budget.relativeError !== undefined) return allocateTarget(task, bands, "relativeError");
  if (budget.rmse !== undefined) return allocateTarget(task, bands, "rmse");
  const allocations =
    budget.cost !== undefined
      ? allocateCost(task, bands, budget.cost)
      : (budget.perFactor ?? jointCounts(task, bands)).map((count, f) =>
          count === "all" ? null : { count, band: bands[f] },
        );
  return allocations.map((allocation, f) => allocation && withBand(task, f, allocation));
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
    const { kept, potential } = thinningOf(model.objective(f).directions(), rulesOf(task, f));
    return { kept, potential: potential.subarray(0, Math.max(1, kept[0] - low + 1)) };
  });
  const spaced = task.study.factors.map(({ minSpacing, groups }, f) =>
    minSpacing || groups ? spans[f].high : Infinity,
  );
  const countsAt = (steps: number[]): number[] => steps.map((step, f) => Math.min(descents[f].kept[step], spaced[f]));
  return countsAt(interleave(descents, (steps) => !fits(countsAt(steps))));
}
