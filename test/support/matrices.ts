import { EigenvalueDecomposition, Matrix as Oracle } from "ml-matrix";
import { expect } from "vitest";
import { createMatrix, type Matrix } from "../../src/core/linalg/matrix";
import { gram, multiply } from "../../src/core/linalg/multiply";
import { normalSource } from "../../src/core/random";

export function randomMatrix(rows: number, cols: number, seed = 1): Matrix {
  return createMatrix(rows, cols, normalSource(seed));
}

export function oracle({ rows, cols, data }: Matrix): Oracle {
  return Oracle.from1DArray(rows, cols, data);
}

export function oracleEigenvalues(matrix: Matrix): number[] {
  return new EigenvalueDecomposition(oracle(matrix), { assumeSymmetric: true }).realEigenvalues.sort((a, b) => a - b);
}

export function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, tolerance = 1e-10): void {
  expect(actual.length).toBe(expected.length);
  let distance = 0;
  for (let e = 0; e < actual.length; e++) distance = Math.max(distance, Math.abs(actual[e] - expected[e]));
  expect(distance).toBeLessThan(tolerance);
}

export function expectOrthonormal(vectors: Matrix): void {
  expectClose(gram(vectors).data, Oracle.eye(vectors.cols).to1DArray());
}

export function expectEigenpairs(
  matrix: Matrix,
  { values, vectors }: { values: Float64Array; vectors: Matrix },
  tolerance?: number,
): void {
  expectOrthonormal(vectors);
  expectClose(
    multiply(matrix, vectors).data,
    vectors.data.map((entry, e) => entry * values[e % vectors.cols]),
    tolerance,
  );
}
