// Which entries of a sparse table are known says much about their values: what someone chose to rate shows their taste
// (Paterek, 2007; Koren, 2008). The pattern's leading singular vectors are features, on which a prior mean is regressed.
import { fingerprint } from "../../cache";
import { inverseOf } from "../../linalg/cholesky";
import {
  addDiagonal,
  columnMoments,
  createMatrix,
  type Matrix,
  scaleColumns,
  scaleRows,
  sumOf,
  transpose,
} from "../../linalg/matrix";
import { gram, multiply, rowDots, transposeMultiply } from "../../linalg/multiply";
import { range } from "../../tensor";
import { leadingScores } from "./snapshots";

const PATTERNS = 30;
/** Each weight is shrunk as by this many rows of evidence for none. */
const RIDGE = 30;

/** For rows of a table, with NaN in their gaps: their features, each of mean 0 over the table. */
export type Features = (rows: Matrix) => Matrix;

/** Each row's flags of known entries, over the root of their count, and those counts. */
function flagsOf({ rows, cols, data }: Matrix): { flags: Matrix; counts: Float64Array } {
  const flags = { rows, cols, data: data.map((value) => Number(!Number.isNaN(value))) };
  const counts = rowDots(flags);
  return {
    flags: scaleRows(
      flags,
      counts.map((count) => 1 / Math.sqrt(count + 1)),
    ),
    counts,
  };
}

export function patternFeatures(table: Matrix): Features {
  // Popular columns say less of a row than rare ones do.
  const weights = columnMoments(table).counts.map((count) => (count + 1) ** -0.25);
  const pattern = scaleColumns(flagsOf(table).flags, weights);
  const directions = scaleRows(leadingScores(transpose(pattern), Math.min(PATTERNS, table.rows, table.cols)), weights);
  const width = directions.cols + 1;
  const raw = (rows: Matrix): Matrix => {
    const { flags, counts } = flagsOf(rows);
    const { data } = multiply(flags, directions);
    return createMatrix(rows.rows, width, (i, k) => (k ? data[i * directions.cols + k - 1] : Math.log1p(counts[i])));
  };
  const { means, squares } = columnMoments(raw(table));
  // The patterns share one scale, so that the weak ones stay weak.
  const shared = sumOf(squares.subarray(1)) / directions.cols;
  const spreads = range(0, width).map((k) => Math.sqrt((k ? shared : squares[0]) / table.rows) || 1);
  return (rows) => {
    const { data } = raw(rows);
    return createMatrix(rows.rows, width, (i, k) => (data[i * width + k] - means[k]) / spreads[k]);
  };
}

/** Ridge regression on fixed features: gives the weights, features × targets, for any targets. */
export function ridgeOn(features: Matrix): (targets: Matrix) => Matrix {
  const inverse = inverseOf(addDiagonal(gram(features), RIDGE));
  return (targets) => multiply(inverse, transposeMultiply(features, targets));
}

/** A digest of which entries are known. */
export function patternOf({ cols, data }: Matrix): string {
  return `${cols} ${fingerprint(new Int32Array(data.length).map((_, e) => Number(Number.isNaN(data[e]))))}`;
}
