import { inWorkspace, kernels, reserve, upload, view, zeros } from "./kernels";
import type { Matrix } from "./matrix";
import { forSlabs, gram, uploadRows } from "./multiply";

/** The lower triangular L with A = L Lᵀ, or null if A is not positive definite to working precision. */
export function cholesky({ rows, cols, data }: Matrix): Matrix | null {
  return inWorkspace(() => {
    const factor = upload(data);
    return kernels.cholesky(rows, factor) ? { rows, cols, data: view(factor, data.length).slice() } : null;
  });
}

/** (L Lᵀ)⁻¹ B */
export function choleskySolve(lower: Matrix, { rows, cols, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const [factor, solution] = [upload(lower.data), upload(data)];
    kernels.solveLower(rows, cols, factor, solution, 0);
    kernels.solveUpper(rows, cols, factor, solution);
    return { rows, cols, data: view(solution, data.length).slice() };
  });
}

/** (L Lᵀ)⁻¹ */
export function choleskyInverse({ rows, cols, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const [factor, inverse] = [upload(data), zeros(data.length)];
    const entries = view(inverse, data.length);
    for (let i = 0; i < rows; i++) entries[i * cols + i] = 1;
    kernels.solveLower(rows, cols, factor, inverse, 1);
    return gram({ rows, cols, data: entries.slice() });
  });
}

/** uᵀ A u for each row u, as ‖Lᵀ u‖²; null if A is not positive definite to working precision. */
export function quadraticForms(rows: Matrix, a: Matrix): Float64Array | null {
  const { cols } = rows;
  const forms = new Float64Array(rows.rows);
  return inWorkspace(() => {
    const [lower, upper] = [upload(a.data), reserve((cols + 4) * cols)];
    if (!kernels.cholesky(cols, lower)) return null;
    kernels.pack(cols, cols, lower, 1, cols, upper);
    forSlabs(rows.rows, 2 * cols, (start, end) => {
      const count = end - start;
      const [packed, negated] = [reserve((count + 4) * cols), zeros(count + 4)];
      kernels.pack(count, cols, uploadRows(rows, start, end), cols, 1, packed);
      kernels.subtractSquares(count, cols, cols, packed, upper, 1, negated);
      kernels.scale(count, -1, negated);
      forms.set(view(negated, count), start);
    });
    return forms;
  });
}
