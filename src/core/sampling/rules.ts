import { range } from "../tensor";

/** What a factor's picked nodes must obey, whatever the method. */
export interface Rules {
  size: number;
  include: readonly number[];
  exclude: readonly number[];
  /** Whether two nodes are too close to both be picked; null without a least spacing. */
  tooClose: ((a: number, b: number) => boolean) | null;
  /** Each node's cost and the most that the picked ones may cost; null unless the budget is a cost. */
  purse: { costs: Float64Array; limit: number } | null;
}

export function noRules(size: number): Rules {
  return { size, include: [], exclude: [], tooClose: null, purse: null };
}

/** The nodes that may be picked: not excluded, and not too close to an included one. */
export function allowedNodes({ size, include, exclude, tooClose }: Rules): number[] {
  const excluded = new Set(exclude);
  return range(0, size).filter(
    (node) => !excluded.has(node) && !(tooClose && include.some((other) => other !== node && tooClose(node, other))),
  );
}

/** A set of nodes under construction, which knows what the rules still let it take. It starts with the included. */
export class Picks {
  readonly nodes: number[] = [];
  /** For each node, the number of reasons against it. */
  private readonly vetoes: Int32Array;
  private readonly cheapest: number[];
  private spent = 0;

  constructor(
    readonly rules: Rules,
    /** The count to reach: money for the nodes still to come is held back. */
    readonly count: number,
    start: readonly number[] = rules.include,
  ) {
    this.vetoes = new Int32Array(rules.size);
    for (const node of rules.exclude) this.vetoes[node]++;
    const costs = rules.purse?.costs;
    this.cheapest = costs ? allowedNodes(rules).sort((a, b) => costs[a] - costs[b]) : [];
    for (const node of start) this.add(node);
  }

  get full(): boolean {
    return this.nodes.length >= this.count;
  }

  /** Returns a test of whether a node may be added now. It holds until the set changes. */
  admission(): (node: number) => boolean {
    const { vetoes, rules } = this;
    if (!rules.purse) return (node) => vetoes[node] === 0;
    const { costs, limit } = rules.purse;
    const reserve = this.cheapest.filter((node) => vetoes[node] === 0).slice(0, this.count - this.nodes.length);
    const dearest = costs[reserve[reserve.length - 1]] ?? 0;
    const spare = limit * (1 + 1e-12) - this.spent - reserve.reduce((sum, node) => sum + costs[node], 0);
    return (node) => vetoes[node] === 0 && Math.max(0, costs[node] - dearest) <= spare;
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
    const { size, tooClose, purse } = this.rules;
    this.vetoes[node] += sign;
    if (purse) this.spent += sign * purse.costs[node];
    if (!tooClose) return;
    for (let other = 0; other < size; other++) if (other !== node && tooClose(node, other)) this.vetoes[other] += sign;
  }
}

/** Takes up to `count` nodes in order of preference, passing over those that the rules refuse. */
export function admit(preference: Iterable<number>, rules: Rules, count: number): number[] {
  const picks = new Picks(rules, count);
  let admits = picks.admission();
  for (const node of preference) {
    if (picks.full) break;
    if (!admits(node)) continue;
    picks.add(node);
    admits = picks.admission();
  }
  return picks.nodes;
}

/** Fits as many nodes as it can, up to `count`: the cheapest first, and those that crowd out the fewest others. */
export function pack(rules: Rules, count: number): number[] {
  const { tooClose, purse } = rules;
  const nodes = allowedNodes(rules);
  const crowd = new Int32Array(rules.size);
  if (tooClose) for (const a of nodes) for (const b of nodes) if (a < b && tooClose(a, b)) crowd[a]++;
  const orders = [nodes, nodes.toReversed(), nodes.toSorted((a, b) => crowd[a] - crowd[b])];
  if (purse) orders.unshift(nodes.toSorted((a, b) => purse.costs[a] - purse.costs[b]));
  return orders.map((order) => admit(order, rules, count)).reduce((a, b) => (b.length > a.length ? b : a));
}
