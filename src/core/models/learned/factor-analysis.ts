import { derive } from "../../cache";
import {
  addScaled,
  columnMoments,
  columnSquares,
  createMatrix,
  inner,
  leadingColumns,
  type Matrix,
  median,
  pickColumns,
  pickRows,
  place,
  scaleColumns,
  scaleRows,
  stack,
  sumOf,
  transpose,
  weightedSum,
} from "../../linalg/matrix";
import { multiply, transposeMultiply } from "../../linalg/multiply";
import { type Beliefs, type Mask, maskOf, regress, type Regressions } from "../../linalg/regression";
import { sampleOf, shuffled, uniformSource } from "../../random";
import { ascending, range } from "../../tensor";
import { type Features, patternFeatures, ridgeOn } from "./known-pattern";
import { forNodeSlabs, leadingScores, type Snapshots } from "./snapshots";

/** How large each node's values are, where a node with few of them borrows from the others. */
export interface Sizes {
  /** Known values, over all channels. */
  counts: Float64Array;
  spread: Float64Array;
  /** For each channel: the way from each node's own mean to the common one, and the variance of the true means. */
  levels: { counts: Float64Array; towards: Float64Array; between: number }[];
}

/** The common variance counts as at most this many of a node's own values. */
const STRONGEST_PULL = 50;

function varianceOf(values: number[]): number {
  const mean = sumOf(values) / values.length;
  return sumOf(values.map((value) => (value - mean) ** 2)) / values.length || 0;
}

function sizesOf(tables: Snapshots, means: Float64Array[]): Sizes {
  const size = tables[0].cols;
  const moments = tables.map(columnMoments);
  const [counts, freedom, squares] = range(0, 3).map(() => new Float64Array(size));
  for (const channel of moments) {
    addScaled(counts, 1, channel.counts);
    addScaled(squares, 1, channel.squares);
    channel.counts.forEach((count, i) => (freedom[i] += Math.max(0, count - 1)));
  }
  const varied = range(0, size).filter((i) => squares[i] > 0);
  const logs = varied.map((i) => Math.log(squares[i] / freedom[i]));
  const typical = Math.exp(logs.toSorted((a, b) => a - b)[logs.length >> 1] ?? 0);
  // The logarithm of a variance from n values itself has a variance of about 2 / n. The rest is real.
  const real = varianceOf(logs) - sumOf(varied.map((i) => 2 / freedom[i])) / (varied.length || 1);
  const pull = 2 / Math.max(real, 2 / STRONGEST_PULL);
  const spread = squares.map((square, i) => Math.sqrt((square + pull * typical) / (freedom[i] + pull)));
  const levels = moments.map(({ counts }, c) => {
    const seen = range(0, size).filter((i) => counts[i] > 0);
    const common = sumOf(seen.map((i) => means[c][i])) / (seen.length || 1);
    const observed = varianceOf(seen.map((i) => means[c][i]));
    const chance = sumOf(seen.map((i) => spread[i] ** 2 / counts[i])) / (seen.length || 1);
    const between = Math.max(observed - chance, observed / 4, typical / STRONGEST_PULL);
    return { counts, towards: means[c].map((mean) => common - mean), between };
  });
  return { counts, spread, levels };
}

/** A snapshot is its channel's offsets, plus the loadings times its standard normal scores, plus noise. */
export interface FactorAnalysis {
  /** Nodes × channels. */
  offsets: Matrix;
  /** Nodes × rank. */
  loadings: Matrix;
  /** Each node's variance that the loadings leave, with the doubt about its own offset and loadings. */
  noise: Float64Array;
  /** Of the snapshots of one channel after another. After its scores each has a 1 for its channel, and 0 for the others. */
  scores: Beliefs;
  /** Where the pattern of known entries was used: the scores that it leads one to expect, and their variances about those. */
  leaning?: { scores: Matrix; variances: Float64Array };
}

/** Some nodes, each divided by its size. */
interface NodeBatch {
  nodes: number[];
  /** Snapshots × nodes, with 0 in the gaps. */
  values: Matrix;
  /** Of each node's known values. */
  counts: Float64Array;
  squares: Float64Array;
  bySnapshot: Mask;
  byNode: Mask;
  /** As estimated so far. */
  noise: Float64Array;
  /** Nodes × the features of their known entries, where those are used. */
  features?: Matrix;
}

/** What the nodes' loadings and noise have in common, towards which each is drawn. */
interface Prior {
  centre: number[];
  precision: number[];
  noise: number;
  /** Features × coefficients: how a node's known entries move its own prior mean. */
  weights?: Matrix;
  /** The share of the variance of each channel's levels that those leave. */
  unexplained?: number[];
}

/** The more gaps there are, the more rounds it takes: from the least to the most. */
const ROUNDS = { least: 8, most: 24 };
/** A short table is slow to forget the first guess of its noise, and can afford more rounds. */
const CHEAP = { rounds: 60, work: 1e7 };
/** The scores are learned from this many of the best-known nodes. */
const NODES = 2000;
/** Of a long table, the rounds run on a sample of the snapshots that gives a typical node about this many values. */
const VALUES = 600;
const RANKS = [32, 24, 16, 12, 8, 6];
/** A rough fit shows what most nodes share, and no more. */
const ROUGH = { rank: 4, rounds: 2 };
/** Multiplications in a round, beyond which the rank is lowered. */
const WORK = 6e7;
/** The common noise counts as much as this many of a node's own values. */
const NOISE_PULL = 4;
const LEAST_NOISE = 1e-6;
/** The precision of what is known for sure. */
const CERTAIN = 1e18;

function batchOf(
  tables: Snapshots,
  { spread }: Sizes,
  nodes: number[],
  noise: number,
  featuresOf?: Features,
): NodeBatch {
  const values = scaleColumns(
    stack(tables.map((table) => pickColumns(table, nodes))),
    Float64Array.from(nodes, (node) => 1 / spread[node]),
  );
  const turned = transpose(values);
  const [bySnapshot, byNode] = [values, turned].map(maskOf);
  const features = featuresOf?.(turned);
  const { counts } = columnMoments(values);
  for (let e = 0; e < values.data.length; e++) values.data[e] ||= 0;
  return {
    features,
    nodes,
    values,
    counts,
    squares: columnSquares(values),
    bySnapshot,
    byNode,
    noise: new Float64Array(nodes.length).fill(noise),
  };
}

/** The M step: each node's loadings, then its offsets, given the scores. It updates the noise. */
function updateNodes(
  { nodes, values, counts, squares, byNode, noise, features }: NodeBatch,
  sizes: Sizes,
  scores: Beliefs,
  prior: Prior,
): Beliefs {
  const [{ spread, levels }, rank] = [sizes, prior.centre.length];
  const table = (entry: (node: number, k: number) => number): Matrix =>
    createMatrix(nodes.length, scores.means.cols, (j, k) => entry(nodes[j], k));
  const expected = table((node, k) => (k < rank ? prior.centre[k] : levels[k - rank].towards[node] / spread[node]));
  if (features && prior.weights) addScaled(expected.data, 1, multiply(features, prior.weights).data);
  const between = levels.map((level, c) => level.between * (prior.unexplained?.[c] ?? 1));
  const { means, moments, explained } = regress({
    mask: byNode,
    moments: scores.moments,
    rowTrust: noise.map((variance) => 1 / variance),
    evidence: transposeMultiply(values, scores.means),
    prior: {
      means: expected,
      precisions: table((node, k) => (k < rank ? prior.precision[k] : spread[node] ** 2 / between[k - rank])),
    },
  });
  counts.forEach((count, j) => {
    const variance = (squares[j] - explained[j] + NOISE_PULL * prior.noise) / (count + NOISE_PULL);
    noise[j] = Math.max(LEAST_NOISE, variance);
  });
  return { means, moments };
}

/** The E step: each snapshot's scores, given the nodes. */
function updateScores(
  { values, bySnapshot, noise }: NodeBatch,
  { means, moments }: Beliefs,
  prior: Regressions["prior"],
): Beliefs {
  const columnTrust = noise.map((variance) => 1 / variance);
  return regress({
    mask: bySnapshot,
    moments,
    columnTrust,
    evidence: multiply(values, scaleRows(means, columnTrust)),
    prior,
  });
}

/** The prior that best explains the loadings. It closes in on a factor that the data do not need, which sets the rank. */
function priorOf({ counts, noise }: NodeBatch, { means, moments }: Beliefs, rank: number): Prior {
  const average = (table: Matrix, column: number): number => sumOf(pickColumns(table, [column]).data) / table.rows;
  const centre = range(0, rank).map((k) => average(means, k));
  const precision = centre.map(
    (middle, k) => 1 / Math.max(LEAST_NOISE, average(moments, k * (means.cols + 1)) - middle ** 2),
  );
  return { centre, precision, noise: inner(noise, counts) / (sumOf(counts) || 1) };
}

/** Regresses uncertain coefficients on features: the weights, the fitted means, and each coefficient's variance about those. */
function regressedOn(
  features: Matrix,
  { means, moments }: Beliefs,
  centres: Matrix,
): { weights: Matrix; fitted: Matrix; variances: Float64Array } {
  const { rows, cols } = means;
  const departures = weightedSum([means, centres], [1, -1]);
  const weights = derive(features, "ridge", () => ridgeOn(features))(departures);
  const fitted = multiply(features, weights);
  const variances = columnSquares(weightedSum([departures, fitted], [1, -1]));
  means.data.forEach((mean, e) => (variances[e % cols] += moments.data[e * cols + (e % cols)] - mean ** 2));
  return { weights, fitted, variances: variances.map((sum) => Math.max(LEAST_NOISE, sum / rows)) };
}

/** The prior, once the nodes' known entries have explained what they can of their loadings and levels. */
function leaningPrior(
  prior: Prior,
  { nodes, features }: NodeBatch,
  { spread, levels }: Sizes,
  beliefs: Beliefs,
): Prior {
  if (!features) return prior;
  const rank = prior.centre.length;
  const centres = createMatrix(nodes.length, beliefs.means.cols, (j, k) =>
    k < rank ? prior.centre[k] : levels[k - rank].towards[nodes[j]] / spread[nodes[j]],
  );
  const { weights, variances } = regressedOn(features, beliefs, centres);
  const typical = sumOf(nodes.map((node) => spread[node] ** 2)) / nodes.length;
  return {
    ...prior,
    weights,
    precision: prior.precision.map((_, k) => 1 / variances[k]),
    unexplained: levels.map(({ between }, c) => Math.min(1, (typical * variances[rank + c]) / between)),
  };
}

function exactly(means: Matrix): Beliefs {
  const { rows, cols, data } = means;
  const moments = createMatrix(rows, cols * cols);
  for (let at = 0, e = 0; at < data.length; at++) {
    for (let l = at - (at % cols), end = l + cols; l < end; l++) moments.data[e++] = data[at] * data[l];
  }
  return { means, moments };
}

export interface AnalysisOptions {
  /** Whether the pattern of known entries moves each prior mean. */
  usesPattern?: boolean;
  isRough?: boolean;
}

/**
 * Factor analysis by variational EM over the known entries alone. The tables are centred on each node's mean, and
 * `levels` holds those means, on the tables' scale.
 */
export function factorAnalysis(
  tables: Snapshots,
  levels: Float64Array[],
  { usesPattern, isRough }: AnalysisOptions,
): FactorAnalysis {
  const [{ rows: steps, cols: size }, channels] = [tables[0], tables.length];
  const sizes = sizesOf(tables, levels);
  const best = shuffled(range(0, size), uniformSource(1)).sort((a, b) => sizes.counts[b] - sizes.counts[a]);
  const nodes = size > NODES ? best.slice(0, NODES) : range(0, size);
  const known = usesPattern && stack(tables.map((table) => pickColumns(table, nodes)));
  const features = known && patternFeatures(known)(known);
  const ofNodes = known ? patternFeatures(transpose(known)) : undefined;
  const whole = batchOf(tables, sizes, nodes, 0.5, ofNodes);
  const wanted = usesPattern ? steps : Math.ceil((steps * VALUES) / median(whole.counts));
  const some = 2 * wanted < steps && ascending(sampleOf(range(0, steps), wanted));
  const core = some
    ? batchOf(
        tables.map((table) => pickRows(table, some)),
        sizes,
        nodes,
        0.5,
      )
    : whole;
  const { rows, cols } = core.values;
  const work = (r: number): number => (2 * whole.byNode.items.length + (whole.values.rows + cols) * r) * r * r;
  const affordable = isRough ? ROUGH.rank : (RANKS.find((r) => work(r) <= WORK) ?? ROUGH.rank);
  const first = leadingScores(core.values, Math.max(1, Math.min(affordable, rows - 1, cols >> 1)));
  const [rank, width] = [first.cols, first.cols + channels];
  const length = Math.sqrt(rows);
  const priorOfScores = (count: number): Regressions["prior"] => {
    const [means, precisions] = [createMatrix(count, width), createMatrix(count, width)];
    for (let t = 0; t < count; t++) {
      means.data[t * width + rank + Math.floor((t * channels) / count)] = 1;
      precisions.data.fill(1, t * width, t * width + rank).fill(CERTAIN, t * width + rank, (t + 1) * width);
    }
    return { means, precisions };
  };
  const scorePrior = priorOfScores(rows);
  let scores = exactly(
    createMatrix(rows, width, (t, k) =>
      k < rank ? length * first.data[t * rank + k] : scorePrior.means.data[t * width + k],
    ),
  );
  let prior: Prior = { centre: range(0, rank).fill(0), precision: range(0, rank).fill(1), noise: 0.5 };
  const missing = 1 - sumOf(sizes.counts) / (steps * channels * size);
  const needed = ROUNDS.least + missing * (ROUNDS.most - ROUNDS.least);
  const rounds = isRough ? ROUGH.rounds : Math.max(needed, Math.min(CHEAP.rounds, CHEAP.work / work(width)));
  let expected = scorePrior;
  let leaning: FactorAnalysis["leaning"];
  for (let round = 0; round < rounds; round++) {
    const posteriors = updateNodes(core, sizes, scores, prior);
    prior = leaningPrior(priorOf(core, posteriors, rank), core, sizes, posteriors);
    scores = updateScores(core, posteriors, expected);
    if (some && round + 1 >= rounds) {
      whole.noise.set(core.noise);
      scores = updateScores(whole, posteriors, priorOfScores(steps * channels));
    }
    if (!features) continue;
    const { fitted, variances } = regressedOn(features, scores, scorePrior.means);
    expected = {
      means: weightedSum([scorePrior.means, fitted], [1, 1]),
      precisions: createMatrix(rows, width, (_, k) => (k < rank ? 1 / variances[k] : CERTAIN)),
    };
    leaning = { scores: leadingColumns(fitted, rank), variances: variances.slice(0, rank) };
  }
  const [all, noise] = [createMatrix(size, width), new Float64Array(size)];
  const finish = (part: NodeBatch): void => {
    const { means, moments } = updateNodes(part, sizes, scores, prior);
    place(
      all,
      scaleRows(
        means,
        part.nodes.map((node) => sizes.spread[node]),
      ),
      part.nodes[0],
      0,
    );
    part.nodes.forEach((node, j) => {
      const variances = range(0, width).map(
        (k) => (moments.data[(j * width + k) * width + k] - means.data[j * width + k] ** 2) / (k < rank ? 1 : channels),
      );
      noise[node] = (part.noise[j] + Math.max(0, sumOf(variances))) * sizes.spread[node] ** 2;
    });
  };
  if (size <= NODES) finish(whole);
  else forNodeSlabs(size, (some) => finish(batchOf(tables, sizes, some, prior.noise, ofNodes)));
  return { offsets: pickColumns(all, range(rank, width)), loadings: leadingColumns(all, rank), noise, scores, leaning };
}
