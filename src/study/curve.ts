import { InputError, type StudyEdit } from "../core/errors";
import { geometricCounts } from "../core/selection/allocate";
import { entryCount, range } from "../core/tensor";
import { figuresOf } from "../core/validation/measure";
import { allocate } from "./design/budget";
import { checkTask } from "./design/checks";
import { baselineErrors, test } from "./design/evaluation";
import { propose } from "./design/propose";
import { quiet } from "./design/task";
import { editedCopy } from "./edit";
import type { Run } from "./run";

/** The study with another count of one factor's nodes. Errors cover all entries, so that counts can be compared. */
export interface CurvePoint {
  count: number;
  edits: StudyEdit[];
  /** Null, like every figure, where no design has this count. */
  samples: number | null;
  rmse: number | null;
  rmseAll: number | null;
  /** The same model's `rmseAll` on random picks, as the mean of a few draws. */
  random: number | null;
  /** The `rmseAll` of the best simple method, from the same readings. */
  baseline: number | null;
  noiseGain: number | null;
}

const POINTS = 12;
/** The curve runs to this many times the present count, and at least to this many nodes. */
const REACH = { times: 4, least: 60 };
/** Random designs drawn for a point: for a small signal, and for one of more than so many entries. */
const DRAWS = { small: 3, large: 1, entries: 3e5 };

/** The factor whose count the curve varies: the first sampled one that is not time, if there is one. */
export function curveFactor({ design: { factors } }: Pick<Run, "design">): number {
  const rank = ({ whole, role }: (typeof factors)[number]): number => 2 * Number(whole) + Number(role === "time");
  return factors.indexOf(factors.reduce((a, b) => (rank(b) < rank(a) ? b : a)));
}

/** How many nodes of a factor are measured at a time. */
function presentCount({ design: { factors, result } }: Run, f: number): number {
  return result.rotation?.place === f ? result.rotation.panels[0].length : factors[f].selected.length;
}

/** The counts worth trying, ascending, the present one among them. */
export function curveCounts(run: Run): number[] {
  const f = curveFactor(run);
  const { size, include, exclude } = run.design.factors[f];
  const present = presentCount(run, f);
  const low = Math.max(1, include.length, Math.floor(present / 20));
  const high = Math.max(low, Math.min(size - exclude.length - 1, Math.max(REACH.least, REACH.times * present)));
  return [...new Set([...geometricCounts(low, high, POINTS), present])].sort((a, b) => a - b);
}

function editsFor(run: Run, f: number, count: number): StudyEdit[] {
  const { study, factors, result } = run.design;
  const { bandwidth } = study.factors[f];
  const turns = result.rotation && factors[result.rotation.time].whole;
  const edits: StudyEdit[] = [];
  const perFactor = factors.map(({ whole, selected }, g) => (g === f ? count : whole ? "all" : selected.length));
  if (study.schedule === "auto" && !turns && !factors[1 - f].whole) {
    return [{ key: ["budget"], value: { samples: count * factors[1 - f].selected.length } }];
  }
  if (study.schedule === "auto") edits.push({ key: ["schedule"], value: turns ? "rotating" : "grid" });
  if (typeof bandwidth === "number" && bandwidth + (study.slack ?? 0) > count)
    edits.push({ key: ["factors", f, "bandwidth"] });
  return [{ key: ["budget"], value: { perFactor } }, ...edits];
}

/** `rivals: false` leaves out the random picks and the baseline, which take most of the time. */
export function curvePoint(run: Run, count: number, { rivals = true } = {}): CurvePoint {
  const f = curveFactor(run);
  const edits = editsFor(run, f, count);
  const task = quiet({ ...run.task, study: editedCopy(run.task.study, edits) });
  const point: CurvePoint = {
    count,
    edits,
    samples: null,
    rmse: null,
    rmseAll: null,
    random: null,
    baseline: null,
    noiseGain: null,
  };
  try {
    checkTask(task);
    const proposal = propose(task, allocate(task));
    const { allotments, choices, schedule } = proposal;
    point.samples = schedule.selected.reduce(
      (product, { length }, g) => product * (g === f && schedule.rotation ? count : length),
      1,
    );
    point.noiseGain = choices[f]?.gain ?? null;
    if (!run.tested) return point;
    const tested = test(task, proposal);
    ({ rmse: point.rmse, rmseAll: point.rmseAll } = figuresOf(tested.errors.channels));
    if (!rivals || point.rmseAll === null) return point;
    const simple = Object.values(baselineErrors(task, tested, schedule));
    point.baseline = Math.min(
      ...simple.flatMap((errors) => (errors ? (figuresOf(errors.channels).rmseAll as number) : [])),
    );
    const fixed = allotments.map((allotment) => allotment && { ...allotment, pace: undefined });
    const draws = range(0, entryCount(tested.truth.shape) > DRAWS.entries ? DRAWS.large : DRAWS.small).map((draw) => {
      const seeded = { ...task, study: { ...task.study, seed: (task.study.seed ?? 1) + draw } };
      const random = propose(seeded, fixed, { kept: choices.with(f, null), methods: choices.map(() => "random") });
      return figuresOf(test(seeded, random).errors.channels).rmseAll as number;
    });
    point.random = draws.reduce((a, b) => a + b) / draws.length;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return point;
}

/** The count beyond which more nodes stop paying: where the curve lies farthest below the line between its ends. */
export function kneeOf(points: Pick<CurvePoint, "count" | "rmseAll">[]): number | null {
  const known = points.flatMap(({ count, rmseAll }) => (rmseAll === null ? [] : [{ count, rmseAll }]));
  if (known.length < 3) return null;
  const [first, last] = [known[0], known[known.length - 1]];
  const slope = (last.rmseAll - first.rmseAll) / (last.count - first.count);
  const below = known.map(({ count, rmseAll }) => first.rmseAll + slope * (count - first.count) - rmseAll);
  const most = Math.max(...below);
  return slope < 0 && most > 1e-9 * first.rmseAll ? known[below.indexOf(most)].count : null;
}
