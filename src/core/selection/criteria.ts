import { cholesky } from "../linalg/cholesky";
import { trace } from "../linalg/combine";
import { inWorkspace, kernels, overRuns, partsFor, reserve, upload, view } from "../linalg/kernels";
import type { Matrix } from "../linalg/matrix";
import { multiply } from "../linalg/multiply";
import { symmetricEigen, symmetricEigenvalues } from "../linalg/symmetric-eigen";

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
