import { derive } from "../cache";
import { columnMoments, type Matrix } from "../linalg/matrix";
import type { Readings, Training } from "../models/model";
import { interpolation } from "../models/models";
import { edited, type Slabs } from "../slabs";
import { channelMeans, entryCount, fibresOf, takeGrid, type Tensor, unfold } from "../tensor";

export type Baseline = "mean" | "interpolation" | "history" | "anomaly";

/** Each series' mean along time, in a tensor of one step. A series without a value takes its channel's mean. */
function seriesMeans({ values, time }: Training): Tensor {
  return derive(values, "series means", () => {
    const [[rows], data] = [values.shape, values.data];
    const { counts, means } = columnMoments(time ? unfold(values, time) : { rows, cols: data.length / rows, data });
    const levels = counts.includes(0) ? channelMeans(values) : [];
    return {
      shape: values.shape.with(time, 1),
      data: means.map((mean, s) => (counts[s] ? mean : levels[s % levels.length])),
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
function plusLevels(slabs: Slabs, levels: Tensor, time: number): Slabs {
  const { shape, axis } = slabs;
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

/**
 * What simple methods make of the same readings and the same history; null where one does not apply. `known` holds the
 * values whose mean is guessed.
 */
export function baselines(
  readings: Readings,
  training: Training | null,
  known: Tensor,
): Record<Baseline, Slabs | null> {
  const { axes, nodes, values } = readings;
  const shape = [...axes.map(({ size }) => size), values.shape[axes.length]];
  const interpolated = (grid: Tensor): Slabs => interpolation.condition({ ...readings, values: grid }).mean;
  const means = channelMeans(known);
  const plain = {
    mean: repeated(shape, 0, (fibre) => means[fibre % means.length]),
    interpolation: axes.every(({ size, graph }, f) => graph || nodes[f].length === size) ? interpolated(values) : null,
  };
  if (!training || training.time < 0) return { ...plain, history: null, anomaly: null };
  const { time } = training;
  const levels = seriesMeans(training);
  const everyStep = new Array<number>(nodes[time].length).fill(0);
  const usual = takeGrid(levels, nodes.with(time, everyStep)).data;
  return {
    ...plain,
    history: repeated(shape, time, (fibre) => levels.data[fibre]),
    anomaly: plusLevels(
      interpolated({ ...values, data: values.data.map((value, e) => value - usual[e]) }),
      levels,
      time,
    ),
  };
}
