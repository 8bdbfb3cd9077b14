// The simple methods: what anyone would do with the readings and the history. They are the baselines, and parts of a blend.
import { derive } from "../cache";
import { columnMoments, type Matrix } from "../linalg/matrix";
import type { Readings, Training } from "../models/model";
import { edited, type Slabs } from "../slabs";
import { channelMeans, entryCount, fibresOf, range, take, takeGrid, type Tensor, unfold } from "../tensor";
import { anglesOf, onCircle } from "./circular";
import type { Baseline, Model } from "./model";
import { restoreSeparable } from "./separable/separable";

/** No model for any factor: plain interpolation of the readings. */
export const interpolation: Model = restoreSeparable({ type: "separable", factors: [] }, []);

/** Each series' usual value, in a tensor of one step along `time`. */
export interface Levels extends Tensor {
  time: number;
}

/** Each series' mean over the history, less one block of it; null without a history. A series without a value takes its channel's mean. */
export function usualLevels(training: Training | null, { start, end } = { start: 0, end: 0 }): Levels | null {
  if (!training || training.time < 0) return null;
  const { values, time, turn } = training;
  if (turn) return usualLevels({ ...training, values: onCircle(values, turn), turn: undefined }, { start, end });
  return derive(values, `levels ${start} ${end}`, () => {
    const steps = range(0, values.shape[time]).toSpliced(start, end - start);
    const rest = end > start && steps.length ? take(values, time, steps) : values;
    const [[rows], data] = [rest.shape, rest.data];
    const { counts, means } = columnMoments(time ? unfold(rest, time) : { rows, cols: data.length / rows, data });
    const overall = counts.includes(0) ? channelMeans(values) : [];
    return {
      shape: values.shape.with(time, 1),
      data: means.map((mean, s) => (counts[s] ? mean : overall[s % overall.length])),
      time,
    };
  });
}

/** The same row of values at every node of one axis. Each block overwrites the last. */
function repeated(shape: number[], axis: number, valueAt: (fibre: number) => number): Slabs {
  const fibres = entryCount(shape.with(axis, 1));
  let room = new Float64Array();
  const block = (rows: number, first: number, end: number): Matrix => {
    const row = new Float64Array(Math.min(end, fibres) - first).map((_, f) => valueAt(first + f));
    const cols = row.length;
    if (room.length < rows * cols) room = new Float64Array(rows * cols);
    const data = room.subarray(0, rows * cols);
    for (let node = 0; node < rows; node++) data.set(row, node * cols);
    return { rows, cols, data };
  };
  return {
    shape,
    axis,
    slab: (first, end) => block(shape[axis], first, end),
    rows: (start, end) => block(end - start, 0, fibres),
  };
}

/** Adds each series' level at every step. */
function plusLevels(slabs: Slabs, levels: Levels): Slabs {
  const [{ shape, axis }, { time }] = [slabs, levels];
  const inner = entryCount(shape.slice(time + 1));
  const series = fibresOf(shape, axis).starts.map(
    (start) => Math.floor(start / inner / shape[time]) * inner + (start % inner),
  );
  const stride = axis === time ? 0 : entryCount(levels.shape.slice(axis + 1));
  return edited(slabs, ({ rows, cols, data }, firstNode, first) => {
    for (let node = firstNode, at = 0; node < firstNode + rows; node++) {
      for (let fibre = first; fibre < first + cols; fibre++) data[at++] += levels.data[series[fibre] + node * stride];
    }
  });
}

/** The simple methods that apply, each put off until it is needed. `known` holds the values whose mean is guessed. */
export function simpleMethods(
  readings: Readings,
  levels: Levels | null,
  known = readings.values,
): Partial<Record<Baseline, () => Slabs>> {
  const { axes, nodes, values } = readings;
  const shape = [...axes.map(({ size }) => size), values.shape[axes.length]];
  const interpolated = (grid: Tensor): Slabs => interpolation.condition({ ...readings, values: grid }).mean;
  const plain = {
    mean(): Slabs {
      const means = channelMeans(known);
      return repeated(shape, 0, (fibre) => means[fibre % means.length]);
    },
    ...(axes.every(({ size, graph, points }, f) => graph || points || nodes[f].length === size) && {
      interpolation: () => interpolated(values),
    }),
  };
  if (!levels || String(levels.shape) !== String(shape.with(levels.time, 1))) return plain;
  const { time } = levels;
  return {
    ...plain,
    history: () => repeated(shape, time, (fibre) => levels.data[fibre]),
    anomaly() {
      const everyStep = new Array<number>(nodes[time].length).fill(0);
      const usual = takeGrid(levels, nodes.with(time, everyStep)).data;
      return plusLevels(interpolated({ ...values, data: values.data.map((value, e) => value - usual[e]) }), levels);
    },
  };
}

/** What each simple method makes of the readings; null where it does not apply. Angles are averaged round the circle. */
export function baselines(
  readings: Readings,
  levels: Levels | null,
  turn?: number,
  known = readings.values,
): Record<Baseline, Slabs | null> {
  const own = turn
    ? simpleMethods({ ...readings, values: onCircle(readings.values, turn) }, levels, onCircle(known, turn))
    : simpleMethods(readings, levels, known);
  const of = (name: Baseline): Slabs | null => {
    const slabs = own[name]?.() ?? null;
    return slabs && turn ? anglesOf(slabs, turn) : slabs;
  };
  return { mean: of("mean"), interpolation: of("interpolation"), history: of("history"), anomaly: of("anomaly") };
}
