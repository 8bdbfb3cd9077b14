import { pickRows } from "../linalg/matrix";
import { range } from "../tensor";
import { criteria, type FramePosterior, withPosterior } from "./criteria";
import { errorCovariance, type Frame } from "./frame";
import { allowedNodes, noRules, pack, Picks, type Rules, rulesOn } from "./rules";
import { bestNode, grow } from "./search";

/** At most this many panels take turns, among at most this many places unless two panels need more. */
const MOST_PANELS = 24;
const MOST_PLACES = 256;
/** The places that take turns are chosen among about this many. */
const CANDIDATES = 2000;

const criterion = criteria["a-optimal"];

function withPosteriors(
  frame: Frame,
  starts: number[][],
  use: (posteriors: FramePosterior[]) => void,
  open: FramePosterior[] = [],
): void {
  if (open.length === starts.length) return use(open);
  const covariance = errorCovariance(frame, starts[open.length]);
  if (covariance)
    withPosterior(frame.rows, covariance, (posterior) => withPosteriors(frame, starts, use, [...open, posterior]));
}

/** The `size` allowed places that say most together, with those that are `needed` among them. */
function poolOf(frame: Frame, allowed: number[], needed: number[], size: number): number[] {
  if (allowed.length <= size) return allowed;
  const share = Math.max(CANDIDATES, 2 * size) / allowed.length;
  // Multiples of √2 are spread evenly, and follow no raster's rows.
  const candidates = [...new Set([...needed, ...allowed.filter((node) => (node * Math.SQRT2) % 1 < share)])];
  const rules = { ...noRules(candidates.length), include: range(0, needed.length) };
  return grow({ ...frame, rows: pickRows(frame.rows, candidates) }, criterion, rules, size).map((at) => candidates[at]);
}

/**
 * Panels of `count` places that take turns, ascending. Each holds the same `fixed` places, the included among them,
 * and obeys the rules by itself. The other places are dealt by their gain to each panel, the least visited first.
 * `start` is the best single panel where the caller knows it. There are at most `most` panels, and one where nothing can move.
 */
export function rotationPanels(
  frame: Frame,
  rules: Rules,
  count: number,
  fixed: number,
  { start, most = Infinity }: { start?: number[] | null; most?: number } = {},
): number[][] {
  const ascending = (nodes: number[]): number[] => nodes.toSorted((a, b) => a - b);
  const greedy = start ?? grow(frame, criterion, rules, count);
  const single = greedy.length === count ? greedy : pack(rules, count);
  const allowed = allowedNodes(rules);
  const staying = Math.max(fixed, rules.include.length);
  const moving = count - staying;
  if (moving <= 0 || single.length < count || allowed.length <= count) return [ascending(single)];
  const room = Math.max(2, Math.floor((MOST_PLACES - staying) / moving));
  const turns = Math.min(most, MOST_PANELS, room, Math.ceil((allowed.length - staying) / moving));
  const pool = poolOf(frame, allowed, single, staying + turns * moving);
  const [local, small] = [rulesOn(rules, pool), { ...frame, rows: pickRows(frame.rows, pool) }];
  // The places that stay are part of a sound panel, so the rules leave room for the rest.
  const members = new Set(single);
  const others = range(0, pool.length).filter((at) => !members.has(pool[at]));
  const stay = grow(small, criterion, { ...noRules(pool.length), include: local.include, exclude: others }, staying);
  const panels = range(0, turns).map(() => new Picks(local, count, stay));
  const visits = new Int32Array(pool.length);
  withPosteriors(
    small,
    panels.map(() => stay),
    (posteriors) => {
      for (let round = 0; round < moving; round++) {
        panels.forEach((panel, p) => {
          const gain = criterion.gain(posteriors[p]);
          const admits = panel.admission();
          const fewest = visits.reduce((least, made, at) => (made < least && admits(at) ? made : least), Infinity);
          const at = bestNode(panel, (candidate) => (visits[candidate] === fewest ? gain(candidate) : -Infinity));
          if (at < 0) return;
          panel.add(at);
          posteriors[p].update(at, 1);
          visits[at]++;
        });
      }
    },
  );
  const lists = panels.map(({ full, nodes }) => ascending(full ? nodes.map((at) => pool[at]) : single));
  return lists.every((list) => list.join() === lists[0].join()) ? [lists[0]] : lists;
}
