import { inWorkspace, kernels, upload, view, zeros } from "./kernels";
import { createMatrix, type Matrix } from "./matrix";
import { minimumDegreeOrder } from "./ordering";
import { type SparseMatrix, submatrix } from "./sparse";

/** Factors a symmetric positive definite matrix once, and returns the function B ↦ A⁻¹ B. */
export function sparseSolver(matrix: SparseMatrix): (b: Matrix) => Matrix {
  const order = minimumDegreeOrder(matrix, Infinity) as Int32Array;
  const factor = sparseCholesky(submatrix(matrix, order));
  return ({ rows, cols, data }) =>
    inWorkspace(() => {
      const solution = createMatrix(rows, cols);
      const [stored, panel] = [uploadSparse(factor), zeros(4 * rows)];
      const x = view(panel, 4 * rows);
      for (let first = 0; first < cols; first += 4) {
        const width = Math.min(4, cols - first);
        for (let i = 0; i < rows; i++) for (let j = 0; j < width; j++) x[4 * i + j] = data[order[i] * cols + first + j];
        kernels.sparseSolve(...stored, panel);
        for (let i = 0; i < rows; i++) {
          for (let j = 0; j < width; j++) solution.data[order[i] * cols + first + j] = x[4 * i + j];
        }
      }
      return solution;
    });
}

/** Copies a matrix into the workspace, and returns the arguments by which the sparse kernels take it. */
export function uploadSparse({ rows, offsets, columns, values }: SparseMatrix): number[] {
  return [rows, upload(offsets), upload(columns), upload(values)];
}

/** The upper triangular R with A = Rᵀ R, found one column at a time by a sparse triangular solve. */
export function sparseCholesky(matrix: SparseMatrix): SparseMatrix {
  const n = matrix.rows;
  const pattern = new Int32Array(n);
  const offsets = new Int32Array(n + 1);
  let findPattern = patternFinder(matrix, pattern);
  for (let k = 0; k < n; k++) for (let at = findPattern(k); at < n; at++) offsets[pattern[at] + 1]++;
  for (let k = 0; k < n; k++) offsets[k + 1] += offsets[k] + 1;
  const [columns, values] = [new Int32Array(offsets[n]), new Float64Array(offsets[n])];
  const ends = offsets.slice(0, n);
  const x = new Float64Array(n);

  function addColumn(k: number, start: number): void {
    for (let e = matrix.offsets[k]; e < matrix.offsets[k + 1] && matrix.columns[e] <= k; e++) {
      x[matrix.columns[e]] = matrix.values[e];
    }
    let pivot = x[k];
    for (let at = start; at < n; at++) {
      const row = pattern[at];
      const entry = x[row] / values[offsets[row]];
      const end = ends[row]++;
      for (let e = offsets[row] + 1; e < end; e++) x[columns[e]] -= values[e] * entry;
      x[row] = 0;
      pivot -= entry * entry;
      columns[end] = k;
      values[end] = entry;
    }
    // In a nearly singular matrix, rounding can take a pivot to zero or below.
    values[ends[k]] = Math.sqrt(Math.max(pivot, Number.EPSILON * x[k], Number.MIN_VALUE));
    columns[ends[k]++] = k;
    x[k] = 0;
  }

  findPattern = patternFinder(matrix, pattern);
  for (let k = 0; k < n; k++) addColumn(k, findPattern(k));
  return { rows: n, cols: n, offsets, columns, values };
}

/**
 * For k = 0, 1, … in turn, writes at the end of `pattern` the rows in which R's column k has entries above the diagonal,
 * and returns where they start. They are the paths up the elimination tree from A's own entries.
 */
function patternFinder({ rows: n, offsets, columns }: SparseMatrix, pattern: Int32Array): (k: number) => number {
  const [parents, seenAt] = [new Int32Array(n).fill(-1), new Int32Array(n)];
  return (k) => {
    let start = n;
    seenAt[k] = k;
    for (let e = offsets[k]; e < offsets[k + 1] && columns[e] < k; e++) {
      let length = 0;
      for (let node = columns[e]; seenAt[node] !== k; node = parents[node]) {
        if (parents[node] < 0) parents[node] = k;
        seenAt[node] = k;
        pattern[length++] = node;
      }
      while (length > 0) pattern[--start] = pattern[--length];
    }
    return start;
  };
}
