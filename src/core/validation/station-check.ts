import { coverageOf } from "../estimation/calibration";
import { calibratedVariances } from "../estimation/estimate";
import { type Axis, axisOn } from "../graph/axis";
import type { Points } from "../graph/graph";
import { embed, spreadOf } from "../graph/positions";
import { sumOf } from "../linalg/matrix";
import { FEWEST_PLACES, type FittedModel, type Training } from "../models/model";
import { anglesOf, interpolation, onCircle } from "../models/models";
import { slabsOf, tensorOf } from "../slabs";
import { joined, range, take, takeGrid } from "../tensor";
import type { Split, Validation } from "./hold-out";
import { figuresOf, joinedResiduals, measure, type Tally } from "./measure";

/** How a model did on real readings, at stations that it had not seen. */
export interface Check {
  stations: number;
  folds: number;
  rmse: number;
  /** What the model expected of those same errors. */
  expectedRmse: number;
  /** The RMSE of weighting the same readings by their inverse squared distance. */
  inverseDistance: number;
  /** The share of the errors inside their 95% interval. */
  coverage: number;
}

const FOLDS = 5;
/** At most this many stations are scored in a fold, on as many evenly spaced snapshots as this much work allows. */
const SCORED = 200;
const WORK = 4e6;
/** Beyond this many stations, a snapshot's work grows no faster than their number. */
const MANY_STATIONS = 1000;
/** Among so many stations every fifth is like any other, and a few turns say enough. */
const VERY_MANY = { stations: 10_000, folds: 2 };

/** Inverse distance from the readings that are there: the interpolated values over the interpolated flags of having one. */
function inverseDistanceErrors({ readings, truth }: Split, turn?: number): Tally[] {
  const known = turn ? onCircle(readings.values, turn) : readings.values;
  const [sums, weights] = [(value: number) => value || 0, (value: number) => Number(!Number.isNaN(value))].map((of) =>
    tensorOf(interpolation.condition({ ...readings, values: { ...known, data: known.data.map(of) } }).mean),
  );
  const means = slabsOf({ ...sums, data: sums.data.map((sum, e) => sum / weights.data[e]) });
  const reached = { ...truth, data: truth.data.map((value, e) => (weights.data[turn ? 2 * e : e] ? value : NaN)) };
  return measure(turn ? anglesOf(means, turn) : means, reached, readings.axes, {
    selected: readings.nodes,
    rotation: null,
  }).channels;
}

/**
 * Leaves out every fifth station in turn, fits anew on the others, and estimates those left out. The data is of stations ×
 * snapshots. None where the stations are too few.
 */
export function leaveStationsOut(
  data: Training,
  fit: (rest: Training, places: Axis) => FittedModel,
): Split<FittedModel>[] {
  const [stations, snapshots] = data.axes;
  if (stations.size <= FEWEST_PLACES) return [];
  const step = Math.ceil((data.values.data.length * Math.min(stations.size, MANY_STATIONS)) / WORK);
  const some = range(0, snapshots.size).filter((snapshot) => snapshot % step === 0);
  const { positions } = embed(stations.points as Points);
  return range(0, stations.size > VERY_MANY.stations ? VERY_MANY.folds : FOLDS).map((fold) => {
    const kept = range(0, stations.size).filter((node) => node % FOLDS !== fold);
    const left = range(0, stations.size).filter((node) => node % FOLDS === fold);
    const nodes = [...kept, ...spreadOf(positions, left, SCORED)];
    const axes = [axisOn(stations, nodes), axisOn(snapshots, some)];
    const model = fit(
      { ...data, axes: [axisOn(stations, kept), snapshots], values: take(data.values, 0, kept) },
      axes[0],
    );
    const readings = { axes, nodes: [[...kept.keys()], [...some.keys()]], values: takeGrid(data.values, [kept, some]) };
    const sampled = { selected: readings.nodes, rotation: null };
    return { model, readings, truth: takeGrid(data.values, [nodes, some]), sampled };
  });
}

/** `validation` holds every error of the splits. */
export function checkOf(splits: Split<FittedModel>[], validation: Validation, turn?: number): Check | null {
  const { errors } = joinedResiduals(validation.splits);
  const variances = joined(
    validation.splits.map(({ posterior, entries }, s) =>
      calibratedVariances(posterior, splits[s].model.ownCalibration, entries),
    ),
    Float64Array,
  );
  if (!errors.length) return null;
  return {
    stations: sumOf(splits.map(({ readings }) => readings.axes[0].size - readings.nodes[0].length)),
    folds: splits.length,
    rmse: figuresOf(validation.channels).rmse as number,
    expectedRmse: Math.sqrt(sumOf(variances) / errors.length),
    inverseDistance: figuresOf(splits.flatMap((split) => inverseDistanceErrors(split, turn))).rmse ?? NaN,
    coverage: coverageOf(errors, variances),
  };
}
