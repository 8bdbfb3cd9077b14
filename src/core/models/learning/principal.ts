import { scaleColumns } from "../../linalg/combine";
import { leadingEigen } from "../../linalg/definite";
import { type Matrix, transpose } from "../../linalg/matrix";
import { gram, multiply, type Precision } from "../../linalg/multiply";
import { range } from "../../tensor";
import { sampleOf } from "./snapshots";

/** The largest side of a matrix that is decomposed. */
const SIDE = 1000;
/** So many nodes show the leading patterns in time of any number of them. */
const NODES = 2000;

/** The nodes from which the leading patterns of so many snapshots are found. */
export function principalSample(snapshots: number, size: number): number[] {
  return sampleOf(range(0, size), snapshots > SIDE ? SIDE : NODES);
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
