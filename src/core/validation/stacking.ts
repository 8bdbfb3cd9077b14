// Stacked regression (Breiman, 1996): the weights, none negative, under which a model and the simple methods together
// have the least error on values that none of them saw.
import { derive } from "../cache";
import { boundedLeastSquares } from "../linalg/cholesky";
import { addScaled, createMatrix, inner, sumOf } from "../linalg/matrix";
import type { Baseline, Blend, Training } from "../models/model";
import { baselines, usualLevels } from "../models/models";
import { valuesAt } from "../slabs";
import { channelSpreads, joined } from "../tensor";
import type { Validation } from "./hold-out";
import { pooled, turnTowards } from "./measure";

/** Mean squared errors over all entries, so that other picks compare, with each channel in its own standard deviations. */
export interface Stack {
  /** Absent where the model does as well alone. */
  blend?: Blend;
  /** Of the blend, or else of the model. */
  error: number;
  /** Of the model alone, and of the best simple method alone. */
  own: number;
  simple: number;
}

/** A blend must lower the validated error by this share, since its weights were fitted to those very errors. */
const MARGIN = 0.015;
/** A smaller share is not worth computing. */
const LEAST_SHARE = 0.05;

/** Each simple method's errors at a split's entries. */
function simpleErrors(split: Validation["splits"][number], training: Training): [Baseline, Float64Array][] {
  const { readings, truth, entries, block } = split;
  const values = Float64Array.from(entries, (entry) => truth.data[entry]);
  return Object.entries(baselines(readings, usualLevels(training, block), training.turn)).flatMap(([name, slabs]) => {
    if (!slabs) return [];
    const estimates = valuesAt(slabs, entries);
    if (slabs.turn) turnTowards(estimates, values, slabs.turn);
    return [[name as Baseline, estimates.map((estimate, at) => estimate - values[at])]];
  });
}

/** `validation` holds the model's errors on the `training` data. */
export function stackOf({ splits, channels }: Validation, training: Training): Stack {
  const spreads = derive(training.values, "spreads", () => channelSpreads(training.values));
  const simple = splits.map((split) => new Map(simpleErrors(split, training)));
  const scaled = (of: (split: number) => Float64Array): Float64Array =>
    joined(
      splits.map(({ entries }, s) => of(s).map((error, at) => error / (spreads[entries[at] % spreads.length] || 1))),
      Float64Array,
    );
  const own = scaled((s) => splits[s].errors);
  const rivals = [...(simple[0]?.keys() ?? [])]
    .map((name) => ({ name, errors: scaled((s) => simple[s].get(name) as Float64Array) }))
    .filter(({ errors }) => errors.every(Number.isFinite));
  // A share of a rival moves the errors along the difference between the two.
  const moves = rivals.map(({ errors }) => errors.map((error, at) => error - own[at]));
  const normal = createMatrix(moves.length, moves.length, (a, b) => inner(moves[a], moves[b]));
  const pull = Float64Array.from(moves, (move) => -inner(move, own));
  const { count, sampledCount } = pooled(channels);
  const errorAt = (shares: Float64Array, from = 0): number => {
    const errors = own.slice(from);
    shares.forEach((share, k) => addScaled(errors, share, moves[k].subarray(from)));
    return (inner(errors, errors) / errors.length) * (1 - sampledCount / count) || 0;
  };
  const fitted = boundedLeastSquares(normal, pull).map((share) => (share < LEAST_SHARE ? 0 : share));
  const total = Math.max(1, sumOf(fitted));
  const singles = rivals.map((_, k) => pull.map((_, other) => Number(other === k)));
  const options = [fitted.map((share) => share / total), ...singles].map((shares) => ({
    shares,
    error: errorAt(shares),
  }));
  const best = options.reduce((a, b) => (b.error < a.error ? b : a));
  const alone = { own: errorAt(new Float64Array()), simple: Math.min(...options.slice(1).map(({ error }) => error)) };
  // What follows a history is most like its end, so a blend that loses there rests on a past that is over.
  const latest = own.length - (splits.at(-1)?.errors.length ?? 0);
  const holds = !splits[0]?.block || errorAt(best.shares, latest) < errorAt(new Float64Array(), latest);
  if (!holds || best.error >= (1 - MARGIN) ** 2 * alone.own) return { ...alone, error: alone.own };
  const shares = rivals.flatMap(({ name }, k) => (best.shares[k] ? [[name, best.shares[k]]] : []));
  return { ...alone, error: best.error, blend: Object.fromEntries(shares) as Blend };
}
