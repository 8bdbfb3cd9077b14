// Householder's reduction of a symmetric matrix to a tridiagonal one, and the way back for its eigenvectors.
import { inParallel, inWorkspace, kernels, overRuns, partsFor, reserve, view } from "./kernels";
import { addProduct } from "./multiply";

/** Reflections are applied this many at a time, as matrix products. */
const BLOCK = 24;
const BACK_BLOCK = 64;
/** The cuts of a sum depend on its size alone, so that the threads do not change it. */
const partsOf = (rows: number): number => (rows < 400 ? 1 : rows < 1600 ? 4 : 8);

/** Works on the lower triangle, from the last row up. Row i is left holding its reflector, padded with zeros. */
export function tridiagonalize(n: number, a: number, diagonal: number, beside: number): void {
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
export function reflectRows(count: number, n: number, reflectors: number, z: number): void {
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
