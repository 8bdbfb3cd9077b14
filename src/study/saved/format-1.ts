import { entryCount } from "../../core/tensor";
import type { Result } from "../design/result";
import type { StoredFactorModel } from "./format-2";
import type { StoredDesign } from "./format-3";

type StoredFactor = StoredDesign["factors"][number];
type FirstFactor = Pick<StoredFactor["axis"], "name" | "size" | "labels" | "times" | "graph" | "points"> &
  Pick<StoredFactor, "include" | "exclude" | "curve" | "errors"> & {
    selected: number[];
    model: StoredFactorModel["parameters"] | null;
    mean: StoredFactorModel["mean"];
  };

/** The `design` of format 1. Its checksum does not cover the result beside it. */
export interface FirstDesign extends Pick<StoredDesign, "study" | "channels" | "calibration"> {
  factors: FirstFactor[];
}

/** Whether the result's picks are still the design's. */
export function agrees({ factors }: FirstDesign, result: Result): boolean {
  const own = factors.map(({ name, size, selected, labels }) => [
    name,
    size,
    selected,
    labels && selected.map((node) => labels[node]),
  ]);
  const stated = result.factors.map((factor) => [factor?.name, factor?.size, factor?.selected, factor?.labels]);
  return (
    JSON.stringify(own) === JSON.stringify(stated) &&
    result.samples === entryCount(factors.map(({ selected }) => selected.length))
  );
}

function roleOf({ times, graph, points }: FirstFactor): StoredFactor["axis"]["role"] {
  return times || (graph && graph.kind !== "general") ? "time" : points ? "place" : "item";
}

export function migrated(
  { study, factors, channels, calibration }: FirstDesign,
  result: Result,
): [StoredDesign, Result] {
  const model: StoredDesign["model"] = {
    type: "separable",
    factors: factors.map(({ model: parameters, mean }) => parameters && { parameters, mean }),
  };
  const design: StoredDesign = {
    study,
    channels,
    units: (channels ?? [null]).map(() => null),
    outside: null,
    factors: factors.map((factor) => {
      const { name, size, labels, times, graph, points, include, exclude, curve, errors } = factor;
      const axis = { name, role: roleOf(factor), size, labels, displayNames: null, times, graph, points, raster: null };
      return { axis, include, exclude, whole: !factor.model, curve, errors };
    }),
    horizon: null,
    schedule: { selected: factors.map(({ selected }) => selected), rotation: null },
    model,
    calibration,
    screen: null,
  };
  const current: Result = {
    ...result,
    notices: result.warnings.map((text) => ({ code: "warning", text })),
    factors: result.factors.map((factor) => ({ ...factor, displayNames: null, importance: null, next: null })),
  };
  if (result.evaluation) {
    const { relativeError, rmse, rmseAll } = result.evaluation;
    const baselines = { ...result.evaluation.baselines, history: null, anomaly: null };
    const only = { name: channels?.[0] ?? "value", unit: null, relativeError, rmse, rmseAll, baselines };
    current.evaluation = { ...result.evaluation, baselines, channels: (channels?.length ?? 1) === 1 ? [only] : [] };
  }
  return [design, current];
}
