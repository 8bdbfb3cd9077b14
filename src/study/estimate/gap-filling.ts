// Fills the gaps of places that have data: by the study's model, or by the one that does best on values hidden from it.
import { inflationFor } from "../../core/estimation/calibration";
import { calibratedVariances, deviationsAt, estimate } from "../../core/estimation/estimate";
import type { Spread } from "../../core/estimation/spread";
import { bareAxis } from "../../core/graph/axis";
import { type Graph, productGraph } from "../../core/graph/graph";
import type { FittedModel, Training } from "../../core/models/model";
import { AUTO, factorTypes, fitModel, LEARNED_KIND, type ModelKind, SPATIAL_KIND } from "../../core/models/models";
import { isOutside } from "../../core/selection/schedule";
import { valuesAt } from "../../core/slabs";
import { forEachEntry, gapCount, range, type Tensor, unfold, unfoldedEntry } from "../../core/tensor";
import {
  gapShapedMask,
  hiding,
  UNMISSED,
  validate,
  validatedSpread,
  wholeReadings,
} from "../../core/validation/hold-out";
import { figuresOf } from "../../core/validation/measure";
import { placeFactor, type Signal } from "../../dataset/dataset";
import { modelOptions } from "../design/propose";
import { quiet, type Task, timeFactor } from "../design/task";
import type { Usage } from "../design/unused-keys";
import { candidateBands, fixedBand } from "../design/validated-choices";

/** How the gaps were filled. */
export interface GapCheck {
  count: number;
  /** The gaps in runs longer than was asked for, which are not counted above. */
  leftEmpty?: number;
  /** In words that follow "filled". */
  method: string;
  /** Known values that were hidden, in gaps of the same shapes, to choose the method and to scale its deviations. */
  hidden: number;
  /** The error on those; null where there were none. */
  rmse: number | null;
}

/** A model for each factor, or none. */
interface Candidate {
  kinds: (ModelKind | null)[];
  bands: (number[] | null)[];
}

export interface FilledGaps extends Pick<Usage, "kinds" | "read"> {
  values: Tensor;
  deviations: Tensor;
  check: Omit<GapCheck, "count">;
}

/** Fewer snapshots show too little of how the nodes vary together. */
const LEAST_SNAPSHOTS = 12;
/** Fewer hidden values than this say too little of the deviations to scale them. */
const LEAST_HIDDEN = 40;
/** Notices of a fit that concern a design alone. */
const OF_DESIGNS = ["no-history", "few-places"];

/** Every factor but time is learned. A single series is learned too: its cycles, and how long a departure from them lasts. */
function learnedKinds(factors: number, time: number): Candidate["kinds"] {
  return range(0, factors).map((f) => (f === time && factors > 1 ? null : LEARNED_KIND));
}

/** The models to try. `time` is -1 where there are too few snapshots to learn from. */
function candidatesFor(task: Task, time: number, isSparse: boolean): Candidate[] {
  const { study, dataset } = task;
  const [{ factors }, place] = [dataset, placeFactor(dataset)];
  const stated = study.factors.map(({ model }, f) =>
    model && model !== AUTO && !factorTypes[model].lack(factors[f], time >= 0) ? model : null,
  );
  const plain = stated.map((kind, f) => kind ?? (f === place ? SPATIAL_KIND : null));
  if (stated.some(Boolean)) {
    const options = plain.map((kind, f) => {
      if (!kind || !factorTypes[kind].hasBandwidth) return [null];
      const band = fixedBand(task, f);
      return band ? [band] : candidateBands(task, f, factors[f].size - 1);
    });
    const count = Math.max(...options.map(({ length }) => length));
    return range(0, count).map((at) => ({
      kinds: plain,
      bands: options.map((own) => own[Math.min(at, own.length - 1)]),
    }));
  }
  const learned = learnedKinds(factors.length, time);
  // Where most values are gaps, as in ratings, each fibre has a pattern of its own, and interpolation is slow and poor.
  const lists = time < 0 ? [plain] : isSparse ? [learned] : [learned, plain];
  return lists.map((kinds) => ({ kinds, bands: [] }));
}

/** Whether all factors but time are learned. They then count as one, so that the model can learn from step to step. */
function isPooled({ kinds }: Candidate, time: number): boolean {
  return time >= 0 && String(kinds) === String(learnedKinds(kinds.length, time));
}

/** The data as steps × all the other factors' nodes. */
function pooledData({ axes, values, time, turn }: Training): Training {
  const { rows, cols, data } = unfold(values, time);
  const graphs = axes.toSpliced(time, 1).map(({ graph }) => graph);
  const graph = !graphs.length || graphs.includes(null) ? null : productGraph(graphs as Graph[], "cartesian");
  return {
    axes: [axes[time], { ...bareAxis("nodes", cols), graph }],
    values: { shape: [rows, cols, 1], data },
    time: 0,
    turn,
  };
}

function methodText(candidate: Candidate, { axes, time }: Training): string {
  const others = axes.filter((_, f) => f !== time).map(({ name }) => name);
  if (isPooled(candidate, time) && !others.length) return "by the series' own cycles";
  if (isPooled(candidate, time)) return `by what the data shows of how the ${others.join(" × ")} vary together`;
  const names = new Set(
    candidate.kinds.map((kind) => (!kind ? "interpolation" : kind === SPATIAL_KIND ? kind : `the ${kind} model`)),
  );
  return `by ${[...names].sort().reverse().join(" and ")}`;
}

/** A candidate's view of the data, and its fit to that or to a part of it. */
function prepared(
  task: Task,
  candidate: Candidate,
  given: Training,
): { data: Training; fit(data: Training, task: Task): FittedModel } {
  const { kinds, bands } = candidate;
  const isReshaped = isPooled(candidate, given.time) && given.axes.length !== 2;
  const data = isReshaped ? pooledData(given) : given;
  const allocations = kinds.map((kind, f) => kind && { count: given.axes[f].size, band: bands[f] ?? null });
  const pooled = { axes: data.axes, factors: [null, { kind: LEARNED_KIND, count: data.axes.at(-1)?.size ?? 0 }] };
  return {
    data,
    fit: (training, own) => fitModel(training, { ...modelOptions(own, allocations, kinds), ...(isReshaped && pooled) }),
  };
}

/** Fills one channel's gaps. The task's factors are those of `values`. */
export function fillGapsOf(task: Task, values: Tensor): FilledGaps {
  const { study, dataset } = task;
  const { factors } = dataset;
  const { shape } = values;
  const { outside, turn } = dataset.signal as Signal;
  const gaps: number[] = [];
  forEachEntry(
    shape,
    (entry, index) => Number.isNaN(values.data[entry]) && !isOutside(outside, shape, index) && gaps.push(entry),
  );
  const named = study.factors.findIndex(({ name }) => name === study.history?.factor);
  const order = [named, timeFactor(dataset), factors.findIndex((_, f) => f !== placeFactor(dataset)), 0].find(
    (f) => f >= 0,
  ) as number;
  const time = (factors.length > 1 || factors[order].role === "time") && shape[order] >= LEAST_SNAPSHOTS ? order : -1;
  const whole: Training = { axes: factors, values, time, turn };
  const isSparse = 2 * gaps.length >= values.data.length;
  const mask = gapShapedMask(values, order, Int32Array.from(gaps), isSparse);
  // The fit that was validated then serves for the estimate too. Of a sparse table, a fit knows its own pattern of gaps.
  const isFewHidden = !isSparse && mask.length <= UNMISSED * (values.data.length - gapCount(values));
  const trials = candidatesFor(task, time, isSparse).map((candidate, at, { length }) => {
    task.onProgress?.("Trying ways to fill the gaps", (0.6 * at) / length);
    const { data, fit } = prepared(task, candidate, whole);
    const trial = { candidate, data, fit };
    if (!mask.length) return { ...trial, training: data, rmse: null, inflation: 1, spread: () => null };
    const { rest, truth } = hiding(
      data,
      data === whole ? mask : mask.map((entry) => unfoldedEntry(shape, time, entry)),
    );
    const split = {
      model: fit(rest, quiet(task)),
      readings: wholeReadings(rest.axes, rest.values),
      truth,
      sampled: null,
    };
    const validation = validate([split], Infinity);
    const [{ posterior, entries, errors }] = validation.splits;
    const variances = calibratedVariances(posterior, split.model.ownCalibration, entries);
    const spread = (): Spread[] | null =>
      turn ? null : validatedSpread(validation, split.model.ownCalibration, null, shape[order]);
    const inflation = mask.length < LEAST_HIDDEN ? 1 : inflationFor(errors, variances);
    return {
      ...trial,
      training: isFewHidden ? rest : data,
      rmse: figuresOf(validation.channels).rmse,
      inflation,
      spread,
    };
  });
  const { candidate, data, fit, training, rmse, inflation, spread } = trials.reduce((best, trial) =>
    (trial.rmse ?? 0) < (best.rmse ?? 0) ? trial : best,
  );
  task.onProgress?.("Fitting the model", 0.6);
  const model = fit(training, { ...task, notify: (notice) => OF_DESIGNS.includes(notice.code) || task.notify(notice) });
  task.onProgress?.("Filling the gaps", 0.75);
  const found = estimate({ model }, wholeReadings(data.axes, data.values), true);
  const entries = Int32Array.from(data === whole ? gaps : gaps.map((entry) => unfoldedEntry(shape, time, entry)));
  const means = valuesAt(found.mean, entries);
  const spreads = deviationsAt(found, { calibration: model.ownCalibration, spread: spread() }, entries, () => means);
  const [filled, deviations] = [values.data.slice(), values.data.map((value) => value * 0)];
  gaps.forEach((entry, at) => {
    filled[entry] = means[at];
    deviations[entry] = Math.sqrt(inflation) * spreads[at];
  });
  return {
    values: { shape, data: filled },
    deviations: { shape, data: deviations },
    check: { method: methodText(candidate, whole), hidden: mask.length, rmse },
    kinds: candidate.kinds,
    read: factors.map((_, f) => model.keysRead(data === whole ? f : Number(f !== time))),
  };
}
