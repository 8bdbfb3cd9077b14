import { InputError, type Notify } from "../../core/errors";
import { type Axis, axisOn } from "../../core/graph/axis";
import { createMatrix, rowOf } from "../../core/linalg/matrix";
import type { Check } from "../../core/models/kriging/check";
import { covarianceOf, sitesOf } from "../../core/models/kriging/matern";
import { keptSlabs, krige } from "../../core/models/kriging/ordinary-kriging";
import { FEWEST_PLACES, fitKernel, nodesWithData } from "../../core/models/kriging/reml";
import { fold, gapCount, range, take, type Tensor, unfold } from "../../core/tensor";
import type { Signal } from "../../dataset/dataset";
import { type PlacedDataset, placeFactor } from "../../dataset/places/places";
import { knownValues } from "../design/training";
import { checkOf } from "./additions";
import { fillOwnGaps, type GapCheck } from "./gaps";
import { kernelText } from "./network";

/** How one channel was estimated, and how well that did on known values. */
export interface ChannelEstimate {
  name: string | null;
  unit: string | null;
  /** Null where the places with data have no gaps. */
  gaps: GapCheck | null;
  /** Null where no place without data is estimated. */
  places: { count: number; model: string; check: Check | null } | null;
}

/** Every known value as it is, and an estimate of every other. */
export interface Estimated {
  axes: Axis[];
  /** An axis per factor, and one of channels. NaN outside the domain. */
  values: Tensor;
  /** The standard deviation of each estimate; 0 for a known value. */
  deviations: Tensor;
  channels: ChannelEstimate[];
  /** What the file calls the values, where they have no channels. */
  quantity?: string;
  /** The study's grid of candidates, as nodes of one factor. */
  grid: { factor: number; nodes: number[] } | null;
}

const LEAST_COVERAGE = 0.85;

type Channel = Pick<Estimated, "values" | "deviations"> & Pick<ChannelEstimate, "gaps" | "places">;

/** Fills the stations' gaps, and kriges the other places from them. */
function estimateChannel({ factors, signal }: PlacedDataset, f: number, known: Tensor): Channel {
  const { outside } = signal as Signal;
  const whole = f >= 0 && gapCount(known) ? unfold(known, f) : null;
  const stations = whole ? nodesWithData(whole) : [];
  if (!whole || stations.length === whole.rows) return { ...fillOwnGaps(factors, known, f, outside), places: null };
  const { name, size, range: stated } = factors[f];
  if (stations.length < (stated ? 2 : FEWEST_PLACES)) {
    const remedy = stations.length < 2 ? "Add readings from more places." : 'Add more, or state a "range" in a study.';
    throw new InputError(`only ${stations.length} ${name} have data, too few to estimate other places. ${remedy}`, {
      key: ["factors", f],
    });
  }
  const filled = fillOwnGaps(
    factors.with(f, { ...factors[f], ...axisOn(factors[f], stations) }),
    take(known, f, stations),
    f,
    null,
  );
  const sites = sitesOf(factors[f]);
  const covariance = covarianceOf(fitKernel(sites, whole), sites);
  const slabs = keptSlabs(covariance, stations, range(0, size));
  const { mean, variances } = krige(slabs(), size, unfold(filled.values, f));
  // The errors of filled gaps are taken to be alike at neighbouring stations, as they are in an outage.
  const spread = filled.gaps ? krige(slabs(), size, unfold(filled.deviations, f)).mean : createMatrix(size, mean.cols);
  variances.forEach((variance, node) =>
    rowOf(spread, node).forEach((carried, t, row) => (row[t] = Math.sqrt(variance + carried ** 2))),
  );
  const check = checkOf({ sites, values: whole, covariance }, 1);
  return {
    values: fold(mean, known.shape, f),
    deviations: fold(spread, known.shape, f),
    gaps: filled.gaps,
    places: { count: size - stations.length, model: kernelText(covariance.kernel, sites), check },
  };
}

function interleaved(parts: Tensor[]): Tensor {
  const [{ shape, data }] = parts;
  if (parts.length === 1) return parts[0];
  return {
    shape: shape.with(-1, parts.length),
    data: createMatrix(data.length, parts.length, (e, c) => parts[c].data[e]).data,
  };
}

/** Each channel is a quantity of its own, with its own model. */
export function estimateDataset(dataset: PlacedDataset, notify: Notify): Estimated {
  const { factors, signal } = dataset;
  if (!signal)
    throw new InputError('there are no values to estimate from. Give a file of readings, or a study with a "signal".');
  const f = placeFactor(dataset);
  const known = knownValues(signal);
  const parts = signal.units.map((_, c) => {
    const own = take(known, factors.length, [c]);
    if (gapCount(own) < own.data.length) return estimateChannel(dataset, f, own);
    throw new InputError(`${signal.channels?.[c] ?? "the signal"} has no value at all. Leave it out.`, {
      key: ["signal"],
    });
  });
  const channels = parts.map(({ gaps, places }, c) => ({
    name: signal.channels?.[c] ?? null,
    unit: signal.units[c],
    gaps,
    places,
  }));
  for (const { name, places } of channels) {
    const coverage = places?.check?.coverage ?? 1;
    const text = `Only ${Math.round(100 * coverage)}% of the left-out stations' ${name ?? "values"} lay inside their 95% intervals, so the deviations are too small. Look for faulty stations, or add "covariates".`;
    if (coverage < LEAST_COVERAGE) notify({ code: "low-coverage", text });
  }
  const nodes = factors[f]?.places?.grid ?? [];
  return {
    axes: factors,
    values: interleaved(parts.map(({ values }) => values)),
    deviations: interleaved(parts.map(({ deviations }) => deviations)),
    channels,
    grid: nodes.length ? { factor: f, nodes } : null,
  };
}

/** The estimate on some nodes of one factor. */
export function estimatedOn(estimated: Estimated, f: number, nodes: number[]): Estimated {
  const { axes, values, deviations } = estimated;
  const axis = axisOn({ ...axes[f], graph: null }, nodes);
  return {
    ...estimated,
    axes: axes.with(f, axis),
    values: take(values, f, nodes),
    deviations: take(deviations, f, nodes),
  };
}
