import { addDiagonal, addScaled, scaleRows, sumOf } from "../../linalg/combine";
import { inverseOf, sharesOfBestFit } from "../../linalg/definite";
import { createMatrix, type Matrix, pickRows, rowOf, transpose } from "../../linalg/matrix";
import { gram, multiply, multiplyTransposed, transposeMultiply } from "../../linalg/multiply";
import { range } from "../../tensor";

/** One harmonic of a repeating mean. */
export interface Wave {
  /** Cycles per step. */
  frequency: number;
  /** The share of its fitted size that is expected to recur. */
  gain: number;
}

const FOLDS = 5;
/** A wave that the history hardly covers is held back as if by this share of a full cover. */
const RIDGE = 1e-3;
/** Waves of which less than this recurs are left out. */
const LEAST_GAIN = 0.1;
/** A cycle can be validated once this much of it has been seen. */
export const LEAST_CYCLES = 1.5;

/** Steps × terms: a constant, then each wave's cosine and sine. */
export function termsAt(frequencies: number[], positions: ArrayLike<number>): Matrix {
  return createMatrix(positions.length, 1 + 2 * frequencies.length, (t, k) =>
    k ? (k % 2 ? Math.cos : Math.sin)(2 * Math.PI * ((frequencies[(k - 1) >> 1] * positions[t]) % 1)) : 1,
  );
}

function ridged(products: Matrix): Matrix {
  const ridge = range(0, products.rows).map((k) => (k ? RIDGE * products.data[0] : 0));
  return inverseOf(addDiagonal({ ...products, data: products.data.slice() }, ridge));
}

/** Subtracts each column's mean, and returns those as a row. */
function centre({ rows, cols, data }: Matrix): Matrix {
  const means = new Float64Array(cols);
  for (let t = 0, e = 0; t < rows; t++) for (let i = 0; i < cols; i++) means[i] += data[e++];
  for (let i = 0; i < cols; i++) means[i] /= rows;
  for (let t = 0, e = 0; t < rows; t++) for (let i = 0; i < cols; i++) data[e++] -= means[i];
  return { rows: 1, cols, data: means };
}

/**
 * Returns what splits series at these positions into the mean's coefficients and, in place, the anomalies. Waves seen n
 * times may come back at another strength: if `doubted`, 1 / n of their variance is left to the anomalies.
 */
export function meanFitter(waves: Wave[], positions: ArrayLike<number>, doubted = false): (series: Matrix) => Matrix {
  if (!waves.length) return centre;
  const frequencies = waves.map(({ frequency }) => frequency);
  const terms = termsAt(frequencies, positions);
  const products = gram(terms);
  const gains = range(0, terms.cols).map((k) => (k ? waves[(k - 1) >> 1].gain : 0));
  const solver = multiplyTransposed(scaleRows(ridged(products), gains), terms);
  // The constant is the mean of what the waves leave.
  const constant = rowOf(solver, 0).fill(1 / terms.rows);
  for (let k = 1; k < terms.cols; k++) addScaled(constant, -products.data[k] / terms.rows, rowOf(solver, k));
  const weights = transpose(solver);
  const span = positions[positions.length - 1] - positions[0] + 1;
  const left = doubted && waves.length ? Math.min(1, 1 / Math.sqrt(span * waves[0].frequency)) : 0;
  const removed = createMatrix(terms.rows, terms.cols, (t, k) => {
    const share = k ? left : 0;
    return terms.data[t * terms.cols + k] * (1 - share) + (share * products.data[k]) / terms.rows;
  });
  return (series) => {
    const coefficients = transposeMultiply(weights, series);
    addScaled(series.data, -1, multiply(removed, coefficients).data);
    return coefficients;
  };
}

function less(a: Matrix, b: Matrix): Matrix {
  return { ...a, data: a.data.map((value, e) => value - b.data[e]) };
}

/**
 * Up to `most` harmonics of a period, but for those `taken`. Each octave of them has the gain with which the other
 * cycles best predict a cycle left out. `saved` is the squared error that this removes.
 */
export function validateWaves(
  series: Matrix,
  positions: Float64Array,
  period: number,
  most: number,
  taken: Wave[],
): { waves: Wave[]; saved: number } {
  const span = positions[positions.length - 1] - positions[0] + 1;
  const orders = range(1, Math.min(most, Math.floor(period / 2 + 1e-9), positions.length >> 2) + 1).filter((order) =>
    taken.every(({ frequency }) => Math.abs(frequency - order / period) * span > 0.5),
  );
  if (!orders.length || span < LEAST_CYCLES * period) return { waves: [], saved: 0 };
  const frequencies = orders.map((order) => order / period);
  const terms = termsAt(frequencies, positions);
  const octaveOf = (order: number): number => Math.ceil(Math.log2(order));
  const octaves = range(1, terms.cols).map((k) => octaveOf(orders[(k - 1) >> 1]));
  const count = octaves[octaves.length - 1] + 1;
  // Runs of whole cycles, so that a slow change of the cycle counts against it.
  const run = period * Math.max(1, Math.floor(span / period / FOLDS));
  const folds = range(0, FOLDS)
    .map((fold) =>
      range(0, series.rows).filter((t) => Math.floor((positions[t] - positions[0]) / run) % FOLDS === fold),
    )
    .filter((rows) => rows.length && rows.length < series.rows);
  const [products, moments] = [gram(terms), transposeMultiply(terms, series)];
  const [normal, right] = [createMatrix(count, count), new Float64Array(count)];
  for (const rows of folds) {
    const own = pickRows(terms, rows);
    const [ownProducts, ownMoments] = [gram(own), transposeMultiply(own, pickRows(series, rows))];
    const coefficients = multiply(ridged(less(products, ownProducts)), less(moments, ownMoments));
    const [pairs, hits] = [coefficients, ownMoments].map((other) => multiplyTransposed(coefficients, other).data);
    octaves.forEach((octave, at) => {
      const row = (at + 1) * terms.cols;
      right[octave] += hits[row + at + 1] - ownProducts.data[row] * pairs[row];
      octaves.forEach(
        (other, l) => (normal.data[octave * count + other] += ownProducts.data[row + l + 1] * pairs[row + l + 1]),
      );
    });
  }
  const gains = sharesOfBestFit(normal, right);
  const saved = sumOf(
    gains.map((gain, a) => gain * (2 * right[a] - sumOf(gains.map((other, b) => other * normal.data[a * count + b])))),
  );
  // The whole history is longer than what a fold learns from, so more of its waves recurs.
  const longer = folds.length / Math.max(1, folds.length - 1);
  const waves = orders.map((order) => {
    const gain = gains[octaveOf(order)];
    return { frequency: order / period, gain: (gain * longer) / (1 + gain * (longer - 1)) };
  });
  return { waves: waves.filter(({ gain }) => gain >= LEAST_GAIN), saved };
}
