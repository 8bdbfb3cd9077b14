import { range } from "../tensor";
import { brokenQuotas, type Quota } from "./quotas";
import { pack, packIn, packingOrders, type Rules } from "./rules";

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
  if (!rules.purse && !rules.quotas?.length) return rules.tooClose ? pack(rules, most).length : most;
  if (most === wanted && fits(rules, most)) return most;
  const orders = [...packingOrders(rules)];
  let low = rules.quotas?.length ? fewestFor(rules) : 0;
  if (low > most) return 0;
  // The spacing alone bounds the count, and often settles it.
  let high = rules.tooClose ? packIn(orders, { ...rules, purse: null, quotas: [] }, most).length : most;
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
