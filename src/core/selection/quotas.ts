import { uniformSource } from "../random";

/** Bounds on how many of a group's nodes are picked. Groups may overlap. */
export interface Quota {
  name: string;
  nodes: readonly number[];
  least: number;
  /** Infinite where there is no bound. */
  most: number;
}

/** Nodes of the same groups are alike to the quotas, and form a cell. */
interface QuotaCells {
  cellOf: Int32Array;
  groupsOf: number[][];
}

/** Moves after which the search for a plan gives up, besides a few for each group. */
const MOVES = 300;
/** The share of moves made at random, which leads the search out of dead ends. */
const RANDOM_MOVES = 0.1;

const knownCells = new WeakMap<readonly Quota[], QuotaCells>();

function cellsOf(quotas: readonly Quota[], size: number): QuotaCells {
  const known = knownCells.get(quotas);
  if (known?.cellOf.length === size) return known;
  const cells: QuotaCells = { cellOf: new Int32Array(size), groupsOf: [[]] };
  quotas.forEach(({ nodes }, group) => {
    const split = new Map<number, number>();
    for (const node of nodes) {
      const from = cells.cellOf[node];
      if (!split.has(from)) split.set(from, cells.groupsOf.push([...cells.groupsOf[from], group]) - 1);
      cells.cellOf[node] = split.get(from) as number;
    }
  });
  knownCells.set(quotas, cells);
  return cells;
}

/**
 * Keeps a plan of how many nodes each cell is still to give, such that every quota holds in the end. A node may be
 * picked if the plan has a place for it, or can trade one. So no choice among the admitted nodes leads to a dead end.
 */
export class QuotaPlan {
  private readonly cellOf: Int32Array;
  private readonly groupsOf: number[][];
  private readonly planned: Int32Array;
  /** For each group, its picked and its planned nodes together. */
  private readonly totals: Int32Array;
  private readonly uniform = uniformSource(1);

  constructor(
    private readonly quotas: readonly Quota[],
    size: number,
  ) {
    ({ cellOf: this.cellOf, groupsOf: this.groupsOf } = cellsOf(quotas, size));
    this.planned = new Int32Array(this.groupsOf.length);
    this.totals = new Int32Array(quotas.length);
  }

  /** Notes that a node was picked, or with the sign −1 given up. */
  account(node: number, sign: number): void {
    const cell = this.cellOf[node];
    for (const group of this.groupsOf[cell]) this.totals[group] += sign;
    if (sign < 0 || this.planned[cell]) this.plan(cell, -sign);
  }

  /** Returns a test of whether a node can be one of the `left` still to come from those without a veto. */
  admission(vetoes: Int32Array, left: number): (node: number) => boolean {
    const free = new Int32Array(this.planned.length);
    for (let node = 0; node < vetoes.length; node++) if (!vetoes[node]) free[this.cellOf[node]]++;
    if (!this.mend(free, left)) return () => false;
    const verdicts = new Map<number, boolean>();
    return (node) => {
      const cell = this.cellOf[node];
      if (!verdicts.has(cell)) verdicts.set(cell, this.planned[cell] > 0 || this.canTrade(cell));
      return verdicts.get(cell) as boolean;
    };
  }

  private plan(cell: number, count: number): void {
    this.planned[cell] += count;
    for (const group of this.groupsOf[cell]) this.totals[group] += count;
  }

  /** By how many nodes a group would miss its bounds with `more` nodes. */
  private miss(group: number, more = 0): number {
    const total = this.totals[group] + more;
    return Math.max(0, this.quotas[group].least - total, total - this.quotas[group].most);
  }

  private harm(cell: number, sign: number): number {
    return this.groupsOf[cell].reduce((sum, group) => sum + this.miss(group, sign) - this.miss(group), 0);
  }

  private canTrade(cell: number): boolean {
    this.plan(cell, 1);
    const excess = this.groupsOf[cell].reduce((sum, group) => sum + this.miss(group), 0);
    const found = this.planned.some(
      (count, other) => count > 0 && other !== cell && excess + this.harm(other, -1) === 0,
    );
    this.plan(cell, -1);
    return found;
  }

  /** Plans one node more, or one fewer, in the fitting cell where that does least harm. Returns it, or -1. */
  private step(sign: number, free: Int32Array, fits: (cell: number) => boolean, blind = false): number {
    let [best, least] = [-1, Infinity];
    for (let cell = 0; cell < free.length; cell++) {
      if (this.planned[cell] === (sign > 0 ? free[cell] : 0) || !fits(cell)) continue;
      const harm = (blind ? 0 : this.harm(cell, sign)) + this.uniform() / 2;
      if (harm < least) [best, least] = [cell, harm];
    }
    if (best >= 0) this.plan(best, sign);
    return best;
  }

  /** A local search from the last plan: each move takes a node into a group that lacks one, or out of one too full. */
  private mend(free: Int32Array, left: number): boolean {
    const { planned, quotas, totals, uniform } = this;
    free.forEach((count, cell) => this.plan(cell, Math.min(0, count - planned[cell])));
    for (let lack = planned.reduce((rest, count) => rest - count, left); lack; lack -= Math.sign(lack)) {
      if (this.step(Math.sign(lack), free, () => true) < 0) return false;
    }
    for (let move = 0; move < MOVES + 20 * quotas.length + left; move++) {
      const missed = quotas.flatMap((_, group) => (this.miss(group) ? group : []));
      if (!missed.length) return true;
      const group = missed[Math.floor(uniform() * missed.length)];
      const sign = totals[group] < quotas[group].least ? 1 : -1;
      const inside = (cell: number): boolean => this.groupsOf[cell].includes(group);
      const first = this.step(sign, free, inside, uniform() < RANDOM_MOVES);
      if (first < 0) return false;
      if (this.step(-sign, free, (cell) => !inside(cell), uniform() < RANDOM_MOVES) >= 0) continue;
      this.plan(first, -sign);
      return false;
    }
    return false;
  }
}

/** The quotas that a set of nodes breaks. */
export function brokenQuotas(quotas: readonly Quota[], picked: readonly number[]): Quota[] {
  const chosen = new Set(picked);
  return quotas.filter(({ nodes, least, most }) => {
    const count = nodes.filter((node) => chosen.has(node)).length;
    return count < least || count > most;
  });
}
