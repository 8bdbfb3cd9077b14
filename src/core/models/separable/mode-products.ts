import { once } from "../../cache";
import { type Matrix, pickRows } from "../../linalg/matrix";
import { multiply } from "../../linalg/multiply";
import { edited, type Slabs } from "../../slabs";
import { channelMeans, entryCount, forEachEntry, gapCount, mapAxis, range, type Tensor, unfold } from "../../tensor";
import type { FactorModel, FactorOperator, Posterior, Readings } from "../model";
import { plainFiller } from "./fillers";
import { fillGaps } from "./gap-filling";
import { plainFactor } from "./interpolation";
import { applySquared, noiseWeights } from "./operator";

type Means = (Matrix | null)[];

/**
 * Adds `sign` times the factors' means to a tensor, in place. `nodeAt` turns an index along an axis into a node, or
 * into -1 to leave that mean out. Each mean holds the overall level, which is counted once.
 */
export function shiftByMeans(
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
export function applyAlong(values: Tensor, operators: (Pick<FactorOperator, "apply"> | null)[], spared = -1): Tensor {
  return operators.reduce<Tensor>(
    (tensor, operator, f) => (operator && f !== spared ? mapAxis(tensor, f, operator.apply) : tensor),
    values,
  );
}

/** The whole signal from a grid of readings less their means. The operator that enlarges its axis most is left for the slabs. */
export function applyInSlabs(centred: Tensor, operators: (FactorOperator | null)[], means: Means): Slabs {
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
export function completeReadings(
  factors: Factors,
  { axes, nodes, values }: Readings,
): { values: Tensor; variances: Float64Array | null } {
  const centred = { shape: values.shape, data: values.data.slice() };
  const means = factors.map((factor) => factor?.mean ?? null);
  shiftByMeans(centred, means, -1, (f, index) => nodes[f][index]);
  if (!gapCount(centred)) return { values: centred, variances: null };
  return fillGaps(
    centred,
    factors.map((factor, f) => factor?.fillers(nodes[f]) ?? [plainFiller(axes[f], nodes[f])]),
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
  const operators = factors.map((factor, f) => factor && factor.operator(readings.nodes[f]));
  const mean = applyInSlabs(
    values,
    operators,
    factors.map((factor) => factor?.mean ?? null),
  );
  const belief = { mean, variances: varianceTerms(operators, mean.shape) };
  if (!variances) return belief;
  const left = once(() => spread({ shape: values.shape, data: variances }, operators));
  return {
    ...belief,
    doubt(entries) {
      const all = left();
      return new Float64Array(entries.length).map((_, i) => all[entries[i]]);
    },
  };
}
