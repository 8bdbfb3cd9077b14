import { type Matrix, pickRows, rowOf } from "../linalg/matrix";
import { gram, multiply, multiplyTransposed } from "../linalg/multiply";
import { withRows } from "../linalg/row-products";
import { range } from "../tensor";
import { type Descent, potentialScores, rowDots, unitRows } from "./potential";
import { allowedNodes, type Rules } from "./rules";

export interface Thinning extends Descent {
  /** The allowed nodes, from the last survivor to the first removed: any leading part is a greedy design. */
  ranking: number[];
  kept: Int32Array;
  potential: Float64Array;
}

/** Below twice this many nodes, all scores are kept current; above, only those of this many leaders. */
const SHORTLIST = 384;
const LEAST_BATCH = 64;
/** Scores this close, relatively, are those of twin nodes. Rounding must not decide between them. */
const TIE = 1e-9;

/**
 * The greedy frame-potential design of one factor: removes the node with the highest score until `floor` are left.
 * Scores only fall, so a shortlist of the highest gives exact greedy steps for as long as its best stays above every
 * score outside it. The others then catch up in one matrix product.
 */
export function thin(basis: Matrix, rules: Rules, floor: number): Thinning {
  let nodes = allowedNodes(rules);
  let unit = unitRows(pickRows(basis, nodes));
  let scores = potentialScores(unit);
  const total = nodes.length;
  const pinned = new Set(rules.include);
  const isZero = new Set(nodes.filter((_, i) => rowOf(unit, i).every((value) => value === 0)));
  const priority = new Float64Array(rules.size);
  for (const node of nodes) priority[node] = pinned.has(node) ? NaN : (rules.purse?.costs[node] ?? 1);

  const goal = Math.max(0, total - Math.max(floor, pinned.size, 1));
  const removed = [...isZero].filter((node) => !pinned.has(node)).slice(0, goal);
  const potential = new Float64Array(goal + 1).fill(scores.reduce((a, b) => a + b, 0));
  for (const node of removed) priority[node] = NaN;

  let listed = Math.max(SHORTLIST, total >> 4, 2 * unit.cols);
  while (removed.length < goal) {
    const rank = scores.map((score, i) => score * priority[nodes[i]]);
    const open = range(0, nodes.length).filter((i) => !Number.isNaN(rank[i]));
    const bar =
      open.length > 2 * listed ? Float64Array.from(open, (i) => rank[i]).sort()[open.length - listed] : -Infinity;
    const list = open.filter((i) => rank[i] >= bar - TIE * Math.abs(bar));
    const rows = pickRows(unit, list);
    const listScores = Float64Array.from(list, (i) => scores[i]);
    const weights = Float64Array.from(list, (i) => priority[nodes[i]]);
    const products = new Float64Array(list.length);
    const batch: number[] = [];
    withRows(rows, (times) => {
      // Once half of the list is gone, it pays to drop its rows.
      while (removed.length < goal && batch.length <= list.length / 2) {
        const best = firstHighest(listScores, weights, bar);
        if (best < 0) break;
        potential[removed.length + 1] = Math.max(0, potential[removed.length] - 2 * listScores[best]);
        removed.push(nodes[list[best]]);
        batch.push(list[best]);
        weights[best] = priority[nodes[list[best]]] = NaN;
        times(rowOf(rows, best), products);
        for (let i = 0; i < list.length; i++) listScores[i] -= products[i] * products[i];
      }
    });
    // Nearly equal scores, as on a path, use a list up within a few steps, and catching up would dominate.
    if (batch.length < LEAST_BATCH) listed *= 2;
    const gone = pickRows(unit, batch);
    const rest = open.filter((i) => !Number.isNaN(priority[nodes[i]]));
    const current = new Map(list.map((i, at) => [i, listScores[at]]));
    unit = pickRows(unit, rest);
    const loss = bar === -Infinity ? null : overlap(unit, gone);
    scores = Float64Array.from(rest, (i, at) => (loss ? scores[i] - loss[at] : (current.get(i) as number)));
    nodes = rest.map((i) => nodes[i]);
  }
  const dropped = new Set(removed);
  return {
    ranking: [...allowedNodes(rules).filter((node) => !dropped.has(node)), ...removed.reverse()],
    kept: Int32Array.from(potential, (_, step) => total - step),
    potential,
  };
}

/** The first weighted score that ties with the highest, or -1 where the highest is below `bar`. NaN weights are out. */
function firstHighest(scores: Float64Array, weights: Float64Array, bar: number): number {
  let highest = -Infinity;
  for (let i = 0; i < scores.length; i++) if (scores[i] * weights[i] > highest) highest = scores[i] * weights[i];
  if (highest < bar) return -1;
  const tied = highest - TIE * Math.abs(highest);
  for (let i = 0; i < scores.length; i++) if (scores[i] * weights[i] >= tied) return i;
  return -1;
}

/** Σ_j (u_i · g_j)² for each row u_i, by whichever product is smaller. */
function overlap(unit: Matrix, gone: Matrix): Float64Array {
  return gone.rows < gone.cols ? rowDots(multiplyTransposed(unit, gone)) : rowDots(multiply(unit, gram(gone)), unit);
}
