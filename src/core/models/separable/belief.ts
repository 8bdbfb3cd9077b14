import { once } from "../../cache";
import type { Matrix } from "../../linalg/matrix";
import { entryCount, gapCount, type Tensor } from "../../tensor";
import type { FactorModel, Operator } from "../factor";
import type { Belief, Readings } from "../model";
import { applyAlong, applyInSlabs, shiftByMeans } from "./apply";
import { plainFiller } from "./fillers";
import { fillGaps } from "./gaps";
import { plainFactor } from "./plain";
import { applySquared, noiseWeights } from "./operator";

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
function varianceTerms(operators: (Operator | null)[], shape: number[]): Belief["variances"] {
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
function spread(variances: Tensor, operators: (Operator | null)[]): Float64Array {
  const squared = operators.map((operator) => operator && { apply: (part: Matrix) => applySquared(operator, part) });
  const apart = applyAlong(variances, squared).data;
  const together = applyAlong({ ...variances, data: variances.data.map(Math.sqrt) }, operators).data;
  return together.map((deviation, e) => Math.max(apart[e], deviation * deviation));
}

/** Applies one small operator along each factor, so that no Kronecker product is formed. A factor without a model is interpolated. */
export function separableBelief(given: Factors, readings: Readings): Belief {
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
