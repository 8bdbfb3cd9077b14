import { derive, once } from "../cache";
import { type Axis, axisOn } from "../graph/axis";
import { createMatrix, type Matrix, rowOf } from "../linalg/matrix";
import { rulesOn } from "../selection/rules";
import { tensorOf } from "../slabs";
import { entryCount, fold, range, take, type Tensor, unfold } from "../tensor";
import { factorTypes, type ModelOptions } from "./factor-types";
import { learnedFactor, type LearnedParameters } from "./learned/learned-factor";
import type {
  FactorModel,
  FittedModel,
  Model,
  Objective,
  Posterior,
  Readings,
  SavedModel,
  ScoringModel,
  Training,
} from "./model";
import { tryFiller } from "./separable/gap-filling";
import { plainFactor } from "./separable/interpolation";
import { type Factors, separablePosterior } from "./separable/mode-products";
import { restoreFactor, type SavedFactor } from "./separable/separable";

/** A model of the nodes that have a history, and a way to reach the factor's other nodes from those. */
export interface SavedExtended extends SavedModel {
  type: "extended";
  axis: number;
  known: number[];
  inner: SavedModel;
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

function positionsIn(known: number[], size: number): Int32Array {
  const positions = new Int32Array(size).fill(-1);
  known.forEach((node, at) => (positions[node] = at));
  return positions;
}

function reachOf({ reach }: Extension, axis: Axis): NonNullable<Factors[number]> {
  return reach ? restoreFactor(reach, axis) : plainFactor(axis);
}

function extendedBelief(inner: Model, extension: Extension, { axes, nodes, values }: Readings): Posterior {
  const { axis, known, scales } = extension;
  const position = positionsIn(known, axes[axis].size);
  const old = range(0, nodes[axis].length).filter((at) => position[nodes[axis][at]] >= 0);
  const first = inner.estimate({
    axes: axes.with(axis, axisOn(axes[axis], known)),
    nodes: nodes.with(
      axis,
      old.map((at) => position[nodes[axis][at]]),
    ),
    values: take(values, axis, old),
  });
  // The known nodes' estimates, and the new nodes' own readings, are the readings of the reach.
  const sources = [...new Set([...known, ...nodes[axis]])].sort((a, b) => a - b);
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
      axes,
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
    doubt(entries) {
      const before = first.doubt && inherited(first.doubt(within(entries)), entries);
      const gaps = second.doubt?.(entries);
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
    return learnedFactor(padded(loadings, known, size), ridge, own.mean && padded(own.mean, known, size));
  });
  return {
    marginal: (f) => (f === axis ? marginal() : inner.marginal(f)),
    estimate: (readings) => extendedBelief(inner, extension, readings),
    save: (): SavedExtended => ({ type: "extended", ...extension, inner: inner.save() }),
  };
}

/** A node without a history has no known worth, so it is picked only where a rule asks for it. */
function widened(objective: Objective, known: number[], size: number): Objective {
  const position = positionsIn(known, size);
  return {
    frame: () => ({ ...objective.frame(), rows: padded(objective.frame().rows, known, size) }),
    directions: () => padded(objective.directions(), known, size),
    best(rules, count) {
      const free = known.length - rules.exclude.filter((node) => position[node] >= 0).length;
      if (count > free || rules.quotas?.length || rules.include.some((node) => position[node] < 0)) return null;
      return objective.best?.(rulesOn(rules, known), count)?.map((at) => known[at]) ?? null;
    },
  };
}

/** Learns from the `known` nodes of one factor by `fit`, and reaches its other nodes by their positions or the graph. */
export function fitExtended(
  past: Training,
  options: ModelOptions,
  axis: number,
  known: number[],
  fit: (past: Training, options: ModelOptions) => FittedModel,
): FittedModel {
  const { axes, counts, cache } = options;
  const whole = axes[axis];
  const narrow = derive(whole, `on ${known}`, () => axisOn(whole, known));
  const values = derive(past.values, `known ${axis}`, () => take(past.values, axis, known));
  const count = Math.min(counts[axis] as number, known.length);
  const inner = fit(
    { ...past, values, axes: past.axes.with(axis, narrow) },
    { ...options, axes: axes.with(axis, narrow), counts: counts.with(axis, count) },
  );
  const extension = derive(values, "extension", (): Extension => {
    const type = [factorTypes.kriging, factorTypes.smooth].find(
      (other) => !other.lack({ ...whole, basis: null }, true),
    );
    const request = { ...options.factors[axis], index: axis, axis: whole, count, past, cache, notify() {} };
    const fitted = type?.fit(request);
    const plain = { axis, known, reach: fitted ? { parameters: fitted.parameters, mean: null } : null, scales: [] };
    const [filler] = reachOf(plain, whole).fillers(known);
    return { ...plain, scales: tryFiller(values, { axis, filler }).map(({ scale }) => scale || 0) };
  });
  const widen = (own: ScoringModel): ScoringModel => ({
    ...extended(own, extension, whole.size),
    objective: (f) => (f === axis ? widened(own.objective(f), known, whole.size) : own.objective(f)),
  });
  return { ...widen(inner), trials: () => inner.trials().map((trial) => ({ ...trial, model: widen(trial.model) })) };
}

export function restoreExtended(
  { inner, axis, known, reach, scales }: SavedExtended,
  axes: Axis[],
  restore: (saved: SavedModel, axes: Axis[]) => Model,
): Model {
  const model = restore(inner, axes.with(axis, axisOn(axes[axis], known)));
  return extended(model, { axis, known, reach, scales }, axes[axis].size);
}
