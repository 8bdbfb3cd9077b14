// Places sensors by the mean kriging variance over the places.
import { derive } from "../../cache";
import { nearestTo, spreadOf } from "../../graph/positions";
import { inWorkspace } from "../../linalg/kernels";
import { addScaled, createMatrix, inner, type Matrix, rowOf, scaleColumns, sumOf } from "../../linalg/matrix";
import { multiplyTransposed, rowDots } from "../../linalg/multiply";
import { Resident } from "../../linalg/resident";
import { freeNodes } from "../../selection/rules";
import type { ErrorGains } from "../../selection/search";
import { type ErrorCovariance, VarianceReduction } from "../../selection/variance-reduction";
import { placesIn, range } from "../../tensor";
import { type KernelCovariance, MEAN_VARIANCE } from "./matern";
import { type KrigingWeights, patchesOf, systemOf, weightsOf } from "./ordinary-kriging";

/** Candidates that share their measured nodes. Errors in different neighbourhoods are taken to be independent. */
interface Neighbourhood {
  members: number[];
  /** The covariance of the members' errors with those of the given nodes. */
  errorsWith(nodes: number[]): Matrix;
  /** R: members × targets, with Q = R Rᵀ. */
  reach: Resident;
}

/** The errors of kriging a pool of candidates from the fixed nodes, and the weighted sum of the targets' error variances. They hold until `inWorkspace` ends. */
function krigingErrors(
  covariance: KernelCovariance,
  fixed: readonly number[],
  pool: readonly number[],
  targets: readonly number[],
  weights?: Float64Array,
): ErrorCovariance & { total(): number } {
  const { nugget } = covariance.kernel;
  const [variances, effects] = [new Float64Array(pool.length), new Float64Array(pool.length)];
  const [place, isTarget] = [placesIn(pool, covariance.positions.rows), new Set(targets)];
  const neighbourhoods: Neighbourhood[] = [];
  // A target of a sample stands for many nodes, but its nugget is its own.
  const foreign = nugget * (1 - Math.sqrt(targets.length / covariance.positions.rows));
  const totals = patchesOf(covariance.positions, fixed, [...new Set([...pool, ...targets])]).map((patch) => {
    const system = fixed.length ? systemOf(covariance, patch.measured) : null;
    const weigh = (nodes: number[]): KrigingWeights =>
      system
        ? weightsOf(covariance, system, patch.measured, nodes)
        : {
            weights: createMatrix(nodes.length, 0),
            offsets: new Float64Array(nodes.length).fill(MEAN_VARIANCE),
            variances: Float64Array.from(nodes, (node) => covariance.own(node) + MEAN_VARIANCE),
          };
    const served = patch.targets.filter((node) => isTarget.has(node));
    const nodes = patch.targets.filter((node) => place[node] >= 0);
    const own = weigh(nodes);
    const errorsWith = (others: number[]): Matrix => {
      const { data, cols } = covariance.between(nodes, others);
      const explained = system && multiplyTransposed(own.weights, covariance.between(others, patch.measured)).data;
      for (let i = 0, e = 0; i < nodes.length; i++) {
        for (let j = 0; j < cols; j++, e++) data[e] += own.offsets[i] - (explained ? explained[e] : 0);
      }
      return { rows: nodes.length, cols, data };
    };
    const counts = Float64Array.from(served, (node) => weights?.[node] ?? 1);
    const plain = errorsWith(served);
    const column = new Map(served.map((node, at) => [node, at]));
    nodes.forEach((node, i) => column.has(node) && (rowOf(plain, i)[column.get(node) as number] -= foreign));
    const reach = weights ? scaleColumns(plain, counts.map(Math.sqrt)) : plain;
    const part = {
      members: nodes.map((node) => place[node]),
      errorsWith,
      reach: new Resident(reach.rows, reach.cols, reach.data),
    };
    rowDots(reach).forEach((effect, i) => {
      const c = part.members[i];
      [neighbourhoods[c], effects[c], variances[c]] = [part, effect, own.variances[i]];
    });
    return () => inner(weigh(served).variances, counts);
  });
  const columnsOf = (c: number): Float64Array[] => {
    const { members, reach, errorsWith } = neighbourhoods[c];
    const [errors, effects] = [errorsWith([pool[c]]).data, reach.times(reach.row(members.indexOf(c)))];
    const [ofC, ofQ] = [new Float64Array(pool.length), new Float64Array(pool.length)];
    members.forEach((member, i) => ([ofC[member], ofQ[member]] = [errors[i], effects[i]]));
    return [ofC, ofQ];
  };
  const known: Float64Array[][] = [];
  return {
    variances,
    effects,
    least: () => nugget,
    total: () => sumOf(totals.map((total) => total())),
    times(picked, combination) {
      const sums = [new Float64Array(pool.length), new Float64Array(pool.length)];
      picked.forEach(
        (c, s) =>
          c < 0 || (known[c] ??= columnsOf(c)).forEach((column, k) => addScaled(sums[k], combination[s], column)),
      );
      return { covariances: sums[0], effects: sums[1] };
    },
  };
}

/** Of more candidates, this many are searched first, and then as many around the picks. */
const POOL = 1200;
/** Of more nodes, the expected error is averaged over an even spread of this many. */
const TARGETS = 3000;

/** With more free picks than this, and than there are fixed ones, the search on the frame is the quicker. */
const MOST_SEARCHED = 300;
/** Each pick that a quota needs brings this many of its group's nodes into the pool. */
const PER_QUOTA = 10;

function targetsOf({ positions }: KernelCovariance, measured: number, size = positions.rows): number[] {
  const count = Math.max(TARGETS, 4 * measured);
  return derive(positions, `targets ${size} ${count}`, () => spreadOf(positions, range(0, size), count));
}

/** As `ModelObjective` has them, but in the unit of the kernel. */
export function expectedErrors(
  covariance: KernelCovariance,
  fixed: readonly number[],
  added: readonly number[],
  size?: number,
  weights?: Float64Array,
): number[] {
  if (!fixed.length)
    return [Infinity, ...(added.length ? expectedErrors(covariance, [added[0]], added.slice(1), size, weights) : [])];
  const targets = targetsOf(covariance, fixed.length, size);
  const totals: number[] = [];
  inWorkspace(() => {
    const errors = krigingErrors(covariance, fixed, added, targets, weights);
    totals.push(errors.total());
    const reduction = new VarianceReduction(errors, added.length);
    for (const at of added.keys()) {
      totals.push(totals[at] - reduction.gain(at));
      reduction.add(at);
    }
  });
  const count = sumOf(targets.map((node) => weights?.[node] ?? 1));
  return totals.map((total) => Math.sqrt((covariance.kernel.variance * Math.max(0, total)) / count));
}

export function krigingGains(covariance: KernelCovariance, weights?: Float64Array): ErrorGains {
  const { positions } = covariance;
  const poolSize = (count: number): number => Math.max(POOL, 2 * count);
  return {
    shortlist(rules, count) {
      const { include, quotas = [] } = rules;
      if (count - include.length > Math.max(MOST_SEARCHED, include.length)) return null;
      const free = freeNodes(rules);
      const isFree = new Set(free);
      const needed = quotas
        .filter(({ least }) => least > 0)
        .flatMap(({ nodes, least }) =>
          spreadOf(
            positions,
            nodes.filter((node) => isFree.has(node)),
            PER_QUOTA * least,
          ),
        );
      return [...new Set([...spreadOf(positions, free, poolSize(count)), ...needed])];
    },
    surroundings(rules, count, added) {
      const [free, size] = [freeNodes(rules), poolSize(count)];
      const each = Math.ceil(Math.min(size / added.length, (4 * free.length) / size));
      return free.length > size ? added.flatMap((node) => nearestTo(positions, free, node, each)) : [];
    },
    exchangeWork: (candidates, free) => 8 * free ** 2 * candidates,
    over: (candidates, measured, count, use) =>
      inWorkspace(() => {
        const errors = krigingErrors(covariance, measured, candidates, targetsOf(covariance, measured.length), weights);
        return use(new VarianceReduction(errors, count - measured.length));
      }),
  };
}
