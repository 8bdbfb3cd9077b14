import { inWorkspace, kernels, reserve, upload, view } from "../linalg/kernels";
import { type Matrix, createMatrix, pickRows } from "../linalg/matrix";
import { forSlabs, gram, uploadRows } from "../linalg/multiply";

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
  const result = new Float64Array(a.rows);
  forSlabs(a.rows, 2 * a.cols, (start, end) => {
    const [left, out] = [uploadRows(a, start, end), reserve(end - start)];
    kernels.rowDots(end - start, a.cols, left, a === b ? left : uploadRows(b, start, end), out);
    result.set(view(out, end - start), start);
  });
  return result;
}

/** Scales each row to unit length. A row that is zero but for rounding becomes exactly zero. */
export function unitRows({ rows, cols, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const unit = upload(data);
    kernels.normalizeRows(rows, cols, unit, reserve(rows));
    return { rows, cols, data: view(unit, data.length).slice() };
  });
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
