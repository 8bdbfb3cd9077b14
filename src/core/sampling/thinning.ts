import { inWorkspace, kernels, reserve, upload, uploadInts, view, viewInts } from "../linalg/kernels";
import { type Matrix, pickRows } from "../linalg/matrix";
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
    kernels.thinRows(size, cols, unit, free.length, uploadInts(free), weights, steps, order, curve);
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
