import { type Axis, bareAxis } from "../core/graph/axis";
import { cycleGraph, pathGraph } from "../core/graph/graph";
import { sampleOf } from "../core/random";
import { DAY, evenShare, isLike, stepsOf, usualStep } from "../core/steps";
import { range } from "../core/tensor";
import { gregorian } from "./calendars";
import { laterModelDates, modelCalendarOf } from "./cf-time";
import { unmarked } from "./clock-changes";
import { RECENT, type Rhythm, rhythmOf } from "./rhythm";
import { spelt, type Stamp } from "./spelling";
import { offsetOf, zoneOf } from "./zones";

/** A rhythm and a zone are taken from this many of the latest steps. */
const REMEMBERED = 20_000;

/** What continues a series of stamps, and spells other times as its own are. */
function styleOf(
  all: Float64Array,
  allLabels: string[] | null,
): { next: Rhythm; spell(times: ArrayLike<number>): string[] } {
  const [times, labels] = [all.slice(-REMEMBERED), allLabels?.slice(-REMEMBERED).map(unmarked) ?? []];
  const isZoned =
    labels.length > 0 &&
    [0, labels.length >> 1, labels.length - 1, labels.length >> 2].some((at) => offsetOf(labels[at]));
  const offsets = Array.from(times, (_, at) => (isZoned ? offsetOf(labels[at]) : 0));
  const [clocks, zone] = [times.map((time, at) => time + offsets[at]), zoneOf(times, offsets)];
  // Where clocks changed unannounced, the earlier times are an hour off their labels, and only the latest show the spelling.
  const isMoved = allLabels?.some((label) => label !== unmarked(label));
  const shown = isMoved ? [...labels.keys()].slice(-12) : sampleOf([...labels.keys()], RECENT);
  const known = shown.map((at) => ({ clock: clocks[at], offset: offsets[at] }));
  const stampOf = (time: number): Stamp => ({ clock: time + zone.offsetAt(time), offset: zone.offsetAt(time) });
  return {
    next: rhythmOf(clocks, zone),
    spell: (wanted) =>
      spelt(
        Array.from(wanted, stampOf),
        shown.map((at) => labels[at]),
        known,
      ),
  };
}

function following(next: Rhythm, last: number, steps: number): Float64Array {
  return new Float64Array(steps).map(() => (last = next(last)));
}

const YEAR = String.raw`^((?:18|19|20|21)\d\d)`;
/** Dates that pass for numbers: 202312 and 2023.12 count months, and 2023365 days. */
const CODES = [
  {
    pattern: new RegExp(String.raw`${YEAR}(\.?)(0[1-9]|1[0-2])$`),
    count: (year: number, month: number): number => 12 * year + month - 1,
    parts: (count: number): number[] => [Math.floor(count / 12), (count % 12) + 1],
  },
  {
    pattern: new RegExp(String.raw`${YEAR}([-.]?)((?!000)[0-2]\d\d|3[0-5]\d|36[0-6])$`),
    count: (year: number, day: number): number => gregorian.numberOf(year, 1, day),
    parts: (count: number): number[] => [
      gregorian.dayOf(count)[0],
      count - gregorian.numberOf(gregorian.dayOf(count)[0], 1, 0),
    ],
  },
];

function laterCodes(labels: string[], steps: number): string[] | null {
  const code = labels.length > 1 && CODES.find(({ pattern }) => labels.every((label) => pattern.test(label)));
  if (!code) return null;
  const recent = labels.slice(-RECENT).map((label) => code.pattern.exec(label) as string[]);
  const counts = recent.map(([, year, , part]) => code.count(+year, +part));
  const [step, [, , mark, { length }]] = [usualStep(counts), recent[0]];
  return range(1, steps + 1).map((ahead) => {
    const [year, part] = code.parts(counts[counts.length - 1] + ahead * step);
    return `${year}${mark}${String(part).padStart(length, "0")}`;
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

/** The steps that follow the end of an axis of time: in its calendar and zone, at its rhythm, and spelt as its own. */
export function futureAxis(axis: Axis, steps: number): Axis {
  const { name, role, labels, graph } = axis;
  const style = axis.times && styleOf(axis.times, labels);
  const times = style && following(style.next, axis.times?.at(-1) as number, steps);
  return {
    ...bareAxis(name, steps, role),
    labels:
      (labels && !times ? laterCodes(labels, steps) : null) ??
      laterNumbers(axis, steps) ??
      laterModelDates(axis, steps) ??
      (style && times && style.spell(times)),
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
  if (!times || !labels || evenShare(times) < EVEN || modelCalendarOf(axis)) return null;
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
  const { next, spell } = styleOf(times, labels);
  const [all, named, steps]: [number[], string[], number[]] = [[], [], []];
  for (let step = 0; step < size; step++) {
    all.push(times[step]);
    named.push(labels[step]);
    steps.push(step);
    if (!absent[step]) continue;
    for (let time = next(times[step]); time < times[step + 1] - usual / 2; time = next(time)) {
      all.push(time);
      named.push("");
      steps.push(-1);
    }
  }
  const added = [...steps.keys()].filter((at) => steps[at] < 0);
  if (!added.length) return null;
  spell(added.map((at) => all[at])).forEach((label, at) => (named[added[at]] = label));
  const whole = Float64Array.from(all);
  const graph = axis.graph && pathGraph(all.length, whole);
  return { axis: { ...bareAxis(axis.name, all.length, axis.role), labels: named, times: whole, graph }, steps };
}
