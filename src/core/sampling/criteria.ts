import { cholesky } from "../linalg/cholesky";
import type { Matrix } from "../linalg/matrix";
import { symmetricEigenvalues } from "../linalg/symmetric-eigen";
import { trace } from "./information";
import type { Posterior } from "./posterior";

/** A measure of the error covariance M that a design should make small. */
export interface Criterion {
  /** On a logarithmic scale on which the losses of the factors add up to that of their product. */
  loss(covariance: Matrix): number;
  /** Ranks the nodes to add, the highest first. */
  gain(posterior: Posterior): (node: number) => number;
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
