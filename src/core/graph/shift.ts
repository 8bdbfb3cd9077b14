import { plusDiagonal, rowSums, type SparseMatrix, tripletsOf } from "../linalg/sparse";
import type { Graph, Shift } from "./graph";

/** W, D − W or I − D^(−½) W D^(−½), with D the sums of W's rows. Both Laplacians are 0 on an isolated node. */
export function shiftMatrix({ weights }: Graph, shift: Shift): SparseMatrix {
  if (shift === "adjacency") return weights;
  const degrees = rowSums(weights);
  if (shift === "laplacian") return plusDiagonal(weights, -1, degrees);
  const { row, col, value } = tripletsOf(weights);
  const scales = degrees.map((degree) => (degree ? 1 / Math.sqrt(degree) : 0));
  const values = value.map((weight, e) => weight * scales[row[e]] * scales[col[e]]);
  return plusDiagonal({ ...weights, values }, -1, degrees.map(Math.sign));
}
