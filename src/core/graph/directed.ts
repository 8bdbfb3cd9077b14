import { EigenvalueDecomposition, Matrix as DenseMatrix } from "ml-matrix";
import { InputError } from "../errors";
import { createMatrix, type Matrix } from "../linalg/matrix";
import { multiply, transposeMultiply } from "../linalg/multiply";
import { orthonormalize } from "../linalg/orthonormalize";
import { toDense } from "../linalg/sparse";
import type { Basis } from "./basis";
import type { Graph, Shift } from "./graph";
import { shiftMatrix } from "./shift";

/** The non-symmetric solver is dense, and its time grows with the cube of the size. */
const MAX_NODES = 1500;
const REMEDY = 'Set "directed": "symmetrize" on this graph';

/**
 * A real orthonormal basis of the invariant subspace of the lowest frequencies. A frequency is the distance of an
 * eigenvalue from the smoothest one: 0 for a Laplacian, the spectral radius ρ for the adjacency, whose `values` are ρ less it.
 */
export function directedBasis(graph: Graph, shift: Shift, count: number): Basis {
  const size = graph.weights.rows;
  if (size > MAX_NODES) {
    throw new InputError(
      `a directed graph's own basis is limited to ${MAX_NODES} nodes, and this one has ${size}. ${REMEDY}.`,
    );
  }
  const matrix = toDense(shiftMatrix(graph, shift));
  const {
    realEigenvalues: real,
    imaginaryEigenvalues: imaginary,
    eigenvectorMatrix,
  } = new EigenvalueDecomposition(DenseMatrix.from1DArray(size, size, matrix.data));
  const smoothest = shift === "adjacency" ? Math.max(...real) : 0;
  const frequencies = real.map((value, k) => Math.hypot(value - smoothest, imaginary[k]));
  // A pair's real and imaginary parts are neighbouring columns, which the stable sort keeps together.
  const order = real.map((_, k) => k).sort((a, b) => frequencies[a] - frequencies[b]);
  const kept = count + Number(imaginary[order[count - 1]] > 0);
  const vectors = orthonormalize(createMatrix(size, kept, (i, k) => eigenvectorMatrix.get(i, order[k])));
  if (!vectors || !isInvariant(matrix, vectors)) {
    const cause = `this directed graph lacks independent eigenvectors for its ${count} lowest frequencies (it is defective)`;
    throw new InputError(`${cause}, so they have no stable basis. ${REMEDY}, or lower its bandwidth.`);
  }
  const values = Float64Array.from(order, (k) => (shift === "adjacency" ? smoothest - frequencies[k] : frequencies[k]));
  return { vectors, values: values.slice(0, kept), next: values[kept] ?? null };
}

/** Whether S Q = Q Qᵀ S Q, to half of the working precision. */
function isInvariant(matrix: Matrix, basis: Matrix): boolean {
  const image = multiply(matrix, basis);
  const inside = multiply(basis, transposeMultiply(basis, image));
  const tolerance =
    Math.sqrt(Number.EPSILON) * matrix.data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  return image.data.every((value, e) => Math.abs(value - inside.data[e]) <= tolerance);
}
