import { inWorkspace, kernels, upload, view, zeros } from "./kernels";
import { createMatrix, type Matrix } from "./matrix";

/** A tall operand passes through the workspace in slabs of about this many entries. */
const SLAB = 2 ** 17;

export function forSlabs(rows: number, width: number, work: (start: number, end: number) => void): void {
  const height = Math.max(256, Math.floor(SLAB / (width || 1)));
  for (let start = 0; start < rows; start += height) inWorkspace(() => work(start, Math.min(rows, start + height)));
}

export function uploadRows({ cols, data }: Matrix, start: number, end: number): number {
  return upload(data.subarray(start * cols, end * cols));
}

/** In single precision a product is twice as fast, and right to about a millionth of its operands' size. */
export type Precision = "double" | "single";

function checkInner(left: number, right: number): void {
  if (left !== right) throw new RangeError(`Cannot multiply matrices with inner sizes ${left} and ${right}.`);
}

/** A times the matrix of `cols` columns whose entry (k, j) is `b[k * rowStep + j * colStep]`. */
function timesStrided(
  a: Matrix,
  b: Float64Array,
  cols: number,
  rowStep: number,
  colStep: number,
  precision: Precision,
): Matrix {
  const result = createMatrix(a.rows, cols);
  inWorkspace(() => {
    const right = upload(b);
    forSlabs(a.rows, a.cols + cols, (start, end) => {
      const rows = end - start;
      const [left, out] = [uploadRows(a, start, end), zeros(rows * cols)];
      if (precision === "single")
        kernels.addProductSingle(rows, cols, a.cols, left, a.cols, 1, right, rowStep, colStep, out, 0);
      else kernels.addProduct(rows, cols, a.cols, 1, left, a.cols, 1, right, rowStep, colStep, out, cols, 0);
      result.data.set(view(out, rows * cols), start * cols);
    });
  });
  return result;
}

/** A B */
export function multiply(a: Matrix, b: Matrix, precision: Precision = "double"): Matrix {
  checkInner(a.cols, b.rows);
  return timesStrided(a, b.data, b.cols, b.cols, 1, precision);
}

/** A Bᵀ */
export function multiplyTransposed(a: Matrix, b: Matrix, precision: Precision = "double"): Matrix {
  checkInner(a.cols, b.cols);
  return timesStrided(a, b.data, b.rows, 1, b.cols, precision);
}

/** Aᵀ B */
export function transposeMultiply(a: Matrix, b: Matrix, precision: Precision = "double"): Matrix {
  checkInner(a.rows, b.rows);
  const [rows, cols, symmetric] = [a.cols, b.cols, a === b];
  const data = inWorkspace(() => {
    const out = zeros(rows * cols);
    forSlabs(a.rows, rows + cols, (start, end) => {
      const left = uploadRows(a, start, end);
      const right = symmetric ? left : uploadRows(b, start, end);
      const [depth, lower] = [end - start, Number(symmetric)];
      if (precision === "single")
        kernels.addProductSingle(rows, cols, depth, left, 1, rows, right, cols, 1, out, lower);
      else kernels.addProduct(rows, cols, depth, 1, left, 1, rows, right, cols, 1, out, cols, lower);
    });
    for (let i = 1; symmetric && i < rows; i++) kernels.copyStrided(i, out + 8 * i * cols, 1, out + 8 * i, cols);
    return view(out, rows * cols).slice();
  });
  return { rows, cols, data };
}

/** Aᵀ A */
export function gram(a: Matrix, precision: Precision = "double"): Matrix {
  return transposeMultiply(a, a, precision);
}
