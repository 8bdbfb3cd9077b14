import { invertEach } from "../../linalg/batches";
import { addDiagonal, addScaled, diagonalOf, inner, rowRange, sumOf, weightedSum } from "../../linalg/combine";
import { type Matrix, pickColumns } from "../../linalg/matrix";
import { range } from "../../tensor";
import { blocksOf, groupsOf } from "../learning/snapshots";
import { decayCovariance, decayShapes, fitDecay } from "./decay";
import { joinScatters, powersOf, type Scatter, scatterOf } from "./scatter";

/** How one band's covariance is made from the history. */
export interface Mix {
  /** The weights of the band's own covariance, of its neighbours', and of that of all bands. They add up to 1. */
  sources: number[];
  /** The share that gives way to decay with distance. */
  shrink: number;
  /** The weights of that decay's shapes. What they leave of 1 is each place's own. */
  decay: Float64Array;
}

export interface Shrinkage {
  centres: number[];
  mixes: Mix[];
}

const FOLDS = 4;
/** Validation looks at a few groups of places, each about as large as a network of sensors. */
const GROUP = 48;
const GROUPS = 4;
const SHRINKS = [1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.06, 0.1, 0.17, 0.25, 0.37, 0.5, 0.65, 0.8, 1];
const SOURCES = [
  [1, 0, 0],
  [0.75, 0.25, 0],
  [0.5, 0.5, 0],
  [0.25, 0.75, 0],
  [0, 1, 0],
  [0, 0.5, 0.5],
  [0, 0, 1],
];
/** The reach of a band's neighbourhood, in the logarithm of the frequency. */
const NEIGHBOURHOOD = 1.3;
/** No place's variance is taken to be below this share of the mean one. */
const LEAST_VARIANCE = 1e-6;

/** The weight of each band's scatter in the covariance of band b. The others are brought to its power first. */
export function scatterWeights(
  centres: number[],
  counts: number[],
  powers: number[],
  b: number,
  sources: number[],
): number[] {
  const near = centres.map(
    (centre) => Math.exp(-0.5 * (Math.log(centre / centres[b]) / NEIGHBOURHOOD) ** 2) / Math.sqrt(centre),
  );
  const nearCount = sumOf(near.map((weight, a) => weight * counts[a]));
  const all = sumOf(powers.map((power, a) => power * counts[a]));
  return centres.map(
    (_, a) =>
      (a === b ? sources[0] / (counts[b] || 1) : 0) +
      (powers[a] > 0 ? powers[b] * ((sources[1] * near[a]) / (nearCount * powers[a]) + sources[2] / all) : 0),
  );
}

/** A band's covariance between a few places, as a shared part and a diagonal. */
export function mixed(
  learned: Matrix,
  shapes: Matrix[],
  { shrink, decay }: Mix,
): { core: Matrix; noise: Float64Array } {
  const variances = diagonalOf(learned);
  const core = decayCovariance(
    shapes,
    decay.map((weight) => weight * shrink),
    variances,
  );
  addScaled(core.data, 1 - shrink, learned.data);
  return { core, noise: ownNoise(variances, shrink * (1 - sumOf(decay))) };
}

/** This share of each variance, and no less than keeps a covariance invertible. The channels have a variance of 1. */
export function ownNoise(variances: Float64Array, share: number): Float64Array {
  const least = LEAST_VARIANCE * Math.max(sumOf(variances) / variances.length, LEAST_VARIANCE);
  return variances.map((variance) => share * variance + least);
}

/** The best place on a grid that steps along one axis at a time reach. */
function descend(start: number[], sizes: number[], loss: (at: number[]) => number): { at: number[]; loss: number } {
  let best = { at: start, loss: loss(start) };
  const seen = new Set([start.join()]);
  for (let moved = true; moved;) {
    moved = false;
    for (const [axis, step] of sizes.flatMap((_, axis) => [
      [axis, 1],
      [axis, -1],
    ])) {
      for (;;) {
        const at = best.at.with(axis, best.at[axis] + step);
        if (at[axis] < 0 || at[axis] >= sizes[axis] || seen.has(at.join())) break;
        seen.add(at.join());
        const value = loss(at);
        if (!(value < best.loss - 1e-9 * Math.abs(best.loss))) break;
        [best, moved] = [{ at, loss: value }, true];
      }
    }
  }
  return best;
}

interface Group {
  shapes: Matrix[];
  /** Of each block of time. */
  scatters: Scatter[];
}

/** Each band's mix under which every block is likeliest, given the other blocks, and −2 log of that likelihood. */
function validate(groups: Group[], centres: number[]): Shrinkage & { loss: number } {
  const learnedFrom = (scatter: Scatter, b: number, sources: number[]): Matrix =>
    weightedSum(scatter.sums, scatterWeights(centres, scatter.counts, powersOf(scatter), b, sources));
  const wholes = groups.map(({ scatters }) => joinScatters(scatters));
  const folds = groups.flatMap(({ shapes, scatters }) =>
    scatters.length < 2
      ? []
      : scatters.map((test, f) => ({ shapes, test, train: joinScatters(scatters.toSpliced(f, 1)) })),
  );
  let [start, total] = [[SHRINKS.indexOf(0.25), centres.length > 1 ? 3 : 0], 0];
  const mixes = centres.map((_, b) => {
    const decay = fitDecay(
      groups.map(({ shapes }, g) => ({ shapes, covariance: learnedFrom(wholes[g], b, SOURCES[2]) })),
    );
    const mixAt = ([shrink, source]: number[]): Mix => ({ sources: SOURCES[source], shrink: SHRINKS[shrink], decay });
    const best = descend(start, [SHRINKS.length, centres.length > 1 ? SOURCES.length : 1], (at) => {
      const mix = mixAt(at);
      const losses = folds.map(({ shapes, test, train }) => {
        const { core, noise } = mixed(learnedFrom(train, b, mix.sources), shapes, mix);
        const { data } = addDiagonal(core, noise);
        return test.counts[b] * invertEach(data, core.rows) + inner(data, test.sums[b].data);
      });
      return Number.isFinite(sumOf(losses)) ? sumOf(losses) : Number.MAX_VALUE;
    });
    [start, total] = [best.at, total + best.loss];
    return mixAt(best.at);
  });
  return { centres, mixes, loss: total };
}

/** The places on which `learnShrinkage` validates. */
export function validationGroups(size: number): number[][] {
  return groupsOf(size, GROUP, GROUPS);
}

/**
 * How far to trust the history, from the evenly spaced anomalies of the `validationGroups`, side by side. The bands are
 * kept only if they explain unseen blocks better than independent steps do.
 */
export function learnShrinkage(
  channels: Matrix[],
  nodes: number[][],
  layout: Matrix | null,
  centres: number[],
): Shrinkage {
  const blocks = blocksOf(channels[0].rows, FOLDS);
  const groups = nodes.map((own, g): Group => {
    const first = nodes.slice(0, g).flat().length;
    const series = channels.map((channel) => pickColumns(channel, range(first, first + own.length)));
    const scatters = blocks.map(({ start, end }) =>
      scatterOf(
        series.map((one) => rowRange(one, start, end)),
        centres,
      ),
    );
    return { shapes: decayShapes(layout, own), scatters };
  });
  const banded = validate(groups, centres);
  if (centres.length === 1) return banded;
  const pooled = ({ sums, counts }: Scatter): Scatter => ({
    sums: [
      weightedSum(
        sums,
        counts.map(() => 1),
      ),
    ],
    counts: [sumOf(counts)],
  });
  const plain = validate(
    groups.map(({ shapes, scatters }) => ({ shapes, scatters: scatters.map(pooled) })),
    [1],
  );
  return plain.loss <= banded.loss ? plain : banded;
}
