import { CholeskyDecomposition, Matrix, solve } from "ml-matrix";
import { createMatrix } from "../../src/core/linalg/matrix";
import type { Kernel, Sites } from "../../src/core/models/kriging/matern";
import { normalSource, uniformSource } from "../../src/core/random";

export const plainKernel: Kernel = {
  ...{ smoothness: 1.5, range: 0.6, anisotropy: [0, 0], origin: null, effects: [] },
  ...{ nugget: 0.05, variance: 4 },
};

export function scattered(size: number, seed: number): Sites {
  return {
    points: { coordinates: createMatrix(size, 2, uniformSource(seed)), metric: "euclidean", names: ["x", "y"] },
  };
}

/** The textbook Matérn covariance in the plane, with the anisotropy as a rotation and a stretch. */
export function textbookCovariance(kernel: Kernel, { points, covariates }: Sites) {
  const xy = points.coordinates.data;
  const [a, b] = kernel.anisotropy;
  const [angle, stretch] = [Math.atan2(b, a) / 2, Math.exp(Math.hypot(a, b))];
  const [reach, shape] = {
    0.5: [2.995732, () => 1] as const,
    1.5: [4.743865, (h: number) => 1 + h] as const,
    2.5: [5.918649, (h: number) => 1 + h + (h * h) / 3] as const,
  }[kernel.smoothness];
  return (i: number, j: number) => {
    const [dx, dy] = [xy[2 * i] - xy[2 * j], xy[2 * i + 1] - xy[2 * j + 1]];
    const u = (dx * Math.cos(angle) + dy * Math.sin(angle)) * stretch;
    const v = (dy * Math.cos(angle) - dx * Math.sin(angle)) / stretch;
    const [effect] = kernel.effects;
    const [zi, zj] = [i, j].map((node) => (effect ? covariates!.values.data[node] - effect.centre : 0));
    const h = reach * Math.hypot(u / kernel.range, v / kernel.range, effect ? (zi - zj) / effect.range : 0);
    const trend = effect ? effect.slope ** 2 * zi * zj : 0;
    return kernel.variance * (shape(h) * Math.exp(-h) + trend + (i === j ? kernel.nugget : 0));
  };
}

/** Ordinary kriging by its bordered system, with a Lagrange multiplier. */
export function textbookKriging(covariance: (i: number, j: number) => number, measured: number[], targets: number[]) {
  const system = new Matrix([
    ...measured.map((i) => [...measured.map((j) => covariance(i, j)), 1]),
    [...measured.map(() => 1), 0],
  ]);
  const right = new Matrix(targets.map((t) => [...measured.map((i) => covariance(i, t)), 1])).transpose();
  const solution = solve(system, right);
  return targets.map((t, k) => ({
    weights: solution.getColumn(k).slice(0, -1),
    variance: covariance(t, t) - solution.getColumnVector(k).dot(right.getColumnVector(k)),
  }));
}

/** Nodes × snapshots of a synthetic Gaussian field about 10. */
export function drawn(kernel: Kernel, sites: Sites, snapshots: number, seed: number) {
  const { rows } = sites.points.coordinates;
  const matrix = (cols: number, entry: (i: number, j: number) => number) =>
    Matrix.from1DArray(rows, cols, [...createMatrix(rows, cols, entry).data]);
  const lower = new CholeskyDecomposition(
    matrix(rows, (i, j) => textbookCovariance(kernel, sites)(Math.min(i, j), Math.max(i, j))),
  ).lowerTriangularMatrix;
  const values = lower.mmul(matrix(snapshots, normalSource(seed)));
  return createMatrix(rows, snapshots, (i, t) => 10 + values.get(i, t));
}
