import { inWorkspace, kernels, overRuns, partsFor, reserve, upload, view, zeros } from "./kernels";
import type { Matrix } from "./matrix";
import { addProduct, forSlabs, symmetricAt, uploadRows } from "./multiply";

/** Triangles are worked in blocks of this size, so that nearly all of the work is in matrix products. */
const BLOCK = 32;

function blocksOf(n: number): [start: number, end: number][] {
  return Array.from({ length: Math.ceil(n / BLOCK) }, (_, k) => [k * BLOCK, Math.min(n, (k + 1) * BLOCK)]);
}

/** The lower triangular L with A = L Lᵀ, or null if A is not positive definite to working precision. */
export function cholesky({ rows: n, cols, data }: Matrix): Matrix | null {
  return inWorkspace(() => {
    const a = upload(data);
    for (const [start, end] of blocksOf(n)) {
      const row = a + 8 * start * n;
      addProduct(
        { sizes: [n - start, end - start, start], factor: -1 },
        [row, n, 1],
        [row, 1, n],
        [row + 8 * start, n],
      );
      if (!kernels.choleskyColumns(n, a, start, end)) return null;
    }
    return { rows: n, cols, data: view(a, data.length).slice() };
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
    return { rows: n, cols, data: view(b, data.length).slice() };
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
