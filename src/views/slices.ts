import { entryCount, type Tensor } from "../core/tensor";
import { derive } from "../core/cache";
import { deviation, reconstruction } from "../study/estimate";
import type { Run } from "../study/run";
import type { Clouds, Maps, Trace, Values } from "./protocol";
import { axisOf, blocks, brief, spread } from "./reduce";

const MAP_SIDE = 400;
const TRACE_POINTS = 2000;
const CLOUD_FRAMES = 48;
const CLOUD_POINTS = 1600;

function signalsOf(run: Run): { truth: Tensor; estimate: Tensor } {
  const estimate = derive(run, "reconstruction", () => reconstruction(run));
  if (!run.truth || !estimate) throw new Error("This study has no signal to draw.");
  return { truth: run.truth, estimate };
}

/** Finds entries by their nodes on two free axes, with the other axes fixed. The second axis may be absent. */
function locator(shape: number[], axes: number[], at: number[], channel: number): (i: number, j?: number) => number {
  const strides = shape.map((_, axis) => entryCount(shape.slice(axis + 1)));
  const start = at.reduce((sum, node, f) => sum + (axes.includes(f) ? 0 : node * strides[f]), channel);
  const [first, second = 0] = axes.map((axis) => strides[axis]);
  return (i, j = 0) => start + i * first + j * second;
}

/** With two axes the first runs down the rows. A single one runs along a single row. */
export function mapsOf(run: Run, axes: number[], at: number[], channel: number): Maps {
  const { truth, estimate } = signalsOf(run);
  const test = run.task.problem.signal?.test;
  const [across, down] = axes.toReversed();
  const entry = locator(truth.shape, axes.toReversed(), at, channel);
  const [width, height] = [truth.shape[across], truth.shape[down] ?? 1];
  const [cols, rows] = [blocks(width, MAP_SIDE), blocks(height, MAP_SIDE)];
  const cells: Record<"truth" | "estimate" | "error", Values> = { truth: [], estimate: [], error: [] };
  for (const top of rows.starts) {
    for (const left of cols.starts) {
      let [known, judged, count, trueSum, estimateSum, worst] = [0, 0, 0, 0, 0, 0];
      for (let i = top; i < Math.min(height, top + rows.length); i++) {
        for (let j = left; j < Math.min(width, left + cols.length); j++) {
          const e = entry(j, i);
          estimateSum += estimate.data[e];
          count++;
          if (Number.isNaN(truth.data[e])) continue;
          trueSum += truth.data[e];
          known++;
          if (test && !test[e]) continue;
          judged++;
          const error = estimate.data[e] - truth.data[e];
          if (Math.abs(error) > Math.abs(worst)) worst = error;
        }
      }
      cells.truth.push(brief(trueSum / known));
      cells.estimate.push(brief(estimateSum / count));
      cells.error.push(judged ? brief(worst) : null);
    }
  }
  return {
    rows: down === undefined ? { name: "", nodes: [0], labels: [""] } : axisOf(run.design, down, rows.starts),
    cols: axisOf(run.design, across, cols.starts),
    ...cells,
  };
}

export function traceOf(run: Run, along: number, at: number[], channel: number): Trace {
  const { truth, estimate } = signalsOf(run);
  const { design, samples } = run;
  const nodes = spread(truth.shape[along], TRACE_POINTS);
  const entry = locator(truth.shape, [along], at, channel);
  const line = ({ data }: Tensor): Values => nodes.map((node) => brief(data[entry(node)]));
  const deviations = derive(run, "deviation", () => deviation(run));
  const ranks = design.factors.map(({ selected }, f) => (f === along ? 0 : selected.indexOf(at[f])));
  const { selected } = design.factors[along];
  const measured = (grid: Tensor): Trace["samples"] => {
    const sample = locator(grid.shape, [along], ranks, channel);
    return spread(selected.length, TRACE_POINTS)
      .map((rank) => ({ node: selected[rank], value: grid.data[sample(rank)] }))
      .filter(({ value }) => Number.isFinite(value));
  };
  return {
    axis: axisOf(design, along, nodes),
    truth: line(truth),
    estimate: line(estimate),
    deviation: deviations && line(deviations),
    samples: samples && !ranks.includes(-1) ? measured(samples) : [],
  };
}

export function cloudsOf(run: Run, points: number, along: number, at: number[]): Clouds {
  const { truth, estimate } = signalsOf(run);
  const frames = spread(truth.shape[along], CLOUD_FRAMES);
  const nodes = spread(truth.shape[points], CLOUD_POINTS);
  const entry = locator(truth.shape, [along, points], at, 0);
  const film = ({ data }: Tensor): Values[] =>
    frames.map((frame) => nodes.flatMap((node) => [0, 1, 2].map((c) => brief(data[entry(frame, node) + c]))));
  return { axis: axisOf(run.design, along, frames), truth: film(truth), estimate: film(estimate) };
}
