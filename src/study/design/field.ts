// The values over the places as a field, which reaches places without data: for new sensors, estimates elsewhere and maps.
import { derive } from "../../core/cache";
import { estimate } from "../../core/estimation/estimate";
import { type Axis, axisOn, bareAxis } from "../../core/graph/axis";
import type { Points } from "../../core/graph/graph";
import { embed, nearestTo } from "../../core/graph/positions";
import { type Matrix, pickRows, stack } from "../../core/linalg/matrix";
import type { Blend, FactorOptions, FittedModel, Model, Training } from "../../core/models/model";
import { affordsInverseDistance, fitModel, onCircle, SPATIAL_KIND } from "../../core/models/models";
import { type Slabs, tensorOf } from "../../core/slabs";
import { channelSpreads, filledNodes, range, take, type Tensor, unfold } from "../../core/tensor";
import { validate, type Validation } from "../../core/validation/hold-out";
import { stackOf } from "../../core/validation/stacking";
import { type Check, checkOf, leaveStationsOut } from "../../core/validation/station-check";
import type { Dataset } from "../../dataset/dataset";
import { blendText } from "../output/summary";
import { wholeTraining } from "./task";

/** Values along one factor, as places × snapshots × channels. */
export function asSnapshots(places: Axis, values: Tensor, f: number): Training {
  const { rows, cols, data } = unfold(values, f);
  const channels = values.shape[values.shape.length - 1];
  const axes = [places, bareAxis("snapshots", cols / channels)];
  return { axes, values: { shape: [rows, cols / channels, channels], data }, time: -1 };
}

/** The snapshots at the places that have any value, and those places. */
export function atStations(all: Training): Training & { stations: number[] } {
  const stations = filledNodes(all.values, 0);
  return {
    ...all,
    axes: all.axes.with(0, axisOn(all.axes[0], stations)),
    values: take(all.values, 0, stations),
    stations,
  };
}

/** Fits on the stations' snapshots, if there are any, for any places. */
export function fitField(
  training: Training | null,
  places: Axis,
  own: Partial<FactorOptions> = {},
  blend?: Blend,
): FittedModel {
  const factors = [{ kind: SPATIAL_KIND, count: places.size, ...own }, null];
  return fitModel(training, { axes: [places, bareAxis("snapshots", 1)], factors, blend });
}

/** How the field does at stations that it has not seen. */
function leftOut(training: Training, model: Model, blend?: Blend): { validation: Validation; check: Check | null } {
  const like = model.marginal(0)?.parameters;
  return derive(training.values, `check ${JSON.stringify(blend)}`, () => {
    const splits = leaveStationsOut(training, (rest, places) => fitField(rest, places, { like }, blend));
    const validation = validate(splits, Infinity);
    return { validation, check: splits.length ? checkOf(splits, validation, training.turn) : null };
  });
}

export function checkField(training: Training, model: Model): Check | null {
  return leftOut(training, model).check;
}

/** Kriging, which is blended with the simple methods where that is `allowed` and does better at stations left out. */
export function validatedField(
  training: Training,
  places: Axis,
  allowed: boolean,
): { model: FittedModel; check: Check | null; description: string } {
  const model = fitField(training, places);
  const description = model.marginal(0)?.description as string;
  const { validation, check } = leftOut(training, model);
  // Kriging is the best linear estimate, so it is doubted only where it lost.
  const hasLost = check && check.inverseDistance < check.rmse;
  const blend =
    allowed &&
    hasLost &&
    affordsInverseDistance(places.size, training.axes[0].size) &&
    stackOf(validation, training).blend;
  if (!blend) return { model, check, description };
  return {
    model: fitField(training, places, {}, blend),
    check: leftOut(training, model, blend).check,
    description: `${description} It is blended with ${blendText(blend)}, which did better at stations left out.`,
  };
}

/**
 * Every place's values and deviations, from those at some `nodes`. The errors of those are taken to be alike at
 * neighbouring nodes, as they are in an outage, and are carried along.
 */
export function estimateField(
  model: FittedModel,
  places: Axis,
  nodes: number[],
  values: Tensor,
  deviations: Tensor | null,
): Record<"values" | "deviations", Tensor> {
  const [, size] = values.shape;
  const readings = { axes: [places, bareAxis("snapshots", size)], nodes: [nodes, range(0, size)], values };
  const found = estimate({ model, calibration: model.ownCalibration }, readings, true);
  const own = tensorOf(found.deviation as Slabs);
  const carried = deviations && model.marginal(0)?.operator(nodes).apply(unfold(deviations, 0)).data;
  if (carried) for (let e = 0; e < carried.length; e++) own.data[e] = Math.sqrt(own.data[e] ** 2 + carried[e] ** 2);
  return { values: tensorOf(found.mean), deviations: own };
}

/** The places, and some more after them. Each of those takes the covariates of the nearest place. */
export function withTargets(places: Axis, targets: Matrix): Axis {
  const { name, role, size, covariates, range: stated } = places;
  const given = places.points as Points;
  const points = { ...given, coordinates: stack([given.coordinates, targets]) };
  const weights =
    places.weights && Float64Array.from(range(0, size + targets.rows), (node) => places.weights?.[node] ?? 0);
  const all = { ...bareAxis(name, size + targets.rows, role), points, range: stated, weights };
  if (!covariates) return all;
  const [{ positions }, own] = [embed(points), range(0, size)];
  const nearest = range(size, all.size).map((target) => nearestTo(positions, own, target, 1)[0]);
  return { ...all, covariates: { ...covariates, values: pickRows(covariates.values, [...own, ...nearest]) } };
}

/** All of a network's sound values. Several channels count in their own deviations, so that errors are shares of those. */
export function networkSnapshots(whole: Dataset, f: number): Training | null {
  const training = wholeTraining(whole);
  if (!training) return null;
  return derive(whole.factors[f], "snapshots", () => {
    const values = training.turn ? onCircle(training.values, training.turn) : training.values;
    const spreads = channelSpreads(values);
    const data =
      spreads.length > 1 ? values.data.map((value, e) => value / (spreads[e % spreads.length] || 1)) : values.data;
    return atStations(asSnapshots(whole.factors[f], { ...values, data }, f));
  });
}
