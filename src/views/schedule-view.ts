import { derive } from "../core/cache";
import type { StudyEdit } from "../core/errors";
import { type Alternative, attempt, type Variation } from "../study/comparisons";
import type { Design } from "../study/design/result";
import type { Run } from "../study/run";
import { labelledOf } from "./nodes";
import type { Annotated, Answers, ScheduleView } from "./shown";
import type { Subject } from "./subject";

/** A run's places and steps, and the readings that it takes at a step on average. */
interface SamplingRate {
  time: number;
  place: number;
  count: number;
}

function rateOf({ design: { factors, result } }: Subject): SamplingRate | null {
  const time = result.rotation?.time ?? factors.findIndex(({ role }) => role === "time");
  const others = factors.flatMap((_, f) => (f === time ? [] : f));
  if (time < 0 || !others.length || result.added) return null;
  const place = result.rotation?.place ?? others.find((f) => !factors[f].whole) ?? others[0];
  return { time, place, count: Math.max(1, Math.round(result.samples / factors[time].size)) };
}

/** The edits for `count` places at every step. */
function everyStep({ time }: SamplingRate, count: number, moving: boolean): StudyEdit[] {
  return [
    { key: ["budget"], value: { perFactor: time ? [count, "all"] : ["all", count] } },
    { key: ["schedule"], value: moving ? "rotating" : undefined },
    // Turns are chosen by their expected error alone.
    ...(moving ? [{ key: ["method"] }] : []),
  ];
}

/** The steps of the plan that goes into the field. With a horizon this takes a second fit, so it is asked for apart. */
export function planSteps({ campaign: { axes, schedule }, result }: Design, f: number): Answers["steps"] {
  return { steps: labelledOf(axes[f], result.horizon ? 0 : result.factors[f].offset), picked: schedule.selected[f] };
}

export function scheduleView(subject: Subject): ScheduleView | null {
  const { design, run } = subject;
  const rate = rateOf(subject);
  if (!rate) return null;
  const { time, place, count } = rate;
  const { rotation } = design.result;
  const canMove =
    run && design.factors.length === 2 && count < design.factors[place].size && run.task.history?.axis === time;
  return {
    time,
    place,
    panels: rotation?.panels ?? null,
    toggle: canMove ? everyStep(rate, count, !rotation) : null,
    canPlanAhead: !!run?.truth,
  };
}

/** The fewest moving sensors that do as well as `count` fixed ones, by bisection. */
function fewestMoving(run: Run, rate: SamplingRate, fixed: Alternative, asMany: Alternative): Alternative {
  const { name } = run.design.factors[rate.place];
  const moving = (count: number): Alternative =>
    attempt(run, { label: `${count} ${name} that move`, edits: everyStep(rate, count, true), current: false });
  const isAsGood = ({ result }: Alternative): boolean =>
    (result?.evaluation?.rmseAll ?? Infinity) <= (fixed.result?.evaluation?.rmseAll ?? 0);
  let best: Alternative = {
    label: `Fewer ${name} that move`,
    edits: [],
    current: false,
    result: null,
    failure: "none do as well as the fixed ones.",
  };
  for (let [low, high] = [0, isAsGood(asMany) ? rate.count : 0]; high - low > Math.max(1, rate.count / 8);) {
    const middle = (low + high) >> 1;
    const tried = moving(middle);
    if (isAsGood(tried)) [best, high] = [tried, middle];
    else low = middle;
  }
  return best;
}

/** The ways to spend a run's readings, each worked out when it is called. */
export function otherSchedules(run: Run): (() => Alternative & Annotated)[] {
  const rate = rateOf({ design: run.design, run }) as SamplingRate;
  const { time, place, count } = rate;
  const { factors, result } = run.design;
  const [steps, places] = [factors[time], factors[place]];
  const usable = places.size - places.exclude.length;
  const seldom = Math.max(1, Math.floor((count * steps.size) / usable));
  const isEveryStep = steps.selected.length === steps.size;
  const row = (role: Annotated["role"], variation: Variation) => () =>
    derive(run, variation.label, () => ({ ...attempt(run, variation), role }));
  const fixed = row("fixed", {
    label: `${count} fixed ${places.name}`,
    edits: everyStep(rate, count, false),
    current: isEveryStep && !result.rotation,
  });
  const moving = row("moving", {
    label: `${count} ${places.name} that move`,
    edits: everyStep(rate, count, true),
    current: isEveryStep && !!result.rotation,
  });
  return [
    fixed,
    moving,
    row("seldom", {
      label: `All ${usable.toLocaleString("en")} ${places.name}, at ${seldom} of ${steps.size} ${steps.name}`,
      edits: [
        { key: ["budget"], value: { perFactor: time ? [usable, seldom] : [seldom, usable] } },
        { key: ["schedule"] },
      ],
      current: !result.rotation && steps.selected.length === seldom && places.selected.length === usable,
    }),
    () => ({ ...fewestMoving(run, rate, fixed(), moving()), role: "equal" }),
  ];
}
