import { once } from "../cache";
import { inverseOf } from "../linalg/definite";
import { createMatrix, type Matrix, pickRows, rowOf } from "../linalg/matrix";
import { multiply } from "../linalg/multiply";
import type { CovarianceOperator } from "./covariance";

/** The steps at which the same places have a reading. Its work is done on the fewer of those and of the gaps. */
export interface Pattern {
  rows: number[];
  known: number[];
  gaps: number[];
  /** The covariance of the gaps given the readings of the same step; null where the readings are the fewer. */
  ofGaps: (() => Matrix) | null;
  ofKnown(): CovarianceOperator;
}

/** Beyond this many, the gaps of a step are not solved for. */
const MOST_GAPS = 400;

/** The patterns of a steps × places table, and that of each of its rows. */
export function patternsOf(
  { rows, cols, data }: Matrix,
  covariance: CovarianceOperator,
): { all: Pattern[]; ofRow: Pattern[] } {
  const found = new Map<string, Pattern>();
  const ofRow: Pattern[] = [];
  for (let t = 0; t < rows; t++) {
    const [known, gaps]: number[][] = [[], []];
    for (let a = 0; a < cols; a++) (Number.isNaN(data[t * cols + a]) ? gaps : known).push(a);
    const fewGaps = gaps.length < known.length;
    const key = fewGaps ? `-${gaps.join()}` : known.join();
    const pattern = found.get(key) ?? {
      rows: [],
      known,
      gaps,
      ofGaps: fewGaps && gaps.length <= MOST_GAPS ? once(() => inverseOf(covariance.precisionAmong(gaps))) : null,
      ofKnown: once(() => covariance.among(known)),
    };
    found.set(key, pattern);
    pattern.rows.push(t);
    ofRow.push(pattern);
  }
  return { all: [...found.values()], ofRow };
}

function gather({ cols, data }: Matrix, rows: number[], places: number[]): Matrix {
  return createMatrix(rows.length, places.length, (t, a) => data[rows[t] * cols + places[a]]);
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
      if (ofGaps && gaps.length) scatter(filled, own, gaps, -1, multiply(gather(pulled, own, gaps), ofGaps()));
    }
    const solved = covariance.solve(filled);
    rows.forEach((row, at) => result.data.set(rowOf(solved, at), row * table.cols));
  }
  for (const { rows, known, gaps, ofGaps, ofKnown } of patterns) {
    if (ofGaps) for (const row of rows) for (const gap of gaps) result.data[row * table.cols + gap] = 0;
    else if (known.length) scatter(result, rows, known, 1, ofKnown().solve(gather(table, rows, known)));
  }
  return result;
}
