import { derive, once } from "../cache";
import { InputError, type Notify } from "../errors";
import { type Axis, axisOn, nodeName } from "../graph/axis";
import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import { freeNodes, rulesOn } from "../selection/rules";
import type { Objective } from "../selection/select";
import { tensorOf } from "../slabs";
import { ascending, entryCount, filledNodes, fold, placesIn, range, take, type Tensor, unfold } from "../tensor";
import { factorTypes, type ModelOptions } from "./factor-types";
import type { FactorModel, FittedModel, Model, Posterior, Readings, ScoringModel, Training } from "./model";
import { tryFiller } from "./separable/fillers";
import { plainFactor } from "./separable/interpolation";
import { type LearnedParameters, lowRankFactor } from "./separable/low-rank";
import { type Factors, restoreFactor, type SavedFactor, savedFactor, separablePosterior } from "./separable/separable";

/** A model of the nodes that have a history, and a way to reach the factor's other nodes from those. */
export interface SavedExtended<Inner = unknown> {
  type: "extended";
  axis: number;
  known: number[];
  inner: Inner;
  /** Null where the factor has neither positions nor a graph: a new node then takes the others' mean. */
  reach: SavedFactor | null;
  /** For each channel, what turns the reach's variances into the signal's unit. */
  scales: number[];
}

type Extension = Omit<SavedExtended, "type" | "inner">;

/** The rows of the known nodes in their places among `size`, and zeros for the others. */
function padded(matrix: Matrix, known: number[], size: number): Matrix {
  return derive(matrix, `padded ${size}`, () => {
    const result = createMatrix(size, matrix.cols);
    known.forEach((node, at) => rowOf(result, node).set(rowOf(matrix, at)));
    return result;
  });
}

function reachOf({ reach }: Extension, axis: Axis): NonNullable<Factors[number]> {
  return reach ? restoreFactor(reach, axis) : plainFactor(axis);
}

function extendedPosterior(inner: Model, extension: Extension, readings: Readings): Posterior {
  const { axes, nodes, values } = readings;
  const { axis, known, scales } = extension;
  const position = placesIn(known, axes[axis].size);
  const old = range(0, nodes[axis].length).filter((at) => position[nodes[axis][at]] >= 0);
  const first = inner.condition({
    ...readings,
    axes: axes.with(axis, axisOn(axes[axis], known)),
    nodes: nodes.with(
      axis,
      old.map((at) => position[nodes[axis][at]]),
    ),
    values: take(values, axis, old),
  });
  // The known nodes' estimates, and the new nodes' own readings, are the readings of the reach.
  const sources = ascending([...known, ...nodes[axis]]);
  const estimated = unfold(tensorOf(first.mean), axis);
  const own = unfold(values, axis);
  const grid = createMatrix(sources.length, estimated.cols);
  const columns = range(0, estimated.cols);
  const places = axes.reduce<Tensor>((rest, _, f) => (f === axis ? rest : take(rest, f, nodes[f])), {
    shape: first.mean.shape.with(axis, 1),
    data: Float64Array.from(columns),
  }).data;
  sources.forEach((node, at) => {
    const row = rowOf(grid, at);
    if (position[node] >= 0) return row.set(rowOf(estimated, position[node]));
    row.fill(NaN);
    rowOf(own, nodes[axis].indexOf(node)).forEach((reading, fibre) => (row[places[fibre]] = reading));
  });
  const second = separablePosterior(
    axes.map((_, f) => (f === axis ? reachOf(extension, axes[axis]) : null)),
    {
      ...readings,
      nodes: axes.map(({ size }, f) => (f === axis ? sources : range(0, size))),
      values: fold(grid, first.mean.shape, axis),
    },
  );
  const stride = entryCount(second.mean.shape.slice(axis + 1));
  const { size } = axes[axis];
  const nodeAt = (entry: number): number => Math.floor(entry / stride) % size;
  // A new node inherits the uncertainty of the estimates that it is made from, for which one unmeasured node stands.
  const measured = new Set(nodes[axis]);
  const typical = Math.max(
    0,
    known.findIndex((node) => !measured.has(node)),
  );
  const within = (entries: Int32Array): Int32Array =>
    entries.map((entry) => {
      const at = position[nodeAt(entry)];
      return (Math.floor(entry / stride / size) * known.length + (at < 0 ? typical : at)) * stride + (entry % stride);
    });
  const inherited = (parts: Float64Array, entries: Int32Array): Float64Array =>
    parts.map((part, i) => (position[nodeAt(entries[i])] < 0 && measured.has(nodeAt(entries[i])) ? 0 : part));
  return {
    mean: second.mean,
    variances: (entries) => first.variances(within(entries)).map((part) => inherited(part, entries)),
    absoluteVariances(entries) {
      const before = first.absoluteVariances && inherited(first.absoluteVariances(within(entries)), entries);
      const gaps = second.absoluteVariances?.(entries);
      const own = second.variances(entries)[axis];
      return own.map(
        (variance, i) => variance * scales[entries[i] % scales.length] + (before?.[i] ?? 0) + (gaps?.[i] ?? 0),
      );
    },
  };
}

function extended(inner: Model, extension: Extension, size: number): Model {
  const { axis, known } = extension;
  const marginal = once((): FactorModel | null => {
    const own = inner.marginal(axis);
    if (!own) return null;
    const { loadings, ridge } = own.parameters as LearnedParameters;
    return lowRankFactor(padded(loadings, known, size), ridge, own.mean && padded(own.mean, known, size));
  });
  return {
    marginal: (f) => (f === axis ? marginal() : inner.marginal(f)),
    condition: (readings) => extendedPosterior(inner, extension, readings),
    save: (): SavedExtended => ({ type: "extended", ...extension, inner: inner.save() }),
  };
}

/** The objective on all nodes, of which the model knows the worth of the `known` alone. */
function widened(objective: Objective, known: number[], size: number): Objective {
  const position = placesIn(known, size);
  const within = (nodes: readonly number[]): number[] => nodes.map((node) => position[node]).filter((at) => at >= 0);
  const { gains } = objective;
  return {
    frame: () => ({ ...objective.frame(), rows: padded(objective.frame().rows, known, size) }),
    directions: () => padded(objective.directions(), known, size),
    unknown: range(0, size).filter((node) => position[node] < 0),
    gains: gains && {
      exchangeWork: gains.exchangeWork,
      shortlist(rules, count) {
        if (freeNodes(rules).some((node) => position[node] < 0)) return null;
        return gains.shortlist(rulesOn(rules, known), count)?.map((at) => known[at]) ?? null;
      },
      over: (candidates, measured, count, use) => gains.over(within(candidates), within(measured), count, use),
    },
  };
}

const NAMED = 12;

function noteNewNodes(axis: Axis, index: number, known: number[], notify: Notify): void {
  const position = placesIn(known, axis.size);
  const fresh = range(0, axis.size).filter((node) => position[node] < 0);
  const names = fresh.slice(0, NAMED).map((node) => nodeName(axis, node));
  notify({
    code: "no-history",
    text:
      `${fresh.length} of the ${axis.name} had no value in the history: ${names.join(", ")}${fresh.length > NAMED ? ", …" : ""}. ` +
      `They are estimated from the others, with wide error bars. To have one measured, add it to "include".`,
    place: { key: ["factors", index] },
  });
}

/**
 * Where a factor's model needs a history that some of its nodes lack: learns from the others by `fit`, and reaches those
 * by their positions or the graph. Null where there is no such factor.
 */
export function fitExtended(
  training: Training,
  options: ModelOptions,
  fit: (training: Training, options: ModelOptions) => FittedModel,
): FittedModel | null {
  const { axes, factors, cache } = options;
  const knownOf = (f: number): number[] =>
    derive(training.values, `filled ${f}`, () => filledNodes(training.values, f));
  const axis = factors.findIndex(
    (own, f) => own && f !== training.time && factorTypes[own.kind].needsHistory && knownOf(f).length < axes[f].size,
  );
  const own = factors[axis];
  if (!own) return null;
  const [whole, known] = [axes[axis], knownOf(axis)];
  if (!known.length) throw new InputError("the history holds no value. Raise its fraction.", { key: ["history"] });
  noteNewNodes(whole, axis, known, options.notify);
  const narrow = derive(whole, `on ${known}`, () => axisOn(whole, known));
  const values = derive(training.values, `known ${axis}`, () => take(training.values, axis, known));
  const count = Math.min(own.count, known.length);
  const inner = fit(
    { ...training, values, axes: training.axes.with(axis, narrow) },
    { ...options, axes: axes.with(axis, narrow), factors: factors.with(axis, { ...own, count }) },
  );
  const type = [factorTypes.kriging, factorTypes.smooth].find((other) => !other.lack({ ...whole, basis: null }, true));
  const reach = type?.fit({ index: axis, axis: whole, count, training, cache, notify() {} });
  // Kriging's levels are kept with its kernel, so other covariates or another range give another extension.
  const extension = derive(reach?.mean ?? values, "extension", (): Extension => {
    const plain = { axis, known, reach: reach ? { ...savedFactor(reach), mean: null } : null, scales: [] };
    const [filler] = reachOf(plain, whole).fillers(known);
    return { ...plain, scales: tryFiller(values, { axis, filler }).map(({ scale }) => scale || 0) };
  });
  const widen = (model: ScoringModel): ScoringModel => ({
    ...extended(model, extension, whole.size),
    objective: (f) => (f === axis ? widened(model.objective(f), known, whole.size) : model.objective(f)),
  });
  return {
    ...widen(inner),
    folds: () => inner.folds().map((fold) => ({ ...fold, model: widen(fold.model) })),
    ownCalibration: inner.ownCalibration,
    keysRead: (f) => [...inner.keysRead(f), ...((f === axis && reach?.keysRead) || [])],
  };
}

export function restoreExtended<Inner>(
  { inner, axis, known, reach, scales }: SavedExtended<Inner>,
  axes: Axis[],
  restore: (saved: Inner, axes: Axis[]) => Model,
): Model {
  const model = restore(inner, axes.with(axis, axisOn(axes[axis], known)));
  return extended(model, { axis, known, reach, scales }, axes[axis].size);
}
