import { cholesky } from "./cholesky";
import { inWorkspace, kernels, reserve, upload, view } from "./kernels";
import { type Matrix, transpose } from "./matrix";
import { gram } from "./multiply";

/** The rows of a matrix, held ready for products while they leave one by one. */
export interface RowPool {
  /** Drops a row. The last one takes its place. */
  drop(row: number): void;
  /** Takes Σ_j (u_i · g_j)² from the score of each remaining row u_i, for the given rows g_j. */
  subtractSquares(others: Matrix, scores: Float64Array): void;
}

function uploadPacked({ rows, cols, data }: Matrix): number {
  const packed = reserve(4 * Math.ceil(rows / 4) * cols);
  inWorkspace(() => kernels.pack(rows, cols, upload(data), cols, 1, packed));
  return packed;
}

/** The pool holds only while `use` runs. */
export function withRowPool<T>(matrix: Matrix, use: (pool: RowPool) => T): T {
  return inWorkspace(() => {
    const { cols } = matrix;
    const [packed, sums] = [uploadPacked(matrix), reserve(matrix.rows)];
    const startOf = (row: number): number => (row & ~3) * cols + (row & 3);
    let count = matrix.rows;
    return use({
      drop(row) {
        const entries = view(packed, 4 * Math.ceil(count / 4) * cols);
        const [to, from] = [startOf(row), startOf(--count)];
        for (let e = 0; e < 4 * cols; e += 4) entries[to + e] = entries[from + e];
      },
      subtractSquares(others, scores) {
        // The sums depend only on Gᵀ G, so its Cholesky factor can stand in for a taller G.
        const lower = others.rows > 1.2 * cols ? cholesky(gram(others)) : null;
        const fewest = lower ? transpose(lower) : others;
        const panels = [count, fewest.rows].map((rows) => Math.ceil(rows / 4));
        inWorkspace(() => kernels.squaredProducts(...panels, cols, packed, uploadPacked(fewest), sums));
        const losses = view(sums, count);
        for (let i = 0; i < count; i++) scores[i] -= losses[i];
      },
    });
  });
}
