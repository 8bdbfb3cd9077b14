import { inWorkspace, kernels, overRuns, partsFor, reserve, upload, view, zeros } from "./kernels";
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
