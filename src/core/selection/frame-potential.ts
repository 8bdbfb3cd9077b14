// The paper's selection: greedy removal by frame potential (Ortiz-Jiménez et al., 2018; Ranieri et al., 2014).
import { derive, fingerprint } from "../cache";
import { formsAt } from "../linalg/cholesky";
import {
  download,
  inWorkspace,
  kernels,
  overRuns,
  partsFor,
  reserve,
  upload,
  uploadInts,
  view,
  viewInts,
  zeros,
} from "../linalg/kernels";
import { createMatrix, dot, type Matrix, pickRows, sumOf } from "../linalg/matrix";
import { addProduct, gram } from "../linalg/multiply";
import { range } from "../tensor";
import { allowedNodes, noRules, type Rules } from "./rules";

/** A factor's potential as nodes are removed one by one. */
export interface Descent {
  kept: ArrayLike<number>;
  potential: ArrayLike<number>;
}

/** Scales each row to unit length. A row that is zero but for rounding becomes exactly zero. */
export function unitRows({ rows, cols, data }: Matrix): Matrix {
  return inWorkspace(() => {
    const unit = upload(data);
    kernels.normalizeRows(rows, cols, unit, reserve(rows));
    return { rows, cols, data: download(unit, data.length) };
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

export interface Thinning extends Descent {
  /** The allowed nodes, from the last survivor to the first removed: any leading part is a greedy design. */
  ranking: number[];
  kept: Int32Array;
  potential: Float64Array;
}

/**
 * The greedy frame-potential design of one factor: removes the node with the highest score, weighted by its cost, until
 * `floor` are left. Rows of zero length go first.
 */
export function thin(basis: Matrix, rules: Rules, floor: number): Thinning {
  const nodes = allowedNodes(rules);
  const [size, { cols }] = [nodes.length, basis];
  const pinned = new Set(rules.include);
  const goal = Math.max(0, size - Math.max(floor, pinned.size, 1));
  const [kept, potential] = [new Int32Array(goal + 1), new Float64Array(goal + 1)];
  const removed = inWorkspace(() => {
    const [unit, squares] = [upload((size < basis.rows ? pickRows(basis, nodes) : basis).data), reserve(size)];
    kernels.normalizeRows(size, cols, unit, squares);
    const [zero, free]: number[][] = [[], []];
    view(squares, size).forEach((square, row) => pinned.has(nodes[row]) || (square ? free : zero).push(row));
    const first = zero.slice(0, goal);
    const steps = goal - first.length;
    const [order, curve] = [reserve(steps / 2), reserve(steps + 1)];
    const weights = upload(free.map((row) => rules.budget?.costs[nodes[row]] ?? 1));
    const gram = zeros(cols * cols);
    addProduct({ sizes: [cols, cols, size], factor: 1, lower: true }, [unit, 1, cols], [unit, cols, 1], [gram, cols]);
    // A row's own term is 1. A row of zeros has none, and no other.
    const scores = formsAt(size, cols, unit, gram).map((sum) => Math.max(0, sum - 1));
    view(curve, 1)[0] = sumOf(scores);
    const bounds = zeros(free.length + 8);
    view(bounds, free.length).set(free.map((row) => scores[row]));
    const rough = kernels.startThinning(cols, unit, gram, free.length, uploadInts(free), weights, bounds);
    const [batch, terms] = [reserve(kernels.roughLength(cols, cols)), reserve(4)];
    for (let done = 0; done < steps;) {
      const count = kernels.removeBatch(steps - done, order + 4 * done, curve + 8 * done);
      if (count) {
        kernels.roundBatch(count, batch, terms);
        const [lines, scale, margin, lift] = view(terms, 4);
        const open = free.length - done;
        const work = (open * lines * cols) / 4;
        overRuns("lowerRoughly", work, open, partsFor(work), (start, length) => [
          start,
          length,
          cols,
          rough,
          lines,
          batch,
          scale,
          margin,
          lift,
          bounds,
        ]);
      }
      kernels.closeRound(count);
      done += count;
    }
    potential.fill(view(curve, 1)[0]).set(view(curve, steps + 1), first.length);
    return first.concat(Array.from(viewInts(order, steps)));
  });
  for (let step = 0; step <= goal; step++) kept[step] = size - step;
  const gone = new Uint8Array(size);
  for (const row of removed) gone[row] = 1;
  return {
    ranking: nodes.filter((_, row) => !gone[row]).concat(removed.reverse().map((row) => nodes[row])),
    kept,
    potential,
  };
}

/** The off-diagonal frame potential of unit rows of length `dimension`, as nodes are removed down to the design. */
export interface PotentialCurve {
  dimension: number;
  /** Descending. */
  kept: Int32Array;
  potential: Float64Array;
}

function isUnbound({ tooClose, budget, quotas }: Rules): boolean {
  return !tooClose && !budget && !quotas?.length;
}

/** The order of removal depends on no count, so one thinning serves all that are not below the dimension. */
export function thinningOf(directions: Matrix, rules: Rules): Thinning {
  const floor = isUnbound(rules) ? directions.cols : 1;
  if (rules.budget) return thin(directions, rules, floor);
  const key = fingerprint(...[rules.include, allowedNodes(rules)].map((nodes) => Int32Array.from(nodes)));
  return derive(directions, `thinning ${floor} ${rules.include.length} ${key}`, () => thin(directions, rules, floor));
}

/** The curve of a design that was not found by thinning runs over at most about this many nodes besides the picked. */
const CURVE_NODES = 2000;

/** The greedy descent that ends at the picked nodes. Where they were `thinned`, it may be the one that found them. */
export function curveTo(directions: Matrix, rules: Rules, picked: number[], thinned: boolean): PotentialCurve {
  const descend = (): Thinning => {
    const spared = new Set(picked);
    const allowed = new Set(allowedNodes({ ...rules, tooClose: null }));
    const step = Math.ceil(rules.size / CURVE_NODES);
    const exclude = range(0, rules.size).filter((node) => !spared.has(node) && (node % step || !allowed.has(node)));
    return thin(directions, { ...noRules(rules.size), include: picked, exclude }, 1);
  };
  const { kept, potential } = thinned && isUnbound(rules) ? thinningOf(directions, rules) : descend();
  const end = kept[0] - picked.length + 1;
  return { dimension: directions.cols, kept: kept.slice(0, end), potential: potential.slice(0, end) };
}
