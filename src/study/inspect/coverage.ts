import { entryCount, range } from "../../core/tensor";
import type { FactorData, Signal } from "../../dataset/dataset";
import type { GapMap, Inspection, NodeRange } from "./inspection";

/** The most runs of the picture of gaps, across and down, and the most nodes whose ranges are given. */
const [ACROSS, DOWN, RANGES] = [240, 120, 400];

/** The first node of each of at most `most` even runs. */
function startsOf(size: number, most: number): number[] {
  const count = Math.min(size, most);
  return range(0, count).map((run) => Math.ceil((run * size) / count));
}

/** Visits the first entry of each combination of nodes that lies inside the domain. `index` is reused between calls. */
function forEachInside(
  { values: { shape, data }, outside }: Signal,
  visit: (entry: number, index: Int32Array) => void,
): void {
  const last = shape.length - 1;
  const index = new Int32Array(last);
  for (let entry = 0; entry < data.length; entry += shape[last]) {
    if (!outside?.flags[outside.axes.reduce((cell, axis) => cell * shape[axis] + index[axis], 0)]) visit(entry, index);
    for (let axis = last - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
  }
}

/** The axis of time, or else the first; and the axis of places, or else another, or null. */
function axesOf(factors: FactorData[]): [number, number | null] {
  const across = Math.max(
    0,
    factors.findIndex(({ role }) => role === "time"),
  );
  const others = range(0, factors.length).filter((f) => f !== across);
  return [across, others.find((f) => factors[f].role === "place") ?? others[0] ?? null];
}

export function gapMapOf(factors: FactorData[], signal: Signal): GapMap {
  const { shape, data } = signal.values;
  const [across, down] = axesOf(factors);
  const [width, height, channels] = [shape[across], down === null ? 1 : shape[down], shape[shape.length - 1]];
  const [acrossStarts, downStarts] = [startsOf(width, ACROSS), startsOf(height, DOWN)];
  const [columns, rows] = [acrossStarts.length, downStarts.length];
  const [gaps, counts] = [new Float64Array(rows * columns), new Float64Array(rows * columns)];
  if (data.includes(NaN)) {
    forEachInside(signal, (entry, index) => {
      const cell =
        (down === null ? 0 : Math.floor((index[down] * rows) / height)) * columns +
        Math.floor((index[across] * columns) / width);
      counts[cell] += channels;
      for (let c = 0; c < channels; c++) if (Number.isNaN(data[entry + c])) gaps[cell]++;
    });
  }
  return {
    across,
    down,
    acrossStarts,
    downStarts,
    shares: Array.from(gaps, (count, cell) => count && +(count / counts[cell]).toPrecision(3)),
  };
}

export function rangesOf(
  factors: FactorData[],
  { values: { shape, data } }: Signal,
): NonNullable<Inspection["ranges"]> {
  const [across, down] = axesOf(factors);
  const axis = down ?? across;
  const [size, inner, channels] = [shape[axis], entryCount(shape.slice(axis + 1)), shape[shape.length - 1]];
  const rangeOf = (node: number, channel: number): NodeRange => {
    let [min, max, sum, count] = [Infinity, -Infinity, 0, 0];
    for (let start = node * inner; start < data.length; start += size * inner) {
      for (let e = start + channel; e < start + inner; e += channels) {
        if (Number.isNaN(data[e])) continue;
        min = Math.min(min, data[e]);
        max = Math.max(max, data[e]);
        sum += data[e];
        count++;
      }
    }
    const figures = count ? { min, mean: sum / count, max } : { min: null, mean: null, max: null };
    return {
      node,
      label: factors[axis].labels?.[node] ?? String(node),
      ...figures,
      gaps: data.length / size / channels - count,
    };
  };
  return {
    axis,
    channels: range(0, channels).map((channel) => startsOf(size, RANGES).map((node) => rangeOf(node, channel))),
  };
}
