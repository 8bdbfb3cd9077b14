import { createCache } from "../../../../src/core/cache";
import type { Axis, Role } from "../../../../src/core/graph/axis";
import { createMatrix, type Matrix } from "../../../../src/core/linalg/matrix";
import { fitSpacetime } from "../../../../src/core/models/learned/spacetime";
import type { FitOptions, FittedModel, Model, Posterior, Training } from "../../../../src/core/models/model";
import { normalSource, uniformSource } from "../../../../src/core/random";
import { tensorOf } from "../../../../src/core/slabs";
import { range, takeGrid, type Tensor } from "../../../../src/core/tensor";

const HOUR = 3_600_000;

export function axis(role: Role, size: number, more: Partial<Axis> = {}): Axis {
  return {
    name: role,
    role,
    size,
    labels: null,
    displayNames: null,
    times: null,
    graph: null,
    points: null,
    raster: null,
    ...more,
  };
}

export function hours(list: number[]): Axis {
  return axis("time", list.length, { times: Float64Array.from(list, (hour) => hour * HOUR) });
}

/** Steps × places along a line: smooth bumps whose heights persist by `memory` from step to step, and noise. */
export function field(steps: number, places: number, { memory = 0.9, noise = 0.1, bumps = 6, seed = 1 } = {}): Matrix {
  const normal = normalSource(seed);
  const shapes = createMatrix(bumps, places, (k, i) => Math.exp(-(((i / places) * bumps - k - 0.5) ** 2)));
  const heights = range(0, bumps).map(normal);
  return createMatrix(steps, places, (_, i) => {
    if (!i) heights.forEach((height, k) => (heights[k] = memory * height + Math.sqrt(1 - memory ** 2) * normal()));
    return heights.reduce((sum, height, k) => sum + height * shapes.data[k * places + i], noise * normal());
  });
}

export function changed(table: Matrix, change: (value: number, t: number, i: number) => number): Matrix {
  return createMatrix(table.rows, table.cols, (t, i) => change(table.data[t * table.cols + i], t, i));
}

export function withGaps(table: Matrix, share: number, seed = 2): Matrix {
  const uniform = uniformSource(seed);
  return changed(table, (value) => (uniform() < share ? NaN : value));
}

export function tensor({ rows, cols, data }: Matrix): Tensor {
  return { shape: [rows, cols, 1], data };
}

export function pastOf(table: Matrix, time = axis("time", table.rows), places = axis("place", table.cols)): Training {
  return { axes: [time, places], values: tensor(table), time: 0 };
}

export function fit(training: Training, options: Partial<FitOptions> = {}, count = 1): FittedModel {
  const axes = training.axes.with(training.time, axis(training.axes[training.time].role, 1));
  return fitSpacetime(
    training,
    {
      axes,

      period: "auto",
      cache: createCache(),
      notify() {},
      explain() {},
      ...options,
    },
    count,
  );
}

/** What a model believes once it has read the given places of a table, gaps and all. */
export function believe(
  model: Model,
  table: Matrix,
  nodes = range(0, table.cols),
  time = axis("time", table.rows),
  earlierSolver = false,
): Posterior {
  const selected = [range(0, table.rows), nodes];
  return model.condition({
    axes: [time, axis("place", table.cols)],
    nodes: selected,
    values: takeGrid(tensor(table), selected),
    earlierSolver,
  });
}

export function meansOf({ mean }: Posterior): Float64Array {
  return tensorOf(mean).data;
}

export function variancesOf(posterior: Posterior): Float64Array {
  return posterior.variances(
    Int32Array.from(
      range(
        0,
        posterior.mean.shape.reduce((a, b) => a * b),
      ),
    ),
  )[0];
}

export function rmse(posterior: Posterior, { data }: Matrix): number {
  return Math.sqrt(meansOf(posterior).reduce((sum, mean, e) => sum + (mean - data[e]) ** 2, 0) / data.length);
}
