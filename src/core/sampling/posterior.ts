import { inWorkspace, kernels, reserve, upload, view } from "../linalg/kernels";
import type { Matrix } from "../linalg/matrix";
import { multiply } from "../linalg/multiply";
import { symmetricEigen } from "../linalg/symmetric-eigen";
import { rowDots } from "./potential";

/** The error covariance M, with each node's gᵀ M g and gᵀ M² g, kept current as nodes come and go. */
export interface Posterior {
  leverage: Float64Array;
  spread: Float64Array;
  covariance(): Matrix;
  /** Adds a node with the sign 1, or removes it with −1. */
  update(node: number, sign: 1 | -1): void;
  /** Each node's component along the direction that is known worst. */
  weakestComponents(): Float64Array;
}

/** The posterior lives in the kernels' memory, and holds only while `use` runs. */
export function withPosterior(frame: Matrix, start: Matrix, use: (posterior: Posterior) => void): void {
  const { rows, cols } = frame;
  const mapped = multiply(frame, start);
  const [leverage, spread] = [rowDots(mapped, frame), rowDots(mapped)];
  inWorkspace(() => {
    const [g, m] = [upload(frame.data), upload(start.data)];
    const [v, mv, gv, gmv] = [cols, cols, rows, rows].map(reserve);
    const covariance = (): Matrix => ({ rows: cols, cols, data: view(m, cols * cols).slice() });
    use({
      leverage,
      spread,
      covariance,
      // M ← M − s v vᵀ / (1 + s gᵀv), with v = M g
      update(node, sign) {
        kernels.rowProducts(cols, cols, m, g + 8 * node * cols, v);
        kernels.rowProducts(cols, cols, m, v, mv);
        kernels.rowProducts(rows, cols, g, v, gv);
        kernels.rowProducts(rows, cols, g, mv, gmv);
        const [first, second] = [view(gv, rows), view(gmv, rows)];
        const scale = sign / (1 + sign * first[node]);
        const square = kernels.dot(cols, v, v);
        for (let i = 0; i < rows; i++) {
          const step = scale * first[i];
          leverage[i] -= step * first[i];
          spread[i] += step * (step * square - 2 * second[i]);
        }
        kernels.addOuter(cols, -scale, v, m);
      },
      weakestComponents() {
        const negated = covariance();
        for (let e = 0; e < negated.data.length; e++) negated.data[e] *= -1;
        return multiply(frame, symmetricEigen(negated, 1).vectors).data;
      },
    });
  });
}
