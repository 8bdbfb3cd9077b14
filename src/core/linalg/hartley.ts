import { cached, createCache } from "../cache";
import { download, inWorkspace, kernels, overRuns, partsFor, reserve, upload } from "./kernels";
import { createMatrix, type Matrix, pickRows } from "./matrix";

/** A transform's cost grows with the sum of its length's prime factors. */
const LARGEST_FACTOR = 61;

const circles = createCache();

/** The cosine and the sine of `count` angles, from `start` on in equal steps. */
function circleOf(count: number, step: number, start = 0): Float64Array {
  return cached(circles, `${count} ${step} ${start}`, () =>
    new Float64Array(2 * count).map((_, e) => (e & 1 ? Math.sin : Math.cos)(start + step * (e >> 1))),
  );
}

function primeFactors(n: number): number[] {
  const factors: number[] = [];
  for (let p = 2, rest = n; rest > 1; p++) for (; rest % p === 0; rest /= p) factors.push(p);
  return factors;
}

/** The least length from `n` on whose transform is about as fast as that of a power of two. */
export function fastLengthAbove(n: number): number {
  return Math.min(...[1, 3, 5].map((odd) => odd * 2 ** Math.max(1, Math.ceil(Math.log2(n / odd)))));
}

/** The greatest length up to `n` that has no large prime factor. It is rarely more than a few below. */
export function fastLengthBelow(n: number): number {
  let length = n;
  while (primeFactors(length).some((factor) => factor > LARGEST_FACTOR)) length--;
  return length;
}

/**
 * The orthonormal Hartley transform of each column. It is its own inverse, and diagonalises every symmetric circulant
 * matrix: rows k and n − k both belong to k cycles.
 */
export function hartley({ rows, cols, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const angles = upload(circleOf(rows, (2 * Math.PI) / rows));
    let [from, to, part] = [upload(data), reserve(data.length), 1];
    for (const radix of primeFactors(rows)) {
      const [work, run] = [2 * radix * data.length, data.length / (part * radix)];
      overRuns("hartleyStage", work, part, partsFor(work), (first, count) => [
        first,
        count,
        part,
        radix,
        run,
        rows,
        angles,
        from,
        to,
      ]);
      [from, to, part] = [to, from, part * radix];
    }
    kernels.scale(data.length, 1 / Math.sqrt(rows), from);
    return { rows, cols, data: download(from, data.length) };
  });
}

/** The orthonormal cosine transform (DCT-II) of each column: its coordinates in the eigenvectors of a path. */
export function cosineTransform(a: Matrix): Matrix {
  const { rows, cols } = a;
  // Makhoul's order: the even rows, then the odd ones backwards.
  const order = new Int32Array(rows);
  for (let t = 0; t < rows; t++) order[t] = 2 * t < rows ? 2 * t : 2 * (rows - t) - 1;
  const circle = circleOf(rows, Math.PI / (2 * rows), Math.PI / 4);
  const { data } = hartley(pickRows(a, order));
  const result = createMatrix(rows, cols);
  result.data.set(data.subarray(0, cols));
  for (let k = 1; k < rows; k++) {
    const [cos, sin] = [circle[2 * k], circle[2 * k + 1]];
    for (let j = 0; j < cols; j++) {
      result.data[k * cols + j] = cos * data[k * cols + j] + sin * data[(rows - k) * cols + j];
    }
  }
  return result;
}
