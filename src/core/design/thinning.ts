import { type Matrix, pickRows, rowOf } from "../linalg/matrix";
import { withRowPool } from "../linalg/row-pool";
import { withRows } from "../linalg/row-products";
import { type Descent, potentialScores, unitRows } from "./potential";
import { allowedNodes, type Rules } from "./rules";

export interface Thinning extends Descent {
  /** The allowed nodes, from the last survivor to the first removed: any leading part is a greedy design. */
  ranking: number[];
  kept: Int32Array;
  potential: Float64Array;
}

/** The nodes that may still go, in the first `count` places: each one's row, score, and the weight of that score. */
interface Candidates {
  count: number;
  rows: number[];
  scores: Float64Array;
  weights: Float64Array;
}

/** The shortlist holds about this many nodes, or this share of them if that is more. */
const SHORTLIST = { least: 128, share: 1 / 24 };
const SAMPLE = 512;
/** Scores this close, relatively, are those of twin nodes. Rounding must not decide between them. */
const TIE = 1e-9;

/**
 * The greedy frame-potential design of one factor: removes the node with the highest score until `floor` are left.
 * Scores only fall, so a shortlist of the highest gives exact greedy steps for as long as its best stays above every
 * score outside it. The others then catch up in one matrix product.
 */
export function thin(basis: Matrix, rules: Rules, floor: number): Thinning {
  const nodes = allowedNodes(rules);
  const unit = unitRows(pickRows(basis, nodes));
  const initial = potentialScores(unit);
  const pinned = new Set(rules.include);
  const goal = Math.max(0, nodes.length - Math.max(floor, pinned.size, 1));
  const free = [...nodes.keys()].filter((row) => !pinned.has(nodes[row]));
  const zero = new Set(free.filter((row) => rowOf(unit, row).every((value) => value === 0)));
  const removed = [...zero].slice(0, goal);
  const potential = new Float64Array(goal + 1).fill(initial.reduce((a, b) => a + b, 0));

  const rows = free.filter((row) => !zero.has(row));
  const scores = Float64Array.from(rows, (row) => initial[row]);
  const weights = Float64Array.from(rows, (row) => rules.purse?.costs[nodes[row]] ?? 1);
  const open = { count: rows.length, rows, scores, weights };
  withRowPool(pickRows(unit, rows), (pool) => {
    while (removed.length < goal) {
      const before = removed.length;
      const places = removeLeaders(unit, open, goal - before, (row, score) => {
        potential[removed.length + 1] = Math.max(0, potential[removed.length] - 2 * score);
        removed.push(row);
      });
      for (const place of places.sort((a, b) => b - a)) {
        pool.drop(place);
        open.count--;
        for (const list of [rows, scores, weights]) list[place] = list[open.count];
      }
      pool.subtractSquares(pickRows(unit, removed.slice(before)), scores);
    }
  });
  const dropped = new Set(removed);
  return {
    ranking: [...nodes.filter((_, row) => !dropped.has(row)), ...removed.reverse().map((row) => nodes[row])],
    kept: Int32Array.from(potential, (_, step) => nodes.length - step),
    potential,
  };
}

/** The places of all candidates at or above a bar, which is set from an even sample of them. */
function shortlist({ count, rows, scores, weights }: Candidates): { places: number[]; bar: number } {
  const share = Math.max(SHORTLIST.least / count, SHORTLIST.share);
  const sample = new Float64Array(Math.min(SAMPLE, count)).map((_, k, { length }) => {
    const place = Math.floor((k * count) / length);
    return scores[place] * weights[place];
  });
  const bar = share < 1 ? sample.sort()[Math.floor((1 - share) * sample.length)] : -Infinity;
  const least = bar - TIE * Math.abs(bar);
  const places: number[] = [];
  for (let place = 0; place < count; place++) if (!(scores[place] * weights[place] < least)) places.push(place);
  return { places: places.sort((a, b) => rows[a] - rows[b]), bar };
}

/** Takes greedy steps within the shortlist, at least one and at most `limit`. Returns the places of those removed. */
function removeLeaders(
  unit: Matrix,
  open: Candidates,
  limit: number,
  onRemove: (row: number, score: number) => void,
): number[] {
  const { places, bar } = shortlist(open);
  const listed = places.map((place) => open.rows[place]);
  const rows = pickRows(unit, listed);
  const scores = new Float64Array(places.map((place) => open.scores[place]));
  const weights = new Float64Array(places.map((place) => open.weights[place]));
  const products = new Float64Array(places.length);
  const batch: number[] = [];
  withRows(rows, (times) => {
    while (batch.length < Math.min(limit, places.length)) {
      const best = firstHighest(scores, weights, bar);
      if (best < 0) break;
      onRemove(listed[best], scores[best]);
      batch.push(places[best]);
      weights[best] = NaN;
      times(rowOf(rows, best), products);
      for (let i = 0; i < scores.length; i++) scores[i] -= products[i] * products[i];
    }
  });
  return batch;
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
