import { inWorkspace, kernels, overRuns, partsFor, reserve, upload, view } from "../linalg/kernels";
import type { Matrix } from "../linalg/matrix";
import { multiply } from "../linalg/multiply";
import { symmetricEigen } from "../linalg/symmetric-eigen";

/** The rows that are multiplied at a time. */
const SLAB = 256;

/** The error covariance M, with each node's gᵀ M g and gᵀ M² g, kept current as nodes come and go. */
export interface Posterior {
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
export function withPosterior(frame: Matrix, start: Matrix, use: (posterior: Posterior) => void): void {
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
