import { InputError } from "../errors";
import { uniformSource } from "../random";
import { inWorkspace, kernels, view, zeros } from "./kernels";
import { createMatrix, leadingColumns, type Matrix } from "./matrix";
import { multiply } from "./multiply";
import { Panels, WIDTH } from "./panels";
import { plusDiagonal, rowSums, sparseDiagonal, type SparseMatrix, submatrix, uploadSparse } from "./sparse";
import { minimumDegreeOrder, panelSolver } from "./sparse-cholesky";
import { type Eigenpairs, symmetricEigen } from "./symmetric-eigen";

/** Overwrites the panel at a workspace address with a symmetric operator's image of it. */
export type PanelProduct = (panel: number) => void;

/** A pair has converged when its residual is this share of its eigenvalue. */
const TOLERANCE = 1e-9;
/** A step seldom shrinks the largest residual by more than this factor. */
const FASTEST = 20;
const MAX_RESTARTS = 500;

/** How many panels the basis may hold, to find `count` vectors with a block of `block` panels. */
function lanczosPanels(count: number, block: number): number {
  return Math.ceil((2 * count) / WIDTH) + 6 + 6 * block;
}

/**
 * The `count` largest eigenvalues of an operator, descending, with their vectors as the first of the returned panels.
 * Block Lanczos with full orthogonalisation and thick restarts: it finds as many copies of a repeated eigenvalue as
 * the block has vectors. Null if it does not converge.
 */
function lanczos(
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

/** The dense solver is faster once the Lanczos basis would span this share of the space. */
const DENSE_SHARE = 1 / 4;
/** Transformed eigenvalues this close, relatively, count as copies of one. */
const REPEATED = 1e-5;
const MAX_DEGREE = 60;

/** The `count` lowest eigenvalues, ascending, of a sparse positive semi-definite matrix, and the first `width` vectors. */
export function lowestEigenpairs(matrix: SparseMatrix, count: number, width = count): Eigenpairs {
  const n = matrix.rows;
  const fits = (block: number): boolean => WIDTH * lanczosPanels(count, block) < DENSE_SHARE * n;
  if (!fits(1)) return symmetricEigen(matrix, count, width);
  // Graphs of places and surfaces factor within this much work. Well-connected ones do not, and need no inverse.
  const order = minimumDegreeOrder(matrix, 20 * Math.sqrt(n) * matrix.values.length);
  const unit = sparseDiagonal(matrix).reduce((sum, value) => sum + value, 0) / n || 1;
  const scaled = order ? submatrix(matrix, order) : { ...matrix, values: matrix.values.slice() };
  for (let e = 0; e < scaled.values.length; e++) scaled.values[e] *= 1 / unit;
  for (let block = 1; fits(block); block *= 2) {
    const pairs = inWorkspace(() => {
      const operator = order ? shiftedInverse(scaled, count) : chebyshevFilter(scaled, count);
      const found = lanczos(n, operator, count, block);
      if (!found)
        throw new InputError(
          `this graph's ${count} lowest frequencies are too close together to tell apart. Use edge weights of a narrower range, or the shift "normalized-laplacian".`,
        );
      const { values, basis } = found;
      return mayLackCopies(values, WIDTH * block) ? null : eigenpairsOf(scaled, basis, count, width, order);
    });
    if (pairs) return { ...pairs, values: pairs.values.map((value) => value * unit) };
  }
  return symmetricEigen(matrix, count, width);
}

/** A value found as often as the block has vectors may have more copies, which belong before the values after it. */
function mayLackCopies(values: Float64Array, blockVectors: number): boolean {
  const same = (a: number, b: number): boolean => values[a] - values[b] <= REPEATED * values[a];
  return values.some(
    (_, k) => k + blockVectors < values.length && same(k, k + blockVectors - 1) && !same(k, values.length - 1),
  );
}

/** (A + σ I)⁻¹, with σ about the last wanted eigenvalue of a path, the graph whose eigenvalues rise most slowly. */
function shiftedInverse(matrix: SparseMatrix, count: number): PanelProduct {
  const shift = Math.max(1e-9, (count / matrix.rows) ** 2);
  return panelSolver(matrix, shift);
}

/** Gershgorin's bound on the largest eigenvalue. */
export function spectralBound(matrix: SparseMatrix): number {
  return rowSums(matrix, { absolute: true }).reduce((a, b) => Math.max(a, b), 0);
}

/** A Chebyshev polynomial of A that stays within ±1 above a cut, and grows fast below it, where the wanted values lie. */
function chebyshevFilter(matrix: SparseMatrix, count: number): PanelProduct {
  const diagonal = sparseDiagonal(matrix);
  const lightest = Int32Array.from(diagonal.keys()).sort((a, b) => diagonal[a] - diagonal[b]);
  // By Cauchy's interlacing, no wanted eigenvalue exceeds the largest of a principal submatrix of `count` rows.
  const cut = Math.max(1.05 * spectralBound(submatrix(matrix, lightest.subarray(0, count))), 1e-3);
  const top = Math.max(spectralBound(matrix), 1.5 * cut);
  // X maps [cut, top] onto [1, −1], and the degree is the one that takes the eigenvalue 0 to about e⁸.
  const [centre, radius] = [(top + cut) / 2, (top - cut) / 2];
  const degree = Math.min(MAX_DEGREE, Math.ceil(8 / Math.acosh(centre / radius)));
  const doubled = uploadSparse(plusDiagonal(matrix, -2 / radius, (2 * centre) / radius));
  const length = WIDTH * matrix.rows;
  const spare = zeros(length);
  return (panel) => {
    // T₁ = X T₀, and T_{k+1} = 2 X T_k − T_{k−1}
    let [older, newer] = [spare, panel];
    for (let k = 0; k < degree; k++) {
      kernels.sparseTimes(...doubled, newer, k ? -1 : 0, k ? 1 : 0.5, older);
      [older, newer] = [newer, older];
    }
    view(panel, length).set(view(newer, length));
  };
}

/** Reads the vectors out in the nodes' own order, each with its Rayleigh quotient. */
function eigenpairsOf(
  matrix: SparseMatrix,
  basis: Panels,
  count: number,
  cols: number,
  order: Int32Array | null,
): Eigenpairs {
  const n = matrix.rows;
  const [values, vectors] = [new Float64Array(count), createMatrix(n, cols)];
  const stored = uploadSparse(matrix);
  const spare = Math.ceil(count / WIDTH);
  for (let panel = 0; panel < spare; panel++) {
    kernels.sparseTimes(...stored, basis.address(panel), 0, 1, basis.address(spare));
    const quotients = basis.overlaps(panel, 1, spare);
    const width = Math.min(WIDTH, count - WIDTH * panel);
    for (let j = 0; j < width; j++) values[WIDTH * panel + j] = quotients[j * (WIDTH + 1)];
  }
  const entries = view(basis.address(0), spare * WIDTH * n);
  for (let i = 0; i < n; i++) {
    const at = (order ? order[i] : i) * cols;
    for (let j = 0; j < cols; j++) vectors.data[at + j] = entries[(j & -WIDTH) * n + WIDTH * i + (j % WIDTH)];
  }
  // Only copies of one eigenvalue can be out of order, by rounding.
  return { values: values.sort(), vectors };
}
