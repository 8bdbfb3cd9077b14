import { normalSource } from "../random";
import { download, inWorkspace, kernels, overRuns, partsFor, reserve, upload, view, zeros } from "./kernels";
import {
  addDiagonal,
  addScaled,
  createMatrix,
  diagonalOf,
  inner,
  leadingColumns,
  type Matrix,
  rowOf,
  scaleColumns,
  sumOf,
  transpose,
} from "./matrix";
import { addProduct, forSlabs, multiply, symmetricAt, uploadRows } from "./multiply";
import { type Eigenpairs, symmetricEigen } from "./symmetric-eigen";

/** Triangles are worked in blocks of this size, so that nearly all of the work is in matrix products. */
const BLOCK = 32;

function blocksOf(n: number): [start: number, end: number][] {
  const blocks: [number, number][] = [];
  for (let start = 0; start < n; start += BLOCK) blocks.push([start, Math.min(n, start + BLOCK)]);
  return blocks;
}

/** A ← L in the workspace. Returns whether A was positive definite to working precision. */
function factorAt(n: number, a: number): boolean {
  for (const [start, end] of blocksOf(n)) {
    const row = a + 8 * start * n;
    if (start)
      addProduct(
        { sizes: [n - start, end - start, start], factor: -1 },
        [row, n, 1],
        [row, 1, n],
        [row + 8 * start, n],
      );
    if (!kernels.choleskyColumns(n, a, start, end)) return false;
  }
  return true;
}

/** The lower triangular L with A = L Lᵀ, or null if A is not positive definite to working precision. */
export function cholesky({ rows, cols, data }: Matrix): Matrix | null {
  return inWorkspace(() => {
    const a = upload(data);
    return factorAt(rows, a) ? { rows, cols, data: download(a, data.length) } : null;
  });
}

/** L⁻¹ B and log det A, for A = L Lᵀ; null as for `cholesky`. */
export function whiten(a: Matrix, { rows, cols, data }: Matrix): { whitened: Matrix; logDeterminant: number } | null {
  return inWorkspace(() => {
    const [lower, b] = [upload(a.data), upload(data)];
    if (!factorAt(rows, lower)) return null;
    solveLower(rows, cols, lower, b, false);
    const diagonal = diagonalOf({ ...a, data: view(lower, a.data.length) });
    return {
      whitened: { rows, cols, data: download(b, data.length) },
      logDeterminant: 2 * sumOf(diagonal.map(Math.log)),
    };
  });
}

/** B ← L⁻¹ B in the workspace. With `triangular`, B is known to be lower triangular. */
function solveLower(n: number, cols: number, lower: number, b: number, triangular: boolean): void {
  for (const [start, end] of blocksOf(n)) {
    const [width, solved] = [triangular ? end : cols, b + 8 * start * cols];
    kernels.solveLower(n, end - start, lower + 8 * start * (n + 1), cols, width, solved);
    addProduct(
      { sizes: [n - end, width, end - start], factor: -1 },
      [lower + 8 * (end * n + start), n, 1],
      [solved, cols, 1],
      [b + 8 * end * cols, cols],
    );
  }
}

/** (L Lᵀ)⁻¹ B */
export function choleskySolve(lower: Matrix, { rows: n, cols, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const [factor, b] = [upload(lower.data), upload(data)];
    solveLower(n, cols, factor, b, false);
    for (const [start, end] of blocksOf(n).reverse()) {
      const solved = b + 8 * start * cols;
      kernels.solveUpper(n, end - start, factor + 8 * start * (n + 1), cols, solved);
      addProduct(
        { sizes: [start, cols, end - start], factor: -1 },
        [factor + 8 * start * n, 1, n],
        [solved, cols, 1],
        [b, cols],
      );
    }
    return { rows: n, cols, data: download(b, data.length) };
  });
}

/** (L Lᵀ)⁻¹ */
export function choleskyInverse({ rows: n, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const [factor, inverse] = [upload(data), zeros(data.length)];
    const entries = view(inverse, data.length);
    for (let i = 0; i < n; i++) entries[i * n + i] = 1;
    solveLower(n, n, factor, inverse, true);
    // L⁻ᵀ L⁻¹ takes the place of L.
    kernels.clear(data.length, factor);
    for (const [start, end] of blocksOf(n)) {
      const rows = inverse + 8 * start * n;
      addProduct({ sizes: [end, end, end - start], factor: 1, lower: true }, [rows, 1, n], [rows, n, 1], [factor, n]);
    }
    return symmetricAt(n, factor);
  });
}

/** A⁻¹, or null if A is not positive definite to working precision. */
export function positiveInverse(a: Matrix): Matrix | null {
  const { rows, cols, data } = a;
  if (rows > BLOCK) {
    const lower = cholesky(a);
    return lower && choleskyInverse(lower);
  }
  return inWorkspace(() => {
    const address = upload(data);
    const isPositive = kernels.invertByFactor(rows, address, reserve(data.length));
    return isPositive ? { rows, cols, data: download(address, data.length) } : null;
  });
}

/** uᵀ A u for each of `rows` rows in the workspace, given the lower triangle of A there. The result is a view. */
export function formsAt(rows: number, cols: number, address: number, a: number): Float64Array {
  const [form, forms] = [reserve((cols + 4) * cols), reserve(rows + 4)];
  kernels.packForm(cols, a, form);
  const work = (rows * cols * cols) / 2;
  overRuns("rowForms", work, rows, partsFor(work), (start, length) => [
    length,
    cols,
    address + 8 * start * cols,
    form,
    reserve(4 * cols),
    forms + 8 * start,
  ]);
  return view(forms, rows);
}

/** uᵀ A u for each row u, where A is symmetric and positive semi-definite. */
export function quadraticForms(rows: Matrix, a: Matrix): Float64Array {
  const forms = new Float64Array(rows.rows);
  inWorkspace(() => {
    const square = upload(a.data);
    forSlabs(rows.rows, rows.cols, (start, end) => {
      forms.set(formsAt(end - start, rows.cols, uploadRows(rows, start, end), square), start);
    });
  });
  return forms.map((form) => Math.max(0, form));
}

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
  return positiveInverse(a) ?? choleskyInverse(rootOf(a));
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

/** The x from 0 to `most` that minimises xᵀ A x − 2 bᵀ x, by descent along each coordinate in turn. */
export function boundedLeastSquares(a: Matrix, b: Float64Array, most = 1): Float64Array {
  const x = new Float64Array(b.length);
  const diagonal = diagonalOf(a);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    diagonal.forEach((own, k) => {
      if (own > 0) x[k] = Math.min(most, Math.max(0, x[k] + (b[k] - inner(rowOf(a, k), x)) / own));
    });
  }
  return x;
}

/**
 * Preconditioned conjugate gradients (Hestenes and Stiefel, 1952). Improves `x` in place, and keeps its residual r = b − A x
 * current, until rᵀ M⁻¹ r is below the `goal` for its first value.
 */
export function conjugateGradients(
  x: Float64Array,
  residual: Float64Array,
  { times, precondition }: Record<"times" | "precondition", (v: Float64Array) => Float64Array>,
  goal: (first: number) => number,
  iterations: number,
): void {
  let direction = precondition(residual);
  let size = inner(residual, direction);
  for (let left = iterations, enough = goal(size); left > 0 && size > enough; left--) {
    const image = times(direction);
    const step = size / inner(direction, image);
    addScaled(x, step, direction);
    addScaled(residual, -step, image);
    const next = precondition(residual);
    const nextSize = inner(residual, next);
    addScaled(next, nextSize / size, direction);
    [direction, size] = [next, nextSize];
  }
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
