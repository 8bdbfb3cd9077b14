import type { Fold, Training } from "../models/model";
import { type Revisit, scheduleOf } from "../selection/rotation";
import type { Rules } from "../selection/rules";
import { select } from "../selection/select";
import { blockSplit, scaledError, validate } from "./hold-out";

/** Fixed sensors are the simplest to run, so another schedule must lower their error by this share. */
const MARGIN = 0.02;
/** A schedule whose error is this many times the least so far is not tried again. */
const HOPELESS = 1.15;
/** Schedules are compared on the latest steps of the history, up to this many. */
const MOST_STEPS = 600;

/**
 * Validates revisit designs on the latest folds, each laid out by the fold's own model. Returns the best, or the first
 * unless another is clearly better, and each one's error as a multiple of the first's: infinite where it cannot be had.
 */
export function chooseRevisit(
  revisits: Revisit[],
  training: Training,
  folds: Fold[],
  rules: Rules,
): { revisit: Revisit; errors: number[] } {
  const { time } = training;
  const last = folds.at(-1)?.end ?? 0;
  const recent = folds
    .filter(({ end }) => last - end < MOST_STEPS / 2)
    .map((fold) => ({ ...fold, end: Math.min(fold.end, fold.start + MOST_STEPS) }));
  const squaredError = (revisit: Revisit, fold: Fold): number => {
    const objective = fold.model.objective(1 - time);
    const { nodes, gain } = select(objective, "a-optimal", rules, revisit.count);
    if (nodes.length < revisit.count || gain === Infinity) return Infinity;
    const steps = fold.end - fold.start;
    const { selected, rotation } = scheduleOf(revisit, objective, rules, nodes, time, steps);
    const schedule = {
      selected: selected.with(
        time,
        selected[time].map((step) => fold.start + step),
      ),
      rotation,
    };
    return steps * scaledError(validate(blockSplit(fold, training, schedule)), training);
  };
  const squares = revisits.map(() => 0);
  const contenders = new Set(revisits.keys());
  for (const fold of recent.toReversed()) {
    const [leader] = contenders;
    const before = squares[leader];
    for (const r of contenders) squares[r] += squaredError(revisits[r], fold);
    // Those that dropped out keep their ratio to the first, so that all stay comparable.
    for (const r of revisits.keys()) if (!contenders.has(r)) squares[r] *= squares[leader] / before || 1;
    const bar = HOPELESS ** 2 * Math.min(...squares);
    for (const r of contenders) if (squares[r] === Infinity || (r !== leader && squares[r] > bar)) contenders.delete(r);
  }
  const first = squares.find(Number.isFinite) ?? 1;
  const errors = squares.map((square) => (square === first ? 1 : Math.sqrt(square / first)));
  const lowest = Math.min(...errors);
  return { revisit: revisits[Math.max(0, errors.indexOf(lowest < 1 - MARGIN ? lowest : 1))], errors };
}
