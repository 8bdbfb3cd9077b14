import { once } from "../../cache";
import { scaleRows, weightedSum } from "../../linalg/combine";
import { inWorkspace } from "../../linalg/kernels";
import { type Matrix, pickRows } from "../../linalg/matrix";
import { gram } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { admit, allowedNodes, Picks, type Rules, rulesOn } from "../../selection/rules";
import { range } from "../../tensor";
import type { PlaceCovariance } from "./bands";
import { type Candidates, candidatesOf, type Reporting, ResidualGains } from "./residual-gains";

/** Of more places, this many are candidates, and this many measure the error. */
const CANDIDATES = 2000;
const TARGETS = 6000;
/** Exchanges stop after about this many multiplications. */
const EXCHANGE_WORK = 5e8;
const EXCHANGE_PASSES = 6;

/** basisᵀ W basis, from a sample of the places where they are very many. */
function metricOf(basis: Matrix, weights: Float64Array): Matrix {
  const targets = sampleOf(range(0, basis.rows), TARGETS);
  const rows = scaleRows(
    pickRows(basis, targets),
    targets.map((node) => Math.sqrt(weights[node])),
  );
  return weightedSum([gram(rows)], [basis.rows / targets.length]);
}

/** The included places, the likeliest to report, and a sample of the rest and of each quota's. */
function shortlist(rules: Rules, { chances }: Reporting, count: number): number[] {
  const allowed = allowedNodes(rules);
  const most = Math.max(CANDIDATES, 3 * count);
  if (allowed.length <= most) return allowed;
  const bar = Float64Array.from(allowed, (node) => chances[node]).sort()[allowed.length - most];
  const open = new Set(allowed);
  const needed = (rules.quotas ?? []).flatMap(({ nodes, least }) =>
    sampleOf(
      nodes.filter((node) => open.has(node)),
      8 * least,
    ),
  );
  const likely = sampleOf(
    allowed.filter((node) => chances[node] >= 0.8 * bar),
    most,
  );
  return [...new Set([...rules.include, ...needed, ...likely])].sort((a, b) => a - b);
}

/** Adds the best candidate by `perCost` times its gain until there are `count`, then exchanges. Returns the fall in error too. */
function search(
  candidates: Candidates,
  rules: Rules,
  count: number,
  perCost: (c: number) => number,
): { picked: number[]; saved: number } {
  const { rows, cols } = candidates.basis;
  const residuals = new ResidualGains(candidates, count);
  const picks = new Picks(rules, count);
  const best = (factor: (c: number) => number, incumbent = -1): number => {
    const admits = picks.admission();
    let [choice, highest] = [incumbent, incumbent < 0 ? -Infinity : residuals.gain(incumbent)];
    for (let c = 0; c < rows; c++) {
      const value = residuals.gain(c) * factor(c);
      // Equal candidates differ by rounding alone, which must not choose between them.
      if ((choice < 0 || value > highest + 1e-7 * Math.abs(highest)) && admits(c)) [choice, highest] = [c, value];
    }
    return choice;
  };
  let saved = 0;
  const add = (c: number): void => {
    saved += residuals.gain(c);
    picks.add(c);
    residuals.add(c);
  };
  for (const c of rules.include) residuals.add(c);
  while (!picks.full) {
    const c = best(perCost);
    if (c < 0) return { picked: picks.nodes, saved: -Infinity };
    add(c);
  }
  const passes = Math.min(EXCHANGE_PASSES, Math.floor(EXCHANGE_WORK / (2 * count * rows * (3 * cols + 2 * count))));
  for (let pass = 0, moved = true; pass < passes && moved; pass++) {
    moved = false;
    for (const c of picks.nodes.filter((picked) => !rules.include.includes(picked))) {
      picks.remove(c);
      residuals.remove(c);
      saved -= residuals.gain(c);
      const other = best(() => 1, c);
      moved ||= other !== c;
      add(other);
    }
  }
  return { picked: picks.nodes, saved };
}

/** Returns what finds the places that leave the least expected error, or null if the rules left no room for the last ones. */
export function placeFinder(
  { basis, core, noise }: PlaceCovariance,
  worth: Reporting,
): (rules: Rules, count: number) => number[] | null {
  const metric = once(() => metricOf(basis, worth.weights));
  let latest: { key: string; candidates: Candidates } | undefined;
  return (rules, count) => {
    const nodes = shortlist(rules, worth, count);
    if (nodes.length < count || rules.include.length > count) return null;
    const local = rulesOn(rules, nodes);
    if (nodes.length === count) return admit(range(0, count), local, count).length === count ? nodes : null;
    if (latest?.key !== nodes.join()) {
      const own = (values: Float64Array): Float64Array => Float64Array.from(nodes, (node) => values[node]);
      const listed = {
        basis: pickRows(basis, nodes),
        core,
        noise: own(noise),
        weights: own(worth.weights),
        chances: own(worth.chances),
      };
      latest = { key: nodes.join(), candidates: candidatesOf(listed, metric()) };
    }
    const [{ candidates }, costs] = [latest, local.purse?.costs];
    const { picked } = [() => 1, ...(costs ? [(c: number) => 1 / (costs[c] + 1e-12)] : [])]
      .map((perCost) => inWorkspace(() => search(candidates, local, count, perCost)))
      .reduce((a, b) => (b.saved > a.saved ? b : a));
    return picked.length === count ? picked.map((c) => nodes[c]) : null;
  };
}
