import { type Matrix, createMatrix, pickRows } from "../linalg/matrix";
import { gram, multiply } from "../linalg/multiply";

/** A factor's potential as nodes are removed one by one. */
export interface Descent {
  kept: ArrayLike<number>;
  potential: ArrayLike<number>;
}

export function dot(a: Float64Array, aStart: number, b: Float64Array, bStart: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[aStart + k] * b[bStart + k];
  return sum;
}

/** The product of each row of `a` with the same row of `b`. */
export function rowDots(a: Matrix, b: Matrix = a): Float64Array {
  return new Float64Array(a.rows).map((_, i) => dot(a.data, i * a.cols, b.data, i * a.cols, a.cols));
}

/** Scales each row to unit length. A row that is zero but for rounding becomes exactly zero. */
export function unitRows(matrix: Matrix): Matrix {
  const squares = rowDots(matrix);
  const negligible = squares.reduce((a, b) => Math.max(a, b), 0) * Number.EPSILON;
  const result = createMatrix(matrix.rows, matrix.cols);
  squares.forEach((square, i) => {
    const scale = square > negligible ? 1 / Math.sqrt(square) : 0;
    for (let e = i * matrix.cols; e < (i + 1) * matrix.cols; e++) result.data[e] = matrix.data[e] * scale;
  });
  return result;
}

/** score[i] = Σ_{j ≠ i} (u_i · u_j)², for unit or zero rows. Their sum is the off-diagonal frame potential. */
export function potentialScores(unit: Matrix): Float64Array {
  const own = rowDots(unit);
  return rowDots(multiply(unit, gram(unit)), unit).map((score, i) => score - own[i]);
}

/** The potential ‖Σ u uᵀ‖² − Σ ‖u‖⁴ of the leading nodes of `order`, at each of the ascending `counts`. */
export function leadingPotentials(unit: Matrix, order: number[], counts: number[]): number[] {
  const sum = createMatrix(unit.cols, unit.cols);
  return counts.map((count, at) => {
    const part = gram(pickRows(unit, order.slice(counts[at - 1] ?? 0, count))).data;
    let diagonal = 0;
    for (let e = 0; e < part.length; e++) sum.data[e] += part[e];
    for (let k = 0; k < unit.cols; k++) diagonal += sum.data[k * (unit.cols + 1)];
    return Math.max(0, dot(sum.data, 0, sum.data, 0, part.length) - diagonal);
  });
}

/** The Welch bound: no `kept` unit vectors of this dimension have a lower off-diagonal potential. */
export function potentialBound(kept: number, dimension: number): number {
  return Math.max(0, (kept * kept) / dimension - kept);
}

/**
 * Interleaves the factors' removals: each step is taken in the factor whose potential falls by the largest fraction,
 * which lowers their product most. `goOn` sees the steps taken per factor, at the start and after each removal.
 */
export function interleave(descents: Descent[], goOn: (steps: number[]) => boolean): number[] {
  const steps = descents.map(() => 0);
  while (goOn(steps)) {
    const drops = descents.map(({ potential }, f) =>
      steps[f] + 1 < potential.length ? 1 - potential[steps[f] + 1] / potential[steps[f]] || 0 : -Infinity,
    );
    const best = Math.max(...drops);
    if (best === -Infinity) break;
    steps[drops.indexOf(best)]++;
  }
  return steps;
}

/** The product of the factors' potentials against the number of nodes kept in all. */
export function jointCurve(curves: Descent[]): { kept: number[]; potential: number[] } {
  const kept: number[] = [];
  const potential: number[] = [];
  interleave(curves, (steps) => {
    kept.push(steps.reduce((sum, step, f) => sum + curves[f].kept[step], 0));
    potential.push(steps.reduce((product, step, f) => product * curves[f].potential[step], 1));
    return true;
  });
  return { kept, potential };
}
