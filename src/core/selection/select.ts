import type { Matrix } from "../linalg/matrix";
import { GOLDEN, shuffled, uniformSource } from "../random";
import { ascending, range } from "../tensor";
import { curveTo, type PotentialCurve, thinningOf } from "./frame-potential";
import {
  criteria,
  type Criterion,
  exchangeOnFrame,
  type Frame,
  growOnFrame,
  lossOf,
  noiseGain,
} from "./optimal-design";
import { admit, allowedNodes, pack, roomFor, type Rules } from "./rules";
import { type ErrorGains, searchShortlist, weightings } from "./search";

export const methods = ["frame-potential", "a-optimal", "log-det", "min-eigenvalue", "random"] as const;
export type Method = (typeof methods)[number];

/** All that a model tells the search about one factor. */
export interface Objective {
  frame(): Frame;
  /** The vectors whose frame potential is measured. They have no more columns than nodes are picked. */
  directions(): Matrix;
  /** The basis that the picked nodes must determine, where the model has one. */
  basis?: Matrix;
  /** Given where the model knows the fall in error better than its frame does. */
  gains?: ErrorGains;
  /** Where even spacing along a line stands in for a search: the positions, and the jitters worth comparing. */
  line?(rules: Rules, count: number): { positions: Float64Array; jitters: number[] } | null;
  /** The nodes whose worth the model cannot judge. They are picked only where no others are left. */
  unknown?: number[];
}

export interface Selection {
  /** Ascending. */
  nodes: number[];
  /** The noise gain; null where the model has no basis. */
  gain: number | null;
  /** The noise gain that the method itself reached, where exchanges had to repair it. */
  repairedFrom: number | null;
  curve(): PotentialCurve;
}

/** A design is poor when its noise gain is this many times that of an evenly spread, tight frame. */
const POOR_GAIN = 4;
/** Beyond this ratio the reconstruction is noise. */
const SINGULAR_GAIN = 1e6;

/**
 * Spreads `count` nodes evenly along a line, about the middles of equal runs; null where the rules leave too few.
 * `shift` moves the pick of each run within it, from -0.5 to 0.5.
 */
function evenPicks(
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

/** A greedy choice can leave no room for the last nodes, where a dense packing still does. */
function completed(nodes: number[], rules: Rules, count: number): number[] {
  return nodes.length === count ? nodes : pack(rules, count);
}

function leastLoss(designs: number[][], objective: Objective, criterion: Criterion): number[] {
  const loss = (nodes: number[]): number => lossOf(objective.frame(), criterion, nodes);
  return designs.reduce((a, b) => (loss(b) < loss(a) ? b : a));
}

function optimal(objective: Objective, criterion: Criterion, rules: Rules, count: number): number[] {
  const frame = objective.frame();
  const designs = weightings(rules).map((weight) => {
    const start = completed(growOnFrame(frame, criterion, rules, count, weight), rules, count);
    return exchangeOnFrame(frame, criterion, rules, start);
  });
  return leastLoss(designs, objective, criterion);
}

function leastError(objective: Objective, rules: Rules, count: number): number[] {
  const line = objective.line?.(rules, count);
  const spaced = line?.jitters
    .map((jitter) => evenPicks(line.positions, rules, count, (run) => jitter * (((run * GOLDEN) % 1) - 0.5)))
    .filter((nodes) => nodes !== null);
  if (spaced?.length) return leastLoss(spaced, objective, criteria["a-optimal"]);
  const searched = objective.gains && searchShortlist(objective.gains, rules, count);
  return searched ?? optimal(objective, criteria["a-optimal"], rules, count);
}

const pickers: Record<Method, (objective: Objective, rules: Rules, count: number, seed: number) => number[]> = {
  "frame-potential": (objective, rules, count) =>
    admit(thinningOf(objective.directions(), rules).ranking, rules, count),
  "a-optimal": leastError,
  "log-det": (objective, rules, count) => optimal(objective, criteria["log-det"], rules, count),
  "min-eigenvalue": (objective, rules, count) => optimal(objective, criteria["min-eigenvalue"], rules, count),
  random: (_, rules, count, seed) => admit(shuffled(allowedNodes(rules), uniformSource(seed)), rules, count),
};

/** The noise gain of `count` rows of average length that form a tight frame. */
export function evenGain(basis: Matrix, count: number): number {
  return (basis.cols * basis.rows) / count;
}

/** The rules with some more nodes excluded, but for those that are included, if `count` can still be picked. */
export function avoiding(rules: Rules, nodes: readonly number[], count: number): Rules {
  if (!nodes.length) return rules;
  const pinned = new Set(rules.include);
  const exclude = [...new Set([...rules.exclude, ...nodes.filter((node) => !pinned.has(node))])];
  return roomFor({ ...rules, exclude }, count) < count ? rules : { ...rules, exclude };
}

/** Picks the nodes of one factor, checks their conditioning, and repairs it where it is poor. */
export function select(objective: Objective, method: Method, given: Rules, count: number, seed = 1): Selection {
  const { basis, unknown = [] } = objective;
  const rules = avoiding(given, unknown, count);
  const selection = (picked: number[], repairedFrom: number | null = null): Selection => {
    const nodes = ascending(picked);
    const thinned = method === "frame-potential" && repairedFrom === null;
    const curve = (): PotentialCurve => curveTo(objective.directions(), rules, nodes, thinned);
    return { nodes, gain: basis ? noiseGain(basis, nodes) : null, repairedFrom, curve };
  };
  const own = selection(completed(pickers[method](objective, rules, count, seed), rules, count));
  if (!basis || method === "a-optimal") return own;
  const gain = own.gain as number;
  if (gain <= evenGain(basis, count) * (method === "random" ? SINGULAR_GAIN : POOR_GAIN)) return own;
  const exchanged = exchangeOnFrame(objective.frame(), criteria["a-optimal"], rules, own.nodes);
  const [first, second] = [exchanged, leastError(objective, rules, count)].map((nodes) => selection(nodes, gain));
  const repaired = (second.gain as number) < (first.gain as number) ? second : first;
  return (repaired.gain as number) < gain / 2 ? repaired : own;
}
