import { range } from "../tensor";
import { brokenQuotas, type Quota, QuotaPlan } from "./quotas";

/** What a factor's picked nodes must obey, whatever the method. */
export interface Rules {
  size: number;
  include: readonly number[];
  exclude: readonly number[];
  /** Whether two nodes are too close to both be picked; null without a least spacing. */
  tooClose: ((a: number, b: number) => boolean) | null;
  /** Each node's cost and the most that the picked ones may cost; null unless the budget is a cost. */
  budget: { costs: Float64Array; limit: number } | null;
  quotas?: readonly Quota[];
}

export function noRules(size: number): Rules {
  return { size, include: [], exclude: [], tooClose: null, budget: null };
}

/** The nodes that may be picked: not excluded, and not too close to an included one. */
export function allowedNodes({ size, include, exclude, tooClose }: Rules): number[] {
  const excluded = new Set(exclude);
  return range(0, size).filter(
    (node) => !excluded.has(node) && !(tooClose && include.some((other) => other !== node && tooClose(node, other))),
  );
}

/** The allowed nodes besides the included. */
export function freeNodes(rules: Rules): number[] {
  const pinned = new Set(rules.include);
  return allowedNodes(rules).filter((node) => !pinned.has(node));
}

/** The same rules for a shortlist, whose nodes are numbered by their place in it. It must hold the included. */
export function rulesOn({ include, exclude, tooClose, budget, quotas }: Rules, shortlist: readonly number[]): Rules {
  const position = new Map(shortlist.map((node, at) => [node, at]));
  const local = (nodes: readonly number[]): number[] => nodes.flatMap((node) => position.get(node) ?? []);
  return {
    size: shortlist.length,
    include: local(include),
    exclude: local(exclude),
    tooClose: tooClose && ((a, b) => tooClose(shortlist[a], shortlist[b])),
    budget: budget && { ...budget, costs: Float64Array.from(shortlist, (node) => budget.costs[node]) },
    quotas: quotas?.map((quota) => ({ ...quota, nodes: local(quota.nodes) })),
  };
}

/** A set of nodes under construction, which knows what the rules still let it take. It starts with the included. */
export class Picks {
  readonly nodes: number[] = [];
  /** For each node, the number of reasons against it. */
  private readonly vetoes: Int32Array;
  private readonly cheapest: number[];
  private readonly plan: QuotaPlan | null;
  private spent = 0;

  constructor(
    readonly rules: Rules,
    /** The count to reach: money for the nodes still to come is held back, and so are the places that quotas need. */
    readonly count: number,
    start: readonly number[] = rules.include,
  ) {
    this.vetoes = new Int32Array(rules.size);
    for (const node of rules.exclude) this.vetoes[node]++;
    const costs = rules.budget?.costs;
    this.cheapest = costs ? allowedNodes(rules).sort((a, b) => costs[a] - costs[b]) : [];
    this.plan = rules.quotas?.length ? new QuotaPlan(rules.quotas, rules.size) : null;
    for (const node of start) this.add(node);
  }

  get full(): boolean {
    return this.nodes.length >= this.count;
  }

  /** Returns a test of whether a node may be added now. It holds until the set changes. */
  admission(): (node: number) => boolean {
    const { vetoes, rules } = this;
    const left = this.count - this.nodes.length;
    const planned = this.plan?.admission(vetoes, Math.max(0, left));
    const open = (node: number): boolean => vetoes[node] === 0 && (!planned || planned(node));
    if (!rules.budget) return open;
    const { costs, limit } = rules.budget;
    let [spare, dearest] = [limit * (1 + 1e-12) - this.spent, 0];
    for (let at = 0, held = 0; at < this.cheapest.length && held < left; at++) {
      if (vetoes[this.cheapest[at]]) continue;
      dearest = costs[this.cheapest[at]];
      spare -= dearest;
      held++;
    }
    return (node) => Math.max(0, costs[node] - dearest) <= spare && open(node);
  }

  add(node: number): void {
    this.nodes.push(node);
    this.account(node, 1);
  }

  remove(node: number): void {
    this.nodes.splice(this.nodes.indexOf(node), 1);
    this.account(node, -1);
  }

  private account(node: number, sign: number): void {
    const { size, tooClose, budget } = this.rules;
    this.vetoes[node] += sign;
    this.plan?.account(node, sign);
    if (budget) this.spent += sign * budget.costs[node];
    if (!tooClose) return;
    for (let other = 0; other < size; other++) if (other !== node && tooClose(node, other)) this.vetoes[other] += sign;
  }
}

function take(picks: Picks, preference: Iterable<number>, most = Infinity): void {
  let admits = picks.admission();
  for (const node of preference) {
    if (picks.full || most <= 0) return;
    if (!admits(node)) continue;
    picks.add(node);
    most--;
    admits = picks.admission();
  }
}

/** Takes up to `count` nodes in order of preference, passing over those that the rules refuse. */
export function admit(preference: readonly number[], rules: Rules, count: number): number[] {
  const attempt = (needy: readonly Quota[]): number[] => {
    const picks = new Picks(rules, count);
    for (const { nodes, least } of needy) {
      const members = new Set(nodes);
      const inside = (node: number): boolean => members.has(node);
      take(picks, preference.filter(inside), least - picks.nodes.filter(inside).length);
    }
    // The quotas' plan changes as it goes, and may find a place for a node that was passed over.
    for (let before = -1; !picks.full && before < picks.nodes.length;) {
      before = rules.quotas?.length ? picks.nodes.length : Infinity;
      take(picks, preference);
    }
    return picks.nodes;
  };
  const plain = attempt([]);
  const needy = rules.quotas?.filter(({ least }) => least > 0) ?? [];
  if (plain.length >= count || !needy.length) return plain;
  // Spacing or costs used up what a group needed, so the groups choose first, the smallest before the others.
  const second = attempt(needy.sort((a, b) => a.nodes.length - b.nodes.length));
  return second.length > plain.length ? second : plain;
}

/** Crowding is counted against at most about this many nodes. */
const CROWD_SAMPLE = 2000;

/** Orders in which many nodes fit: the cheapest first, and those that crowd out the fewest others. */
function* packingOrders(rules: Rules): Generator<number[]> {
  const { tooClose, budget } = rules;
  const nodes = allowedNodes(rules);
  if (budget) yield nodes.toSorted((a, b) => budget.costs[a] - budget.costs[b]);
  yield nodes;
  yield nodes.toReversed();
  if (!tooClose) return;
  const crowd = new Int32Array(rules.size);
  const step = Math.ceil(nodes.length / CROWD_SAMPLE);
  nodes.forEach((node, at) => {
    for (let other = at + 1; other < nodes.length; other += step) if (tooClose(node, nodes[other])) crowd[node]++;
  });
  yield nodes.toSorted((a, b) => crowd[a] - crowd[b]);
}

function packIn(orders: Iterable<number[]>, rules: Rules, count: number): number[] {
  let best: number[] = [];
  for (const order of orders) {
    const nodes = admit(order, rules, count);
    if (nodes.length > best.length) best = nodes;
    if (best.length >= count) break;
  }
  return best;
}

/** Fits as many nodes as it can, up to `count`. Fewer than `count` need not meet the quotas. */
export function pack(rules: Rules, count: number): number[] {
  return packIn(packingOrders(rules), rules, count);
}

/** Whether `count` nodes were found that obey every rule. */
function fits(rules: Rules, count: number, orders: Iterable<number[]> = packingOrders(rules)): boolean {
  const nodes = packIn(orders, rules, count);
  return nodes.length === count && !brokenQuotas(rules.quotas ?? [], nodes).length;
}

/** The fewest nodes that were found to meet the quotas and "include"; infinite where none were. */
export function fewestFor(rules: Rules): number {
  const leasts = rules.quotas?.map(({ least }) => least) ?? [];
  const low = Math.max(rules.include.length, ...leasts);
  if (!leasts.length) return low;
  const high = Math.min(
    rules.size,
    leasts.reduce((a, b) => a + b, rules.include.length),
  );
  const orders = [...packingOrders(rules)];
  return range(low, high + 1).find((count) => fits(rules, count, orders)) ?? Infinity;
}

/** How many nodes, up to `wanted`, the rules were found to leave room for. */
export function roomFor(rules: Rules, wanted: number): number {
  const most = Math.min(wanted, rules.size - rules.exclude.length);
  if (!rules.budget && !rules.quotas?.length) return rules.tooClose ? pack(rules, most).length : most;
  if (most === wanted && fits(rules, most)) return most;
  const orders = [...packingOrders(rules)];
  let low = rules.quotas?.length ? fewestFor(rules) : 0;
  if (low > most) return 0;
  // The spacing alone bounds the count, and often settles it.
  let high = rules.tooClose ? packIn(orders, { ...rules, budget: null, quotas: [] }, most).length : most;
  for (let count = high; low < high; count = Math.ceil((low + high) / 2)) {
    if (fits(rules, count, orders)) low = count;
    else high = count - 1;
  }
  return low;
}

/** Quotas that leave no `count` nodes to be found, and of which none can be spared; empty where they are no obstacle. */
export function conflictOf(rules: Rules, count: number): Quota[] {
  let quotas = [...(rules.quotas ?? [])];
  if (!quotas.length || fits(rules, count) || !fits({ ...rules, quotas: [] }, count)) return [];
  const orders = [...packingOrders(rules)];
  for (const quota of [...quotas]) {
    const others = quotas.filter((other) => other !== quota);
    if (!fits({ ...rules, quotas: others }, count, orders)) quotas = others;
  }
  return quotas;
}
