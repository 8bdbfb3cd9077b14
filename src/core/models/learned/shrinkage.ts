import { invert } from "../../linalg/cholesky";
import {
  addDiagonal,
  addScaled,
  createMatrix,
  inner,
  type Matrix,
  pickColumns,
  pickRows,
  rowOf,
  rowRange,
  sideBySide,
  sumOf,
  sumOfMatrices,
  weightedSum,
} from "../../linalg/matrix";
import { gram, multiply, transposeMultiply } from "../../linalg/multiply";
import { shuffled, uniformSource } from "../../random";
import { ascending, consecutiveBlocks, range } from "../../tensor";
import { decayShapes, fitDecay } from "./decay";
import { joinScatters, type Mix, mixed, powersOf, type Scatter, scatterOf, scatterWeights } from "./scatter";
import { meanSolver, type Season, termsAt, type Wave, wavesOf } from "./seasons";

/** A group of places in a block of time, and in the other blocks, both less the mean that those others give. */
export interface ScatterFold {
  /** Of decay with distance. */
  shapes: Matrix[];
  train: Scatter;
  test: Scatter;
}

/** The places on which choices are validated. */
export interface PlaceSample {
  groups: number[][];
  /** For each channel, steps × the places of one group after another. */
  channels: Matrix[];
  positions: Float64Array;
  layout: Matrix | null;
  even(series: Matrix): Matrix;
}

const FOLDS = 4;
/** Validation looks at a few groups of places, each about as large as a network of sensors. */
const GROUP = 48;
const GROUPS = 4;

/** Deals the places at random into groups. */
export function validationGroups(order: number[]): number[][] {
  const count = Math.min(GROUPS, Math.ceil(order.length / GROUP));
  const dealt = shuffled(order, uniformSource(1)).slice(0, count * GROUP);
  return range(0, count).map((group) => ascending(dealt.filter((_, at) => at % count === group)));
}

/**
 * Returns what gives the folds under some of the `candidates`, with `doubted` as for `meanSolver`. The sums of each block
 * are taken once, and a fold's mean comes from those of the other blocks.
 */
function scatterFolder(
  { groups, channels, positions, layout, even }: PlaceSample,
  candidates: Wave[],
): (waves: Wave[], centres: number[], doubted?: boolean) => ScatterFold[] {
  const terms = termsAt(
    candidates.map(({ frequency }) => frequency),
    positions,
  );
  const series = sideBySide(channels);
  const shapes = groups.map((nodes) => decayShapes(layout, nodes));
  const blocks = consecutiveBlocks(positions.length, FOLDS);
  const sums = blocks.map(({ start, end }) => {
    const own = rowRange(terms, start, end);
    return { products: gram(own), moments: transposeMultiply(own, rowRange(series, start, end)) };
  });
  const others = <T>(list: T[], f: number): T[] => (list.length > 1 ? list.toSpliced(f, 1) : list);
  const anomaliesOf = (f: number, waves: Wave[], doubted: boolean): Matrix => {
    const used = [0, ...waves.flatMap((wave) => [1, 2].map((k) => 2 * candidates.indexOf(wave) + k))];
    const [products, moments] = (["products", "moments"] as const).map((key) =>
      pickRows(sumOfMatrices(others(sums, f).map((own) => own[key])), used),
    );
    const rest = others(blocks, f);
    const span = positions[rest[rest.length - 1].end - 1] - positions[rest[0].start] + 1;
    const { coefficients, removed } = meanSolver(waves, pickColumns(products, used), span, doubted)(moments);
    const anomalies = { ...series, data: series.data.slice() };
    const ofAllTerms = (own: Matrix): Matrix => {
      const all = createMatrix(terms.cols, own.cols);
      used.forEach((term, at) => rowOf(all, term).set(rowOf(own, at)));
      return all;
    };
    for (const block of blocks) {
      const mean = multiply(
        rowRange(terms, block.start, block.end),
        ofAllTerms(rest.includes(block) ? removed : coefficients),
      );
      addScaled(rowRange(anomalies, block.start, block.end).data, -1, mean.data);
    }
    return even(anomalies);
  };
  return (waves, centres, doubted = false) =>
    blocks.flatMap((_, f) => {
      const anomalies = anomaliesOf(f, waves, doubted);
      return groups.map((nodes, g) => {
        const first = groups.slice(0, g).flat().length;
        const own = channels.map(({ cols }, c) =>
          pickColumns(anomalies, range(c * cols + first, c * cols + first + nodes.length)),
        );
        const scatters = consecutiveBlocks(anomalies.rows, blocks.length).map((block) =>
          scatterOf(
            own.map((part) => rowRange(part, block.start, block.end)),
            centres,
          ),
        );
        return { shapes: shapes[g], train: joinScatters(others(scatters, f)), test: scatters[f] };
      });
    });
}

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
function bandDeviance(
  folds: ScatterFold[],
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
function validateMixes(folds: ScatterFold[], centres: number[]): Shrinkage {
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
    start = descend(start, [SHRINKS.length, sources], (at) => bandDeviance(folds, centres, b, mixAt(at)).shape).at;
    return mixAt(start);
  });
  return { centres, mixes };
}

/** The same mixes, each enlarged to the variance of the held-out blocks. */
function inflated(folds: ScatterFold[], { centres, mixes }: Shrinkage): Shrinkage {
  return {
    centres,
    mixes: mixes.map((mix, b) => ({ ...mix, inflation: bandDeviance(folds, centres, b, mix).inflation })),
  };
}

/** −2 log of the likelihood of the held-out blocks, but for a constant. */
function heldOutDeviance(folds: ScatterFold[], { centres, mixes }: Shrinkage): number {
  return sumOf(mixes.map((mix, b) => bandDeviance(folds, centres, b, mix).loss));
}

/** How far to trust the history. The bands are kept only if they explain unseen blocks better than independent steps do. */
function learnShrinkage(folds: ScatterFold[], centres: number[]): Shrinkage {
  const banded = validateMixes(folds, centres);
  if (centres.length === 1) return banded;
  const pool = ({ sums, counts }: Scatter): Scatter => ({
    sums: [sumOfMatrices(sums)],
    counts: [sumOf(counts)],
  });
  const pooled = folds.map(({ shapes, train, test }) => ({ shapes, train: pool(train), test: pool(test) }));
  const plain = validateMixes(pooled, [1]);
  return heldOutDeviance(pooled, plain) <= heldOutDeviance(folds, banded) ? plain : banded;
}

/** What validation chose. */
export interface Choices {
  seasons: Season[];
  /** Null where the factors that EM found are the model. */
  shrinkage: Shrinkage | null;
}

/** A season that nobody asked for must lower −2 log of the likelihood by this much, which chance seldom does. */
const UNASKED_MARGIN = 30;

/** Keeps each season that makes the held-out blocks likelier, and validates the shrinkage under those. */
export function choose(
  sample: PlaceSample,
  candidates: Season[],
  centres: number[],
  unasked: boolean,
): Choices & { shrinkage: Shrinkage } {
  const scatterFolds = scatterFolder(sample, wavesOf(candidates));
  let [seasons, folds] = [candidates, scatterFolds(wavesOf(candidates), centres)];
  let shrinkage = learnShrinkage(folds, centres);
  const bands = shrinkage.centres;
  if (bands !== centres) folds = scatterFolds(wavesOf(seasons), bands);
  for (const season of candidates.toReversed()) {
    const fewer = seasons.filter((other) => other !== season);
    const without = scatterFolds(wavesOf(fewer), bands);
    if (heldOutDeviance(without, shrinkage) < heldOutDeviance(folds, shrinkage) + (unasked ? UNASKED_MARGIN : 0))
      [seasons, folds] = [fewer, without];
  }
  if (seasons !== candidates)
    shrinkage = learnShrinkage(bands === centres ? folds : scatterFolds(wavesOf(seasons), centres), centres);
  if (seasons.length || shrinkage.centres !== bands) folds = scatterFolds(wavesOf(seasons), shrinkage.centres, true);
  return { seasons, shrinkage: inflated(folds, shrinkage) };
}
