import { InputError } from "../errors";
import { inWorkspace, kernels, view, zeros } from "./kernels";
import { lanczos, lanczosPanels, type PanelProduct } from "./lanczos";
import { createMatrix } from "./matrix";
import { type Panels, WIDTH } from "./panels";
import { plusDiagonal, rowSums, sparseDiagonal, type SparseMatrix, submatrix, uploadSparse } from "./sparse";
import { minimumDegreeOrder, panelSolver } from "./sparse-cholesky";
import { type Eigenpairs, symmetricEigen } from "./symmetric-eigen";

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
