// Conditioning a Gaussian vector on those of its entries that are known, by the Schur complement of its precision.
import { once } from "../cache";
import { inverseOf, positiveInverse, rootOf } from "../linalg/cholesky";
import {
  addDiagonal,
  addScaled,
  copyRun,
  createMatrix,
  diagonalOf,
  type Matrix,
  pickBlock,
  pickRows,
  scaleColumns,
  scaleRows,
  sumOf,
  weightedSum,
  withZeros,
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

export function denseCovariance(covariance: Matrix): CovarianceOperator {
  const precision = once(() => inverseOf(covariance));
  return {
    times: (rows) => multiply(rows, covariance),
    solve: (rows) => multiply(rows, precision()),
    variances: () => diagonalOf(covariance),
    precisions: () => diagonalOf(precision()),
    precisionAmong: (places) => pickBlock(precision(), places, places),
    among: (places) => denseCovariance(pickBlock(covariance, places, places)),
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
  /** Set at the gaps. */
  const bits = new Uint16Array(Math.ceil(length / 16));
  for (let row = 0; row < starts.length; row++) {
    bits.fill(0);
    for (let at = 0; at < length; at++)
      if (Number.isNaN(data[starts[row] + at * stride])) bits[at >> 4] |= 1 << (at & 15);
    const key = bits.join();
    let pattern = found.get(key);
    if (!pattern) {
      found.set(key, (pattern = { rows: [], known: [], gaps: [] }));
      for (let at = 0; at < length; at++) (bits[at >> 4] & (1 << (at & 15)) ? pattern.gaps : pattern.known).push(at);
    }
    pattern.rows.push(row);
  }
  return [...found.values()];
}

/**
 * Under the precision P, the gaps M have the covariance P_MM⁻¹ and the mean −P_MM⁻¹ P_M· y, with 0 in the gaps of y.
 * `rows` is P_M·. Null where the known entries do not determine the gaps.
 */
export function conditionGaps(precision: Matrix, gaps: number[]): Record<"rows" | "covariance", Matrix> | null {
  const covariance = positiveInverse(pickBlock(precision, gaps, gaps));
  return covariance && { rows: pickRows(precision, gaps), covariance };
}

/**
 * Predicts each value of the given steps from the others at its step. With the precision P among those that are there, the
 * error is (P y)ᵢ / Pᵢᵢ and its variance 1 / Pᵢᵢ. Writes each error over its deviation, and returns the squared errors' sum.
 */
export function leaveOneOut(precision: Matrix, table: Matrix, steps: number[], scores: Matrix): number {
  const { cols } = table;
  const whole = diagonalOf(precision);
  const given = pickRows(table, steps);
  const products = multiply(withZeros(given), precision).data;
  const starts = steps.map((step) => step * cols);
  let squares = 0;
  for (const { rows, known, gaps } of gapPatterns(table.data, starts, cols)) {
    const conditioned = gaps.length && known.length ? conditionGaps(precision, gaps) : null;
    // Without the series M, the precision is P − P_·M P_MM⁻¹ P_M·
    const weights = conditioned && multiply(conditioned.covariance, conditioned.rows).data;
    for (let i = 0; i < cols; i++) {
      let diagonal = whole[i];
      for (let m = 0; weights && m < gaps.length; m++)
        diagonal -= weights[m * cols + i] * conditioned.rows.data[m * cols + i];
      for (const row of rows) {
        let product = products[row * cols + i];
        for (let m = 0; weights && m < gaps.length; m++)
          product -= products[row * cols + gaps[m]] * weights[m * cols + i];
        const e = starts[row] + i;
        scores.data[e] = Number.isNaN(table.data[e]) ? NaN : product / Math.sqrt(diagonal);
        squares += scores.data[e] ** 2 / diagonal || 0;
      }
    }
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

/** The entries that the inverses of all patterns may have, where they are kept to be used again and again. */
const MOST_KEPT = 2 ** 25;

export function affordsSteps(patterns: GapPattern[]): boolean {
  const sizes = patterns.map(({ known, gaps }) => Math.min(known.length, gaps.length));
  return sizes.every((size) => size <= MOST_GAPS) && sumOf(sizes.map((size) => size * size)) <= MOST_KEPT;
}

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

/** Writes −G z into the gaps of some rows, for the gaps' covariance G and each row z of `pulled`. */
function fillFrom(
  { cols, data }: Matrix,
  start: number,
  end: number,
  gaps: number[],
  covariance: Matrix,
  to: Matrix,
): void {
  for (let row = start * cols; row < end * cols; row += cols) {
    for (let a = 0, e = 0; a < gaps.length; a++) {
      let sum = 0;
      for (let b = 0; b < gaps.length; b++) sum -= covariance.data[e++] * data[row + gaps[b]];
      to.data[row + gaps[a]] = sum;
    }
  }
}

function scatter(target: Matrix, rows: number[], places: number[], { data }: Matrix): void {
  let e = 0;
  for (const row of rows) for (const place of places) target.data[row * target.cols + place] = data[e++];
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
      if (!ofGaps) continue;
      if (gaps.length) fillFrom(pulled, first, first + rows.length, gaps, ofGaps(), filled);
      first += rows.length;
    }
    const solved = covariance.solve(filled);
    rows.forEach((row, at) => copyRun(solved.data, at * table.cols, table.cols, result.data, row * table.cols));
  }
  for (const { rows, known, gaps, ofGaps, ofKnown } of patterns) {
    if (ofGaps) for (const row of rows) for (const gap of gaps) result.data[row * table.cols + gap] = 0;
    else if (known.length) scatter(result, rows, known, ofKnown().solve(pickBlock(table, rows, known)));
  }
  return result;
}
