import { InputError } from "../../core/errors";
import { efficientSplits, type Split } from "../../core/selection/allocate";
import { roomFor } from "../../core/selection/room";
import type { Validation } from "../../core/validation/hold-out";
import { figuresOf, type Tally } from "../../core/validation/measure";
import { withBand } from "./bandwidth";
import { rulesOf } from "./constraints";
import { floorOf, isWhole } from "./demands";
import { trialLosses } from "./losses";
import { type Allocations, propose } from "./propose";
import { quiet, type Task } from "./task";
import { validateOnHistory } from "./trial";

/** Counts grow by this factor until the target is met, so that no design much larger than the answer is ever tried. */
const GROWTH = 2;

/** How each kind of target is read off a trial. */
const measures = {
  /** Each channel must reach it, so that units decide nothing. */
  relativeError: ({ channels }: Validation): number =>
    Math.max(...channels.map((tally: Tally) => figuresOf([tally]).relativeError ?? 0)),
  /** The error of a stretch of the history varies, so one standard deviation of it is left as a margin. */
  rmse({ channels, blocks }: Validation): number {
    const overall = figuresOf(channels).rmse ?? 0;
    const each = blocks.flatMap((block) => figuresOf(block.channels).rmse ?? []);
    return overall + Math.sqrt(each.reduce((sum, own) => sum + (own - overall) ** 2, 0) / Math.max(1, each.length - 1));
  },
};

/** Bisects the efficient splits for the fewest samples that reach the error on the past. */
export function allocateTarget(task: Task, bands: (number[] | null)[], kind: keyof typeof measures): Allocations {
  const target = task.study.budget[kind] as number;
  const sampled = bands.flatMap((band, f) =>
    isWhole(task, f) ? [] : [{ f, low: floorOf(task, f, band), high: roomFor(rulesOf(task, f), Infinity) }],
  );
  const [only] = sampled;
  const splits: Pick<Split, "counts">[] =
    sampled.length === 1
      ? Array.from({ length: only.high - only.low + 1 }, (_, i) => ({ counts: [only.low + i] }))
      : efficientSplits(
          sampled.map(({ f, ...span }) =>
            trialLosses(task, f, span, bands[f]).map((option) => ({ ...option, price: Math.log(option.count) })),
          ),
          Infinity,
        );
  const allotmentsAt = (within: Task, at: number): Allocations =>
    bands.map((band, f) => {
      const count = splits[at].counts[sampled.findIndex((factor) => factor.f === f)];
      return count ? withBand(within, f, { count, band }) : null;
    });
  const silent = quiet(task);
  let [low, high] = [-1, splits.length];
  let least = Infinity;
  while (high - low > 1) {
    const middle = Math.min((low + high) >> 1, sampled.length === 1 ? GROWTH * (low + 2) : Infinity);
    const error = measures[kind](validateOnHistory(silent, propose(silent, allotmentsAt(silent, middle))));
    least = Math.min(least, error);
    if (error <= target) high = middle;
    else low = middle;
  }
  if (high === splits.length) {
    const reason = `no design reaches ${kind === "rmse" ? "an RMSE" : "a relative error"} of ${target}: the least found is ${+least.toPrecision(3)}. Raise the target, or the bandwidths.`;
    throw new InputError(reason, { key: ["budget", kind] });
  }
  const size = sampled.map(({ f }, at) => `${splits[high].counts[at]} ${task.problem.factors[f].name}`).join(" × ");
  task.explain(
    `${size} is the smallest design found that reaches ${target} on ${task.history ? "the history" : "the signal itself"}.`,
  );
  return allotmentsAt(task, high);
}
