// Conditioning a Gaussian vector on those of its entries that are known, by the Schur complement of its precision.
import { once } from "../cache";
import { cholesky, choleskyInverse, inverseOf, rootOf } from "../linalg/cholesky";
import {
  addDiagonal,
  addScaled,
  createMatrix,
  diagonalOf,
  type Matrix,
  pickColumns,
  pickRows,
  rowOf,
  scaleColumns,
  scaleRows,
  transpose,
  weightedSum,
} from "../linalg/matrix";
import { gram, multiply, multiplyTransposed, rowDots } from "../linalg/multiply";
import { range } from "../tensor";

/** A covariance C between measured places, with its inverse P. Both act on rows. */
export interface CovarianceOperator {
  times(rows: Matrix): Matrix;
  solve(rows: Matrix): Matrix;
  variances(): Float64Array;
  /** The diagonal of P. */
  precisions(): Float64Array;
  /** The rows and columns of P at these places. */
  precisionAmong(places: number[]): Matrix;
  /** The covariance of these places alone. */
  among(places: number[]): CovarianceOperator;
}

function block({ cols, data }: Matrix, rows: number[], places: number[]): Matrix {
  return createMatrix(rows.length, places.length, (t, a) => data[rows[t] * cols + places[a]]);
}

export function denseCovariance(covariance: Matrix): CovarianceOperator {
  const precision = once(() => inverseOf(covariance));
  return {
    times: (rows) => multiply(rows, covariance),
    solve: (rows) => multiply(rows, precision()),
    variances: () => diagonalOf(covariance),
    precisions: () => diagonalOf(precision()),
    precisionAmong: (places) => block(precision(), places, places),
    among: (places) => denseCovariance(block(covariance, places, places)),
  };
}

export function isBestHeldWhole({ rows, cols }: Matrix): boolean {
  return rows <= 2 * cols;
}

/** C = G Gᵀ + D. By Woodbury's identity P = D⁻¹ − E Eᵀ, with E = D⁻¹ G (I + Gᵀ D⁻¹ G)^(−½). */
export function factoredCovariance(loadings: Matrix, noise: Float64Array): CovarianceOperator {
  if (isBestHeldWhole(loadings)) return denseCovariance(addDiagonal(multiplyTransposed(loadings, loadings), noise));
  const trust = noise.map((variance) => 1 / variance);
  const correction = once(() => {
    const covariance = inverseOf(addDiagonal(gram(scaleRows(loadings, trust.map(Math.sqrt))), 1));
    return multiply(scaleRows(loadings, trust), rootOf(covariance));
  });
  const apply = (rows: Matrix, diagonal: Float64Array, sign: number, factor: Matrix): Matrix => {
    const result = scaleColumns(rows, diagonal);
    addScaled(result.data, sign, multiplyTransposed(multiply(rows, factor), factor).data);
    return result;
  };
  return {
    times: (rows) => apply(rows, noise, 1, loadings),
    solve: (rows) => apply(rows, trust, -1, correction()),
    variances: () => rowDots(loadings).map((shared, i) => shared + noise[i]),
    precisions: () => rowDots(correction()).map((shared, i) => trust[i] - shared),
    precisionAmong(places) {
      const own = pickRows(correction(), places);
      return addDiagonal(
        weightedSum([multiplyTransposed(own, own)], [-1]),
        places.map((i) => trust[i]),
      );
    },
    among: (places) =>
      factoredCovariance(
        pickRows(loadings, places),
        Float64Array.from(places, (i) => noise[i]),
      ),
  };
}

/** The series or steps, by their place in a list, that lack the same entries. */
export interface GapPattern {
  rows: number[];
  known: number[];
  gaps: number[];
}

/** Groups the vectors of `length` entries, `stride` apart, that begin at `starts`, by where they have NaN. */
export function gapPatterns(data: Float64Array, starts: ArrayLike<number>, length: number, stride = 1): GapPattern[] {
  const found = new Map<string, GapPattern>();
  for (let row = 0; row < starts.length; row++) {
    const [known, gaps]: number[][] = [[], []];
    for (let at = 0; at < length; at++) (Number.isNaN(data[starts[row] + at * stride]) ? gaps : known).push(at);
    const key = gaps.length < known.length ? `-${gaps.join()}` : known.join();
    const pattern = found.get(key) ?? { rows: [], known, gaps };
    pattern.rows.push(row);
    found.set(key, pattern);
  }
  return [...found.values()];
}

/**
 * Under the precision P, the gaps M have the covariance P_MM⁻¹ and the mean −P_MM⁻¹ P_M· y, with 0 in the gaps of y.
 * `rows` is P_M·. Null where the known entries do not determine the gaps.
 */
export function conditionGaps(precision: Matrix, gaps: number[]): Record<"rows" | "covariance", Matrix> | null {
  const rows = pickRows(precision, gaps);
  const lower = cholesky(pickColumns(rows, gaps));
  return lower && { rows, covariance: choleskyInverse(lower) };
}

/**
 * Predicts each value of the given steps from the others at its step. With the precision P among those that are there, the
 * error is (P y)ᵢ / Pᵢᵢ and its variance 1 / Pᵢᵢ. Writes each error over its deviation, and returns the squared errors' sum.
 */
export function leaveOneOut(precision: Matrix, table: Matrix, steps: number[], scores: Matrix): number {
  const { cols } = table;
  const whole = diagonalOf(precision);
  const given = pickRows(table, steps);
  const products = multiply({ ...given, data: given.data.map((value) => value || 0) }, precision);
  const starts = steps.map((step) => step * cols);
  let squares = 0;
  for (const { rows, known, gaps } of gapPatterns(table.data, starts, cols)) {
    const part = pickRows(products, rows);
    const diagonal = whole.slice();
    const conditioned = gaps.length && known.length ? conditionGaps(precision, gaps) : null;
    if (conditioned) {
      // Without the series M, the precision is P − P_·M P_MM⁻¹ P_M·
      const weights = multiply(conditioned.covariance, conditioned.rows);
      addScaled(part.data, -1, multiply(pickColumns(part, gaps), weights).data);
      addScaled(diagonal, -1, rowDots(transpose(weights), transpose(conditioned.rows)));
    }
    rows.forEach((row, at) => {
      for (let i = 0, e = starts[row]; i < cols; i++, e++) {
        scores.data[e] = Number.isNaN(table.data[e]) ? NaN : part.data[at * cols + i] / Math.sqrt(diagonal[i]);
        squares += scores.data[e] ** 2 / diagonal[i] || 0;
      }
    });
  }
  return squares;
}

/** The steps at which the same places have a reading. Its work is done on the fewer of those and of the gaps. */
export interface Pattern extends GapPattern {
  /** The covariance of the gaps given the readings of the same step; null where the readings are the fewer. */
  ofGaps: (() => Matrix) | null;
  ofKnown(): CovarianceOperator;
}

/** Beyond this many, the gaps of a step are not solved for. */
const MOST_GAPS = 400;

/** The patterns of a steps × places table, and that of each of its rows. */
export function patternsOf(table: Matrix, covariance: CovarianceOperator): { all: Pattern[]; ofRow: Pattern[] } {
  const starts = range(0, table.rows).map((row) => row * table.cols);
  const all = gapPatterns(table.data, starts, table.cols).map(({ rows, known, gaps }) => {
    const hasFewGaps = gaps.length < known.length && gaps.length <= MOST_GAPS;
    const ofGaps = hasFewGaps ? once(() => inverseOf(covariance.precisionAmong(gaps))) : null;
    return { rows, known, gaps, ofGaps, ofKnown: once(() => covariance.among(known)) };
  });
  const ofRow = new Array<Pattern>(table.rows);
  for (const pattern of all) for (const row of pattern.rows) ofRow[row] = pattern;
  return { all, ofRow };
}

function scatter(target: Matrix, rows: number[], places: number[], factor: number, { data }: Matrix): void {
  let e = 0;
  for (const row of rows) for (const place of places) target.data[row * target.cols + place] = factor * data[e++];
}

/** For each step alone, C⁻¹ y over its known places. The table and the result are 0 in the gaps. */
export function solveSteps(table: Matrix, covariance: CovarianceOperator, patterns: Pattern[]): Matrix {
  const result = createMatrix(table.rows, table.cols);
  const rows = patterns.flatMap((pattern) => (pattern.ofGaps ? pattern.rows : []));
  if (rows.length) {
    // With the gaps at their conditional means, −P_gg⁻¹ P_gk y, the whole step's P y is what is sought.
    const filled = pickRows(table, rows);
    const pulled = covariance.solve(filled);
    let first = 0;
    for (const { rows, gaps, ofGaps } of patterns) {
      const own = ofGaps ? rows.map(() => first++) : [];
      if (ofGaps && gaps.length) scatter(filled, own, gaps, -1, multiply(block(pulled, own, gaps), ofGaps()));
    }
    const solved = covariance.solve(filled);
    rows.forEach((row, at) => result.data.set(rowOf(solved, at), row * table.cols));
  }
  for (const { rows, known, gaps, ofGaps, ofKnown } of patterns) {
    if (ofGaps) for (const row of rows) for (const gap of gaps) result.data[row * table.cols + gap] = 0;
    else if (known.length) scatter(result, rows, known, 1, ofKnown().solve(block(table, rows, known)));
  }
  return result;
}
