import { columnSquares, inner, place, scaleColumns, scaleRows, stack, sumOf, unstack } from "../../linalg/combine";
import { createMatrix, type Matrix, pickColumns, rowOf, transpose } from "../../linalg/matrix";
import { multiply, transposeMultiply } from "../../linalg/multiply";
import { normalSource, shuffled, uniformSource } from "../../random";
import { range } from "../../tensor";
import { principalScores } from "./principal";
import { type Beliefs, doubtOf, type Mask, maskOf, regress, sumOverKnown } from "./regression";
import { type Sizes, sizesOf } from "./sizes";
import { forNodeSlabs, type Snapshots } from "./snapshots";

/** A snapshot is its channel's offsets, plus the loadings times its standard normal scores, plus noise. */
export interface Factors {
  /** Channels × nodes. */
  offsets: Matrix;
  /** Nodes × rank. */
  loadings: Matrix;
  /** Each node's variance that the loadings leave, with the doubt about its own offset and loadings. */
  noise: Float64Array;
  /** Of the snapshots of one channel after another. */
  scores: Beliefs;
}

/** Some nodes, each divided by its size, with what is believed of them so far. */
interface Part {
  nodes: number[];
  /** Snapshots × nodes, less the offsets, with 0 in the gaps. */
  values: Matrix;
  byNode: Mask;
  known: Uint8Array;
  offsets: Matrix;
  noise: Float64Array;
}

/** What the nodes have in common, towards which each is drawn. */
interface Prior {
  centre: Float64Array;
  precision: Float64Array;
  noise: number;
}

const ROUNDS = 20;
/** The scores are learned from this many of the best-known nodes. */
const NODES = 2000;
const RANKS = [32, 24, 16, 12, 8, 6];
/** Multiplications in a round, beyond which the rank is lowered. */
const WORK = 1e8;
/** The common noise counts as much as this many of a node's own values. */
const NOISE_PULL = 4;
const LEAST_NOISE = 1e-6;

function partOf(tables: Snapshots, sizes: Sizes, nodes: number[]): Part {
  const values = scaleColumns(
    stack(tables.map((table) => pickColumns(table, nodes))),
    nodes.map((node) => 1 / sizes.spread[node]),
  );
  const byNode = maskOf(transpose(values));
  const known = new Uint8Array(values.data.length);
  for (let e = 0; e < known.length; e++) {
    if (Number.isNaN(values.data[e])) values.data[e] = 0;
    else known[e] = 1;
  }
  const noise = new Float64Array(nodes.length).fill(0.5);
  return { nodes, values, byNode, known, offsets: createMatrix(tables.length, nodes.length), noise };
}

/** Moves each offset to where its node's residuals and the level of the other nodes put it. */
function updateOffsets(part: Part, sizes: Sizes, scores: Matrix, loadings: Matrix): void {
  const { nodes, values, known, offsets, noise } = part;
  const fitted = multiply(scores, transpose(loadings)).data;
  unstack(values, offsets.rows).forEach(({ rows, cols, data }, c) => {
    const [sums, first] = [new Float64Array(cols), c * data.length];
    for (let t = 0, e = 0; t < rows; t++) {
      for (let j = 0; j < cols; j++, e++) sums[j] += known[first + e] * (data[e] - fitted[first + e]);
    }
    const { counts, towards, between } = sizes.levels[c];
    const moves = sums.map((sum, j) => {
      const [node, spread] = [nodes[j], sizes.spread[nodes[j]]];
      const pull = (noise[j] * spread ** 2) / between;
      return (sum + pull * (towards[node] / spread - offsets.data[c * cols + j])) / (counts[node] + pull);
    });
    moves.forEach((move, j) => (offsets.data[c * cols + j] += move));
    for (let t = 0, e = 0; t < rows; t++) for (let j = 0; j < cols; j++, e++) data[e] -= known[first + e] * moves[j];
  });
}

/** The M step: each node's loadings, noise and offsets, given the scores. */
function updateNodes(part: Part, sizes: Sizes, scores: Beliefs, prior: Prior): Beliefs {
  const { nodes, values, noise } = part;
  const [information, evidence] = [sumOverKnown(part.byNode, scores.moments), transposeMultiply(values, scores.means)];
  const trust = noise.map((variance) => 1 / variance);
  const loadings = regress(scaleRows(information, trust), scaleRows(evidence, trust), prior.precision, prior.centre);
  columnSquares(values).forEach((square, j) => {
    const explained =
      2 * inner(rowOf(loadings.means, j), rowOf(evidence, j)) -
      inner(rowOf(loadings.moments, j), rowOf(information, j));
    const variance = (square - explained + NOISE_PULL * prior.noise) / (sizes.counts[nodes[j]] + NOISE_PULL);
    noise[j] = Math.max(LEAST_NOISE, variance);
  });
  updateOffsets(part, sizes, scores.means, loadings.means);
  return loadings;
}

/** The E step: each snapshot's scores, given the nodes. */
function updateScores({ values, noise }: Part, bySnapshot: Mask, { means, moments }: Beliefs): Beliefs {
  const trust = noise.map((variance) => 1 / variance);
  const [ones, zeros] = [new Float64Array(means.cols).fill(1), new Float64Array(means.cols)];
  return regress(
    sumOverKnown(bySnapshot, scaleRows(moments, trust)),
    multiply(values, scaleRows(means, trust)),
    ones,
    zeros,
  );
}

/** The prior that best explains the loadings. It closes in on a factor that the data do not need, which sets the rank. */
function priorOf({ nodes, noise }: Part, sizes: Sizes, { means, moments }: Beliefs): Prior {
  const counts = Float64Array.from(nodes, (node) => sizes.counts[node]);
  const average = (entry: (j: number) => number): number => sumOf(nodes.map((_, j) => entry(j))) / nodes.length;
  const centre = new Float64Array(means.cols).map((_, k) => average((j) => means.data[j * means.cols + k]));
  const precision = centre.map((middle, k) => {
    const square = average((j) => moments.data[j * moments.cols + k * (means.cols + 1)]);
    return 1 / Math.max(LEAST_NOISE, square - middle ** 2);
  });
  return { centre, precision, noise: inner(noise, counts) / (sumOf(counts) || 1) };
}

/** The leading patterns of the table with its gaps at 0, by a few steps of subspace iteration. */
function firstScores(values: Matrix, rank: number): Beliefs {
  let scores = createMatrix(values.rows, rank, normalSource(1));
  for (let step = 0; step < 3; step++) {
    scores = principalScores(multiply(values, transposeMultiply(values, scores)), rank);
  }
  const { rows, cols } = scores;
  const means = scaleColumns(scores, new Float64Array(cols).fill(Math.sqrt(rows)));
  const product = (t: number, e: number): number =>
    means.data[t * cols + Math.floor(e / cols)] * means.data[t * cols + (e % cols)];
  return { means, moments: createMatrix(rows, cols * cols, product) };
}

/**
 * Factor analysis by variational EM over the known entries alone. The tables are centred on each node's mean, and
 * `levels` holds those means, on the tables' scale.
 */
export function learnFactors(tables: Snapshots, levels: Float64Array[]): Factors {
  const size = tables[0].cols;
  const sizes = sizesOf(tables, levels);
  const best = shuffled(range(0, size), uniformSource(1)).sort((a, b) => sizes.counts[b] - sizes.counts[a]);
  const core = partOf(tables, sizes, size > NODES ? best.slice(0, NODES) : range(0, size));
  const { rows, cols } = core.values;
  const bySnapshot = maskOf(stack(tables.map((table) => pickColumns(table, core.nodes))));
  const affordable = RANKS.find((r) => (2 * bySnapshot.items.length + (rows + cols) * r) * r * r <= WORK) ?? 4;
  let scores = firstScores(core.values, Math.max(1, Math.min(affordable, rows - 1, cols - 1)));
  const rank = scores.means.cols;
  let prior: Prior = { centre: new Float64Array(rank), precision: new Float64Array(rank).fill(1), noise: 0.5 };
  for (let round = 0; round < ROUNDS; round++) {
    const loadings = updateNodes(core, sizes, scores, prior);
    prior = priorOf(core, sizes, loadings);
    scores = updateScores(core, bySnapshot, loadings);
  }
  const [offsets, loadings] = [createMatrix(tables.length, size), createMatrix(size, rank)];
  const noise = new Float64Array(size);
  forNodeSlabs(size, (nodes) => {
    const part = partOf(tables, sizes, nodes);
    part.noise.fill(prior.noise);
    for (let round = 0; round < (size > NODES ? 1 : 3); round++) updateNodes(part, sizes, scores, prior);
    const beliefs = updateNodes(part, sizes, scores, prior);
    const spread = nodes.map((node) => sizes.spread[node]);
    place(offsets, scaleColumns(part.offsets, spread), 0, nodes[0]);
    place(loadings, scaleRows(beliefs.means, spread), nodes[0], 0);
    nodes.forEach((node, j) => {
      const ofOffset = tables.length / (sizes.counts[node] + tables.length);
      noise[node] = (part.noise[j] * (1 + ofOffset) + doubtOf(beliefs, j)) * spread[j] ** 2;
    });
  });
  return { offsets, loadings, noise, scores };
}
