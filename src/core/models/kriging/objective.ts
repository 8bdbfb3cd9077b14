import { derive, once } from "../../cache";
import { spreadOf } from "../../graph/tiles";
import { dot, scaleColumns } from "../../linalg/combine";
import { leadingEigen } from "../../linalg/definite";
import { createMatrix, leadingColumns, type Matrix } from "../../linalg/matrix";
import { gram, multiply } from "../../linalg/multiply";
import { covarianceFrame } from "../../selection/frame";
import { range } from "../../tensor";
import type { Objective } from "../model";
import { type KernelCovariance, MEAN_VARIANCE } from "./matern";
import { bestNodes } from "./placement";

/** A frame has three directions a pick, within these bounds, and no more than this many entries. */
const RANK = { least: 60, most: 600, entries: 2 ** 24 };
/** With more free picks than this, the search on the frame is the quicker. */
const MOST_SEARCHED = 300;

/** The eigenvectors with an eigenvalue above rounding, the largest first, each times a function of that. */
function scaledAxes(matrix: Matrix, length: (eigenvalue: number) => number): Matrix {
  const { values, vectors } = leadingEigen(matrix, matrix.rows);
  return scaleColumns(vectors, values.map(length));
}

/** Nyström's approximation F Fᵀ + σ² I from an even spread of nodes, with orthogonal columns in F. */
function lowRank(covariance: KernelCovariance, rank: number): { loadings: Matrix; ridge: number } {
  const { nugget } = covariance.kernel;
  const all = range(0, covariance.positions.rows);
  const landmarks = spreadOf(covariance.positions, all, rank);
  const smooth = (nodes: number[]): Matrix => {
    const { data, cols } = covariance.between(nodes, landmarks);
    return createMatrix(
      nodes.length,
      cols,
      (i, k) => data[i * cols + k] + MEAN_VARIANCE - (nodes[i] === landmarks[k] ? nugget : 0),
    );
  };
  const factor = multiply(
    smooth(all),
    scaledAxes(smooth(landmarks), (value) => 1 / Math.sqrt(value)),
  );
  const loadings = multiply(
    factor,
    scaledAxes(gram(factor), () => 1),
  );
  const total = all.reduce((sum, node) => sum + covariance.own(node) + MEAN_VARIANCE, 0);
  const explained = dot(loadings.data, 0, loadings.data, 0, loadings.data.length);
  return { loadings, ridge: Math.max(nugget, (total - explained) / all.length) };
}

export function krigingObjective(covariance: KernelCovariance, count: number): Objective {
  const size = covariance.positions.rows;
  const rank = Math.min(size, Math.max(RANK.least, 3 * count), RANK.most, Math.ceil(RANK.entries / size));
  const reduced = (): ReturnType<typeof lowRank> => derive(covariance, `rank ${rank}`, () => lowRank(covariance, rank));
  return {
    frame: once(() => covarianceFrame(reduced().loadings, reduced().ridge)),
    directions: once(() => leadingColumns(reduced().loadings, Math.min(count, reduced().loadings.cols))),
    best(rules, wanted) {
      if (rules.purse || wanted - rules.include.length > MOST_SEARCHED) return null;
      const nodes = bestNodes(covariance, rules, wanted);
      return nodes.length === wanted ? nodes.sort((a, b) => a - b) : null;
    },
  };
}
