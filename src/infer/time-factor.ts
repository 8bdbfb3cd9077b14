import { sumOf } from "../core/linalg/matrix";
import { sampleOf } from "../core/random";
import { HOUR, usualStep } from "../core/steps";
import { entryCount, fibresOf, type Tensor } from "../core/tensor";
import type { AxisSpec } from "../dataset/data-schema";
import type { Dataset, FactorData } from "../dataset/dataset";
import { numbersOf } from "../dataset/step-order";
import { isCalled, wordsOf } from "./words";

const FIBRES = 200;
/** An unordered node is nearer to the next than to any other half of the time. Counting is proof against spikes. */
const ORDERED_SHARE = 0.7;
const UNITS: [string, number][] = [
  ["seconds", 1 / 3600],
  ["minutes", 1 / 60],
  ["hours", 1],
  ["days", 24],
  ["weeks", 168],
  ["months", 730],
  ["years", 8766],
];

const TIME_NAME = /^(time|date|year|month|week|day|hour|minute|second|frame|step)|^t$/i;

/** Whether steps of time have numbers that are shuffled or sorted as text, or that run back in time. */
export function areUnordered(labels: string[], name: string): boolean {
  // Along a road or a river, the file's order may be the right one whatever the IDs.
  if (!TIME_NAME.test(name)) return false;
  const numbers = numbersOf(labels);
  const falls = numbers.filter((number, at) => number < numbers[at - 1]).length;
  // Days of the year start again once, and hours of the day come again and again.
  const isShuffled = falls > Math.max(1, labels.length / 10) && new Set(numbers).size > 0.9 * labels.length;
  const isAlphabetic = falls > 0 && labels.every((label, at) => !at || label > labels[at - 1]);
  return !numbers.includes(NaN) && (isShuffled || isAlphabetic);
}

export function isTime({ times, role, name }: FactorData): boolean {
  return Boolean(times) || role === "time" || TIME_NAME.test(name);
}

/** The unit that the time stamps step by. */
export function timeUnit(times: Float64Array): string {
  const hours = usualStep(times) / HOUR;
  return UNITS.find(([, length]) => Math.abs(hours / length - 1) < 0.1)?.[0] ?? "times";
}

/** A plain name for steps without stamps, from their heading: "frames" for `Frame#`. */
export function stepsName(heading: string | null): string {
  const column = { words: wordsOf(heading ?? "") };
  const unit = (["year", "month", "day", "hour"] as const).find((meaning) => isCalled(column, meaning));
  return `${unit ?? /\b(frame|week|minute|second|time)/.exec(column.words)?.[1] ?? "step"}s`;
}

/** Whether values change far less from a node to the next than to a distant one, as along time. */
export function isOrdered({ shape, data }: Tensor, axis: number): boolean {
  const size = shape[axis];
  const { starts, stride } = fibresOf(shape, axis);
  let [near, far] = [0, 0];
  for (let f = 0; f < starts.length; f += Math.ceil(starts.length / FIBRES)) {
    const at = (node: number): number => data[starts[f] + (node % size) * stride];
    for (let node = 0; node < size - 1; node++) {
      // The distance varies, so that no period of the data can hide the order.
      const [next, distant] = [1, 1 + ((node * 7919) % (size - 1))].map((step) => (at(node + step) - at(node)) ** 2);
      near += Number(next < distant);
      far += Number(next > distant);
    }
  }
  return near > ORDERED_SHARE * (near + far);
}

/** The share of the steps, and of the users in ratings, that is the history. */
export const HISTORY = { steps: 0.5, users: 0.7 };
/** A quarter of the time axis trains the trial models, and that must be enough to learn from. */
const MIN_STEPS = 24;
/** With fewer known values than this share in either half, there is too little to learn from or to test on. */
const MIN_KNOWN = 0.2;
const PROBES = 20_000;

/** The factor whose first half can serve as history, or -1: one of time, or else the only one in order. */
export function historyOf(specs: AxisSpec[], { factors, signal }: Dataset<Tensor>): number {
  if (!signal || signal.test || signal.observed || factors.length < 2) return -1;
  const paths = factors.filter((_, f) => specs[f].graph?.kind === "path");
  const [axis] = paths.length === 1 ? paths : paths.filter(isTime).sort((a, b) => b.size - a.size);
  if (!axis || axis.size < MIN_STEPS) return -1;
  const f = factors.indexOf(axis);
  const { shape, data } = signal.values;
  const inner = entryCount(shape.slice(f + 1));
  const known = [0, 0];
  for (let probe = 0; probe < PROBES; probe++) {
    const entry = Math.floor(((probe * 0.6180339887) % 1) * data.length);
    if (!Number.isNaN(data[entry])) known[Number(Math.floor(entry / inner) % shape[f] >= HISTORY.steps * shape[f])]++;
  }
  const inside = signal.outside ? 1 - signal.outside.flags.reduce((a, b) => a + b, 0) / signal.outside.flags.length : 1;
  return Math.min(...known) >= (MIN_KNOWN * inside * PROBES) / 2 ? f : -1;
}

/** Where more than this share of the places start after the middle of the record, the history is made longer, up to `most`. */
const LATE = { share: 0.2, most: 0.8 };

/** The share of the steps that is the history: half, or where many places start late, the steps with half of the readings. */
export function historyShare({ shape, data }: Tensor, axis: number): number {
  const { starts, stride } = fibresOf(shape, axis);
  const size = shape[axis];
  const counts = new Float64Array(size);
  const firsts = sampleOf([...starts], FIBRES).flatMap((start) => {
    let first = -1;
    for (let step = size - 1; step >= 0; step--)
      if (!Number.isNaN(data[start + step * stride])) counts[(first = step)]++;
    return first < 0 ? [] : [first];
  });
  if (firsts.filter((first) => first >= HISTORY.steps * size).length <= LATE.share * firsts.length)
    return HISTORY.steps;
  let left = sumOf(counts) / 2;
  const middle = counts.findIndex((count) => (left -= count) <= 0) / size;
  return Math.min(LATE.most, Math.max(HISTORY.steps, Math.round(20 * middle) / 20));
}
