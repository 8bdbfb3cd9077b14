import { type Axis, bareAxis } from "../core/graph/axis";
import { cycleGraph, pathGraph } from "../core/graph/graph";
import { DAY, evenShare, isLike, stepsOf, usualStep } from "../core/steps";
import { range } from "../core/tensor";
import { laterModelDates } from "./cf-time";
import { usualSpelling } from "./stamps";

const MONTH = 30.436875 * DAY;
/** The usual step is taken from this many of the latest ones. */
const RECENT = 200;

/** The stamps that follow. Steps of about whole months keep to the calendar, and to the month's end where they were at it. */
function laterTimes(times: Float64Array, steps: number, usual = usualStep(times.slice(-RECENT))): Float64Array {
  const [step, last] = [usual < Infinity ? usual : DAY, new Date(times[times.length - 1])];
  const months = Math.round(step / MONTH);
  const recent = Array.from(times.slice(-RECENT), (time) => new Date(time));
  const atEnd = recent.every((date) => new Date(date.getTime() + DAY).getUTCDate() === 1);
  // Monthly means are often stamped at the middle of each month.
  const sameDay = recent.every((date) => Math.abs(date.getUTCDate() - last.getUTCDate()) <= 2);
  const isMonthly = months > 0 && (atEnd || sameDay);
  return Float64Array.from(range(1, steps + 1), (ahead) => {
    if (!isMonthly) return last.getTime() + ahead * step;
    const date = new Date(last);
    date.setUTCMonth(last.getUTCMonth() + ahead * months + 1, 0);
    return atEnd ? date.getTime() : date.setUTCDate(Math.min(last.getUTCDate(), date.getUTCDate()));
  });
}

/** ISO stamps, as short as they can be, and spelt as the data's last one where that is ISO too. */
function stamps(times: Float64Array, last: string): string[] {
  const whole = (unit: number): boolean => times.every((time) => time % unit === 0);
  const hasZone = /\d:\d\d.*(Z|[+-]\d\d(:?\d\d)?)$/.test(usualSpelling(last));
  const needed = whole(DAY) && !hasZone ? 10 : whole(60_000) ? 16 : whole(1000) ? 19 : 23;
  const own = /^\d{4}(-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d)?)?)?)?/.exec(last)?.[0].length ?? 0;
  const length = own === last.length && own < 10 ? own : Math.max(needed, own < 10 ? 0 : own);
  return Array.from(times, (time) => {
    const stamp = new Date(time).toISOString().slice(0, length);
    return (last[10] === "T" ? stamp : stamp.replace("T", " ")) + (hasZone ? "Z" : "");
  });
}

/** Labels that are numbers, such as frames or Unix times, go on counting. Compact dates, such as 20140131, do not. */
function laterNumbers({ labels, times }: Axis, steps: number): string[] | null {
  const numbers = labels?.slice(-RECENT).map(Number) ?? [];
  if (numbers.length < 2 || !numbers.every(Number.isFinite)) return null;
  const step = usualStep(numbers);
  const last = numbers[numbers.length - 1];
  if (
    last <= numbers[numbers.length - 2] ||
    (times && ![1, 1000].some((unit) => last * unit === times[times.length - 1]))
  )
    return null;
  return range(1, steps + 1).map((ahead) => String(+(last + ahead * step).toPrecision(14)));
}

/** The steps that follow the end of an axis of time, at its usual step. */
export function futureAxis(axis: Axis, steps: number): Axis {
  const { name, role, labels, graph } = axis;
  const times = axis.times && laterTimes(axis.times, steps);
  return {
    ...bareAxis(name, steps, role),
    labels:
      laterNumbers(axis, steps) ??
      (labels && axis.times && laterModelDates(labels, axis.times, steps)) ??
      (times && stamps(times, labels?.at(-1) ?? "")),

    times,
    graph: graph && (graph.kind === "cycle" ? cycleGraph(steps) : pathGraph(steps)),
  };
}

/** Steps are even if this share of them is the usual one. */
const EVEN = 0.85;
/** A break that comes at the same time of day in this share of the weeks, and at least `least` times, is the data's rhythm: a night or a weekend. */
const RHYTHM = { share: 0.8, least: 3 };

/**
 * An axis of even steps with those that it skips put in, and for each of its steps the old one, or -1. Null where none is
 * absent, or more than are there.
 */
export function withAbsentSteps(axis: Axis): { axis: Axis; steps: number[] } | null {
  const { times, labels, size } = axis;
  if (!times || !labels || evenShare(times) < EVEN || laterModelDates(labels, times, 1)) return null;
  const usual = usualStep(times);
  const breaks = stepsOf(times);
  const kindOf = (step: number): string => `${times[step] % DAY} ${breaks[step]}`;
  const counts = new Map<string, number>();
  breaks.forEach((_, step) => counts.set(kindOf(step), (counts.get(kindOf(step)) ?? 0) + 1));
  const recurring = Math.max(RHYTHM.least, (RHYTHM.share * (times[size - 1] - times[0])) / (7 * DAY));
  const absent = Array.from(breaks, (length, step) => {
    const count = Math.round(length / usual) - 1;
    const isRhythm = (counts.get(kindOf(step)) ?? 0) >= recurring;
    return count > 0 && !isRhythm && isLike(length - count * usual, usual) ? count : 0;
  });
  const total = absent.reduce((sum, count) => sum + count, 0);
  if (!total || total > size) return null;
  const [all, named, steps]: [number[], string[], number[]] = [[], [], []];
  for (let step = 0; step < size; step++) {
    all.push(times[step]);
    named.push(labels[step]);
    steps.push(step);
    if (!absent[step]) continue;
    const later = laterTimes(Float64Array.from(all.slice(-RECENT)), absent[step], usual);
    for (const [at, label] of stamps(later, labels[step]).entries()) {
      all.push(later[at]);
      named.push(label);
      steps.push(-1);
    }
  }
  const whole = Float64Array.from(all);
  const graph = axis.graph && pathGraph(all.length, whole);
  return { axis: { ...bareAxis(axis.name, all.length, axis.role), labels: named, times: whole, graph }, steps };
}
