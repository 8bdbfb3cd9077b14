import { leadingEigen } from "../../linalg/cholesky";
import { columnMoments, createMatrix, type Matrix, scaleColumns, transpose } from "../../linalg/matrix";
import { gram, multiply, type Precision, transposeMultiply } from "../../linalg/multiply";
import { normalSource, sampleOf } from "../../random";
import { ascending, fibresOf, range, type Tensor } from "../../tensor";

/** A table of snapshots × nodes for each channel. NaN marks a gap. */
export type Snapshots = Matrix[];

/** Each fibre along `axis` is a snapshot. One channel whose nodes vary fastest is not copied. */
export function snapshotsOf({ shape, data }: Tensor, axis: number): Snapshots {
  const [channels, cols] = [shape[shape.length - 1], shape[axis]];
  const { starts, stride } = fibresOf(shape, axis);
  if (stride === 1) return [{ rows: starts.length, cols, data }];
  return range(0, channels).map((c) =>
    createMatrix(starts.length / channels, cols, (t, i) => data[starts[t * channels + c] + i * stride]),
  );
}

/** A channel's level at each node, and the spread about those levels by which it is divided. */
export interface Standard {
  counts: Float64Array;
  means: Float64Array;
  scale: number;
}

export function standardOf(table: Matrix): Standard {
  const { counts, means, squares } = columnMoments(table);
  const total = (values: Float64Array): number => values.reduce((a, b) => a + b, 0);
  const known = total(counts) || 1;
  const overall = total(means.map((mean, i) => mean * counts[i])) / known;
  counts.forEach((count, i) => count || (means[i] = overall));
  // Where no node ever changed, the differences between them are the only measure of size.
  const between = total(means.map((mean, i) => counts[i] * (mean - overall) ** 2));
  return { counts, means, scale: Math.sqrt((total(squares) || between) / known) || Math.abs(overall) || 1 };
}

/** The given rows and columns, less each column's level and divided by the scale. */
export function standardized(
  { cols, data }: Matrix,
  { means, scale }: Pick<Standard, "means" | "scale">,
  rows: ArrayLike<number>,
  nodes: ArrayLike<number>,
): Matrix {
  const result = createMatrix(rows.length, nodes.length);
  const [columns, factor] = [Int32Array.from(nodes), 1 / scale];
  const levels = Float64Array.from(nodes, (node) => means[node]);
  for (let t = 0, e = 0; t < rows.length; t++) {
    const from = rows[t] * cols;
    for (let j = 0; j < columns.length; j++) result.data[e++] = (data[from + columns[j]] - levels[j]) * factor;
  }
  return result;
}

/** Nodes pass through memory this many at a time. */
const SLAB = 512;

export function forNodeSlabs(size: number, work: (nodes: number[]) => void): void {
  for (let first = 0; first < size; first += SLAB) work(range(first, Math.min(size, first + SLAB)));
}

/** The largest side of a matrix that is decomposed. */
const SIDE = 1000;
/** So many nodes show the leading patterns in time of any number of them. */
const PRINCIPAL_NODES = 2000;

/** The nodes by their levels. Random choices follow this order, so that the order of a file's columns decides nothing. */
export function byLevel(levels: Float64Array): number[] {
  return range(0, levels.length).sort((a, b) => levels[a] - levels[b]);
}

/** The nodes from which the leading patterns of so many snapshots are found. */
export function principalSample(snapshots: number, order: number[]): number[] {
  return ascending(sampleOf(order, snapshots > SIDE ? SIDE : PRINCIPAL_NODES));
}

/** The leading left singular vectors, as up to `rank` orthonormal columns. */
export function principalScores(table: Matrix, rank: number, precision?: Precision): Matrix {
  if (table.rows <= table.cols) return leadingEigen(gram(transpose(table), precision), rank).vectors;
  const { values, vectors } = leadingEigen(gram(table), rank);
  const inverseLengths = values.map((value) => (value > 0 ? 1 / Math.sqrt(value) : 0));
  return multiply(table, scaleColumns(vectors, inverseLengths));
}

/** Products over this many nodes are taken in single precision, whose rounding is far below any error of theirs. */
const MANY_NODES = 2000;

export function precisionFor(nodes: number): Precision {
  return nodes < MANY_NODES ? "double" : "single";
}

/** The table's leading left singular vectors, by a few steps of subspace iteration. */
export function leadingScores(values: Matrix, rank: number): Matrix {
  let scores = createMatrix(values.rows, rank, normalSource(1));
  for (let step = 0; step < 3; step++)
    scores = principalScores(multiply(values, transposeMultiply(values, scores)), rank);
  return scores;
}
