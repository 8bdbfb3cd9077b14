import { once } from "../../cache";
import { inWorkspace } from "../../linalg/kernels";
import { addScaled, type Matrix, pickRows, rowOf, scaleRows, weightedSum } from "../../linalg/matrix";
import { gram, multiply, rowDots } from "../../linalg/multiply";
import { Resident } from "../../linalg/resident";
import { sampleOf } from "../../random";
import { freeNodes, type Rules } from "../../selection/rules";
import type { ErrorGains, Gains } from "../../selection/search";
import { type ErrorCovariance, VarianceReduction } from "../../selection/variance-reduction";
import { ascending, range } from "../../tensor";
import type { PlaceCovariance } from "./bands";

/** How the places differ as picks and as targets. */
export interface Reporting {
  /** The share of its steps at which each place reports. */
  chances: Float64Array;
  /** The weight of each place's error. */
  weights: Float64Array;
}

/** The covariance C at the candidates, and that of the error, Q = C W C for the weights W of all places. */
interface Candidates extends PlaceCovariance, Reporting {
  /** Times the basis, these give the shared part of C, and that of Q. */
  shared: Matrix;
  spread: Matrix;
}

/** `metric` is basisᵀ W basis, over all places. */
function candidatesOf(own: PlaceCovariance & Reporting, metric: Matrix): Candidates {
  const shared = multiply(own.basis, own.core);
  return { ...own, shared, spread: multiply(shared, multiply(metric, own.core)) };
}

/** A candidate that seldom reports counts as a noisier one, by this `extra` variance. It lives in the kernels' memory. */
function errorCovarianceOf(
  { basis, noise, weights, shared, spread }: Candidates,
  extra: Float64Array,
): ErrorCovariance {
  const common = rowDots(shared, basis);
  const [sharing, spreading] = [shared, spread].map(({ rows, cols, data }) => new Resident(rows, cols, data));
  return {
    variances: common.map((variance, c) => variance + noise[c] + extra[c]),
    effects: rowDots(spread, basis).map((effect, c) => effect + weights[c] * noise[c] * (2 * common[c] + noise[c])),
    least: (c) => noise[c],
    times(picked, combination) {
      const [plain, weighted] = [new Float64Array(basis.cols), new Float64Array(basis.cols)];
      picked.forEach((c, s) => {
        if (c < 0) return;
        addScaled(plain, combination[s], rowOf(basis, c));
        addScaled(weighted, combination[s] * weights[c] * noise[c], rowOf(basis, c));
      });
      const [covariances, effects, back] = [sharing.times(plain), spreading.times(plain), sharing.times(weighted)];
      picked.forEach((c, s) => c < 0 || (covariances[c] += noise[c] * combination[s]));
      for (let c = 0; c < effects.length; c++) effects[c] += back[c] + weights[c] * noise[c] * covariances[c];
      picked.forEach((c, s) => c < 0 || (covariances[c] += extra[c] * combination[s]));
      return { covariances, effects };
    },
  };
}

/** A reading is worth its gain only as often as it comes. */
function reportingGains(candidates: Candidates, count: number): Gains {
  const { noise, chances } = candidates;
  const extra = noise.map((variance, c) => variance * (1 / chances[c] - 1));
  const reduction = new VarianceReduction(errorCovarianceOf(candidates, extra), count);
  const { variances, effects } = reduction;
  return {
    gain: (c) => (variances[c] > extra[c] ? (chances[c] * effects[c]) / (variances[c] - extra[c]) : 0),
    add: (c) => reduction.add(c),
    remove: (c) => reduction.remove(c),
  };
}

/** Of more places, this many are candidates, and this many measure the error. */
const CANDIDATES = 2000;
const TARGETS = 6000;

/** basisᵀ W basis, from a sample of the places where they are very many. */
function metricOf(basis: Matrix, weights: Float64Array): Matrix {
  const targets = sampleOf(range(0, basis.rows), TARGETS);
  const rows = scaleRows(
    pickRows(basis, targets),
    targets.map((node) => Math.sqrt(weights[node])),
  );
  return weightedSum([gram(rows)], [basis.rows / targets.length]);
}

/** The free places that are likeliest to report, or a sample of those, and some of each quota's. */
function shortlist(rules: Rules, { chances }: Reporting, count: number): number[] {
  const allowed = freeNodes(rules);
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
  return ascending([...needed, ...likely]);
}

export function residualGains({ basis, core, noise }: PlaceCovariance, reporting: Reporting): ErrorGains {
  const metric = once(() => metricOf(basis, reporting.weights));
  const listed = (nodes: number[]): Candidates => {
    const own = (values: Float64Array): Float64Array => Float64Array.from(nodes, (node) => values[node]);
    const [weights, chances] = [own(reporting.weights), own(reporting.chances)];
    return candidatesOf({ basis: pickRows(basis, nodes), core, noise: own(noise), weights, chances }, metric());
  };
  let latest: { key: string; candidates: Candidates } | undefined;
  return {
    shortlist: (rules, count) => shortlist(rules, reporting, count),
    // These products are of a matrix and a vector, and each takes about as long as four within a product of matrices.
    exchangeWork: (candidates, _, count) => 4 * 2 * count * candidates * (3 * basis.cols + 2 * count),
    over(free, measured, count, use) {
      const nodes = [...free, ...measured];
      if (latest?.key !== nodes.join()) latest = { key: nodes.join(), candidates: listed(nodes) };
      const { candidates } = latest;
      return inWorkspace(() => {
        const gains = reportingGains(candidates, count);
        for (const at of range(free.length, nodes.length)) gains.add(at);
        return use(gains);
      });
    },
  };
}
