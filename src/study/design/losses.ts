import { geometricCounts, type Option } from "../../core/selection/allocate";
import { criteria } from "../../core/selection/criteria";
import { grow } from "../../core/selection/search";
import { candidateBands } from "./bandwidth";
import { rulesOf } from "./constraints";
import { alone, methodOf, modelFor } from "./propose";
import { frequenciesOf, quiet, type Task, typeOf } from "./task";
import { trainingOf } from "./training";
import { trialError } from "./trial";

/** The counts that a factor may have under a joint budget. */
export interface Span {
  low: number;
  high: number;
}

const TRIALS = 9;
const OPTIONS = 400;

/** The method's own criterion along one greedy growth. */
export function criterionLosses(
  task: Task,
  f: number,
  { low, high }: Span,
  band: number[] | null,
): Omit<Option, "price">[] {
  const method = methodOf(task, f);
  const criterion = criteria[method === "random" || method === "frame-potential" ? "a-optimal" : method];
  const wanted = new Set(geometricCounts(low, high, OPTIONS));
  const options: Omit<Option, "price">[] = [];
  grow(
    modelFor(quiet(task), alone(task, f, { count: high, band }))
      .objective(f)
      .frame(),
    criterion,
    rulesOf(task, f),
    high,
    {
      onStep: (count, covariance) => wanted.has(count) && options.push({ count, loss: criterion.loss(covariance()) }),
    },
  );
  return options.length ? options : [{ count: low, loss: 0 }];
}

/** Errors on the past at a few counts, and straight lines between. Without data, they fall as 1 / count. */
export function trialLosses(
  task: Task,
  f: number,
  { low, high }: Span,
  band: number[] | null,
): Omit<Option, "price">[] {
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
