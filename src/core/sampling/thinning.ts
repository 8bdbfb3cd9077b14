import { formsAt } from "../linalg/cholesky";
import { sumOf } from "../linalg/combine";
import {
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
import { type Matrix, pickRows } from "../linalg/matrix";
import { addProduct } from "../linalg/multiply";
import type { Descent } from "./potential";
import { allowedNodes, type Rules } from "./rules";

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
    const weights = upload(free.map((row) => rules.purse?.costs[nodes[row]] ?? 1));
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
