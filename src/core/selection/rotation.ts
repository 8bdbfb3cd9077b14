// Revisit designs, as in panel surveys: which places are measured at which steps, for a number of samples.
import { pickRows } from "../linalg/matrix";
import { ascending, range } from "../tensor";
import {
  criteria,
  errorCovariance,
  type Frame,
  type FramePosterior,
  growOnFrame,
  withFaintPrior,
  withPosterior,
} from "./optimal-design";
import { allowedNodes, noRules, Picks, type Rules, rulesOn } from "./rules";
import { type Schedule, stepsAt } from "./schedule";
import { bestNode } from "./search";
import type { Objective } from "./select";

/** At most this many panels take turns, among at most this many places unless two panels need more. */
const MOST_PANELS = 24;
const MOST_PLACES = 256;
/** The places that take turns are chosen among about this many. */
const CANDIDATES = 2000;

/** A basis gets a prior of this share of a row's information, under which the first places of a panel are no ties. */
const PRIOR = 0.01;

const criterion = criteria["a-optimal"];

function withPosteriors(
  frame: Frame,
  starts: number[][],
  use: (posteriors: FramePosterior[]) => void,
  open: FramePosterior[] = [],
): void {
  if (open.length === starts.length) return use(open);
  const covariance = errorCovariance(withFaintPrior(frame, PRIOR), starts[open.length]);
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
  return growOnFrame({ ...frame, rows: pickRows(frame.rows, candidates) }, criterion, rules, size).map(
    (at) => candidates[at],
  );
}

/**
 * Panels that take turns, each as large as the best `single` one, and ascending. Each holds the same `fixed` places, the
 * included among them, and obeys the rules by itself. The other places are dealt by their gain to each panel, the least
 * visited first. There are at most `most` panels, and one where nothing can move.
 */
export function rotationPanels(
  frame: Frame,
  rules: Rules,
  single: number[],
  fixed: number,
  most = Infinity,
): number[][] {
  const count = single.length;
  const allowed = allowedNodes(rules);
  const staying = Math.max(fixed, rules.include.length);
  const moving = count - staying;
  if (moving <= 0 || allowed.length <= count) return [ascending(single)];
  const room = Math.max(2, Math.floor((MOST_PLACES - staying) / moving));
  const turns = Math.min(most, MOST_PANELS, room, Math.ceil((allowed.length - staying) / moving));
  const pool = poolOf(frame, allowed, single, staying + turns * moving);
  const [local, small] = [rulesOn(rules, pool), { ...frame, rows: pickRows(frame.rows, pool) }];
  // The places that stay are part of a sound panel, so the rules leave room for the rest.
  const members = new Set(single);
  const others = range(0, pool.length).filter((at) => !members.has(pool[at]));
  const stay = growOnFrame(
    small,
    criterion,
    { ...noRules(pool.length), include: local.include, exclude: others },
    staying,
  );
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

/** A way to spend samples: `count` places at every `every`-th step, on average. */
export interface Revisit {
  every: number;
  count: number;
  /** Null for a grid. Else how many of the places stay, and at most how many panels the others form. */
  rotation: { fixed: number; panels?: number } | null;
}

/** The grids that are tried, as multiples of the shortest interval that the samples allow. */
const INTERVALS = [1, 2, 3, 5];

/**
 * The ways to measure at most `samples` entries in `steps` steps: first as many fixed places as that pays for, then
 * grids of more places at fewer steps, and rotations. The rules may still have no room for some of them.
 */
export function candidateRevisits(samples: number, steps: number, rules: Rules): Revisit[] {
  const [least, most] = [Math.max(1, rules.include.length), allowedNodes(rules).length];
  const shortest = Math.max(1, Math.ceil(steps / Math.max(1, Math.floor(samples / least))));
  const grids = INTERVALS.map((multiple): Revisit => {
    const every = multiple * shortest;
    return { every, count: Math.min(most, Math.floor(samples / stepsAt(every, steps).length)), rotation: null };
  }).filter(({ count }, k, all) => count >= least && (!k || count > all[k - 1].count));
  if (!grids.length) return [];
  const [{ every, count }] = grids;
  const stays = [...new Set([0, count >> 1].map((fixed) => Math.max(fixed, rules.include.length)))];
  const moving = stays.filter((fixed) => fixed < count && count < most);
  const rotations = moving.flatMap((fixed, k) => [
    { fixed },
    ...(!k && most > 4 * count ? [{ fixed, panels: 3 }] : []),
  ]);
  return [...grids, ...rotations.map((rotation) => ({ every, count, rotation }))];
}

/** The schedule of a revisit design over `steps` steps of the factor `time`, given the best `single` set of places. */
export function scheduleOf(
  { every, rotation }: Revisit,
  objective: Objective,
  rules: Rules,
  single: number[],
  time: number,
  steps: number,
): Schedule {
  const measured = stepsAt(every, steps);
  const most = Math.min(measured.length, rotation?.panels ?? Infinity);
  const panels = rotation ? rotationPanels(objective.frame(), rules, single, rotation.fixed, most) : [single];
  const places = ascending(panels.flat());
  return {
    selected: time ? [places, measured] : [measured, places],
    rotation: panels.length > 1 ? { time, place: 1 - time, panels } : null,
  };
}
