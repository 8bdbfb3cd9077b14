import { derive } from "../../cache";
import { nearestTo, spreadOf } from "../../graph/tiles";
import { allowedNodes, noRules, pack, Picks, type Rules, rulesOn } from "../../selection/rules";
import { bestNode } from "../../selection/search";
import { range } from "../../tensor";
import type { KernelCovariance } from "./matern";
import { VarianceReduction } from "./variance-reduction";

/** Of more candidates, this many are searched first, and then as many around the picks. */
const POOL = 1200;
/** Of more nodes, the expected error is averaged over an even spread of this many. */
const TARGETS = 3000;
/** Exchanges stop after about this many multiplications, so that the result never depends on the clock. */
const EXCHANGE_WORK = 2e9;
const EXCHANGE_PASSES = 6;

function targetsOf({ positions }: KernelCovariance, measured: number, size = positions.rows): number[] {
  const count = Math.max(TARGETS, 4 * measured);
  return derive(positions, `targets ${size} ${count}`, () => spreadOf(positions, range(0, size), count));
}

function grow(outlook: VarianceReduction, picks: Picks): void {
  while (!picks.full) {
    const node = bestNode(picks, (candidate) => outlook.gain(candidate));
    if (node < 0) return;
    picks.add(node);
    outlook.add(node);
  }
}

/** Adds to `start` from the pool, and then exchanges. Returns the nodes besides the fixed ones. */
function search(
  covariance: KernelCovariance,
  rules: Rules,
  fixed: readonly number[],
  pool: number[],
  start: number[],
  count: number,
): number[] {
  const outlook = new VarianceReduction(covariance, fixed, pool, targetsOf(covariance, fixed.length));
  const local = rulesOn(rules, [...pool, ...fixed]);
  const picks = new Picks(local, count, range(pool.length, pool.length + fixed.length));
  for (const node of start.map((node) => pool.indexOf(node))) {
    picks.add(node);
    outlook.add(node);
  }
  grow(outlook, picks);
  const [pinned, free] = [new Set(local.include), count - fixed.length];
  const passes = picks.full
    ? Math.min(EXCHANGE_PASSES, EXCHANGE_WORK / (free ** 2 * (6 * pool.length + free ** 2 / 10)))
    : 0;
  for (let pass = 1, moved = true; pass <= passes && moved; pass++) {
    moved = false;
    for (const node of picks.nodes.filter((picked) => !pinned.has(picked))) {
      picks.remove(node);
      outlook.remove(node);
      let best = bestNode(picks, (candidate) => outlook.gain(candidate));
      if (best < 0 || !(outlook.gain(best) > outlook.gain(node) * (1 + 1e-6))) best = node;
      moved ||= best !== node;
      picks.add(best);
      outlook.add(best);
    }
  }
  return picks.nodes.filter((node) => node < pool.length).map((node) => pool[node]);
}

/** `count` nodes, the included among them, that leave the least mean error variance found. Fewer where the rules leave no room. */
export function bestNodes(covariance: KernelCovariance, rules: Rules, count: number): number[] {
  const { positions } = covariance;
  const { include } = rules;
  if (count <= include.length) return [...include];
  const pinned = new Set(include);
  const open = allowedNodes(rules).filter((node) => !pinned.has(node));
  const size = Math.max(POOL, 2 * count);
  const isOpen = new Set(open);
  const needed = (rules.quotas ?? []).flatMap(({ nodes, least }) =>
    least
      ? spreadOf(
          positions,
          nodes.filter((node) => isOpen.has(node)),
          10 * least,
        )
      : [],
  );
  const pool = [...new Set([...spreadOf(positions, open, size), ...needed])];
  let added = search(covariance, rules, include, pool, [], count);
  const stuck = include.length + added.length < count;
  // A greedy choice can leave no room for the last nodes, where a dense packing still does.
  if (stuck) added = pack(rules, count).filter((node) => !pinned.has(node));
  if (stuck || pool.length < open.length) {
    const each = Math.ceil(Math.min(size / added.length, (4 * open.length) / pool.length));
    const near = stuck ? pool : added.flatMap((node) => nearestTo(positions, open, node, each));
    added = search(covariance, rules, include, [...new Set([...added, ...near])], added, count);
  }
  return [...include, ...added];
}

/** The nodes in the order of their use, each the best of those left. */
export function inOrderOfUse(
  covariance: KernelCovariance,
  fixed: readonly number[],
  nodes: readonly number[],
): number[] {
  const picks = new Picks(noRules(nodes.length), nodes.length);
  grow(new VarianceReduction(covariance, fixed, nodes, targetsOf(covariance, fixed.length)), picks);
  return picks.nodes.map((at) => nodes[at]);
}

/** The expected RMSE over the first `size` nodes with the fixed ones measured (infinite with none), and after each addition. */
export function expectedErrors(
  covariance: KernelCovariance,
  fixed: readonly number[],
  added: readonly number[],
  size?: number,
): number[] {
  if (!fixed.length)
    return [Infinity, ...(added.length ? expectedErrors(covariance, [added[0]], added.slice(1), size) : [])];
  const targets = targetsOf(covariance, fixed.length, size);
  const outlook = new VarianceReduction(covariance, fixed, added, targets);
  return range(0, added.length + 1).map((count) => {
    if (count) outlook.add(count - 1);
    return Math.sqrt((covariance.kernel.variance * Math.max(0, outlook.total())) / targets.length);
  });
}
