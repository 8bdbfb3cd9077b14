import { geometricCounts } from "../../core/sampling/allocate";
import { criteria } from "../../core/sampling/criteria";
import { pack } from "../../core/sampling/rules";
import { lossOf } from "../../core/sampling/search";
import { InputError } from "../../core/errors";
import { candidateBands, trialError } from "./bandwidth";
import { floorOf, isWhole } from "./checks";
import { roomFor, rulesOf } from "./constraints";
import { fitFactor, type Plan } from "./fit";
import { modelKind, modelOf } from "./models";
import type { Task } from "./task";

const TRIALS = 8;

/** Each factor with costs gets what its fewest nodes cost, and an equal share of the rest of the money. */
export function costPlans(task: Task, bands: (number[] | null)[], budget: number): Plan[] {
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
  const share = Math.max(0, budget - needed) / factors.filter(({ costs }) => costs).length;
  return factors.map(({ costs }, f) => {
    if (isWhole(task, f)) return null;
    if (!costs) return { count: roomFor(rulesOf(task, f), Infinity), band: bands[f] };
    const limit = least[f] + share;
    const high = Math.max(floors[f], roomFor(rulesOf(task, f, limit), Infinity));
    const plans = geometricCounts(Math.max(floors[f], Math.ceil(high / 3)), high, TRIALS).map((count) => ({
      count,
      band: bands[f],
      limit,
    }));
    const losses = plans.map((plan) => lossAt(task, f, plan, high));
    return plans[losses.lastIndexOf(Math.min(...losses))];
  });
}

/** Many cheap nodes or a few well-placed ones: the expected error decides. */
function lossAt(task: Task, f: number, plan: NonNullable<Plan>, most: number): number {
  const quiet = { ...task, warn() {} };
  if (!plan.band && modelKind(task, f) === "bandlimited") {
    const [band] = candidateBands(task, f, plan.count);
    return task.problem.signal ? trialError(task, f, { ...plan, band }) : -plan.count;
  }
  try {
    return lossOf(
      modelOf(quiet, f, most, plan.band).frame(),
      criteria["a-optimal"],
      fitFactor(quiet, f, plan).selected,
    );
  } catch (error) {
    if (error instanceof InputError) return Infinity;
    throw error;
  }
}
