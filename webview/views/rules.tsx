import type { VNode } from "preact";
import type { Rule } from "../../src/views/protocol";
import type { FactorView } from "../../src/views/shown";
import { useOverview } from "../hooks";
import { host } from "../host";
import { Link } from "../parts";
import { keyOf, nameOf, reading } from "../text";

/** What a design says of each node. */
export interface Standing {
  /** A picked node's place among them, from 0. */
  rank(node: number): number | undefined;
  rule(node: number): Rule;
  text(node: number): string;
  /** To the digits that tell it from the others'. */
  importance(node: number): string | undefined;
  error(node: number): number;
  isCandidate(node: number): boolean;
}

const standings = new WeakMap<FactorView, Standing>();

export function standingOf(factor: FactorView): Standing {
  const known = standings.get(factor);
  if (known) return known;
  const ranks = new Map(factor.picked.map((node, rank) => [node, rank]));
  const [pinned, forbidden, candidates] = [factor.pinned, factor.forbidden, factor.candidates].map(
    (list) => new Set(list),
  );
  const rule = (node: number): Rule => (pinned.has(node) ? "pinned" : forbidden.has(node) ? "forbidden" : null);
  const largest = Math.abs(factor.importance?.[0] ?? 0);
  const standing: Standing = {
    rank: (node) => ranks.get(node),
    rule,
    text: (node) =>
      rule(node) ??
      (candidates.has(node) ? (ranks.has(node) ? "added" : "on offer") : ranks.has(node) ? "picked" : "not picked"),
    importance(node) {
      const rise = factor.importance?.[ranks.get(node) ?? -1];
      return rise === undefined ? undefined : reading(rise, 3 * largest);
    },
    error: (node) => factor.errors?.[node] ?? NaN,
    isCandidate: (node) => candidates.has(node),
  };
  standings.set(factor, standing);
  return standing;
}

const rules = [
  ["pinned", "Pin", "Unpin"],
  ["forbidden", "Forbid", "Allow"],
] as const;

/** Pins or forbids nodes, or lifts that rule where they all have it. */
export function RuleButtons({ factor, nodes, onDone }: { factor: number; nodes: number[]; onDone?(): void }): VNode {
  const view = useOverview().factors[factor];
  const standing = standingOf(view);
  const what = nodes.length === 1 ? nameOf(view.nodes, nodes[0]) : `these ${nodes.length}`;
  return (
    <>
      {rules.map(([rule, set, lift]) => {
        const [text, next] = nodes.every((node) => standing.rule(node) === rule) ? [lift, null] : [set, rule];
        const apply = (): void => {
          void host.setRule(
            factor,
            nodes.map((node) => keyOf(view.nodes, node)),
            next,
          );
          onDone?.();
        };
        return (
          <Link key={rule} label={`${text} ${what}`} onClick={apply}>
            {text}
          </Link>
        );
      })}
    </>
  );
}
