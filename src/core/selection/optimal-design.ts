// A-, D- and E-optimal designs on a frame: a start by pivoted QR (Businger and Golub, 1965), then the greedy search.
import { once } from "../cache";
import { cholesky, choleskyInverse } from "../linalg/cholesky";
import { inWorkspace, kernels, overRuns, partsFor, reserve, upload, view } from "../linalg/kernels";
import {
  columnSquares,
  createMatrix,
  type Matrix,
  pickRows,
  rowOf,
  scaleColumns,
  scaleRows,
  trace,
} from "../linalg/matrix";
import { gram, multiply, rowDots } from "../linalg/multiply";
import { symmetricEigen, symmetricEigenvalues } from "../linalg/symmetric-eigen";
import { range } from "../tensor";
import { Picks, type Rules, rulesOn } from "./rules";
import { affordablePasses, bestNode, exchange, type Gains, grow } from "./search";

/**
 * Every model's design problem in one form: reading the nodes S leaves the error covariance
 * M = (diag(prior) + G_Sᵀ G_S)⁻¹, whose trace is the expected squared error. A bandlimited model has no prior.
 */
export interface Frame {
  /** G: nodes × dimension. */
  rows: Matrix;
  prior: Float64Array | null;
}

function informationMatrix({ rows, prior }: Frame, nodes: readonly number[]): Matrix {
  const information = nodes.length ? gram(pickRows(rows, nodes)) : createMatrix(rows.cols, rows.cols);
  prior?.forEach((precision, k) => (information.data[k * (rows.cols + 1)] += precision));
  return information;
}

/** M, or null where the nodes do not determine the model to working precision. */
export function errorCovariance(frame: Frame, nodes: readonly number[]): Matrix | null {
  const information = informationMatrix(frame, nodes);
  const lower = cholesky(information);
  const inverse = lower && choleskyInverse(lower);
  const condition = inverse ? (trace(inverse) * trace(information)) / information.rows : Infinity;
  return frame.prior || condition < 0.01 / Number.EPSILON ? inverse : null;
}

const latest = new WeakMap<Matrix, { nodes: string; covariance: Matrix | null }>();

/** (Ψᵀ Ψ)⁻¹, or null for a singular design. The latest one is kept, since checking a design and using it both need it. */
export function basisCovariance(basis: Matrix, nodes: readonly number[]): Matrix | null {
  const known = latest.get(basis);
  if (known?.nodes === nodes.join()) return known.covariance;
  const covariance = nodes.length < basis.cols ? null : errorCovariance({ rows: basis, prior: null }, nodes);
  latest.set(basis, { nodes: nodes.join(), covariance });
  return covariance;
}

/** trace((Ψᵀ Ψ)⁻¹), with Ψ the picked rows of the basis; infinite for a singular design. */
export function noiseGain(basis: Matrix, nodes: readonly number[]): number {
  const covariance = basisCovariance(basis, nodes);
  return covariance ? trace(covariance) : Infinity;
}

/** The same span in columns that are orthogonal under the rows' weights, with their weighted sums of squares. */
function weightedAxes(matrix: Matrix, weights: Float64Array): { columns: Matrix; squares: Float64Array } {
  const { values, vectors } = symmetricEigen(gram(scaleRows(matrix, weights.map(Math.sqrt))), matrix.cols);
  const least = 1e-6 * values[values.length - 1];
  return { columns: multiply(matrix, vectors), squares: values.map((value) => Math.max(value, least)) };
}

/** The design problem for least squares in an orthonormal basis. With `weights`, the trace is the weighted error. */
export function basisFrame(basis: Matrix, weights?: Float64Array): Frame {
  if (!weights) return { rows: basis, prior: null };
  const { columns, squares } = weightedAxes(basis, weights);
  return {
    rows: scaleColumns(
      columns,
      squares.map((square) => 1 / Math.sqrt(square)),
    ),
    prior: null,
  };
}

/**
 * The design problem for the covariance F Fᵀ + σ² I. Its expected error is a constant plus tr(W (I + F_Sᵀ F_S / σ²)⁻¹),
 * with the diagonal W = FᵀF + σ² I. So the rows are F W^(−½) / σ and the prior is W⁻¹. With `noise`, each row has its own σ².
 * With `weights` on the nodes' errors, F is first turned so that its columns are orthogonal under those.
 */
export function covarianceFrame(given: Matrix, ridge: number, weights?: Float64Array, noise?: Float64Array): Frame {
  const turned = weights && weightedAxes(given, weights);
  const loadings = turned?.columns ?? given;
  const prior = (turned?.squares ?? columnSquares(loadings)).map((variance) => 1 / (variance + ridge));
  const trust = (noise ?? new Float64Array(loadings.rows).fill(ridge)).map((variance) => 1 / Math.sqrt(variance));
  return { rows: scaleRows(scaleColumns(loadings, prior.map(Math.sqrt)), trust), prior };
}

/** The rows that are multiplied at a time. */
const SLAB = 256;

/** The error covariance M, with each node's gᵀ M g and gᵀ M² g, kept current as nodes come and go. */
export interface FramePosterior {
  leverage: Float64Array;
  spread: Float64Array;
  covariance(): Matrix;
  /** Adds a node with the sign 1, or removes it with −1. */
  update(node: number, sign: 1 | -1): void;
  /** Returns a function that undoes all updates since the latest mark. */
  mark(): () => void;
  /** Each node's component along the direction that is known worst. */
  weakestComponents(): Float64Array;
}

/** The posterior lives in the kernels' memory, and holds only while `use` runs. */
export function withPosterior(frame: Matrix, start: Matrix, use: (posterior: FramePosterior) => void): void {
  const { rows, cols } = frame;
  inWorkspace(() => {
    const [g, m] = [upload(frame.data), upload(start.data)];
    const [v, mv, leverage, spread] = [cols, cols, rows, rows].map(reserve);
    const forms = (row: number): number[] => [leverage + 8 * row, spread + 8 * row];
    const work = rows * cols * cols;
    inWorkspace(() =>
      overRuns("startForms", work, rows, partsFor(work), (row, count) => [
        count,
        cols,
        g + 8 * row * cols,
        m,
        SLAB,
        reserve(SLAB * cols),
        ...forms(row),
      ]),
    );
    const state = [view(m, cols * cols), view(leverage, rows), view(spread, rows)];
    let kept: Float64Array[] | undefined;
    const covariance = (): Matrix => ({ rows: cols, cols, data: state[0].slice() });
    use({
      leverage: state[1],
      spread: state[2],
      covariance,
      // M ← M − s v vᵀ / (1 + s gᵀv), with v = M g
      update(node, sign) {
        const own = g + 8 * node * cols;
        kernels.rowProducts(cols, cols, m, own, v);
        kernels.rowProducts(cols, cols, m, v, mv);
        const scale = sign / (1 + sign * kernels.dot(cols, own, v));
        const square = kernels.dot(cols, v, v);
        const pass = 2 * rows * cols;
        overRuns("updateForms", pass, rows, partsFor(pass), (row, count) => [
          count,
          cols,
          g + 8 * row * cols,
          v,
          mv,
          scale,
          square,
          ...forms(row),
        ]);
        kernels.addOuter(cols, -scale, v, m);
      },
      mark() {
        const copies = (kept ??= state.map(({ length }) => new Float64Array(length)));
        state.forEach((list, k) => copies[k].set(list));
        return () => state.forEach((list, k) => list.set(copies[k]));
      },
      weakestComponents() {
        const negated = covariance();
        for (let e = 0; e < negated.data.length; e++) negated.data[e] *= -1;
        return multiply(frame, symmetricEigen(negated, 1).vectors).data;
      },
    });
  });
}

/** A measure of the error covariance M that a design should make small. */
export interface Criterion {
  /** On a logarithmic scale on which the losses of the factors add up to that of their product. */
  loss(covariance: Matrix): number;
  /** Ranks the nodes to add, the highest first. */
  gain(posterior: FramePosterior): (node: number) => number;
  /** Whether the best-ranked node is sure to lower the loss most; if not, each exchange is verified. */
  exact: boolean;
}

export const criteria = {
  "a-optimal": {
    loss: (covariance) => Math.log(trace(covariance)),
    gain:
      ({ leverage, spread }) =>
      (node) =>
        spread[node] / (1 + leverage[node]),
    exact: true,
  },
  "log-det": {
    loss(covariance) {
      const lower = cholesky(covariance);
      return lower ? (2 * trace({ ...lower, data: lower.data.map(Math.log) })) / lower.rows : Infinity;
    },
    gain:
      ({ leverage }) =>
      (node) =>
        leverage[node],
    exact: true,
  },
  "min-eigenvalue": {
    loss: (covariance) => Math.log(symmetricEigenvalues(covariance)[covariance.rows - 1]),
    gain(posterior) {
      const components = posterior.weakestComponents();
      return (node) => components[node] ** 2 / (1 + posterior.leverage[node]);
    },
    exact: false,
  },
} satisfies Record<string, Criterion>;

/** Exchanges look at no more nodes than about this many. */
const EXCHANGE_CANDIDATES = 4000;

/** Pivoted QR: adds the row farthest from the span of those picked, until they span the whole space. */
function span(rows: Matrix, picks: Picks, weight: (node: number) => number): void {
  const { cols } = rows;
  let found = 0;
  inWorkspace(() => {
    const [matrix, directions, products] = [upload(rows.data), reserve(cols * cols), reserve(rows.rows)];
    const squares = reserve(rows.rows);
    kernels.rowDots(rows.rows, cols, matrix, matrix, squares);
    const negligible = kernels.largestMagnitude(rows.rows, squares) * 1e-13;
    const distances = view(squares, rows.rows);
    for (let at = 0; found < cols; at++) {
      if (at === picks.nodes.length) {
        const node = picks.full ? -1 : bestNode(picks, (i) => distances[i] * weight(i));
        if (node < 0) return;
        picks.add(node);
      }
      const direction = directions + 8 * found * cols;
      view(direction, cols).set(rowOf(rows, picks.nodes[at]));
      if (kernels.orthonormalizeRow(found, cols, directions, direction) ** 2 <= negligible) continue;
      found++;
      const work = rows.data.length;
      overRuns("rowProducts", work, rows.rows, partsFor(work), (row, count) => [
        count,
        cols,
        matrix + 8 * row * cols,
        direction,
        products + 8 * row,
      ]);
      kernels.lowerScores(rows.rows, products, squares);
    }
  });
}

/** With a faint prior a singular set of nodes still has an error covariance, so a search can lead out of it. */
export function withFaintPrior(frame: Frame, share = 1e-7): Frame {
  const typical = rowDots(frame.rows).reduce((a, b) => a + b, 0) / frame.rows.rows;
  return frame.prior ? frame : { ...frame, prior: new Float64Array(frame.rows.cols).fill(typical * share) };
}

function gainsOf(criterion: Criterion, posterior: FramePosterior): Gains {
  const gain = (): ReturnType<Criterion["gain"]> => criterion.gain(posterior);
  let current = once(gain);
  const update = (node: number, sign: 1 | -1): void => {
    posterior.update(node, sign);
    current = once(gain);
  };
  return {
    gain: (node) => current()(node),
    add: (node) => update(node, 1),
    remove: (node) => update(node, -1),
    checkpoint: posterior.mark,
    loss: criterion.exact ? undefined : () => criterion.loss(posterior.covariance()),
  };
}

/** Up to `count` nodes in the order of picking. `onStep` can ask for the error covariance at each count that has one. */
export function growOnFrame(
  frame: Frame,
  criterion: Criterion,
  rules: Rules,
  count: number,
  weight: (node: number) => number = () => 1,
  onStep?: (count: number, covariance: () => Matrix) => void,
): number[] {
  const picks = new Picks(rules, count);
  if (!frame.prior) span(frame.rows, picks, weight);
  const covariance = errorCovariance(frame, picks.nodes) ?? errorCovariance(withFaintPrior(frame), picks.nodes);
  if (!covariance) return picks.nodes;
  withPosterior(frame.rows, covariance, (posterior) => {
    const report = (): void => onStep?.(picks.nodes.length, posterior.covariance);
    report();
    grow(gainsOf(criterion, posterior), picks, weight, report);
  });
  return picks.nodes;
}

export function lossOf(frame: Frame, criterion: Criterion, nodes: readonly number[]): number {
  const covariance = errorCovariance(frame, nodes);
  return covariance ? criterion.loss(covariance) : Infinity;
}

/** Swaps picked nodes for better ones. The count and the rules hold throughout, and the loss never rises. */
export function exchangeOnFrame(frame: Frame, criterion: Criterion, rules: Rules, start: number[]): number[] {
  const candidates = shortlist(frame.rows, rules, start);
  const localRules = rulesOn(rules, candidates);
  const plain = { ...frame, rows: pickRows(frame.rows, candidates) };
  const eased = withFaintPrior(plain);
  const { cols } = frame.rows;
  const work = start.length * cols * (4 * candidates.length + (criterion.exact ? 6 * cols : 4 * cols * cols));
  const passes = Math.max(criterion.exact ? 1 : 0, affordablePasses(work));
  let nodes = start.map((node) => candidates.indexOf(node));
  let loss = lossOf(eased, criterion, nodes);
  for (let pass = 0; pass < passes; pass++) {
    // Each pass starts from a fresh covariance, since a nearly singular one loses digits with every update.
    const covariance = errorCovariance(eased, nodes);
    if (!covariance) break;
    const picks = new Picks(localRules, nodes.length, nodes);
    withPosterior(eased.rows, covariance, (posterior) => exchange(gainsOf(criterion, posterior), picks));
    const nextLoss = lossOf(eased, criterion, picks.nodes);
    if (!(nextLoss < loss - 1e-9)) break;
    [nodes, loss] = [picks.nodes, nextLoss];
  }
  return nodes.map((i) => candidates[i]);
}

/** The picked nodes and the other allowed ones; of very many, the longest rows and an even spread of the rest. */
function shortlist(rows: Matrix, rules: Rules, picked: number[]): number[] {
  const excluded = new Set(rules.exclude);
  const allowed = range(0, rules.size).filter((node) => !excluded.has(node));
  if (allowed.length <= EXCHANGE_CANDIDATES) return allowed;
  const lengths = rowDots(rows);
  const bar = Float64Array.from(allowed, (node) => lengths[node]).sort()[allowed.length - EXCHANGE_CANDIDATES / 2];
  const step = Math.ceil((2 * allowed.length) / EXCHANGE_CANDIDATES);
  return [...new Set([...picked, ...allowed.filter((node, i) => lengths[node] > bar || i % step === 0)])];
}
