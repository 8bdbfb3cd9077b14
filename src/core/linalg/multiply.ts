import { download, inWorkspace, kernels, overRuns, partsFor, reserve, upload, view, zeros } from "./kernels";
import { createMatrix, type Matrix } from "./matrix";

/** A tall operand passes through the workspace in slabs of about this many entries. */
const SLAB = 2 ** 17;

export function forSlabs(rows: number, width: number, work: (start: number, end: number) => void, together = 1): void {
  const height = together * Math.max(256, Math.floor(SLAB / (width || 1)));
  for (let start = 0; start < rows; start += height) inWorkspace(() => work(start, Math.min(rows, start + height)));
}

export function uploadRows({ cols, data }: Matrix, start: number, end: number): number {
  return upload(data.subarray(start * cols, end * cols));
}

/** In single precision a product is twice as fast, and right to about a millionth of its operands' size. */
export type Precision = "double" | "single";

/** A matrix in the workspace, whose entry (i, j) lies `i * rowStep + j * colStep` entries past the address. */
type Operand = [address: number, rowStep: number, colStep: number];

interface ProductShape {
  sizes: [rows: number, cols: number, depth: number];
  factor: number;
  /** Entries above the diagonal may be left out. */
  lower?: boolean;
  precision?: Precision;
}

/** Each part packs the whole of the other operand again, so a thinner one would spend its time on that. */
const THINNEST = 48;

/** C += factor · A B within the workspace, on all threads. */
export function addProduct(
  { sizes: [rows, cols, depth], factor, lower = false, precision = "double" }: ProductShape,
  [a, aRow, aCol]: Operand,
  [b, bRow, bCol]: Operand,
  [c, cRow]: [address: number, rowStep: number],
): void {
  const work = rows * cols * depth;
  if (!work) return;
  const byRows = rows > cols && !lower;
  const size = byRows ? rows : cols;
  overRuns("addProduct", work, size, Math.min(partsFor(work), Math.ceil(size / THINNEST)), (start, length) => {
    const [i, j] = byRows ? [start, 0] : [lower ? start : 0, start];
    const [height, width] = byRows ? [length, cols] : [rows - i, length];
    const [left, right, out] = [a + 8 * i * aRow, b + 8 * j * bCol, c + 8 * (i * cRow + j)];
    return [
      height,
      width,
      depth,
      factor,
      left,
      aRow,
      aCol,
      right,
      bRow,
      bCol,
      out,
      cRow,
      Number(lower),
      Number(precision === "single"),
    ];
  });
}

function checkInner(left: number, right: number): void {
  if (left !== right) throw new RangeError(`Cannot multiply matrices with inner sizes ${left} and ${right}.`);
}

/** So few multiplications take less time than the way into the workspace and back. */
const TINY = 1000;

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
  const depth = a.cols;
  if (a.rows * cols * depth <= TINY) {
    for (let i = 0, e = 0; i < a.rows; i++) {
      for (let j = 0; j < cols; j++) {
        let sum = 0;
        for (let k = 0; k < depth; k++) sum += a.data[i * depth + k] * b[k * rowStep + j * colStep];
        result.data[e++] = sum;
      }
    }
    return result;
  }
  // Threads share a wide slab by columns. Of narrow ones they take one each, while the next is copied in.
  const parts = cols > 8 * THINNEST ? 1 : Math.min(partsFor(a.rows * cols * depth), Math.ceil(a.rows / THINNEST));
  inWorkspace(() => {
    const right: Operand = [upload(b), rowStep, colStep];
    const product = (first: number, end: number): void => {
      const rows = end - first;
      const out = zeros(rows * cols);
      if (parts === 1) {
        addProduct({ sizes: [rows, cols, depth], factor: 1, precision }, [uploadRows(a, first, end), depth, 1], right, [
          out,
          cols,
        ]);
      } else {
        overRuns("addProduct", rows * cols * depth, rows, parts, (start, length) => {
          const left = uploadRows(a, first + start, first + start + length);
          return [
            length,
            cols,
            depth,
            1,
            left,
            depth,
            1,
            ...right,
            out + 8 * start * cols,
            cols,
            0,
            Number(precision === "single"),
          ];
        });
      }
      result.data.set(view(out, rows * cols), first * cols);
    };
    forSlabs(a.rows, depth + cols, product, parts);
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
  return inWorkspace(() => {
    const out = zeros(rows * cols);
    forSlabs(a.rows, rows + cols, (start, end) => {
      const left = uploadRows(a, start, end);
      const right = symmetric ? left : uploadRows(b, start, end);
      const product: ProductShape = { sizes: [rows, cols, end - start], factor: 1, lower: symmetric, precision };
      addProduct(product, [left, 1, rows], [right, cols, 1], [out, cols]);
    });
    return symmetric ? symmetricAt(rows, out) : { rows, cols, data: download(out, rows * cols) };
  });
}

/** Each row of weights times the rows of B that `sources` lists for it: a sparse matrix with rows of one length, times B. */
export function combineRows({ rows, cols: count, data }: Matrix, sources: Int32Array, b: Matrix): Matrix {
  const { cols } = b;
  return inWorkspace(() => {
    const [from, to] = [upload(b.data), zeros(rows * cols)];
    for (let i = 0, e = 0; i < rows; i++) {
      for (let k = 0; k < count; k++, e++)
        kernels.addScaled(cols, data[e], from + 8 * sources[e] * cols, to + 8 * i * cols);
    }
    return { rows, cols, data: download(to, rows * cols) };
  });
}

/** Reads out the symmetric matrix whose lower triangle is in the workspace. */
export function symmetricAt(n: number, address: number): Matrix {
  for (let i = 1; i < n; i++) kernels.copyStrided(i, address + 8 * i * n, 1, address + 8 * i, n);
  return { rows: n, cols: n, data: download(address, n * n) };
}

/** Aᵀ A */
export function gram(a: Matrix, precision: Precision = "double"): Matrix {
  return transposeMultiply(a, a, precision);
}

/** The product of each row of `a` with the same row of `b`. */
export function rowDots(a: Matrix, b: Matrix = a): Float64Array {
  const result = new Float64Array(a.rows);
  forSlabs(a.rows, 2 * a.cols, (start, end) => {
    const [left, out] = [uploadRows(a, start, end), reserve(end - start)];
    kernels.rowDots(end - start, a.cols, left, a === b ? left : uploadRows(b, start, end), out);
    result.set(view(out, end - start), start);
  });
  return result;
}
