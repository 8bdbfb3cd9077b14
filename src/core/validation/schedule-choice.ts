import { axisOn } from "../graph/axis";
import { sumOf } from "../linalg/combine";
import { snapshotsOf, standardOf } from "../models/learned/snapshots";
import type { Fold, Objective, Training } from "../models/model";
import { sampleOf } from "../random";
import { criteria } from "../selection/criteria";
import { rotationPanels } from "../selection/rotation";
import { allowedNodes, pack, type Rules } from "../selection/rules";
import { sample, type Schedule, stepsAt } from "../selection/schedule";
import { grow } from "../selection/search";
import { range, take } from "../tensor";

/** A way to spend samples: `count` places at every `every`-th step, on average. */
export interface Revisit {
  every: number;
  count: number;
  /** Null for a grid. Else how many of the places stay, and at most how many panels the others form. */
  rotation: { fixed: number; panels?: number } | null;
}

/** The grids that are tried, as multiples of the shortest interval that the samples allow. */
const INTERVALS = [1, 2, 3, 5];
/** Fixed sensors are the simplest to run, so another schedule must lower their error by this share. */
const MARGIN = 0.02;
/** A schedule whose error is this many times the least so far is not tried again. */
const HOPELESS = 1.15;
/** Schedules are compared on the latest steps of the history, up to this many, at about this many places. */
const TRIAL_STEPS = 600;
const TRIAL_PLACES = 2048;
const RUN = 64;

/**
 * The ways to measure at most `samples` entries in `steps` steps: first as many fixed places as that pays for, then
 * grids of more places at fewer steps, and rotations. The rules may still have no room for some of them.
 */
export function candidateRevisits(samples: number, steps: number, rules: Rules): Revisit[] {
  const [least, most] = [Math.max(1, rules.include.length), allowedNodes(rules).length];
  const shortest = Math.max(1, Math.ceil(steps / Math.max(1, Math.floor(samples / least))));
  const grids = INTERVALS.map((multiple): Revisit => {
    const every = multiple * shortest;
    return { every, count: Math.min(most, Math.floor(samples / stepsAt(every, steps).length)), rotation: null };
  }).filter(({ count }, k, all) => count >= least && (!k || count > all[k - 1].count));
  if (!grids.length) return [];
  const [{ every, count }] = grids;
  const stays = [...new Set([0, count >> 1].map((fixed) => Math.max(fixed, rules.include.length)))];
  const moving = stays.filter((fixed) => fixed < count && count < most);
  const rotations = moving.flatMap((fixed, k) => [
    { fixed },
    ...(!k && most > 4 * count ? [{ fixed, panels: 3 }] : []),
  ]);
  return [...grids, ...rotations.map((rotation) => ({ every, count, rotation }))];
}

/** The schedule of a pace over `steps` steps of the factor `time`; null where the rules have no room for it. */
export function scheduleOf(
  { every, count, rotation }: Revisit,
  objective: Objective,
  rules: Rules,
  time: number,
  steps: number,
): Schedule | null {
  const greedy = objective.best?.(rules, count) ?? grow(objective.frame(), criteria["a-optimal"], rules, count);
  const start = greedy.length === count ? greedy : pack(rules, count);
  if (start.length < count) return null;
  const measured = stepsAt(every, steps);
  const most = Math.min(measured.length, rotation?.panels ?? Infinity);
  const panels = rotation ? rotationPanels(objective.frame(), rules, count, rotation.fixed, { start, most }) : [start];
  const places = [...new Set(panels.flat())].sort((a, b) => a - b);
  return {
    selected: time ? [places, measured] : [measured, places],
    rotation: panels.length > 1 ? { time, place: 1 - time, panels } : null,
  };
}

/** Each channel's squared error over the known entries of a trial, at runs of places that are spread over all. */
function trialErrors({ axes, values, time }: Training, { start, end, model }: Fold, schedule: Schedule): Float64Array {
  const steps = range(start, end);
  const { mean } = model.estimate({
    axes: axes.with(time, axisOn(axes[time], steps)),
    nodes: schedule.selected,
    values: sample(take(values, time, steps), schedule),
  });
  const [size, channels] = [axes[1 - time].size, values.shape[2]];
  const [stepStride, placeStride] = time ? [1, axes[time].size] : [size, 1];
  const errors = new Float64Array(channels);
  for (const run of sampleOf(range(0, Math.ceil(size / RUN)), TRIAL_PLACES / RUN)) {
    const { rows, cols, data } = mean.slab(run * RUN * channels, (run + 1) * RUN * channels);
    for (let t = 0; t < rows; t++) {
      for (let f = 0; f < cols; f++) {
        const cell = (start + t) * stepStride + (run * RUN + Math.floor(f / channels)) * placeStride;
        errors[f % channels] += (data[t * cols + f] - values.data[cell * channels + (f % channels)]) ** 2 || 0;
      }
    }
  }
  return errors;
}

/**
 * Tries the paces on the space-time model's trials, each designed by the trial's own model. Returns the best, or the
 * first unless another is clearly better, and each one's error as a multiple of the first's: infinite where the rules have no room.
 */
export function chooseRevisit(
  paces: Revisit[],
  past: Training,
  trials: Fold[],
  rules: Rules,
): { pace: Revisit; errors: number[] } {
  const { values, time } = past;
  const scales = snapshotsOf(values, 1 - time).map((table) => standardOf(table).scale);
  const last = trials.at(-1)?.end ?? 0;
  const recent = trials
    .filter(({ end }) => last - end < TRIAL_STEPS / 2)
    .map((trial) => ({ ...trial, end: Math.min(trial.end, trial.start + TRIAL_STEPS) }));
  const squares = paces.map(() => 0);
  const contenders = new Set(paces.keys());

  for (const trial of recent.toReversed()) {
    const objective = trial.model.objective(1 - time);
    const [leader] = contenders;
    const before = squares[leader];
    for (const p of contenders) {
      const schedule = scheduleOf(paces[p], objective, rules, time, trial.end - trial.start);
      squares[p] += schedule
        ? sumOf(trialErrors(past, trial, schedule).map((error, c) => error / scales[c] ** 2))
        : Infinity;
    }
    // Those that dropped out keep their ratio to the first, so that all stay comparable.
    for (const p of paces.keys()) if (!contenders.has(p)) squares[p] *= squares[leader] / before || 1;
    const bar = HOPELESS ** 2 * Math.min(...squares);
    for (const p of contenders) if (squares[p] === Infinity || (p !== leader && squares[p] > bar)) contenders.delete(p);
  }
  const first = squares.find(Number.isFinite) ?? 1;
  const errors = squares.map((square) => (square === first ? 1 : Math.sqrt(square / first)));
  const lowest = Math.min(...errors);
  return { pace: paces[Math.max(0, errors.indexOf(lowest < 1 - MARGIN ? lowest : 1))], errors };
}
