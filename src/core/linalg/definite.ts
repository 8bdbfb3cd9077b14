import { normalSource } from "../random";
import { cholesky, choleskyInverse } from "./cholesky";
import { addDiagonal, diagonalOf, inner, scaleColumns } from "./combine";
import { inWorkspace, kernels, upload, view } from "./kernels";
import { createMatrix, leadingColumns, type Matrix, rowOf, transpose } from "./matrix";
import { multiply } from "./multiply";
import { type Eigenpairs, symmetricEigen } from "./symmetric-eigen";

const SWEEPS = 300;

/** The Cholesky factor of a positive semi-definite matrix, whose diagonal is lifted as far as rounding requires. */
export function rootOf(a: Matrix): Matrix {
  let lower = cholesky(a);
  const largest = diagonalOf(a).reduce((x, y) => Math.max(x, y), 0) || 1;
  for (let lift = 1e-14; !lower && lift < 10; lift *= 10) {
    lower = cholesky(addDiagonal({ ...a, data: a.data.slice() }, lift * largest));
  }
  if (!lower) throw new RangeError("A covariance holds a number that is not finite.");
  return lower;
}

export function inverseOf(a: Matrix): Matrix {
  return a.rows ? choleskyInverse(rootOf(a)) : a;
}

/** Inverts a small matrix in place. Returns the logarithm of its determinant, which is not finite unless it was positive definite. */
export function invert({ rows, data }: Matrix): number {
  return inWorkspace(() => {
    const address = upload(data);
    const logarithm = kernels.invert(rows, address);
    data.set(view(address, data.length));
    return logarithm;
  });
}

/**
 * Up to `count` of the largest eigenvalues of a positive semi-definite matrix, descending, without those lost in rounding.
 * Each vector points to the same side of a fixed one, so that rounding does not decide its sign.
 */
export function leadingEigen(a: Matrix, count: number): Eigenpairs {
  const { values, vectors } = symmetricEigen({ ...a, data: a.data.map((value) => -value) }, Math.min(a.rows, count));
  const rank = Math.max(1, values.filter((value) => value < values[0] * 1e-12).length);
  const kept = leadingColumns(vectors, rank);
  const sides = multiply(createMatrix(1, a.rows, normalSource(1)), kept).data.map((product) => (product < 0 ? -1 : 1));
  return { values: values.slice(0, rank).map((value) => Math.max(0, -value)), vectors: scaleColumns(kept, sides) };
}

/** The x between 0 and 1 that minimises xᵀ A x − 2 bᵀ x, by descent along each coordinate in turn. */
export function sharesOfBestFit(a: Matrix, b: Float64Array): Float64Array {
  const x = new Float64Array(b.length);
  const diagonal = diagonalOf(a);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    diagonal.forEach((own, k) => {
      if (own > 0) x[k] = Math.min(1, Math.max(0, x[k] + (b[k] - inner(rowOf(a, k), x)) / own));
    });
  }
  return x;
}

/** A column with less than this share of its length outside the span of those before it depends on them. */
const INDEPENDENT = 1e-10;

/** Orthonormal columns, of which the first k span what A's first k do. Null if A's columns are dependent. */
export function orthonormalize(a: Matrix): Matrix | null {
  const { rows, cols, data } = transpose(a);
  return inWorkspace(() => {
    const vectors = upload(data);
    for (let k = 0; k < rows; k++) {
      const vector = vectors + 8 * k * cols;
      const length = Math.sqrt(kernels.dot(cols, vector, vector));
      if (!(kernels.orthonormalizeRow(k, cols, vectors, vector) > INDEPENDENT * length)) return null;
    }
    return transpose({ rows, cols, data: view(vectors, data.length) });
  });
}
