import { scaleRows, weightedSum } from "../../linalg/combine";
import { inWorkspace } from "../../linalg/kernels";
import { type Matrix, pickRows } from "../../linalg/matrix";
import { gram } from "../../linalg/multiply";
import { allowedNodes, Picks, type Rules, rulesOn } from "../../sampling/rules";
import { range } from "../../tensor";
import { sampleOf } from "../learning/snapshots";
import { bandOf, type Bands, sharesOf, totalOf } from "./bands";
import { Residuals } from "./residuals";

/** How the places differ as picks and as targets. */
export interface Worth {
  /** The share of its steps at which each place reports. */
  chances: Float64Array;
  /** The weight of each place's error. */
  weights: Float64Array;
}

/** Of more places, this many are candidates, and this many measure the error. */
const CANDIDATES = 2000;
const TARGETS = 6000;
/** Multiplications for one pass over the picks, beyond which the bands are taken together; and for all exchanges. */
const PASS_WORK = 3e8;
const EXCHANGE_WORK = 1e9;
const EXCHANGE_PASSES = 6;

/** basisᵀ W basis, from a sample of the places where they are very many. */
export function metricOf(basis: Matrix, weights: Float64Array): Matrix {
  const targets = sampleOf(range(0, basis.rows), TARGETS);
  const rows = scaleRows(
    pickRows(basis, targets),
    targets.map((node) => Math.sqrt(weights[node])),
  );
  return weightedSum([gram(rows)], [basis.rows / targets.length]);
}

/** The included places, the likeliest to report, and a sample of the rest and of each quota's. */
function shortlist(rules: Rules, { chances }: Worth, count: number): number[] {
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

/**
 * The places that leave the least expected error, summed over the bands: greedily, then by exchanges. Null if the
 * rules left no room for the last ones.
 */
export function bestPlaces(bands: Bands, worth: Worth, metric: Matrix, rules: Rules, count: number): number[] | null {
  const nodes = shortlist(rules, worth, count);
  if (nodes.length <= count || rules.include.length > count) return null;
  const local = rulesOn(rules, nodes);
  const own = (values: Float64Array): Float64Array => Float64Array.from(nodes, (node) => values[node]);
  const [basis, weights, chances] = [pickRows(bands.basis, nodes), own(worth.weights), own(worth.chances)];
  const passWork = 2 * count * nodes.length * (3 * basis.cols + 2 * count);
  const banded = bands.centres.length * (passWork + (nodes.length * basis.cols ** 2) / 4) <= PASS_WORK;
  const parts = banded ? bands.centres.map((_, b) => bandOf(bands, b)) : [totalOf(bands)];
  const shares = banded ? sharesOf(bands.centres) : [1];
  const passes = Math.min(EXCHANGE_PASSES, Math.floor(EXCHANGE_WORK / (passWork * parts.length)));

  const search = (perCost: (c: number) => number): { picked: number[]; saved: number } =>
    inWorkspace(() => {
      const states = parts.map(
        ({ core, noise }) => new Residuals({ basis, core, noise: own(noise), metric, weights, chances }, count),
      );
      const picks = new Picks(local, count);
      const gain = (c: number): number => states.reduce((sum, state, b) => sum + shares[b] * state.gain(c), 0);
      const best = (score: (c: number) => number, incumbent = -1): number => {
        const admits = picks.admission();
        let [choice, highest] = [incumbent, incumbent < 0 ? -Infinity : score(incumbent)];
        for (let c = 0; c < nodes.length; c++) {
          const value = admits(c) ? score(c) : -Infinity;
          // Equal candidates differ by rounding alone, which must not choose between them.
          if (value > highest && (choice < 0 || value > highest + 1e-7 * Math.abs(highest)))
            [choice, highest] = [c, value];
        }
        return choice;
      };
      let saved = 0;
      const add = (c: number): void => {
        saved += gain(c);
        picks.add(c);
        for (const state of states) state.add(c);
      };
      for (const c of local.include) for (const state of states) state.add(c);
      while (!picks.full) {
        const c = best((candidate) => gain(candidate) * perCost(candidate));
        if (c < 0) return { picked: picks.nodes, saved: -Infinity };
        add(c);
      }
      for (let pass = 0, moved = true; pass < passes && moved; pass++) {
        moved = false;
        for (const c of picks.nodes.filter((picked) => !local.include.includes(picked))) {
          picks.remove(c);
          for (const state of states) state.remove(c);
          saved -= gain(c);
          const other = best(gain, c);
          moved ||= other !== c;
          add(other);
        }
      }
      return { picked: picks.nodes, saved };
    });

  const costs = local.purse?.costs;
  const designs = [search(() => 1), ...(costs ? [search((c) => 1 / (costs[c] + 1e-12))] : [])];
  const { picked } = designs.reduce((a, b) => (b.saved > a.saved ? b : a));
  return picked.length === count ? picked.map((c) => nodes[c]) : null;
}
