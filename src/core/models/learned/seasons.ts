import { boundedLeastSquares, inverseOf } from "../../linalg/cholesky";
import { cosineTransform, fastLengthBelow } from "../../linalg/hartley";
import {
  addDiagonal,
  addScaled,
  columnSquares,
  createMatrix,
  inner,
  type Matrix,
  pickColumns,
  pickRows,
  rowOf,
  scaleRows,
  sumOf,
  sumOfMatrices,
  weightedSum,
} from "../../linalg/matrix";
import { gram, multiply, multiplyTransposed, rowDots, transposeMultiply } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { DAY } from "../../steps";
import { range } from "../../tensor";
import type { Clock } from "./lattice";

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

/** A step's terms are those of the step before, turned. So that rounding cannot build up, one in this many starts afresh. */
const TURNED = 64;

/** Steps × terms: a constant, then each wave's cosine and sine. */
export function termsAt(frequencies: number[], positions: ArrayLike<number>): Matrix {
  const terms = createMatrix(positions.length, 1 + 2 * frequencies.length);
  const { rows, cols, data } = terms;
  const write = (position: number, to: Float64Array, start: number): void => {
    for (let w = 0; w < frequencies.length; w++) {
      const angle = 2 * Math.PI * ((frequencies[w] * position) % 1);
      to[start + 2 * w + 1] = Math.cos(angle);
      to[start + 2 * w + 2] = Math.sin(angle);
    }
  };
  const [stride, turn] = [positions[1] - positions[0], new Float64Array(cols)];
  write(stride, turn, 0);
  for (let t = 0; t < rows; t++) {
    data[t * cols] = 1;
    if (t % TURNED === 0 || positions[t] - positions[t - 1] !== stride) {
      write(positions[t], data, t * cols);
      continue;
    }
    for (let k = 1, e = t * cols + 1; k < cols; k += 2, e += 2) {
      data[e] = data[e - cols] * turn[k] - data[e - cols + 1] * turn[k + 1];
      data[e + 1] = data[e - cols + 1] * turn[k] + data[e - cols] * turn[k + 1];
    }
  }
  return terms;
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
 * The mean's coefficients, from the terms' `products` with each other and their `moments` with the series, over a `span` of
 * steps. Waves seen n times may come back at another strength: if `doubted`, the coefficients that are `removed` leave 1 / n
 * of their variance to the anomalies.
 */
export function meanSolver(
  waves: Wave[],
  products: Matrix,
  span: number,
  doubted: boolean,
): (moments: Matrix) => Record<"coefficients" | "removed", Matrix> {
  const [terms, steps] = [range(0, products.cols), products.data[0]];
  const solver = scaleRows(
    ridged(products),
    terms.map((k) => (k ? waves[(k - 1) >> 1].gain : 0)),
  );
  /** Moves a share of the waves' averages into the constant. */
  const level = (rows: Matrix, share: number, from = rows): void =>
    terms.slice(1).forEach((k) => addScaled(rowOf(rows, 0), (share * products.data[k]) / steps, rowOf(from, k)));
  // The constant is the mean of what the waves leave.
  solver.data[0] = 1 / steps;
  level(solver, -1);
  const left = doubted && waves.length ? Math.min(1, 1 / Math.sqrt(span * waves[0].frequency)) : 0;
  return (moments) => {
    const coefficients = multiply(solver, moments);
    const removed = scaleRows(
      coefficients,
      terms.map((k) => (k ? 1 - left : 1)),
    );
    level(removed, left, coefficients);
    return { coefficients, removed };
  };
}

/** Returns what splits series at these positions into the mean's coefficients and, in place, the anomalies. */
export function meanFitter(waves: Wave[], positions: ArrayLike<number>, doubted = false): (series: Matrix) => Matrix {
  if (!waves.length) return centre;
  const frequencies = waves.map(({ frequency }) => frequency);
  const terms = termsAt(frequencies, positions);
  const solve = meanSolver(waves, gram(terms), positions[positions.length - 1] - positions[0] + 1, doubted);
  return (series) => {
    const { coefficients, removed } = solve(transposeMultiply(terms, series));
    addScaled(series.data, -1, multiply(terms, removed).data);
    return coefficients;
  };
}

/**
 * Up to `most` harmonics of a period, but for those `taken`. Each octave of them has the gain with which the other
 * cycles best predict a cycle left out. `saved` is the squared error that this removes.
 */
function validateWaves(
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
  const parts = folds.map((rows) => {
    const own = pickRows(terms, rows);
    return [gram(own), transposeMultiply(own, pickRows(series, rows))];
  });
  if (!parts.length) return { waves: [], saved: 0 };
  const [products, moments] = [0, 1].map((k) => sumOfMatrices(parts.map((part) => part[k])));
  const [normal, right] = [createMatrix(count, count), new Float64Array(count)];
  for (const [ownProducts, ownMoments] of parts) {
    const coefficients = multiply(
      ridged(weightedSum([products, ownProducts], [1, -1])),
      weightedSum([moments, ownMoments], [1, -1]),
    );
    const [pairs, hits] = [coefficients, ownMoments].map((other) => multiplyTransposed(coefficients, other).data);
    octaves.forEach((octave, at) => {
      const row = (at + 1) * terms.cols;
      right[octave] += hits[row + at + 1] - ownProducts.data[row] * pairs[row];
      octaves.forEach(
        (other, l) => (normal.data[octave * count + other] += ownProducts.data[row + l + 1] * pairs[row + l + 1]),
      );
    });
  }
  const gains = boundedLeastSquares(normal, right);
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

/** A cycle of the mean. */
export interface Season {
  /** In steps. */
  period: number;
  waves: Wave[];
}

const CALENDAR = [DAY, 7 * DAY, 365.2425 * DAY];
/** A peak of the spectrum has this many times the median power around it. */
const PEAK = 8;
/** A period must remove this share of the variance from cycles that it did not learn from. */
const LEAST_SAVING = 0.002;
/** A period that nobody asked for must have been seen about twice. */
const UNASKED_CYCLES = 1.95;
/** A peak at one of so many harmonics of a day, a week or a year belongs to that. */
const LOW_HARMONICS = 4;
/** The peak may be any of these harmonics of the true period. */
const MULTIPLES = [1, 2, 3];
/** Series in which a peak's frequency is refined. */
const REFINING_SERIES = 16;

/** The period of the strongest sharp peak in the spectrum, in steps; null if there is none, or it `isKnown` already. */
function strongestPeriod(series: Matrix, positions: Float64Array, isKnown: (period: number) => boolean): number | null {
  const steps = fastLengthBelow(series.rows);
  const power = rowDots(cosineTransform(pickRows(series, range(0, steps))));
  let [peak, highest] = [0, 0];
  for (let k = 4; k < steps; k++) {
    if (power[k] <= highest) continue;
    const reach = Math.min(k - 1, 12);
    const around = power.slice(k - reach, k + reach + 1).sort();
    if (power[k] > PEAK * around[around.length >> 1]) [peak, highest] = [k, power[k]];
  }
  const span = positions[steps - 1] - positions[0] + 1;
  if (!peak || isKnown((2 * span) / peak)) return null;
  const few = pickColumns(series, sampleOf(range(0, series.cols), REFINING_SERIES));
  const strength = (frequency: number, harmonics: number): number => {
    const frequencies = range(1, harmonics + 1).map((order) => order * frequency);
    const terms = termsAt(
      frequencies.filter((f) => f <= 0.5),
      positions,
    );
    return sumOf(columnSquares(transposeMultiply(terms, few)));
  };
  let frequency = peak / (2 * span);
  for (let width = 0.25 / span, harmonics = 1; width > 0.002 / span; width /= 3, harmonics = 4) {
    const trials = range(-3, 4).map((offset) => frequency + offset * width);
    const strengths = trials.map((trial) => strength(trial, harmonics));
    frequency = trials[strengths.indexOf(Math.max(...strengths))];
  }
  return 1 / frequency;
}

/** The period that best explains the peak. It is most often a whole number of steps. */
function periodOfPeak(series: Matrix, positions: Float64Array, peak: number, most: number): number {
  let [best, bar] = [peak, 0];
  for (const period of MULTIPLES.flatMap((multiple) => [Math.round(multiple * peak), multiple * peak])) {
    const { saved } = validateWaves(series, positions, period, Math.min(most, 16), []);
    // A later candidate is less plain, and has to be clearly better.
    if (saved > bar) [best, bar] = [period, 1.02 * saved];
  }
  return best;
}

/**
 * The cycles of the mean, with up to `most` harmonics each. `series` has a column for each place and channel, and is
 * overwritten. Without given periods it tries the spectrum's, then those of the calendar or, without stamps, seven times the spectrum's.
 */
export function candidateSeasons(
  series: Matrix,
  positions: Float64Array,
  { stamps }: Clock,
  given: number[] | "auto",
  most: number,
): Season[] {
  const seasons: Season[] = [];
  meanFitter([], positions)(series);
  const span = positions[positions.length - 1] - positions[0] + 1;
  const attempt = (period: number): void => {
    if (given === "auto" && span < UNASKED_CYCLES * period) return;
    const { waves, saved } = validateWaves(series, positions, period, most, wavesOf(seasons));
    if (!waves.length || saved <= LEAST_SAVING * inner(series.data, series.data)) return;
    seasons.push({ period, waves });
    meanFitter(waves, positions)(series);
  };
  if (given !== "auto") {
    given.toSorted((a, b) => a - b).forEach(attempt);
    return seasons;
  }
  const calendar = stamps ? CALENDAR.map((length) => length / stamps.step) : [];
  // Two frequencies cannot be told apart unless they drift by half a cycle over the history.
  const isOfCalendar = (period: number): boolean =>
    calendar.some((known) =>
      range(1, LOW_HARMONICS + 1).some((order) => Math.abs(order / known - 1 / period) * span < 0.5),
    );
  const peak = strongestPeriod(series, positions, isOfCalendar);
  const found = peak && periodOfPeak(series, positions, peak, most);
  if (found && !MULTIPLES.some((multiple) => isOfCalendar(found / multiple))) attempt(found);
  (stamps ? calendar : seasons.map(({ period }) => 7 * period)).forEach(attempt);
  return seasons;
}

export function wavesOf(seasons: Season[]): Wave[] {
  return seasons.flatMap(({ waves }) => waves);
}
