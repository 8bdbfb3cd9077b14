import type * as Plot from "@observablehq/plot";
import { bisectLeft, range, scaleUtc, ticks, utcDay, utcFormat, utcMinute, utcMonth, utcYear } from "d3";
import { DAY } from "../../src/core/steps";
import { spread } from "../../src/views/reduce";
import type { Labelled } from "../../src/views/shown";
import { figure, nameOf, shortened } from "../text";
import { textWidth } from "./text-width";

/** A place on an axis of nodes, which may lie between two of them, and its text. */
export type Tick = [at: number, text: string];

function timeText(date: Date): string {
  const formats = [
    [utcMinute, "%H:%M:%S"],
    [utcDay, "%H:%M"],
    [utcMonth, "%-d %b"],
    [utcYear, "%b"],
  ] as const;
  return utcFormat(formats.find(([interval]) => interval(date) < date)?.[1] ?? "%Y")(date);
}

function timeTicks(times: Float64Array, first: number, last: number, length: number): Tick[] {
  const scale = scaleUtc([times[first], times[last]], [0, length]);
  // The scale rounds its interval, and may give twice the ticks that it was asked for.
  const tries = [55, 75, 110].map((room) => scale.ticks(Math.max(2, length / room)));
  const dates = tries.find(({ length: count }) => count * 56 <= length) ?? tries[2];
  const isDaily = dates.length > 1 && +dates[1] - +dates[0] < 27 * DAY;
  return dates.map((date) => {
    const next = Math.max(1, bisectLeft(times, +date));
    const text = isDaily && +utcDay(date) === +date ? utcFormat("%-d %b")(date) : timeText(date);
    return [next - (times[next] - +date) / (times[next] - times[next - 1]), text];
  });
}

/** As many ticks as fit into `length` pixels, for the nodes between `from` and `to`. Names stack where `room` is given. */
export function ticksOf(nodes: Labelled, from: number, to: number, length: number, room?: number): Tick[] {
  const [first, last] = [Math.max(0, Math.ceil(from)), Math.min(nodes.size - 1, Math.floor(to))];
  const { times, labels, displayNames, offset } = nodes;
  if (last < first) return [];
  if (times && last > first + 2) return timeTicks(times, first, last, room ? 2 * length : length);
  if (!labels && !displayNames) {
    const round = ticks(first + offset, last + offset, Math.max(2, length / (room ? 40 : 80)));
    return round.filter(Number.isInteger).map((tick) => [tick - offset, String(tick)]);
  }
  const text = (node: number): string => shortened(nameOf(nodes, node));
  const count = last - first + 1;
  const widest = room ?? Math.max(...spread(count, 30).map((i) => textWidth(text(first + i)))) + 18;
  const step = Math.ceil(count / Math.max(1, Math.floor(length / widest)));
  // Ticks stand in the middle of their stretch, so that no label overhangs an end.
  return range(first + (step >> 1), last + 1 - Math.floor(step / 3), step).map((node) => [node, text(node)]);
}

/** An axis's name, with the years that its ticks leave out. */
function axisName({ name, times }: Labelled): string {
  if (!times) return name;
  const [first, last] = [times[0], times[times.length - 1]].map((time) => new Date(time).getUTCFullYear());
  return first === last ? `${name} (${first})` : name;
}

/** The options of a Plot scale over all of an axis's nodes. */
export function nodeScale(nodes: Labelled, length: number, room?: number): Plot.ScaleOptions {
  const texts = new Map(ticksOf(nodes, 0, nodes.size, length, room));
  const tickFormat = (at: number): string => texts.get(at) ?? "";
  return { label: axisName(nodes), domain: [-0.5, nodes.size - 0.5], ticks: [...texts.keys()], tickFormat };
}

/** The left margin for an axis's name and the labels of its ticks. */
export function marginFor(scale: Plot.ScaleOptions): number {
  const format = scale.tickFormat as (at: number) => string;
  return Math.max(0, ...(scale.ticks as number[]).map((at) => textWidth(format(at)))) + 34;
}

/** Round values on a logarithmic axis, few enough that their labels never touch. */
export function logTicks(low: number, high: number): number[] {
  const decades = Math.log10(high / low);
  const leading = decades < 2 ? [1, 2, 5] : decades < 3 ? [1, 3] : [1];
  return range(Math.floor(Math.log10(low)), Math.log10(high) + 1, Math.ceil(decades / 6))
    .flatMap((power) => leading.map((digit) => Number(`${digit}e${power}`)))
    .filter((tick) => tick >= low && tick <= high);
}

export function power(value: number): string {
  return value >= 0.01 ? figure(value) : value.toExponential(0);
}

function compact(value: number): string {
  return value >= 1e5 ? value.toExponential(1).replace(/\.0|\+/g, "") : figure(value);
}

/** A logarithmic axis where the values are positive and span more than `ratio`; otherwise a linear one. */
export function fittingScale(label: string, values: number[], ratio = 10): Plot.ScaleOptions {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (!(low > 0 && high > ratio * low)) return { label, ticks: 5, tickFormat: compact };
  return { label: `${label} (log scale)`, type: "log", ticks: logTicks(low, high), tickFormat: compact };
}
