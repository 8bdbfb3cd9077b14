import { InputError, type KeyPath } from "../../core/errors";
import type { Quota } from "../../core/sampling/quotas";
import { conflictOf, fewestFor, roomFor } from "../../core/sampling/room";
import { allowedNodes, type Rules } from "../../core/sampling/rules";
import { listed } from "../../dataset/labels";

function demand({ name, nodes, least, most }: Quota, { include }: Rules, allowed: Set<number>): string {
  const bounds =
    least === most
      ? `exactly ${least}`
      : [least && `at least ${least}`, most < Infinity && `at most ${most}`].filter(Boolean).join(" and ");
  const pinned = new Set(include);
  const [open, fixed] = [allowed, pinned].map((set) => nodes.filter((node) => set.has(node)).length);
  const facts =
    open < least ? ` (which has only ${open} that may be picked)` : fixed ? ` (which has ${fixed} already)` : "";
  return `${fixed && fixed === most ? "no more" : bounds} in ${name}${facts}`;
}

/**
 * Refuses a count that the quotas of factor `f` rule out, and names those that conflict. `budget` is the key that states
 * the count, less the `kept` nodes.
 */
export function checkQuotas(
  rules: Rules,
  count: number,
  name: string,
  f: number,
  budget: KeyPath | null,
  kept = 0,
): void {
  const conflict = conflictOf(rules, count);
  if (!conflict.length) return;
  const allowed = new Set(allowedNodes(rules));
  const fewest = fewestFor(rules);
  const possible = (fewest > count ? fewest : roomFor(rules, count)) - kept;
  const mends = possible > 0 && possible < Infinity;
  const asked = kept ? `${count - kept} more ${name}` : `${count} ${name}`;
  const others = rules.tooClose ? ' and "minSpacing"' : "";
  throw new InputError(
    `no ${asked} were found that meet the groups${others}: ${listed(conflict.map((quota) => demand(quota, rules, allowed)))}. ` +
      `Relax ${conflict.length > 1 ? "one of these" : "this"}${mends ? `, or pick ${possible}` : ""}.`,
    { key: ["factors", f, "groups"] },
    mends && budget ? [{ title: `Pick ${possible}`, edits: [{ key: budget, value: possible }] }] : [],
  );
}
