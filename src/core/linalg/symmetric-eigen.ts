import { inWorkspace, kernels, reserve, upload, view, zeros } from "./kernels";
import { type Matrix, transpose } from "./matrix";
import { type Tridiagonal, tridiagonalEigen, tridiagonalEigenvalues } from "./tridiagonal";

export interface Eigenpairs {
  values: Float64Array;
  /** One orthonormal column for each value. */
  vectors: Matrix;
}

/** Reflections are applied this many at a time, as matrix products. */
const BLOCK = 24;

/** The `count` lowest eigenvalues, ascending, with their vectors. Only the lower triangle is read. */
export function symmetricEigen(a: Matrix, count = a.rows): Eigenpairs {
  const n = a.rows;
  return inWorkspace(() => {
    const { matrix, unit } = uploadScaled(a);
    const { values, rows } = tridiagonalEigen(tridiagonalize(n, matrix), count);
    for (let start = 1; start < n; start += BLOCK) {
      reflectRows(rows, count, n, matrix + 8 * start * n, start, Math.min(BLOCK, n - start));
    }
    const vectors = transpose({ rows: count, cols: n, data: view(rows, count * n) });
    return { values: values.map((value) => value * unit), vectors };
  });
}

/** All eigenvalues, ascending. */
export function symmetricEigenvalues(a: Matrix): Float64Array {
  return inWorkspace(() => {
    const { matrix, unit } = uploadScaled(a);
    return tridiagonalEigenvalues(tridiagonalize(a.rows, matrix)).map((value) => value * unit);
  });
}

/** With a largest entry of 1, squares cannot overflow and tolerances can be absolute. */
function uploadScaled({ data }: Matrix): { matrix: number; unit: number } {
  let unit = 1e-300;
  for (let e = 0; e < data.length; e++) unit = Math.max(unit, Math.abs(data[e]));
  const matrix = upload(data);
  kernels.scale(data.length, 1 / unit, matrix);
  return { matrix, unit };
}

/** Turns x into the v for which I − v vᵀ maps x onto its last axis, and returns the image's coordinate there. */
function makeReflector(length: number, x: number): number {
  const entries = view(x, length);
  const last = entries[length - 1];
  const others = kernels.dot(length - 1, x, x);
  if (others < Number.EPSILON ** 4) {
    entries.fill(0);
    return last;
  }
  const image = (last > 0 ? -1 : 1) * Math.sqrt(others + last * last);
  entries[length - 1] -= image;
  kernels.scale(length, 1 / Math.sqrt(image * (image - last)), x);
  return image;
}

/** Householder's reduction, from the last row up. Row i is left holding its reflector, padded with zeros. */
function tridiagonalize(n: number, matrix: number): Tridiagonal {
  const { addProduct, addScaled, dot, symmetricTimes } = kernels;
  const [diagonal, beside] = [new Float64Array(n), new Float64Array(n)];
  const images = reserve(BLOCK * n);
  const [a, pending] = [view(matrix, n * n), view(images, BLOCK * n)];
  for (let end = n; end > 0; end -= BLOCK) {
    const start = Math.max(0, end - BLOCK);
    const v = (i: number): number => matrix + 8 * i * n;
    const w = (i: number): number => images + 8 * (i - start) * n;
    // Each reflection is A ← A − v wᵀ − w vᵀ. Within a block, only the row at hand is brought up to date.
    for (let i = end - 1; i >= start; i--) {
      for (let j = i + 1; j < end; j++) {
        addScaled(i + 1, -a[j * n + i], w(j), v(i));
        addScaled(i + 1, -pending[(j - start) * n + i], v(j), v(i));
      }
      diagonal[i] = a[i * n + i];
      a.fill(0, i * n + i, (i + 1) * n);
      if (i === 0) break;
      beside[i - 1] = makeReflector(i, v(i));
      // w = A v − ½ (vᵀ A v) v
      symmetricTimes(i, matrix, n, v(i), w(i));
      for (let j = i + 1; j < end; j++) {
        addScaled(i, -dot(i, w(j), v(i)), v(j), w(i));
        addScaled(i, -dot(i, v(j), v(i)), w(j), w(i));
      }
      addScaled(i, -dot(i, v(i), w(i)) / 2, v(i), w(i));
    }
    addProduct(start, start, end - start, -1, v(start), 1, n, images, n, 1, matrix, n, 1);
    addProduct(start, start, end - start, -1, images, 1, n, v(start), n, 1, matrix, n, 1);
  }
  return { diagonal, beside };
}

/** Applies the reflectors of the rows from `start` on, in order: Z ← Z − (Z Vᵀ) U, with u_j = v_j − Σ_{k>j} (v_j·v_k) u_k. */
function reflectRows(z: number, count: number, n: number, reflectors: number, start: number, block: number): void {
  const length = start + block - 1;
  inWorkspace(() => {
    const [mixed, overlaps] = [reserve(block * n), zeros(count * block)];
    view(mixed, block * n).set(view(reflectors, block * n));
    for (let j = block - 2; j >= 0; j--) {
      for (let k = j + 1; k < block; k++) {
        const overlap = kernels.dot(length, reflectors + 8 * j * n, reflectors + 8 * k * n);
        kernels.addScaled(length, -overlap, mixed + 8 * k * n, mixed + 8 * j * n);
      }
    }
    kernels.addProduct(count, block, length, 1, z, n, 1, reflectors, 1, n, overlaps, block, 0);
    kernels.addProduct(count, length, block, -1, overlaps, block, 1, mixed, n, 1, z, n, 0);
  });
}
