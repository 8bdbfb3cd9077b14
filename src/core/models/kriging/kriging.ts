import { derive, fingerprint } from "../../cache";
import { InputError, valueFixes } from "../../errors";
import type { Axis } from "../../graph/axis";
import { type Matrix, pickRows } from "../../linalg/matrix";
import { channelMeans, consecutiveBlocks, entryCount, range } from "../../tensor";
import type { FactorModel, FactorRequest, FactorType, FittedFactor, Training } from "../model";
import { lessLevels, levelsOf, scaledSnapshots } from "./levels";
import { covarianceOf, type Kernel, type Sites, sitesOf } from "./matern";
import { krigingObjective } from "./objective";
import { krige, krigingFiller, krigingOperator, weightSlabs } from "./ordinary-kriging";
import { digestOf, FEWEST_PLACES, fitKernel, fitWhole, guessedRange, nodesWithData, statedKernel } from "./reml";

export interface KrigingParameters {
  kind: "kriging";
  kernel: Kernel;
  sites: Sites;
}

const FOLDS = 5;

function restore(parameters: KrigingParameters, mean: Matrix | null): FactorModel {
  const covariance = derive(parameters.kernel, "covariance", () => covarianceOf(parameters.kernel, parameters.sites));
  return {
    parameters,
    mean,
    operator: (selected) =>
      derive(covariance, `operator ${fingerprint(Int32Array.from(selected))}`, () =>
        krigingOperator(covariance, selected),
      ),
    fillers: (selected) => [krigingFiller(covariance, selected)],
  };
}

function krigingFactor(kernel: Kernel, sites: Sites, mean: Matrix | null): FactorModel {
  const parameters: KrigingParameters = { kind: "kriging", kernel, sites };
  return restore(parameters, mean);
}

interface KrigingFit {
  kernel: Kernel;
  places: number;
  /** Each node's level over the steps outside the given ones; null without a history. */
  meanWithout: ((start: number, end: number) => Matrix) | null;
}

/**
 * With a history each station has its own level, and the kernel describes the departures from those. Where there are
 * places without a history, their levels are unknown too, so it describes the whole values.
 */
function fitKriging(sites: Sites, { values: tensor, time }: Training, index: number): KrigingFit {
  const { values, scales } = scaledSnapshots(tensor, index);
  const known = nodesWithData(values);
  const whole = (): Kernel => fitWhole(sites, tensor, index).kernel;
  if (time < 0 || time === index || !known.length) return { kernel: whole(), places: known.length, meanWithout: null };
  const channels = scales.length;
  const own = levelsOf(values, channels);
  // A station that lacks one channel takes the mean level of those that have it.
  const usual = channelMeans({ shape: [own.rows, channels], data: own.data });
  let levels: Matrix = {
    ...own,
    data: own.data.map((level, e) => (Number.isNaN(level) ? usual[e % channels] : level)),
  };
  const kernel = known.length < values.rows ? whole() : fitKernel(sites, lessLevels(values, levels));
  if (known.length < values.rows) {
    const slabs = weightSlabs(covarianceOf(kernel, sites), known, range(0, values.rows));
    levels = krige(slabs, values.rows, pickRows(levels, known)).mean;
  }
  const stride = entryCount(tensor.shape.with(index, 1).slice(time + 1));
  return {
    kernel,
    places: known.length,
    meanWithout(start, end) {
      const stepAt = (snapshot: number): number => Math.floor(snapshot / stride) % tensor.shape[time];
      const { data } = end > start ? levelsOf(values, channels, (t) => stepAt(t) < start || stepAt(t) >= end) : levels;
      return {
        ...levels,
        data: data.map((level, e) => scales[e % channels] * (Number.isNaN(level) ? levels.data[e] : level)),
      };
    },
  };
}

/** The refusal of a study that has neither data nor a range. */
export function missingRange(axis: Axis, index: number): InputError {
  const sites = sitesOf(axis);
  const key = ["factors", index, "range"];
  const guess = guessedRange(sites);
  const unit = sites.points.metric === "haversine" ? "km" : "the coordinates' unit";
  const reason = `kriging has no data to learn from. Set "range" to the distance, in ${unit}, at which ${axis.name} are no longer alike.`;
  return new InputError(reason, { key }, valueFixes(key, [[`Start from ${guess}, half their extent`, guess]]));
}

function fit({ axis, index, past, count, notify }: FactorRequest): FittedFactor {
  const sites = sitesOf(axis);
  if (!past && !sites.range) throw missingRange(axis, index);
  const { kernel, places, meanWithout } = past
    ? derive(past.values, `kriging ${index} ${past.time} ${digestOf(sites)}`, () => fitKriging(sites, past, index))
    : derive(axis, "stated", (): KrigingFit => ({ kernel: statedKernel(sites), places: 0, meanWithout: null }));
  if (past && places < FEWEST_PLACES && !sites.range) {
    const text = `Only ${places} ${axis.name} have data, too few to show how far values stay alike. State a "range".`;
    notify({ code: "few-places", text, place: { key: ["factors", index] } });
  }
  const model = krigingFactor(kernel, sites, meanWithout && derive(kernel, "mean", () => meanWithout(0, 0)));
  const objective = krigingObjective(
    derive(kernel, "covariance", () => covarianceOf(kernel, sites)),
    count,
  );
  if (!past || !meanWithout) return { ...model, objective };
  // The kernel's few parameters learn next to nothing from one block, so only the levels are learned anew.
  const folds = (): ReturnType<NonNullable<FittedFactor["folds"]>> => {
    const steps = past.values.shape[past.time];
    return consecutiveBlocks(steps, FOLDS).map(({ start, end }) => ({
      start,
      end,
      model: krigingFactor(kernel, sites, meanWithout(start, end)),
    }));
  };
  return { ...model, objective, folds: () => derive(kernel, "folds", folds) };
}

/** Places that lie close together are alike. */
export const kriging: FactorType<KrigingParameters> = {
  label: "Nearby places are alike (kriging)",
  defaultMethod: "a-optimal",
  hasBandwidth: false,
  needsHistory: false,
  lack: ({ name, points, role }) =>
    points && role === "place"
      ? null
      : {
          reason: `${name} has no positions, which kriging needs. Give it a "knn" graph from coordinates.`,
          key: "model",
        },
  fit,
  restore,
};
