import { plusDiagonal, type SparseMatrix, tripletsOf } from "../linalg/sparse";
import type { Graph, Shift } from "./graph";

/** W, D − W or I − D^(−½) W D^(−½), with D the sums of W's rows. Both Laplacians are 0 on an isolated node. */
export function shiftMatrix({ weights }: Graph, shift: Shift): SparseMatrix {
  if (shift === "adjacency") return weights;
  const { row, col, value } = tripletsOf(weights);
  const degrees = new Float64Array(weights.rows);
  for (let e = 0; e < value.length; e++) degrees[row[e]] += value[e];
  if (shift === "laplacian") return plusDiagonal(weights, -1, (i) => degrees[i]);
  const scales = degrees.map((degree) => (degree ? 1 / Math.sqrt(degree) : 0));
  const values = value.map((weight, e) => weight * scales[row[e]] * scales[col[e]]);
  return plusDiagonal({ ...weights, values }, -1, (i) => Math.sign(degrees[i]));
}
