import { InputError, type Notify, valueFixes } from "../core/errors";
import { range } from "../core/tensor";
import { modelTimes } from "../time/cf-time";
import { markedTimes, unmarked } from "../time/clock-changes";
import { areDaysOfMonths, isStamp, parseUnixTimes, timeReadings, usualSpelling } from "../time/stamps";
import type { AxisSpec } from "./data-schema";
import { Doubt } from "./doubt";
import { listed } from "./labels";

export const TIME_NAME = /^(time|date|year|month|week|day|hour|minute|second|frame|step)|^t$/i;

export function isSequence({ graph }: AxisSpec): boolean {
  return graph?.kind === "path" || graph?.kind === "cycle";
}

/** The places of the steps that differ from the usual one by more than months and years do. */
function oddSteps(times: Float64Array): number[] {
  const steps = times.slice(1).map((time, i) => time - times[i]);
  const usual = steps.toSorted()[(steps.length - 1) >> 1];
  return range(0, steps.length).filter((i) => Math.abs(steps[i] - usual) > 0.11 * usual);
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
export function timesOf(labels: string[], spec: AxisSpec, f: number, notify?: Notify): Float64Array | null {
  const bare = labels.map(unmarked);
  const times = stampTimes(bare, spec, f, notify);
  return times && bare.some((label, at) => label !== labels[at]) ? markedTimes(labels, times) : times;
}

function stampTimes(labels: string[], spec: AxisSpec, f: number, notify?: Notify): Float64Array | null {
  const [first, second] = timeReadings(labels);
  const ofModel = first ? null : modelTimes(labels);
  if (ofModel) return ofModel;
  if (!first && isSequence(spec)) checkStrays(labels, spec.name, f);
  if (!second) return first ?? (isSequence(spec) ? parseUnixTimes(labels) : null);
  if (spec.dateOrder) return spec.dateOrder === "day-first" ? first : second;
  const order = range(0, labels.length).sort((a, b) => first[a] - first[b]);
  const [byDay, byMonth] = [first, second].map((times) => Float64Array.from(order, (node) => times[node]));
  const isEven = (times: Float64Array): boolean => times[1] > times[0] && !oddSteps(times).length;
  const ways: [string, string][] = [
    ["Read the day first", "day-first"],
    ["Read the month first", "month-first"],
  ];
  // Read the wrong way round, a run of days is strewn over the year.
  const span = (times: Float64Array): number =>
    times.reduce((a, b) => Math.max(a, b)) - times.reduce((a, b) => Math.min(a, b));
  const example = labels.find((_, i) => first[i] !== second[i]);
  const fault = `the dates of ${spec.name}, such as ${example}, may put the day or the month first`;
  const isAlike =
    (isEven(byDay) && isEven(byMonth)) || byDay.every((time, i) => time - byDay[0] === byMonth[i] - byMonth[0]);
  const isMonthFirst = !isAlike && (isEven(byMonth) || span(second) < span(first));
  const remedies = valueFixes(["factors", f, "dateOrder"], isMonthFirst ? ways.reverse() : ways);
  const place = { key: ["factors", f] };
  // Studies of 0.1.0 took the rarer spellings for plain labels, and must still run.
  if (!isAlike && usualSpelling(labels[0]) === labels[0])
    throw new Doubt(fault, 'Set "dateOrder", or write them as 2014-01-31.', place, remedies);
  const text = `T${fault.slice(1)}. The ${isMonthFirst ? "month" : "day"} is read first. Set "dateOrder" to say which it is.`;
  if (example) notify?.({ code: "date-order", text, place, remedies });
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
