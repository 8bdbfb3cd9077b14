import { inverse, Matrix as Oracle } from "ml-matrix";
import { expect, it } from "vitest";
import { InputError } from "../../../src/core/errors";
import { cosineTransform, hartley } from "../../../src/core/linalg/hartley";
import { inWorkspace, reserve } from "../../../src/core/linalg/kernels";
import { createMatrix, transpose } from "../../../src/core/linalg/matrix";
import { gram, multiply, multiplyTransposed, transposeMultiply } from "../../../src/core/linalg/multiply";
import { maskOf, regress } from "../../../src/core/linalg/regression";
import { range } from "../../../src/core/tensor";
import { expectClose, oracle, randomMatrix } from "../../support/matrices";

it.each([1, 2, 7, 12, 45, 64, 122])("transforms %i rows as the explicit sums do", (n) => {
  const a = randomMatrix(n, 3);
  const cas = createMatrix(n, n, (k, t) => Math.sqrt(2 / n) * Math.cos((2 * Math.PI * k * t) / n - Math.PI / 4));
  const cosines = createMatrix(n, n, (k, t) => Math.sqrt((k ? 2 : 1) / n) * Math.cos((Math.PI * k * (t + 0.5)) / n));
  expectClose(hartley(a).data, multiply(cas, a).data);
  expectClose(cosineTransform(a).data, multiply(cosines, a).data);
});

it.each([
  [1, 1, 1],
  [5, 7, 11],
  [70, 300, 1030],
])("multiplies %i × %i × %i in single precision", (rows, inner, cols) => {
  const [a, b] = [randomMatrix(rows, inner), randomMatrix(inner, cols, 2)];
  const products = [
    multiply(a, b, "single"),
    multiplyTransposed(a, transpose(b), "single"),
    transposeMultiply(transpose(a), b, "single"),
  ];
  for (const { data } of products) expectClose(data, multiply(a, b).data, 2e-4);
  expectClose(gram(b, "single").data, gram(b).data, 1e-3);
});

it.each([2, 5])("regresses each row on its known columns, one in %i of them a gap or known", (every) => {
  const [x, y] = [randomMatrix(10, 3), randomMatrix(4, 10, 2)];
  const table = { ...y, data: y.data.map((value, e) => (e % every ? value : NaN)) };
  const [rowTrust, columnTrust] = [4, 10].map((length) => Float64Array.from(range(1, length + 1)));
  const prior = { means: randomMatrix(4, 3, 3), precisions: createMatrix(4, 3, (i, k) => 1 + i + k) };
  const { means } = regress({
    mask: maskOf(table),
    moments: createMatrix(10, 9, (j, e) => x.data[3 * j + Math.floor(e / 3)] * x.data[3 * j + (e % 3)]),
    evidence: multiply({ ...y, data: table.data.map((value, e) => value * columnTrust[e % 10] || 0) }, x),
    rowTrust,
    columnTrust,
    prior,
  });
  for (const i of range(0, 4)) {
    const trust = Oracle.diag(range(0, 10).map((j) => ((10 * i + j) % every ? rowTrust[i] * columnTrust[j] : 0)));
    const [weighted, precision] = [oracle(x).transpose().mmul(trust), Oracle.diag(oracle(prior.precisions).getRow(i))];
    const pull = weighted
      .mmul(oracle(y).getRowVector(i).transpose())
      .add(precision.mmul(oracle(prior.means).getRowVector(i).transpose()));
    expectClose(
      oracle(means).getRow(i),
      inverse(weighted.mmul(oracle(x)).add(precision))
        .mmul(pull)
        .to1DArray(),
    );
  }
});

it.each([2 ** 29, 2 ** 50])("refuses a workspace of %i numbers with a remedy, and goes on working", (length) => {
  const tooMuch = () => inWorkspace(() => reserve(length));
  expect(tooMuch).toThrow(InputError);
  expect(tooMuch).toThrow(/Lower the bandwidths/);
  expect(gram(createMatrix(2, 1, () => 3)).data[0]).toBe(18);
});
