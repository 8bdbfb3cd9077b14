import { invert } from "../../linalg/definite";
import { addDiagonal, inner, sumOf, weightedSum } from "../../linalg/combine";
import type { Matrix } from "../../linalg/matrix";
import { fitDecay } from "./decay";
import type { Fold } from "./folds";
import { type Mix, mixed, scatterWeights } from "./mix";
import { powersOf, type Scatter } from "./scatter";

export interface Shrinkage {
  centres: number[];
  mixes: Mix[];
}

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

function learnedFrom(scatter: Scatter, centres: number[], b: number, sources: number[]): Matrix {
  return weightedSum(scatter.sums, scatterWeights(centres, scatter.counts, powersOf(scatter), b, sources));
}

/**
 * −2 log of the likelihood of one band of the held-out blocks, at the best inflation; and the same with each block at
 * a scale of its own, which judges the shape alone, however much one season differs from another.
 */
function surprise(
  folds: Fold[],
  centres: number[],
  b: number,
  mix: Mix,
): { loss: number; shape: number; inflation: number } {
  const parts = folds.map(({ shapes, train, test }) => {
    const { core, noise } = mixed(learnedFrom(train, centres, b, mix.sources), shapes, mix);
    const { rows, data } = addDiagonal(core, noise);
    const volume = test.counts[b] * invert(core);
    return { volume, squares: inner(data, test.sums[b].data), count: test.counts[b] * rows };
  });
  const atBestScale = ({ volume, squares, count }: (typeof parts)[0]): number =>
    volume + count * Math.log(squares / count + Number.EPSILON);
  const [volume, squares, count] = (["volume", "squares", "count"] as const).map((key) =>
    sumOf(parts.map((part) => part[key])),
  );
  const finite = (loss: number): number => (Number.isFinite(loss) ? loss : Number.MAX_VALUE / 64);
  return {
    loss: finite(atBestScale({ volume, squares, count })),
    shape: finite(sumOf(parts.map(atBestScale))),
    inflation: Math.max(1, squares / count || 1),
  };
}

/** Each band's mix under which every block is likeliest, given the other blocks. */
function validate(folds: Fold[], centres: number[]): Shrinkage {
  const sources = centres.length > 1 ? SOURCES.length : 1;
  let start = [SHRINKS.indexOf(0.25), sources >> 1];
  const mixes = centres.map((_, b) => {
    const decay = fitDecay(
      folds.map(({ shapes, train }) => ({ shapes, covariance: learnedFrom(train, centres, b, SOURCES[2]) })),
    );
    const mixAt = ([shrink, source]: number[]): Mix => ({
      sources: SOURCES[source],
      shrink: SHRINKS[shrink],
      decay,
      inflation: 1,
    });
    start = descend(start, [SHRINKS.length, sources], (at) => surprise(folds, centres, b, mixAt(at)).shape).at;
    return mixAt(start);
  });
  return { centres, mixes };
}

/** The same mixes, each enlarged to the variance of the held-out blocks. */
export function inflated(folds: Fold[], { centres, mixes }: Shrinkage): Shrinkage {
  return { centres, mixes: mixes.map((mix, b) => ({ ...mix, inflation: surprise(folds, centres, b, mix).inflation })) };
}

/** −2 log of the likelihood of the held-out blocks, but for a constant. */
export function lossOf(folds: Fold[], { centres, mixes }: Shrinkage): number {
  return sumOf(mixes.map((mix, b) => surprise(folds, centres, b, mix).loss));
}

/** How far to trust the history. The bands are kept only if they explain unseen blocks better than independent steps do. */
export function learnShrinkage(folds: Fold[], centres: number[]): Shrinkage {
  const banded = validate(folds, centres);
  if (centres.length === 1) return banded;
  const pool = ({ sums, counts }: Scatter): Scatter => ({
    sums: [
      weightedSum(
        sums,
        counts.map(() => 1),
      ),
    ],
    counts: [sumOf(counts)],
  });
  const pooled = folds.map(({ shapes, train, test }) => ({ shapes, train: pool(train), test: pool(test) }));
  const plain = validate(pooled, [1]);
  return lossOf(pooled, plain) <= lossOf(folds, banded) ? plain : banded;
}
