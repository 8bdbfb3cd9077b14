import { GOLDEN } from "../random";
import { range } from "../tensor";
import { admit, allowedNodes, type Rules } from "./rules";

/**
 * Spreads `count` nodes evenly along a line, about the middles of equal runs; null where the rules leave too few.
 * `shift` moves the pick of each run within it, from -0.5 to 0.5.
 */
export function evenPicks(
  positions: Float64Array,
  rules: Rules,
  count: number,
  shift: (run: number) => number = () => 0,
): number[] | null {
  const allowed = allowedNodes(rules);
  if (allowed.length < count) return null;
  // A node stands for the stretch up to the next one, so a long outage gets no more picks than its ends can take.
  const step = (positions[positions.length - 1] - positions[0]) / (positions.length - 1 || 1);
  const reach = (step * positions.length) / count;
  const along = new Float64Array(allowed.length + 1);
  allowed.forEach(
    (node, i) => (along[i + 1] = along[i] + Math.min(reach, positions[allowed[i + 1]] - positions[node] || step)),
  );
  const length = along[allowed.length] / count;
  const served = new Set(rules.include.map((node) => Math.floor(along[allowed.indexOf(node)] / length)));
  let at = 0;
  const spread = range(0, count).flatMap((run) => {
    while (at + 1 < allowed.length && along[at + 1] <= (run + 0.5 + shift(run)) * length * (1 + 1e-12)) at++;
    return served.has(run) ? [] : [allowed[at]];
  });
  // Where runs share a node, or the rules refuse one, the golden ratio scatters the rest.
  const spare = allowed.toSorted((a, b) => ((a * GOLDEN) % 1) - ((b * GOLDEN) % 1));
  const picks = admit([...spread, ...spare], rules, count);
  return picks.length === count ? picks : null;
}
