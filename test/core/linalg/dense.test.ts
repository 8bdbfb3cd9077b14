import { inverse } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { cholesky, choleskyInverse, choleskySolve, orthonormalize } from "../../../src/core/linalg/cholesky";
import { inWorkspace, reserve, upload, view } from "../../../src/core/linalg/kernels";
import { createMatrix, type Matrix, pickColumns, transpose } from "../../../src/core/linalg/matrix";
import { gram, multiply, multiplyTransposed, transposeMultiply } from "../../../src/core/linalg/multiply";
import { symmetricEigen, symmetricEigenvalues } from "../../../src/core/linalg/symmetric-eigen";
import {
  expectClose,
  expectEigenpairs,
  expectOrthonormal,
  oracle,
  oracleEigenvalues,
  randomMatrix,
} from "../../support/matrices";

describe("products", () => {
  it.each([
    [1, 1, 1],
    [5, 7, 3],
    [70, 300, 515],
    [3, 530, 2],
    [9000, 61, 2],
  ])("equal ml-matrix's at %i × %i × %i", (rows, inner, cols) => {
    const [a, b] = [randomMatrix(rows, inner), randomMatrix(inner, cols, 2)];
    const expected = oracle(a).mmul(oracle(b)).to1DArray();
    expectClose(multiply(a, b).data, expected);
    expectClose(multiplyTransposed(a, transpose(b)).data, expected);
    expectClose(transposeMultiply(transpose(a), b).data, expected);
    expectClose(gram(a).data, oracle(a).transpose().mmul(oracle(a)).to1DArray(), 1e-9);
  });

  it("leave what the workspace holds intact when it grows", () => {
    const a = randomMatrix(11, 7);
    inWorkspace(() => {
      const held = upload(a.data);
      reserve(2 ** 24);
      gram(a);
      expect([...view(held, a.data.length)]).toEqual([...a.data]);
    });
  });
});

describe("Cholesky", () => {
  it.each([1, 32, 37, 101])("solves and inverts as ml-matrix does, at size %i", (n) => {
    const [a, b] = [gram(randomMatrix(2 * n, n)), randomMatrix(n, 5, 2)];
    const lower = cholesky(a)!;
    expectClose(choleskyInverse(lower).data, inverse(oracle(a)).to1DArray());
    expectClose(multiply(a, choleskySolve(lower, b)).data, b.data);
  });

  it("refuses a singular matrix", () => {
    expect(cholesky(createMatrix(3, 3, () => 2))).toBeNull();
    expect(
      cholesky(
        gram(
          pickColumns(
            randomMatrix(90, 70),
            Array.from({ length: 70 }, (_, j) => j % 69),
          ),
        ),
      ),
    ).toBeNull();
  });
});

describe("orthonormalize", () => {
  it("keeps nested spans", () => {
    const a = randomMatrix(30, 9);
    const basis = orthonormalize(a)!;
    expectOrthonormal(basis);
    const below = transposeMultiply(basis, a).data.filter((_, e) => Math.floor(e / 9) > e % 9);
    expectClose(below, new Float64Array(36));
  });

  it("refuses dependent columns", () => {
    expect(orthonormalize(pickColumns(randomMatrix(9, 2), [0, 1, 0]))).toBeNull();
  });
});

describe("the dense eigensolver", () => {
  const withSpectrum = (n: number, value: (k: number) => number): Matrix => {
    const q = orthonormalize(randomMatrix(n, n))!;
    return multiplyTransposed({ ...q, data: q.data.map((entry, e) => entry * value(e % n)) }, q);
  };
  const wilkinson = (i: number, j: number): number =>
    i === j ? Math.abs((i % 21) - 10) : Math.abs(i - j) > 1 ? 0 : Math.max(i, j) % 21 ? 1 : 1e-12;

  it.each(
    Object.entries({
      "one entry": createMatrix(1, 1, () => -3),
      zeros: createMatrix(5, 5),
      "a random matrix": gram(randomMatrix(90, 83)),
      "a matrix of low rank": gram(randomMatrix(4, 150)),
      "three repeated values": withSpectrum(200, (k) => k % 3),
      "a graded spectrum": withSpectrum(200, (k) => -(0.7 ** k)),
      "tight clusters": withSpectrum(200, (k) => (k % 2) + k * 1e-15),
      "glued Wilkinson matrices": createMatrix(210, 210, wilkinson),
    }),
  )("agrees with ml-matrix on %s", (_, a) => {
    const expected = oracleEigenvalues(a);
    expectClose(symmetricEigenvalues(a), expected);
    for (const count of [a.rows, Math.ceil(a.rows / 3)]) {
      const pairs = symmetricEigen(a, count);
      expectClose(pairs.values, expected.slice(0, count));
      expectEigenpairs(a, pairs);
    }
  });
});
