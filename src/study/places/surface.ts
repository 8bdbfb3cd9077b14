import type { Axis } from "../../core/graph/axis";
import { embed } from "../../core/graph/distance";
import type { Points } from "../../core/graph/graph";
import { nearestTo } from "../../core/graph/tiles";
import { stack } from "../../core/linalg/combine";
import { createMatrix, type Matrix, rowOf, transpose } from "../../core/linalg/matrix";
import { covarianceOf } from "../../core/models/kriging/matern";
import { keptSlabs, krige } from "../../core/models/kriging/ordinary-kriging";
import { expectedErrors } from "../../core/models/kriging/placement";
import { fitKernel, statedKernel } from "../../core/models/kriging/reml";
import { range } from "../../core/tensor";
import { containment, coordinatesAt } from "../../dataset/places/geometry";
import { type PlacedDataset, placeFactor } from "../../dataset/places/places";
import type { Region } from "../../dataset/places/regions";
import type { Position } from "../../formats/geojson";
import { networkOf } from "./network";

export interface Surface {
  mean: Float64Array;
  deviation: Float64Array;
}

function withTargets(points: Points, targets: Matrix): Points {
  return { ...points, coordinates: stack([points.coordinates, targets]) };
}

/**
 * Fits a covariance to `frames` (steps × nodes; null without data), and returns a function that kriges one frame onto
 * the targets. Nodes without a value are passed over, and the deviations of the others are carried along.
 */
export function surface(
  axis: Pick<Axis, "points" | "range">,
  frames: Matrix | null,
  targets: Matrix,
): (values: Float64Array, deviations: Float64Array | null) => Surface {
  const sites = { points: axis.points as Points, range: axis.range };
  const size = sites.points.coordinates.rows;
  const kernel = frames ? fitKernel(sites, transpose(frames)) : statedKernel(sites);
  const covariance = covarianceOf(kernel, { points: withTargets(sites.points, targets) });
  let latest: { key: string; slabs: ReturnType<typeof keptSlabs> } | undefined;
  return (values, deviations) => {
    const known = range(0, size).filter((node) => !Number.isNaN(values[node]));
    const empty = new Float64Array(targets.rows).fill(NaN);
    if (!known.length) return { mean: empty, deviation: empty };
    const key = known.join();
    if (latest?.key !== key) latest = { key, slabs: keptSlabs(covariance, known, range(size, size + targets.rows)) };
    const given = createMatrix(known.length, 2, (at, c) => (c ? deviations?.[known[at]] || 0 : values[known[at]]));
    const { mean, variances } = krige(latest.slabs(), targets.rows, given);
    return {
      mean: empty.map((_, t) => mean.data[2 * t]),
      deviation: variances.map((variance, t) => Math.sqrt(variance + mean.data[2 * t + 1] ** 2)),
    };
  };
}

/** The expected RMSE over all places, as in `Additions`, without and with one more sensor. */
export interface SensorTrial {
  /** Infinite where there is no sensor yet. */
  before: number;
  after: number;
  /** Whether the study's areas bar that spot. */
  barred: boolean;
}

export function trySensor(dataset: PlacedDataset, sensors: readonly number[], position: Position): SensorTrial {
  const f = placeFactor(dataset);
  const { sites, covariance, scale } = networkOf(dataset, f);
  const { size, places } = dataset.factors[f];
  const points = withTargets(sites.points, coordinatesAt(sites.points, [position]));
  let { covariates } = sites;
  if (covariates) {
    const [nearest] = nearestTo(embed(points).positions, range(0, size), size, 1);
    const own = { rows: 1, cols: covariates.values.cols, data: rowOf(covariates.values, nearest) };
    covariates = { ...covariates, values: stack([covariates.values, own]) };
  }
  const errors = expectedErrors(covarianceOf(covariance.kernel, { points, covariates }), sensors, [size], size);
  const [before, after] = errors.map((error) => error * (scale ?? 1));
  const areas = (role: Region["role"]): Region[] => places?.regions.filter((region) => region.role === role) ?? [];
  const inside = (regions: Region[]): boolean =>
    containment(
      regions.flatMap(({ polygons }) => polygons),
      points,
    )(position);
  return {
    before,
    after,
    barred: inside(areas("forbidden")) || (areas("allowed").length > 0 && !inside(areas("allowed"))),
  };
}
