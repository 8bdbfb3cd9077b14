import { Matrix } from "ml-matrix";
import { setFlagsFromString } from "node:v8";
import { afterAll, describe, expect, test } from "vitest";
import { hartley } from "../../../src/core/linalg/hartley";
import { chooseKernels } from "../../../src/core/linalg/kernels";
import { createMatrix } from "../../../src/core/linalg/matrix";
import { multiply } from "../../../src/core/linalg/multiply";
import { covarianceOn, REACH } from "../../../src/core/models/kriging/matern";
import { uniformSource } from "../../../src/core/random";
import { range } from "../../../src/core/tensor";

const random = (rows: number, cols: number) => createMatrix(rows, cols, uniformSource(rows + cols));
const farthest = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Array.from(a).reduce((most, value, e) => Math.max(most, Math.abs(value - b[e])), 0);

if (process.versions.node.startsWith("20.")) setFlagsFromString("--experimental-wasm-relaxed-simd");
afterAll(() => void chooseKernels());

describe.each(["fused", "plain"] as const)("the %s kernels", (kind) => {
  test("multiply as ml-matrix does", () => {
    expect(chooseKernels(kind)).toBe(kind);
    const [a, b] = [random(37, 53), random(53, 29)];
    const exact = Matrix.from1DArray(37, 53, a.data)
      .mmul(Matrix.from1DArray(53, 29, b.data))
      .to1DArray();
    expect(farthest(multiply(a, b).data, exact)).toBeLessThan(1e-13);
    expect(farthest(multiply(a, b, "single").data, exact)).toBeLessThan(1e-4);
  });

  test("transform as the Hartley sum does", () => {
    chooseKernels(kind);
    const { data } = random(84, 3);
    const cas = (angle: number) => (Math.cos(angle) + Math.sin(angle)) / Math.sqrt(84);
    const exact = createMatrix(84, 3, (k, j) =>
      range(0, 84).reduce((sum, t) => sum + data[3 * t + j] * cas((2 * Math.PI * k * t) / 84), 0),
    );
    expect(farthest(hartley({ rows: 84, cols: 3, data }).data, exact.data)).toBeLessThan(1e-12);
  });

  test.each([0.01, 1, 300])("give the Matérn covariance at a range of %s", (reach) => {
    chooseKernels(kind);
    const points = random(31, 2);
    const kernel = {
      smoothness: 2.5 as const,
      range: reach,
      anisotropy: [0, 0],
      origin: null,
      effects: [],
      nugget: 0.1,
      variance: 1,
    };
    const exact = createMatrix(31, 7, (i, j) => {
      const [x, y] = [0, 1].map((c) => points.data[2 * i + c] - points.data[2 * j + c]);
      const h = (REACH[2.5] * Math.hypot(x, y)) / reach;
      return (1 + h + (h * h) / 3) * Math.exp(-h) + (i === j ? 0.1 : 0);
    });
    const found = covarianceOn(kernel, points, null).between(range(0, 31), range(0, 7));
    expect(farthest(found.data, exact.data)).toBeLessThan(1e-13);
  });
});
