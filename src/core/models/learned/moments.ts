import { derive } from "../../cache";
import { addScaled, columnSquares, place, scaleColumns, scaleRows, stack } from "../../linalg/combine";
import { leadingEigen } from "../../linalg/definite";
import { createMatrix, type Matrix, pickColumns, pickRows, rowOf } from "../../linalg/matrix";
import { gram, multiply, multiplyTransposed, transposeMultiply } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { criteria } from "../../selection/criteria";
import { noRules } from "../../selection/rules";
import { grow } from "../../selection/search";
import { consecutiveBlocks, entryCount, range, type Tensor } from "../../tensor";
import { drawGaps } from "./imputation";
import {
  columnMoments,
  forNodeSlabs,
  principalSample,
  principalScores,
  type Snapshots,
  snapshotsOf,
  type Standard,
  standardized,
  standardOf,
} from "./snapshots";

/** A factor's mean and sample covariance F Fᵀ, with every channel scaled to the same variance. */
export interface Moments {
  /** Nodes × channels. */
  mean: Matrix;
  /** F, with orthogonal columns, the longest first. */
  loadings: Matrix;
  /** What each channel was divided by. */
  scales: Float64Array;
}

/** A block of the history, and the moments learned without it. */
export interface MomentsFold {
  block: number[];
  moments: Moments;
}

/** The snapshots of a factor, as they were given and with their gaps drawn. */
interface MomentsSource {
  tables: Snapshots;
  standards: Standard[];
  /** Standardised, for each channel. */
  read(rows: number[], nodes: number[]): Matrix[];
}

/** The rank is at most this, and lower where the loadings would take more multiplications than `RANK_WORK`. */
const RANK = { most: 600, least: 200 };
const RANK_WORK = 5e9;
const FOLDS = 5;
/** Candidate ridges, as shares of the mean variance. */
const RIDGES = [1e-6, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3, 1];
/** A ridge is validated on this many nodes, or three for each pick, and on this many snapshots of each block. */
const VALIDATION_NODES = 400;
const VALIDATION_SNAPSHOTS = 200;

function sourceOf(history: Tensor, axis: number): MomentsSource {
  return derive(history, `snapshots ${axis}`, () => {
    const tables = snapshotsOf(history, axis);
    const standards = tables.map(standardOf);
    const read = (rows: number[], nodes: number[]): Matrix[] =>
      tables.map((table, c) => standardized(table, standards[c], rows, nodes));
    const [{ rows, cols }] = tables;
    if (standards.every(({ counts }) => counts.every((count) => count === rows))) return { tables, standards, read };
    const drawn = read(range(0, rows), range(0, cols));
    drawGaps(
      drawn,
      standards.map(({ means, scale }) => means.map((mean) => mean / scale)),
      null,
    );
    const plain = { means: new Float64Array(cols), scale: 1 };
    return { tables, standards, read: (some, nodes) => drawn.map((table) => standardized(table, plain, some, nodes)) };
  });
}

/** The moments of some nodes over some snapshots, and those nodes' standardised means. */
function momentsOver(
  { standards, read }: MomentsSource,
  rows: number[],
  nodes: number[],
): Moments & { levels: Matrix } {
  const levels = createMatrix(standards.length, nodes.length);
  const centred = (places: number[]): Matrix =>
    stack(
      read(
        rows,
        places.map((at) => nodes[at]),
      ).map((table, c) => {
        const { means } = columnMoments(table);
        for (let t = 0; t < table.rows; t++) addScaled(rowOf(table, t), -1, means);
        places.forEach((at, j) => (rowOf(levels, c)[at] = means[j]));
        return table;
      }),
    );
  const snapshots = rows.length * standards.length;
  const rank = Math.min(RANK.most, Math.max(RANK.least, Math.floor(RANK_WORK / (snapshots * nodes.length))));
  const sample = principalSample(snapshots, nodes.length);
  const scores = principalScores(centred(sample), rank);
  let loadings = createMatrix(nodes.length, scores.cols);
  const weights = scaleRows(scores, new Float64Array(snapshots).fill(1 / Math.sqrt(snapshots)));
  forNodeSlabs(nodes.length, (places) => place(loadings, transposeMultiply(centred(places), weights), places[0], 0));
  // Patterns found in a sample of the nodes are only nearly orthogonal over all of them.
  if (sample.length < nodes.length) loadings = multiply(loadings, leadingEigen(gram(loadings), rank).vectors);
  const mean = createMatrix(
    nodes.length,
    standards.length,
    (i, c) => standards[c].means[nodes[i]] + standards[c].scale * rowOf(levels, c)[i],
  );
  return { mean, loadings, scales: Float64Array.from(standards, ({ scale }) => scale), levels };
}

/** The snapshots along `axis` that lie in a block of time, and the others. */
function split(
  { shape }: Tensor,
  axis: number,
  timeAxis: number,
  block: number[],
): { inside: number[]; outside: number[] } {
  const others = shape.slice(0, -1).with(axis, 1);
  const stride = entryCount(others.slice(timeAxis + 1));
  const within = (row: number): boolean => {
    const step = Math.floor(row / stride) % shape[timeAxis];
    return step >= block[0] && step < block[0] + block.length;
  };
  const rows = range(0, entryCount(others));
  const outside = rows.filter((row) => !within(row));
  return { inside: rows.filter(within), outside: outside.length ? outside : rows };
}

/** Treats each fibre along `axis` as one snapshot of the factor. NaN marks a gap. */
export function learnMoments(history: Tensor, axis: number): Moments {
  const source = sourceOf(history, axis);
  const [{ rows, cols }] = source.tables;
  const { mean, loadings, scales } = momentsOver(source, range(0, rows), range(0, cols));
  return { mean, loadings, scales };
}

/** Cuts the history into runs of time. A fold's moments are learned when they are first read. */
export function learnFolds(history: Tensor, axis: number, timeAxis: number): MomentsFold[] {
  return consecutiveBlocks(history.shape[timeAxis], FOLDS).map(({ start, end }) => {
    const block = range(start, end);
    let moments: Moments | undefined;
    return {
      block,
      get moments() {
        const { outside } = split(history, axis, timeAxis, block);
        return (moments ??= momentsOver(sourceOf(history, axis), outside, range(0, history.shape[axis])));
      },
    };
  });
}

/** The ridge under which `count` nodes best reconstruct the known entries of the blocks that their model did not see. */
export function validateRidge(
  history: Tensor,
  axis: number,
  timeAxis: number,
  folds: MomentsFold[],
  count: number,
): number {
  const source = sourceOf(history, axis);
  const nodes = sampleOf(range(0, history.shape[axis]), Math.max(VALIDATION_NODES, 3 * count));
  const errors = new Float64Array(RIDGES.length);
  for (const fold of count ? folds : []) {
    const { inside, outside } = split(history, axis, timeAxis, fold.block);
    const { loadings, levels } = derive(fold, `moments ${nodes.length}`, () => momentsOver(source, outside, nodes));
    const rows = sampleOf(inside, VALIDATION_SNAPSHOTS);
    const anomalies = (tables: Matrix[]): Matrix => {
      tables.forEach((table, c) => rows.forEach((_, t) => addScaled(rowOf(table, t), -1, rowOf(levels, c))));
      return stack(tables);
    };
    const truth = anomalies(source.tables.map((table, c) => standardized(table, source.standards[c], rows, nodes)));
    const prior = columnSquares(loadings).map((variance) => 1 / (variance + 1e-2));
    const frame = {
      rows: scaleColumns(
        loadings,
        prior.map((precision) => Math.sqrt(precision / 1e-2)),
      ),
      prior,
    };
    const picked = grow(frame, criteria["a-optimal"], noRules(nodes.length), count);
    for (let t = 0; t < truth.rows; t++) for (const at of picked) truth.data[t * truth.cols + at] = NaN;
    // With F_S F_Sᵀ = U Λ Uᵀ, the estimate is F F_Sᵀ U (Λ + ridge)⁻¹ Uᵀ y: one decomposition serves every ridge.
    const own = pickRows(loadings, picked);
    const { values, vectors } = leadingEigen(multiplyTransposed(own, own), picked.length);
    const readings = multiply(pickColumns(anomalies(source.read(rows, nodes)), picked), vectors);
    const reach = multiply(loadings, transposeMultiply(own, vectors));
    RIDGES.forEach((ridge, r) => {
      const { data } = multiplyTransposed(
        scaleColumns(
          readings,
          values.map((value) => 1 / (value + ridge)),
        ),
        reach,
      );
      for (let e = 0; e < data.length; e++) errors[r] += (data[e] - truth.data[e]) ** 2 || 0;
    });
  }
  return RIDGES[errors.indexOf(Math.min(...errors))];
}
