import type * as Plot from "@observablehq/plot";
import { range, ticks } from "d3";
import type { Axis } from "../../src/views/protocol";
import { spread } from "../../src/views/reduce";
import { CHARACTER } from "./legend";

const LONGEST_LABEL = 20;

export function shortened(label: string, most = LONGEST_LABEL): string {
  return label.length > most ? `${label.slice(0, most - 1)}…` : label;
}

/** The pixels that the longest of these tick labels needs. */
function labelWidth(labels: string[]): number {
  return CHARACTER * labels.reduce((most, label) => Math.max(most, shortened(label).length), 1);
}

/** The left margin for an axis' name and its nodes' labels. */
export function marginFor({ labels }: Axis): number {
  return labelWidth(labels) + 34;
}

/** Scale options that name as many nodes as fit into `length` pixels, at `room` pixels each. */
export function labelledScale(
  { name, nodes, labels }: Axis,
  length: number,
  room = labelWidth(labels) + 24,
): Plot.ScaleOptions {
  const count = Math.max(1, Math.floor(length / room));
  const [start, last] = [+labels[0], labels.length - 1];
  const stride = (+labels[last] - start) / (nodes[last] - nodes[0]);
  // Labels that merely count get round ticks.
  if (last > 2 * count && stride > 0 && labels.every((label, i) => +label === start + stride * (nodes[i] - nodes[0]))) {
    const round = ticks(start, +labels[last], Math.min(8, Math.ceil(count / 1.6))).filter(Number.isInteger);
    const counted = new Map(round.map((tick) => [nodes[0] + (tick - start) / stride, String(tick)]));
    return { label: name, ticks: [...counted.keys()], tickFormat: (node: number) => counted.get(node) };
  }
  const step = Math.ceil(nodes.length / count);
  // Ticks stand in the middle of their stretch, so that no label overhangs an end.
  const places = spread(count, count)
    .map((i) => i * step + (step >> 1))
    .filter((place, i) => place < nodes.length - (i ? step / 3 : 0));
  const texts = new Map(places.map((place) => [nodes[place], shortened(labels[place])]));
  return { label: name, ticks: [...texts.keys()], tickFormat: (node: number) => texts.get(node) };
}

/** Round values on a logarithmic axis, few enough that their labels never touch. */
export function logTicks(low: number, high: number): number[] {
  const decades = Math.log10(high / low);
  const leading = decades < 2 ? [1, 2, 5] : decades < 3 ? [1, 3] : [1];
  return range(Math.floor(Math.log10(low)), Math.log10(high) + 1, Math.ceil(decades / 6))
    .flatMap((power) => leading.map((digit) => Number(`${digit}e${power}`)))
    .filter((tick) => tick >= low && tick <= high);
}
