import { InputError } from "../../core/errors";
import type { Objective } from "../../core/models/model";
import { efficientSplits, geometricCounts } from "../../core/selection/allocate";
import { criteria } from "../../core/selection/criteria";
import { roomFor } from "../../core/selection/room";
import { pack } from "../../core/selection/rules";
import { lossOf } from "../../core/selection/search";
import { range } from "../../core/tensor";
import { candidateBands } from "./bandwidth";
import { rulesOf } from "./constraints";
import { floorOf, isWhole } from "./demands";
import { type Allocation, type Allocations, alone, modelFor, propose } from "./propose";
import { quiet, type Task, typeOf } from "./task";
import { trainingOf } from "./training";
import { trialError } from "./trial";

/** The counts tried for a sum of money: where one factor has costs, and for each sum where several have. */
const TRIALS = { alone: 8, shared: 2 };
/** The spare money is split between factors in this many equal parts. */
const PARTS = 12;

/** Each factor with costs gets what its fewest nodes cost. The rest of the money goes where it lowers the error most. */
export function allocateCost(task: Task, bands: (number[] | null)[], budget: number): Allocations {
  const { factors } = task.problem;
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
      const tried = geometricCounts(low, high, isShared ? TRIALS.shared : TRIALS.alone).map((count) => {
        const allotment = { count, band: bands[f], limit };
        return { allotment, loss: Math.min(lossAt(quiet(task), f, allotment, most, onData), 1e300) };
      });
      return tried.reduce((a, b) => (b.loss <= a.loss ? b : a));
    });
  });
  const options = offers.map((own) => own.map(({ loss }, parts) => ({ count: parts, price: parts, loss })));
  const parts = efficientSplits(options, PARTS).at(-1)?.counts as number[];
  if (isShared) {
    const sums = priced.map(
      (f, at) => `${+offers[at][parts[at]].allotment.limit.toPrecision(3)} for ${factors[f].name}`,
    );
    task.explain(`Of the splits of the cost that were tried, ${sums.join(" and ")} had the least error.`);
  }
  return factors.map((_, f) => {
    const at = priced.indexOf(f);
    if (at >= 0) return offers[at][parts[at]].allotment;
    return isWhole(task, f) ? null : { count: roomFor(rulesOf(task, f), Infinity), band: bands[f] };
  });
}

/** Many cheap nodes or a few well-placed ones: the error on the past decides, or else the expected error. */
function lossAt(task: Task, f: number, allotment: Allocation, most: number, onData: boolean): number {
  const isAuto = !allotment.band && typeOf(task, f).hasBandwidth;
  if (onData) {
    return trialError(
      task,
      f,
      isAuto ? { ...allotment, band: candidateBands(task, f, allotment.count)[0] } : allotment,
    );
  }
  if (isAuto) return -Math.log(allotment.count);
  try {
    const widest: Objective = modelFor(task, alone(task, f, { ...allotment, count: most })).objective(f);
    return lossOf(widest.frame(), criteria["a-optimal"], propose(task, alone(task, f, allotment)).schedule.selected[f]);
  } catch (error) {
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}
