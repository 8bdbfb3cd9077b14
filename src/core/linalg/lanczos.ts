import { uniformSource } from "../random";
import { kernels } from "./kernels";
import { createMatrix, leadingColumns, type Matrix } from "./matrix";
import { multiply } from "./multiply";
import { Panels, WIDTH } from "./panels";
import { symmetricEigen } from "./symmetric-eigen";

/** Overwrites the panel at a workspace address with a symmetric operator's image of it. */
export type PanelProduct = (panel: number) => void;

/** A pair has converged when its residual is this share of its eigenvalue. */
const TOLERANCE = 1e-9;
/** A step seldom shrinks the largest residual by more than this factor. */
const FASTEST = 20;
const MAX_RESTARTS = 500;

/** How many panels the basis may hold, to find `count` vectors with a block of `block` panels. */
export function lanczosPanels(count: number, block: number): number {
  return Math.ceil((2 * count) / WIDTH) + 6 + 6 * block;
}

/**
 * The `count` largest eigenvalues of an operator, descending, with their vectors as the first of the returned panels.
 * Block Lanczos with full orthogonalisation and thick restarts: it finds as many copies of a repeated eigenvalue as
 * the block has vectors. Null if it does not converge.
 */
export function lanczos(
  n: number,
  operator: PanelProduct,
  count: number,
  block: number,
): { values: Float64Array; basis: Panels } | null {
  const capacity = lanczosPanels(count, block);
  const wanted = Math.ceil(count / WIDTH);
  const kept = wanted + block + Math.floor((capacity - block - wanted) / 5);
  const basis = new Panels(n, capacity + 1);
  const uniform = uniformSource(1);
  for (let panel = 0; panel < block; panel++) {
    kernels.fillScattered(WIDTH * n, panel + 2, basis.address(panel));
    basis.orthonormalize(panel, uniform);
  }
  // The lower triangle of Qᵀ (−A) Q, negated since the dense solver finds the lowest eigenvalues.
  const side = WIDTH * capacity;
  const projected = new Float64Array(side * side);
  const part = (row: number, rows: number, cols: number): Matrix => {
    const result = createMatrix(WIDTH * rows, WIDTH * cols);
    for (let i = 0, from = WIDTH * row * side; i < result.rows; i++, from += side)
      result.data.set(projected.subarray(from, from + result.cols), i * result.cols);
    return result;
  };

  /** Appends the image of a panel to the basis. In exact arithmetic it has no part along the panels before `first`. */
  function extend(panel: number, first: number): void {
    const added = panel + block;
    basis.copy(panel, added);
    operator(basis.address(added));
    const near = basis.project(added, first);
    basis.copy(added, capacity);
    const all = basis.orthonormalize(added, uniform);
    all.push(basis.overlaps(added, 1, capacity));
    for (let other = panel; other <= added; other++) {
      all[other].forEach((value, e) => {
        const at = (WIDTH * other + Math.floor(e / WIDTH)) * side + WIDTH * panel + (e % WIDTH);
        projected[at] = -value - (near[other - first]?.[e] ?? 0);
      });
    }
  }

  // The projected problem is solved early only where that costs less than the steps it may save.
  const stride = Math.ceil((4 * side * side) / n);
  for (let restart = 0, done = 0, wait = Math.max(kept, stride); restart < MAX_RESTARTS;) {
    extend(done, done < kept + block && restart ? 0 : Math.max(0, done - block));
    const full = ++done + block === capacity;
    if (--wait > 0 && !full) continue;
    const { values, vectors } = symmetricEigen(part(0, done, done), WIDTH * kept);
    // The residual of a Ritz vector lies in the last block, and these are its coordinates there.
    const residuals = multiply(part(done, block, done), vectors);
    const excess = residuals.data.reduce((most, value, e) => {
      const k = e % residuals.cols;
      return k < count && value ? Math.max(most, Math.abs(value / values[k]) / TOLERANCE) : most;
    }, 0);
    wait = Math.max(stride, block * Math.floor(Math.log(excess) / Math.log(FASTEST)));
    if (excess <= 1) {
      basis.combine(leadingColumns(vectors, WIDTH * wanted));
      return { values: values.slice(0, count).map((value) => -value), basis };
    }
    if (!full) continue;
    basis.combine(vectors);
    for (let k = 0; k < block; k++) basis.copy(done + k, kept + k);
    projected.fill(0);
    values.forEach((value, k) => (projected[k * side + k] = value));
    residuals.data.forEach((value, e) => {
      projected[(WIDTH * kept + Math.floor(e / residuals.cols)) * side + (e % residuals.cols)] = value;
    });
    done = kept;
    restart++;
  }
  return null;
}
