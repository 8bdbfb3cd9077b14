// Reconstruction on a product graph as one small operator along each factor (Ortiz-Jiménez et al., 2018).
import { once } from "../../cache";
import type { Axis } from "../../graph/axis";
import { applySquared, type FactorOperator, noiseWeights } from "../../linalg/factor-operator";
import { createMatrix, dot, type Matrix, pickRows, rowOf } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { edited, type Slabs } from "../../slabs";
import { channelMeans, entryCount, forEachEntry, gapCount, mapAxis, range, type Tensor, unfold } from "../../tensor";
import { type FactorParameters, factorTypes, type ModelOptions } from "../factor-types";
import type {
  FactorModel,
  FittedFactor,
  FittedModel,
  Model,
  ModelObjective,
  Posterior,
  Readings,
  Training,
} from "../model";
import { fillGaps, plainFiller } from "./fillers";
import { plainFactor } from "./interpolation";

type Means = (Matrix | null)[];

/**
 * Adds `sign` times the factors' means to a tensor, in place. `nodeAt` turns an index along an axis into a node, or
 * into -1 to leave that mean out. Each mean holds the overall level, which is counted once.
 */
function shiftByMeans(
  { shape, data }: Tensor,
  means: Means,
  sign: 1 | -1,
  nodeAt: (axis: number, index: number) => number,
): void {
  let levelled = false;
  means.forEach((mean, axis) => {
    if (!mean) return;
    const level = channelMeans({ shape: [mean.rows, mean.cols], data: mean.data });
    if (!levelled) level.fill(0);
    levelled = true;
    forEachEntry(shape, (entry, index) => {
      const node = nodeAt(axis, index[axis]);
      const channel = index[shape.length - 1];
      data[entry] += sign * ((node < 0 ? 0 : mean.data[node * mean.cols + channel]) - level[channel]);
    });
  });
}

/** Applies each factor's operator along its axis, but for the axis `spared`. */
function applyAlong(values: Tensor, operators: (Pick<FactorOperator, "apply"> | null)[], spared = -1): Tensor {
  return operators.reduce<Tensor>(
    (tensor, operator, f) => (operator && f !== spared ? mapAxis(tensor, f, operator.apply) : tensor),
    values,
  );
}

/** The whole signal from a grid of readings less their means. The operator that enlarges its axis most is left for the slabs. */
function applyInSlabs(centred: Tensor, operators: (FactorOperator | null)[], means: Means): Slabs {
  const growth = operators.map((operator) => (operator ? operator.size / operator.selected.length : 0));
  const axis = growth.indexOf(Math.max(...growth));
  const partial = applyAlong(centred, operators, axis);
  const last = operators[axis];
  const shape = partial.shape.with(axis, last?.size ?? partial.shape[axis]);
  const perFibre = { shape: shape.with(axis, 1), data: new Float64Array(entryCount(shape.with(axis, 1))) };
  shiftByMeans(perFibre, means, 1, (f, index) => (f === axis ? -1 : index));
  const weights = once(() => last?.weights());
  const slabs: Slabs = {
    shape,
    axis,
    slab(first, end) {
      const fibres = unfold(partial, axis, first, end);
      return last ? last.apply(fibres) : fibres;
    },
    rows(start, end) {
      const all = { rows: partial.shape[0], cols: perFibre.data.length, data: partial.data };
      const own = pickRows(weights() ?? all, range(start, end));
      return last ? multiply(own, all) : own;
    },
  };
  if (!means.some(Boolean)) return slabs;
  const own = means[axis];
  return edited(slabs, ({ rows, cols, data }, firstNode, first) => {
    for (let node = firstNode, at = 0; node < firstNode + rows; node++) {
      for (let fibre = first; fibre < first + cols; fibre++) {
        data[at++] += perFibre.data[fibre] + (own ? own.data[node * own.cols + (fibre % own.cols)] : 0);
      }
    }
  });
}

/** A model for each factor; null for one measured whole. */
export type Factors = (Omit<FactorModel, "parameters"> | null)[];

/** The readings less the factors' means, with every gap filled, and the variances of what was filled in. */
function completeReadings(
  factors: Factors,
  { axes, nodes, values, earlierSolver }: Readings,
): { values: Tensor; variances: Float64Array | null } {
  const centred = { shape: values.shape, data: values.data.slice() };
  const means = factors.map((factor) => factor?.mean ?? null);
  shiftByMeans(centred, means, -1, (f, index) => nodes[f][index]);
  if (!gapCount(centred)) return { values: centred, variances: null };
  return fillGaps(
    centred,
    factors.map((factor, f) => factor?.fillers(nodes[f]) ?? [plainFiller(axes[f], nodes[f])]),
    earlierSolver,
  );
}

/**
 * An entry has a term for each factor's model, and one for noise that is new in every entry. White noise leaves the
 * variance 1 − 2 Π own + Π gain, where `own` is the weight of a node's own reading and `gain` the sum of its squared
 * weights. Without a variance of its own, a factor's term is the same expression for that factor alone.
 */
function varianceTerms(operators: (FactorOperator | null)[], shape: number[]): Posterior["variances"] {
  const byNode = once(() =>
    operators.map((operator) => {
      if (!operator) return null;
      const { gain, own } = noiseWeights(operator);
      return { gain, own, model: operator.variance?.() ?? gain.map((h, node) => Math.max(0, 1 - 2 * own[node] + h)) };
    }),
  );
  return (entries) => {
    const { length } = entries;
    const [own, gain] = [new Float64Array(length).fill(1), new Float64Array(length).fill(1)];
    const models = byNode().map((factor, f) => {
      const [model, stride] = [new Float64Array(length), entryCount(shape.slice(f + 1))];
      for (let i = 0; factor && i < length; i++) {
        const node = Math.floor(entries[i] / stride) % shape[f];
        model[i] = factor.model[node];
        own[i] *= factor.own[node];
        gain[i] *= factor.gain[node];
      }
      return model;
    });
    for (let i = 0; i < length; i++) own[i] = Math.max(0, 1 - 2 * own[i] + gain[i]);
    return [...models, own];
  };
}

/** What the errors of filled gaps leave in each entry: the larger of the variances were they independent, or all alike. */
function spread(variances: Tensor, operators: (FactorOperator | null)[]): Float64Array {
  const squared = operators.map((operator) => operator && { apply: (part: Matrix) => applySquared(operator, part) });
  const apart = applyAlong(variances, squared).data;
  const together = applyAlong({ ...variances, data: variances.data.map(Math.sqrt) }, operators).data;
  return together.map((deviation, e) => Math.max(apart[e], deviation * deviation));
}

/** Applies one small operator along each factor, so that no Kronecker product is formed. A factor without a model is interpolated. */
export function separablePosterior(given: Factors, readings: Readings): Posterior {
  const factors = readings.axes.map(
    (axis, f) => given[f] ?? (readings.nodes[f].length < axis.size ? plainFactor(axis) : null),
  );
  const { values, variances } = completeReadings(factors, readings);
  const operators = factors.map((factor, f) => {
    const isIdentity = readings.nodes[f].length === readings.axes[f].size && !factor?.smoothsReadings;
    return factor && !isIdentity ? factor.operator(readings.nodes[f]) : null;
  });
  const mean = applyInSlabs(
    values,
    operators,
    factors.map((factor) => factor?.mean ?? null),
  );
  const posterior = { mean, variances: varianceTerms(operators, mean.shape) };
  if (!variances) return posterior;
  const left = once(() => spread({ shape: values.shape, data: variances }, operators));
  return {
    ...posterior,
    absoluteVariances(entries) {
      const all = left();
      return new Float64Array(entries.length).map((_, i) => all[entries[i]]);
    },
  };
}

/** For each picked node, what its readings would be taken to be without it, less what they are. */
function changes(factor: FactorModel, selected: number[], values: Matrix): Matrix {
  const result = createMatrix(values.rows, values.cols);
  const fillers = factor.fillers(selected);
  selected.forEach((_, lost) => {
    const own = rowOf(values, lost).slice();
    rowOf(values, lost).fill(0);
    const guesses = fillers.flatMap((filler) => filler.without([lost])?.fill(values).data ?? []);
    rowOf(values, lost).set(own);
    const offs = (guesses.length ? guesses : [own.map(() => 0)]).map((guess) =>
      guess.map((value, f) => value - own[f]),
    );
    const size = (off: Float64Array): number => dot(off, 0, off, 0, off.length);
    rowOf(result, lost).set(offs.reduce((a, b) => (size(b) < size(a) ? b : a)));
  });
  return result;
}

/** Losing the j-th picked node of a factor adds wⱼ dⱼᵀ to the estimate: its column of `weights`, and its row of `changes`. */
export function sensitivityOf(
  factors: (FactorModel | null)[],
  readings: Readings,
  axis: number,
): Record<"weights" | "changes", Matrix> {
  const operators = factors.map((factor, f) => factor && factor.operator(readings.nodes[f]));
  const widened = applyAlong(completeReadings(factors, readings).values, operators, axis);
  return {
    weights: (operators[axis] as FactorOperator).weights(),
    changes: changes(factors[axis] as FactorModel, readings.nodes[axis], unfold(widened, axis)),
  };
}

export interface SavedFactor {
  parameters: FactorParameters;
  mean: Matrix | null;
}

export interface SavedSeparable {
  type: "separable";
  /** Null for a factor measured whole. */
  factors: (SavedFactor | null)[];
}

export function savedFactor({ parameters, mean }: FactorModel): SavedFactor {
  return { parameters: parameters as FactorParameters, mean };
}

export function restoreFactor({ parameters, mean }: SavedFactor, { graph }: Axis): FactorModel {
  return factorTypes[parameters.kind].restore(parameters, mean, graph);
}

function separable(factors: (FactorModel | null)[]): Model {
  return {
    marginal: (axis) => factors[axis],
    condition: (readings) => separablePosterior(factors, readings),
    save: (): SavedSeparable => ({
      type: "separable",
      factors: factors.map((factor) => factor && savedFactor(factor)),
    }),
  };
}

/** The paper's path: a model for each sampled factor, and the signal's is their product. */
export function fitSeparable(training: Training | null, options: ModelOptions): FittedModel {
  const { axes, cache, notify } = options;
  const factors = options.factors.map(
    (own, index) => own && factorTypes[own.kind].fit({ ...own, index, axis: axes[index], training, cache, notify }),
  );
  const channels = training?.values.shape[axes.length] ?? 1;
  const objective = (axis: number): ModelObjective => (factors[axis] as FittedFactor).objective;
  const model = { ...separable(factors), objective };
  return {
    ...model,
    ownCalibration: createMatrix(channels, factors.length + 1, (c, f) => factors[f]?.varianceScales?.[c] ?? 0),
    keysRead: (axis) => factors[axis]?.keysRead ?? [],
    folds() {
      const { values, time } = training as Training;
      const folds = factors.map((factor) => factor?.folds?.());
      // Each factor has its own blocks, and the latest of them are the same for all.
      const [blocks] = folds.filter((own) => own !== undefined).sort((a, b) => a.length - b.length);
      if (!blocks) return [{ start: 0, end: values.shape[Math.max(0, time)], model }];
      const without = (start: number): Model =>
        separable(factors.map((factor, f) => folds[f]?.find((fold) => fold.start === start)?.model ?? factor));
      const spansHistory = factors[time] !== null;
      return blocks.map(({ start, end }) => ({ start, end, model: { ...without(start), objective }, spansHistory }));
    },
  };
}

export function restoreSeparable({ factors }: SavedSeparable, axes: Axis[]): Model {
  return separable(factors.map((factor, f) => factor && restoreFactor(factor, axes[f])));
}
