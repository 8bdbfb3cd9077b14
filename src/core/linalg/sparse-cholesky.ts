import { inWorkspace, kernels, reserve, uploadInts, view, viewInts, zeros } from "./kernels";
import { type SparseMatrix, submatrix, uploadSparse } from "./sparse";

/** An order that keeps the Cholesky factor sparse; null if factoring would take more than `maxWork` multiplications. */
export function minimumDegreeOrder({ rows, offsets, columns }: SparseMatrix, maxWork: number): Int32Array | null {
  return inWorkspace(() => {
    const order = kernels.minimumDegreeOrder(rows, uploadInts(offsets), uploadInts(columns), maxWork);
    return order ? viewInts(order, rows).slice() : null;
  });
}

/** Leaves in the workspace the upper triangular R with A = Rᵀ R, and returns the arguments by which the kernels take it. */
export function sparseCholesky(matrix: SparseMatrix): number[] {
  const [n, offsets, columns, values] = uploadSparse(matrix);
  const starts = zeros((n >> 1) + 1);
  const count = inWorkspace(() => kernels.factorOffsets(n, offsets, columns, starts));
  const factor = [starts, reserve(count / 2), reserve(count)];
  inWorkspace(() => kernels.factorSparse(n, offsets, columns, values, ...factor));
  return [n, ...factor];
}

/** Factors a symmetric positive definite matrix once, and returns the function that overwrites a B in the workspace with A⁻¹ B. */
export function sparseSolver(matrix: SparseMatrix): (b: number, cols: number) => void {
  const order = minimumDegreeOrder(matrix, Infinity) as Int32Array;
  const factor = inWorkspace(() => {
    const [n, starts, rows, entries] = sparseCholesky(submatrix(matrix, order));
    const offsets = viewInts(starts, n + 1).slice();
    const [columns, values] = [viewInts(rows, offsets[n]).slice(), view(entries, offsets[n]).slice()];
    return { rows: n, cols: n, offsets, columns, values };
  });
  return (b, cols) => inWorkspace(() => void kernels.solveColumns(...uploadSparse(factor), uploadInts(order), cols, b));
}
