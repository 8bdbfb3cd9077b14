// The order of steps that have labels but no time stamps.
import { derive } from "../core/cache";
import { InputError, type Notify, valueFixes } from "../core/errors";
import { parseNumber } from "../core/numerals";
import { isLike, stepsOf, usualStep } from "../core/steps";
import { range } from "../core/tensor";
import { isText } from "../formats/table/table";
import { modelTimes } from "../time/cf-time";
import { markedTimes, unmarked } from "../time/clock-changes";
import { calendarPlaces } from "../time/month-names";
import { areDaysOfMonths, isStamp, parseUnixTimes, timeReadings, usualSpelling } from "../time/stamps";
import type { AxisSpec } from "./data-schema";
import { Doubt } from "./doubt";
import { listed } from "./labels";
import type { Reader } from "./reader";

export function isSequence({ graph }: AxisSpec): boolean {
  return graph?.kind === "path" || graph?.kind === "cycle";
}

/** The places of the steps that differ from the usual one by more than months and years do. */
function oddSteps(times: Float64Array): number[] {
  const [steps, usual] = [stepsOf(times), usualStep(times)];
  return range(0, steps.length).filter((i) => !isLike(steps[i], usual));
}

export function risesEvenly(times: Float64Array): boolean {
  return times[1] > times[0] && !oddSteps(times).length;
}

/** A few labels that are no times among many that are would leave all of them unordered. */
function checkStrays(labels: string[], name: string, f: number): void {
  if ((!isStamp(labels[labels.length >> 1]) && !isStamp(labels[0])) || areDaysOfMonths(labels)) return;
  const strays = labels.filter((label) => !isStamp(label));
  if (strays.length > labels.length / 4) return;
  const fault = strays.length
    ? `"${strays[0]}" is not a time stamp, as the other ${name} are`
    : `the dates of ${name} put the day first in some rows and the month in others`;
  throw new InputError(`${fault}. Mend or remove it.`, { key: ["factors", f] });
}

/** The labels as times, if they are. Dates that read both ways need a `dateOrder`, unless both give the same path. */
export function timesOf(labels: string[], spec: AxisSpec, f: number, reader: Reader): Float64Array | null {
  const bare = derive(labels, "unmarked", () => labels.map(unmarked));
  const times = stampTimes(bare, spec, f, reader);
  return times && bare.some((label, at) => label !== labels[at]) ? markedTimes(labels, times) : times;
}

function stampTimes(labels: string[], spec: AxisSpec, f: number, reader: Reader): Float64Array | null {
  const [first, second] = derive(labels, "times", () => timeReadings(labels));
  const ofModel = first ? null : modelTimes(labels);
  if (ofModel) return ofModel;
  if (!first && isSequence(spec)) checkStrays(labels, spec.name, f);
  if (!second) return first ?? (isSequence(spec) ? parseUnixTimes(labels) : null);
  if (spec.dateOrder) return spec.dateOrder === "day-first" ? first : second;
  const ways: [string, string][] = [
    ["Read the day first", "day-first"],
    ["Read the month first", "month-first"],
  ];
  const example = labels.find((_, i) => first[i] !== second[i]);
  const fault = `the dates of ${spec.name}, such as ${example}, may put the day or the month first`;
  const order = range(0, labels.length).sort((a, b) => first[a] - first[b]);
  const [byDay, byMonth] = [first, second].map((times) => Float64Array.from(order, (node) => times[node]));
  const isAlike =
    (risesEvenly(byDay) && risesEvenly(byMonth)) ||
    byDay.every((time, i) => time - byDay[0] === byMonth[i] - byMonth[0]);
  const isMonthFirst = !isAlike && reader.unstated.isMonthFirst(byDay, byMonth);
  const remedies = valueFixes(["factors", f, "dateOrder"], isMonthFirst ? ways.reverse() : ways);
  const place = { key: ["factors", f] };
  // Studies of 0.1.0 took the rarer spellings for plain labels, and must still run.
  if (!isAlike && usualSpelling(labels[0]) === labels[0])
    throw new Doubt(fault, 'Set "dateOrder", or write them as 2014-01-31.', place, remedies);
  const text = `T${fault.slice(1)}. The ${isMonthFirst ? "month" : "day"} is read first. Set "dateOrder" to say which it is.`;
  if (example) reader.notify({ code: "date-order", text, place, remedies });
  return isMonthFirst ? second : first;
}

/** The ascending times, where their steps are uneven. */
export function unevenTimes(
  times: Float64Array,
  labels: string[],
  name: string,
  notify: Notify,
): Float64Array | undefined {
  const repeated = labels.find((_, i) => times[i] === times[i + 1]);
  if (repeated) throw new InputError(`two ${name} have the time ${repeated}. Keep one of them.`, { key: ["signal"] });
  const odd = oddSteps(times).map((i) => labels[i]);
  if (!odd.length) return undefined;
  notify({
    code: "uneven-steps",
    text: `The steps of ${name} are uneven, or some are absent, after ${listed(odd.slice(0, 5))}. The path is weighted by the time between them.`,
  });
  return times;
}

/** The number in each label, where they differ in nothing else, as 1 and 2 or t1 and t2 do. Any other label has NaN. */
export function numbersOf(labels: string[]): number[] {
  const [, before = "", after = ""] = (isText(unmarked(labels[0])) && /^(\D*)[\d.,]+(\D*)$/.exec(labels[0])) || [];
  return labels.map(unmarked).map((label) => {
    const fits = label.startsWith(before) && label.endsWith(after);
    return (fits ? parseNumber(label.slice(before.length, label.length - after.length)) : null) ?? NaN;
  });
}

/** The numbers by which to sort steps without stamps. */
export function sortingNumbers(labels: string[], name: string, f: number): number[] {
  const numbers = numbersOf(labels);
  const stray = labels.find((_, at) => Number.isNaN(numbers[at]));
  if (stray === undefined) return numbers;
  throw new InputError(`"${stray}" is not a number, so ${name} cannot be sorted. Remove "sort".`, {
    key: ["factors", f, "sort"],
  });
}

/**
 * Says where steps whose labels are not understood have been sorted as text, out of the file's order. `lineOf` gives the
 * line on which each is first named.
 */
export function noteTextOrder(labels: string[], lineOf: (node: number) => number, name: string, notify: Notify): void {
  const falls = labels.filter((_, node) => node && lineOf(node) < lineOf(node - 1)).length;
  if (!falls || falls === labels.length - 1 || !numbersOf(labels).includes(NaN) || calendarPlaces(labels)) return;
  notify({
    code: "text-order",
    text: `The labels of ${name} are not understood as times, so they are sorted as text: ${listed(labels.slice(0, 4))}, … If that is not their order, write them as 2014-01-31 21:05.`,
  });
}
