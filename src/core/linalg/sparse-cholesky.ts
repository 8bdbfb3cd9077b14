import { download, inParallel, inWorkspace, kernels, reserve, uploadInts, viewInts, zeros } from "./kernels";
import { type SparseMatrix, submatrix, uploadSparse } from "./sparse";

/** The branches of the elimination tree are solved in this many parts, whatever the threads. */
const PARTS = 4;
const TRUNK = -1;

/** An order that keeps the Cholesky factor sparse; null if factoring would take more than `maxWork` multiplications. */
export function minimumDegreeOrder({ rows, offsets, columns }: SparseMatrix, maxWork: number): Int32Array | null {
  return inWorkspace(() => {
    const order = kernels.minimumDegreeOrder(rows, uploadInts(offsets), uploadInts(columns), maxWork);
    return order ? viewInts(order, rows).slice() : null;
  });
}

/** Leaves in the workspace the upper triangular R with A + shift · I = Rᵀ R, and returns the arguments that stand for it. */
function sparseCholesky(matrix: SparseMatrix, shift = 0): number[] {
  const [n, offsets, columns, values] = uploadSparse(matrix);
  const starts = zeros((n >> 1) + 1);
  const count = inWorkspace(() => kernels.factorOffsets(n, offsets, columns, starts));
  const factor = [starts, reserve(count / 2), reserve(count)];
  inWorkspace(() => kernels.factorSparse(n, offsets, columns, values, shift, ...factor));
  return [n, ...factor];
}

/** Factors A + shift · I in the workspace, in its given order. Returns the function that applies its inverse to a panel. */
export function panelSolver(matrix: SparseMatrix, shift: number): (panel: number) => void {
  const factor = sparseCholesky(matrix, shift);
  const [n, offsets, rows] = factor;
  const [partOf, roots, asides] = [reserve(n / 2), reserve(n / 2), zeros(4 * n * PARTS)];
  inWorkspace(() => kernels.dealBranches(n, offsets, rows, PARTS, partOf, roots));
  const work = 4 * viewInts(offsets, n + 1)[n];
  return (panel) => {
    const [forward, backward] = [
      [...factor, partOf, roots, PARTS, asides, panel],
      [...factor, partOf, panel],
    ];
    inParallel("solveForward", work, PARTS, (part) => [...forward, part]);
    kernels.solveForward(...forward, TRUNK);
    kernels.solveBackward(...backward, TRUNK);
    inParallel("solveBackward", work, PARTS, (part) => [...backward, part]);
  };
}

/** Factors a symmetric positive definite matrix once, and returns the function that overwrites a B in the workspace with A⁻¹ B. */
export function sparseSolver(matrix: SparseMatrix): (b: number, cols: number) => void {
  const order = minimumDegreeOrder(matrix, Infinity) as Int32Array;
  const factor = inWorkspace(() => {
    const [n, starts, rows, entries] = sparseCholesky(submatrix(matrix, order));
    const offsets = viewInts(starts, n + 1).slice();
    const [columns, values] = [viewInts(rows, offsets[n]).slice(), download(entries, offsets[n])];
    return { rows: n, cols: n, offsets, columns, values };
  });
  return (b, cols) => inWorkspace(() => void kernels.solveColumns(...uploadSparse(factor), uploadInts(order), cols, b));
}
