// Householder's reduction of a symmetric matrix to a tridiagonal one, and the way back for its eigenvectors.
import {
  download,
  inParallel,
  inWorkspace,
  kernels,
  overRuns,
  partsFor,
  reserve,
  upload,
  view,
  zeros,
} from "./kernels";
import type { Matrix } from "./matrix";
import { addProduct } from "./multiply";
import type { SparseMatrix } from "./sparse";

export interface Eigenpairs {
  values: Float64Array;
  /** One orthonormal column for each value. */
  vectors: Matrix;
}

/** A tridiagonal matrix in the workspace, with the reflectors that led to it. It is the given one divided by `unit`. */
interface Reduced {
  n: number;
  reflectors: number;
  diagonal: number;
  beside: number;
  unit: number;
  norm: number;
}

const INVERSE_STEPS = 3;
/** Vectors whose eigenvalues are closer than this share of the norm are made orthogonal explicitly. */
const CLOSE = 1e-4;

/** The `count` lowest eigenvalues, ascending, with the vectors of the first `width`. Only the lower triangle is read. */
export function symmetricEigen(a: Matrix | SparseMatrix, count = a.rows, width = count): Eigenpairs {
  const n = a.rows;
  return inWorkspace(() => {
    const reduced = reduce(a);
    const { values, rows } = inverseIteration(reduced, count);
    reflectRows(width, n, reduced.reflectors, rows);
    const columns = reduced.reflectors;
    for (let i = 0; i < n; i++) kernels.copyStrided(width, rows + 8 * i, n, columns + 8 * i * width, 1);
    const vectors = { rows: n, cols: width, data: download(columns, n * width) };
    return { values: values.map((value) => value * reduced.unit), vectors };
  });
}

/** All eigenvalues, ascending. */
export function symmetricEigenvalues(a: Matrix): Float64Array {
  return inWorkspace(() => {
    const reduced = reduce(a);
    return eigenvaluesOf(reduced, 0, a.rows).map((value) => value * reduced.unit);
  });
}

function uploadDense(a: Matrix | SparseMatrix): number {
  if ("data" in a) return upload(a.data);
  const { rows: n, offsets, columns, values } = a;
  const address = zeros(n * n);
  const dense = view(address, n * n);
  for (let i = 0; i < n; i++) for (let e = offsets[i]; e < offsets[i + 1]; e++) dense[i * n + columns[e]] = values[e];
  return address;
}

function reduce(a: Matrix | SparseMatrix): Reduced {
  const n = a.rows;
  const [reflectors, diagonal, beside] = [uploadDense(a), reserve(n), reserve(n)];
  // With a largest entry of 1, squares cannot overflow and tolerances can be absolute.
  let unit = 1e-300;
  for (let i = 0; i < n; i++) unit = Math.max(unit, kernels.largestMagnitude(i + 1, reflectors + 8 * i * n));
  for (let i = 0; i < n; i++) kernels.scale(i + 1, 1 / unit, reflectors + 8 * i * n);
  tridiagonalize(n, reflectors, diagonal, beside);
  const norm = Math.max(1, kernels.largestMagnitude(n, diagonal) + 2 * kernels.largestMagnitude(n, beside));
  return { n, reflectors, diagonal, beside, unit, norm };
}

/** The ascending eigenvalues of a part that nothing joins to the rows after it. */
function eigenvaluesOf({ diagonal, beside, norm }: Reduced, start: number, size: number): Float64Array {
  return inWorkspace(() => {
    const [d, e] = [diagonal, beside].map((list) => upload(download(list + 8 * start, size)));
    kernels.diagonalize(size, d, e, Number.EPSILON * norm);
    return download(d, size).sort();
  });
}

/** The `count` lowest eigenvalues, and the address of their vectors as rows. The matrix is cut where it falls apart. */
function inverseIteration(reduced: Reduced, count: number): { values: Float64Array; rows: number } {
  const { n, diagonal, beside, norm } = reduced;
  const tiny = Number.EPSILON * norm;
  const parts: { start: number; values: Float64Array; places: number[] }[] = [];
  for (let start = 0, end = 1, links = download(beside, n); end <= n; end++) {
    if (Math.abs(links[end - 1]) > 4 * tiny) continue;
    view(beside, n)[end - 1] = 0;
    parts.push({ start, values: eigenvaluesOf(reduced, start, end - start), places: [] });
    start = end;
  }
  const lowest = parts
    .flatMap(({ values, places }) => Array.from(values.subarray(0, count), (value) => ({ value, places })))
    .sort((a, b) => a.value - b.value)
    .slice(0, count);
  lowest.forEach(({ places }, place) => places.push(place));
  const [rows, upper] = [zeros(count * n), reserve(3 * n)];
  // The vectors of a single part are found in their places.
  const found = parts.length > 1 ? reserve(count * n) : rows;
  for (const { start, values, places } of parts) {
    const size = values.length;
    let [near, shift] = [0, -Infinity];
    places.forEach((place, k) => {
      while (values[k] - values[near] > CLOSE * norm) near++;
      // Equal shifts would magnify the vectors already found far more than the one still missing.
      shift = Math.max(values[k], shift + 10 * tiny);
      const x = found + 8 * k * size;
      kernels.fillScattered(size, place + 1, x);
      for (let step = 0; step < INVERSE_STEPS; step++) {
        kernels.solveShifted(size, diagonal + 8 * start, beside + 8 * start, shift, tiny, upper, x);
        kernels.orthonormalizeRow(k - near, size, found + 8 * near * size, x);
      }
      view(rows + 8 * (place * n + start), size).set(view(x, size));
    });
  }
  return { values: Float64Array.from(lowest, ({ value }) => value), rows };
}

/** Reflections are applied this many at a time, as matrix products. */
const BLOCK = 24;
const BACK_BLOCK = 64;
/** The cuts of a sum depend on its size alone, so that the threads do not change it. */
const partsOf = (rows: number): number => (rows < 400 ? 1 : rows < 1600 ? 4 : 8);

/** Works on the lower triangle, from the last row up. Row i is left holding its reflector, padded with zeros. */
function tridiagonalize(n: number, a: number, diagonal: number, beside: number): void {
  inWorkspace(() => {
    const [images, terms] = [reserve(3 * BLOCK * n), reserve((partsOf(n) + 1) * n)];
    view(beside, n).fill(0);
    for (let end = n; end > 0; end -= BLOCK) {
      const start = Math.max(0, end - BLOCK);
      for (let i = end - 1; i >= start; i--) {
        kernels.reflectRow(n, a, images, start, end, i, diagonal, beside);
        const parts = partsOf(i);
        inParallel("imageTerm", i * i, parts + 1, (part) => [n, a, images, start, end, i, part, parts, terms]);
        kernels.sumImage(n, i, parts + 1, terms, a + 8 * i * n, images + 8 * (i - start) * n);
      }
      // With the rows W, V, W in turn, V Wᵀ + W Vᵀ is one product.
      const length = (end - start) * n;
      kernels.copy(length, a + 8 * start * n, images + 8 * length);
      kernels.copy(length, images, images + 16 * length);
      const product = { factor: -1, lower: true };
      addProduct(
        { ...product, sizes: [start, start, 2 * (end - start)] },
        [images + 8 * length, 1, n],
        [images, n, 1],
        [a, n],
      );
    }
  });
}

/** Applies the reflectors in order to the `count` rows of Z. */
function reflectRows(count: number, n: number, reflectors: number, z: number): void {
  inWorkspace(() => {
    const [mixed, overlaps] = [reserve(BACK_BLOCK * n), reserve(count * BACK_BLOCK)];
    const most = count < 2 * BACK_BLOCK ? BLOCK : BACK_BLOCK;
    for (let start = 1; start < n; start += most) {
      const block = Math.min(most, n - start);
      const length = start + block - 1;
      const v = reflectors + 8 * start * n;
      kernels.mixReflectors(n, block, length, v, mixed);
      const work = 2 * count * block * length;
      overRuns("reflectBlock", work, count, Math.min(partsFor(work), Math.ceil(count / BACK_BLOCK)), (row, rows) => [
        n,
        block,
        length,
        v,
        mixed,
        rows,
        z + 8 * row * n,
        overlaps + 8 * row * block,
      ]);
    }
  });
}
