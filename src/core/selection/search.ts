// The one search: greedy forward selection, then exchanges of one node at a time (Fedorov, 1972). It knows no model.
import { noRules, pack, Picks, type Rules, rulesOn } from "./rules";

/** What measuring each candidate would be worth, kept current as nodes come and go. */
export interface Gains {
  gain(node: number): number;
  add(node: number): void;
  remove(node: number): void;
  /** Returns what undoes all later changes, where that is cheaper or more exact than making them backwards. */
  checkpoint?(): () => void;
  /** Given where the highest gain is not sure to lower the loss most. Each exchange is then verified by it. */
  loss?(): number;
}

/** A model's own fall in expected squared error, for lists of nodes. */
export interface ErrorGains {
  /** The free nodes worth trying; null where the model's frame serves better. */
  shortlist(rules: Rules, count: number): number[] | null;
  /** The free nodes near those added, where the shortlist passed over some. */
  surroundings?(rules: Rules, count: number, added: number[]): number[];
  /** The multiplications in one pass of exchanges. */
  exchangeWork(candidates: number, free: number, count: number): number;
  /** The gains of the candidates, by their place in that list, once `measured` are known. They hold while `use` runs. */
  over<T>(candidates: number[], measured: readonly number[], count: number, use: (gains: Gains) => T): T;
}

/** Equal candidates differ by rounding alone, which must not choose between them. */
const TIE = 1e-7;
/** Exchanges stop after about this many multiplications, so that the result never depends on the clock. */
const EXCHANGE_WORK = 2e9;
const EXCHANGE_PASSES = 12;

export function affordablePasses(work: number): number {
  return Math.min(EXCHANGE_PASSES, Math.floor(EXCHANGE_WORK / work));
}

/** The admitted node of highest gain, or -1. An `incumbent` stays unless another is better. */
export function bestNode(picks: Picks, gain: (node: number) => number, incumbent = -1): number {
  const admits = picks.admission();
  let best = incumbent;
  let bar = incumbent < 0 ? -Infinity : gain(incumbent) * (1 + TIE);
  for (let node = 0; node < picks.rules.size; node++) {
    const value = admits(node) ? gain(node) : -Infinity;
    if (value > bar) [best, bar] = [node, value + TIE * Math.abs(value)];
  }
  return best;
}

/** The weights on a gain to search by: none and, under a limit on the cost, one over each node's cost. */
export function weightings({ budget }: Rules): ((node: number) => number)[] {
  return budget ? [() => 1, (node) => 1 / (budget.costs[node] + 1e-12)] : [() => 1];
}

/** Adds the best node until the picks are full or the rules allow no more. Returns the sum of the gains. */
export function grow(gains: Gains, picks: Picks, weight?: (node: number) => number, onAdded?: () => void): number {
  let gained = 0;
  while (!picks.full) {
    const node = bestNode(picks, (candidate) => gains.gain(candidate) * (weight?.(candidate) ?? 1));
    if (node < 0) break;
    gained += gains.gain(node);
    picks.add(node);
    gains.add(node);
    onAdded?.();
  }
  return gained;
}

/** Takes each free node out in turn and puts the best one in, which may be the same. Returns what that gained. */
export function exchange(gains: Gains, picks: Picks): number {
  const pinned = new Set(picks.rules.include);
  let gained = 0;
  for (const node of picks.nodes.filter((picked) => !pinned.has(picked))) {
    const before = gains.loss?.();
    const restore = gains.checkpoint?.() ?? ((): void => gains.add(node));
    picks.remove(node);
    gains.remove(node);
    const best = bestNode(picks, (candidate) => gains.gain(candidate), node);
    const more = gains.gain(best) - gains.gain(node);
    if (best !== node) gains.add(best);
    const isBetter = best !== node && !(gains.loss && gains.loss() > (before as number));
    if (isBetter) gained += more;
    else restore();
    picks.add(isBetter ? best : node);
  }
  return gained;
}

/** Grows from the nodes of `start` among the others, and exchanges. Returns the nodes besides the included. */
function searchAmong(model: ErrorGains, rules: Rules, count: number, start: number[], others: number[]): number[] {
  const candidates = [...new Set([...start, ...others])];
  const local = rulesOn(rules, [...candidates, ...rules.include]);
  const passes = affordablePasses(model.exchangeWork(candidates.length, count - rules.include.length, count));
  const searches = weightings(local).map((weight) =>
    model.over(candidates, rules.include, count, (gains) => {
      const picks = new Picks(local, count, [...local.include, ...start.keys()]);
      for (const at of start.keys()) gains.add(at);
      let gained = grow(gains, picks, weight);
      for (let pass = 0, more = Infinity; picks.full && pass < passes && more > 0; pass++) {
        more = exchange(gains, picks);
        gained += more;
      }
      return { added: picks.nodes.flatMap((at) => candidates[at] ?? []), gained: picks.full ? gained : -Infinity };
    }),
  );
  return searches.reduce((a, b) => (b.gained > a.gained ? b : a)).added;
}

/** Up to `count` nodes, the included among them, that leave the least expected error found; null without a shortlist. */
export function searchShortlist(model: ErrorGains, rules: Rules, count: number): number[] | null {
  const { include } = rules;
  if (count <= include.length) return [...include];
  const shortlist = model.shortlist(rules, count);
  if (!shortlist) return null;
  let added = searchAmong(model, rules, count, [], shortlist);
  // A greedy choice can leave no room for the last nodes, where a dense packing still does.
  const isStuck = include.length + added.length < count;
  if (isStuck) added = pack(rules, count).slice(include.length);
  const others = isStuck ? shortlist : model.surroundings?.(rules, count, added);
  if (others?.length) added = searchAmong(model, rules, count, added, others);
  return [...include, ...added];
}

/** The nodes in the order of their use, each the best of those left. */
export function inOrderOfGain(model: ErrorGains, measured: readonly number[], nodes: number[]): number[] {
  const picks = new Picks(noRules(nodes.length), nodes.length);
  model.over(nodes, measured, measured.length + nodes.length, (gains) => grow(gains, picks));
  return picks.nodes.map((at) => nodes[at]);
}
