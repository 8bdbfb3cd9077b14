import { inWorkspace, kernels, overRuns, partsFor, reserve, upload, view } from "../linalg/kernels";
import { type Matrix, pickRows, rowOf } from "../linalg/matrix";
import { rowDots } from "../linalg/multiply";
import { range } from "../tensor";
import { type Criterion, withPosterior } from "./criteria";
import { errorCovariance, type Frame } from "./frame";
import { Picks, type Rules, rulesOn } from "./rules";

/** Exchanges stop after about this many multiplications, so that the result never depends on the clock. */
const EXCHANGE_WORK = 2e9;
const EXCHANGE_PASSES = 12;
const EXCHANGE_CANDIDATES = 4000;

export function bestNode(picks: Picks, gain: (node: number) => number): number {
  const admits = picks.admission();
  let best = -1;
  let highest = -Infinity;
  for (let node = 0; node < picks.rules.size; node++) {
    const value = admits(node) ? gain(node) : -Infinity;
    if (value > highest) [best, highest] = [node, value];
  }
  return best;
}

/** Pivoted QR: adds the row farthest from the span of those picked, until they span the whole space. */
function span(rows: Matrix, picks: Picks, perCost: (node: number) => number): void {
  const { cols } = rows;
  let found = 0;
  inWorkspace(() => {
    const [matrix, directions, products] = [upload(rows.data), reserve(cols * cols), reserve(rows.rows)];
    const squares = reserve(rows.rows);
    kernels.rowDots(rows.rows, cols, matrix, matrix, squares);
    const negligible = kernels.largestMagnitude(rows.rows, squares) * 1e-13;
    const distances = view(squares, rows.rows);
    for (let at = 0; found < cols; at++) {
      if (at === picks.nodes.length) {
        const node = picks.full ? -1 : bestNode(picks, (i) => distances[i] * perCost(i));
        if (node < 0) return;
        picks.add(node);
      }
      const direction = directions + 8 * found * cols;
      view(direction, cols).set(rowOf(rows, picks.nodes[at]));
      if (kernels.orthonormalizeRow(found, cols, directions, direction) ** 2 <= negligible) continue;
      found++;
      const work = rows.data.length;
      overRuns("rowProducts", work, rows.rows, partsFor(work), (row, count) => [
        count,
        cols,
        matrix + 8 * row * cols,
        direction,
        products + 8 * row,
      ]);
      kernels.lowerScores(rows.rows, products, squares);
    }
  });
}

/** With a faint prior a singular set of nodes still has an error covariance, so a search can lead out of it. */
function withFaintPrior(frame: Frame): Frame {
  const typical = rowDots(frame.rows).reduce((a, b) => a + b, 0) / frame.rows.rows;
  return frame.prior ? frame : { ...frame, prior: new Float64Array(frame.rows.cols).fill(typical * 1e-7) };
}

/**
 * Adds the best node until `count` are picked or the rules allow no more. The nodes come in the order of picking.
 * `thrifty` ranks them by gain per cost. `onStep` can ask for the error covariance at each count that has one.
 */
export function grow(
  frame: Frame,
  criterion: Criterion,
  rules: Rules,
  count: number,
  { thrifty, onStep }: { thrifty?: boolean; onStep?: (count: number, covariance: () => Matrix) => void } = {},
): number[] {
  const picks = new Picks(rules, count);
  const costs = thrifty ? rules.purse?.costs : undefined;
  const perCost = (node: number): number => (costs ? 1 / (costs[node] + 1e-12) : 1);
  if (!frame.prior) span(frame.rows, picks, perCost);
  const covariance = errorCovariance(frame, picks.nodes) ?? errorCovariance(withFaintPrior(frame), picks.nodes);
  if (!covariance) return picks.nodes;
  withPosterior(frame.rows, covariance, (posterior) => {
    for (;;) {
      onStep?.(picks.nodes.length, posterior.covariance);
      if (picks.full) return;
      const gain = criterion.gain(posterior);
      const node = bestNode(picks, (i) => gain(i) * perCost(i));
      if (node < 0) return;
      picks.add(node);
      posterior.update(node, 1);
    }
  });
  return picks.nodes;
}

export function lossOf(frame: Frame, criterion: Criterion, nodes: readonly number[]): number {
  const covariance = errorCovariance(frame, nodes);
  return covariance ? criterion.loss(covariance) : Infinity;
}

/** Swaps picked nodes for better ones. The count and the rules hold throughout, and the loss never rises. */
export function exchange(frame: Frame, criterion: Criterion, rules: Rules, start: number[]): number[] {
  const candidates = shortlist(frame.rows, rules, start);
  const localRules = rulesOn(rules, candidates);
  const plain = { ...frame, rows: pickRows(frame.rows, candidates) };
  const eased = withFaintPrior(plain);
  const { cols } = frame.rows;
  const work = start.length * cols * (4 * candidates.length + (criterion.exact ? 6 * cols : 4 * cols * cols));
  const passes = Math.min(EXCHANGE_PASSES, Math.max(criterion.exact ? 1 : 0, Math.floor(EXCHANGE_WORK / work)));
  let nodes = start.map((node) => candidates.indexOf(node));
  let loss = lossOf(eased, criterion, nodes);
  for (let pass = 0; pass < passes; pass++) {
    const next = exchangePass(eased, criterion, new Picks(localRules, nodes.length, nodes));
    const nextLoss = lossOf(eased, criterion, next);
    if (!(nextLoss < loss - 1e-9)) break;
    [nodes, loss] = [next, nextLoss];
  }
  return nodes.map((i) => candidates[i]);
}

/** Takes each node out in turn and puts the best one in, which may be the same. */
function exchangePass(frame: Frame, criterion: Criterion, picks: Picks): number[] {
  const pinned = new Set(picks.rules.include);
  const covariance = errorCovariance(frame, picks.nodes);
  if (!covariance) return picks.nodes;
  withPosterior(frame.rows, covariance, (posterior) => {
    for (const node of picks.nodes.filter((picked) => !pinned.has(picked))) {
      const before = criterion.exact ? Infinity : criterion.loss(posterior.covariance());
      const undo = posterior.mark();
      picks.remove(node);
      posterior.update(node, -1);
      const gain = criterion.gain(posterior);
      let best = bestNode(picks, gain);
      if (best < 0 || !(gain(best) > gain(node) * (1 + 1e-12))) best = node;
      if (best !== node) posterior.update(best, 1);
      if (!criterion.exact && best !== node && criterion.loss(posterior.covariance()) > before) best = node;
      if (best === node) undo();
      picks.add(best);
    }
  });
  return picks.nodes;
}

/** The picked nodes and the other allowed ones; of very many, the longest rows and an even spread of the rest. */
function shortlist(rows: Matrix, rules: Rules, picked: number[]): number[] {
  const excluded = new Set(rules.exclude);
  const allowed = range(0, rules.size).filter((node) => !excluded.has(node));
  if (allowed.length <= EXCHANGE_CANDIDATES) return allowed;
  const lengths = rowDots(rows);
  const bar = Float64Array.from(allowed, (node) => lengths[node]).sort()[allowed.length - EXCHANGE_CANDIDATES / 2];
  const step = Math.ceil((2 * allowed.length) / EXCHANGE_CANDIDATES);
  return [...new Set([...picked, ...allowed.filter((node, i) => lengths[node] > bar || i % step === 0)])];
}
