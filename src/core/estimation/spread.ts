// How the size of an error follows the estimate's level, the model's own deviation, and how much that step's readings disagree with each other:
// a gamma regression with a log link (McCullagh and Nelder, 1989), on errors that a model did not learn from.
import { inverseOf } from "../linalg/cholesky";
import { addDiagonal, addScaled, createMatrix, median, quantile, sumOf } from "../linalg/matrix";
import { gram, multiply, transposeMultiply } from "../linalg/multiply";
import { range } from "../tensor";
import { COVERED } from "./calibration";

/** For one channel, the factor on a deviation is exp(weights · (1, z, z², disagreement, log(deviation / typical))), with z the standardized estimate. */
export interface Spread {
  centre: number;
  scale: number;
  typical: number;
  /** The range of z that the errors covered. Beyond it the factor stays as it is. */
  ends: number[];
  weights: number[];
}

/** Errors, with what is known of each before its truth, as parallel lists. */
export interface SpreadEvidence {
  levels: Float64Array;
  disagreements: Float64Array;
  deviations: Float64Array;
  /** Each error's size, in its calibrated deviations. */
  scores: Float64Array;
}

/** Fewer errors show no pattern in their sizes. */
const LEAST_ERRORS = 400;
/** Errors at one step or place are alike, so each slope is shrunk as by this many steps of evidence for none. */
const SHRINKAGE = 8;
/** The share of the levels at either end that count as the end. */
const TAIL = 0.005;
/** One error counts as at most this many times its expected size. */
const WILD = 8;
/** A factor is at most this far from 1, either way. */
const MOST_FACTOR = 12;
const ROUNDS = 12;
const TERMS = 5;

function termsOf(
  { centre, scale, typical, ends }: Omit<Spread, "weights">,
  level: number,
  disagreement: number,
  deviation: number,
): number[] {
  const z = Math.max(ends[0], Math.min(ends[1], (level - centre) / scale));
  return [1, z, z * z, disagreement, deviation ? Math.log(deviation / typical) : 0];
}

export function spreadFactor(spread: Spread, level: number, disagreement: number, deviation: number): number {
  const terms = termsOf(spread, level, disagreement, deviation);
  let sum = 0;
  for (let at = 0; at < TERMS; at++) sum += spread.weights[at] * terms[at];
  return Math.max(1 / MOST_FACTOR, Math.min(MOST_FACTOR, Math.exp(sum)));
}

/** The factors leave the share of errors that the deviations cover as it was. `steps` is how many the errors come from. */
export function fitSpread({ levels, disagreements, deviations, scores }: SpreadEvidence, steps: number): Spread {
  const count = scores.length;
  const centre = sumOf(levels) / count || 0;
  const scale = Math.sqrt(sumOf(levels.map((level) => (level - centre) ** 2)) / count) || 1;
  const frame = {
    centre,
    scale,
    typical: median(deviations) || 1,
    ends: [TAIL, 1 - TAIL].map((share) => (quantile(levels, share) - centre) / scale || 0),
  };
  const usual = sumOf(scores) / count;
  if (count < LEAST_ERRORS || !(usual > 0)) return { ...frame, weights: range(0, TERMS).fill(0) };
  const terms = createMatrix(count, TERMS);
  for (let at = 0; at < count; at++)
    terms.data.set(termsOf(frame, levels[at], disagreements[at], deviations[at]), TERMS * at);
  const ridge = new Float64Array(TERMS).fill((SHRINKAGE * count) / steps, 1);
  // Under a log link, Fisher scoring has the same normal matrix in every round.
  const inverse = inverseOf(addDiagonal(gram(terms), ridge));
  const weights = createMatrix(TERMS, 1);
  for (let round = 0; round < ROUNDS; round++) {
    const misses = multiply(terms, weights);
    for (let at = 0; at < count; at++)
      misses.data[at] = Math.min(WILD, scores[at] / usual / Math.exp(misses.data[at])) - 1;
    const gradient = transposeMultiply(terms, misses);
    gradient.data.forEach((_, at) => (gradient.data[at] -= ridge[at] * weights.data[at]));
    addScaled(weights.data, 1, multiply(inverse, gradient).data);
  }
  const fitted = { ...frame, weights: Array.from(weights.data) };
  const rescaled = scores.map(
    (score, at) => score / spreadFactor(fitted, levels[at], disagreements[at], deviations[at]),
  );
  fitted.weights[0] += Math.log(quantile(rescaled, COVERED) / quantile(scores, COVERED)) || 0;
  return fitted;
}
