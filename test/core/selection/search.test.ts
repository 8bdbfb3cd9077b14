import { determinant, EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { createMatrix, rowOf } from "../../../src/core/linalg/matrix";
import { efficientSplits } from "../../../src/core/selection/allocate";
import { criteria, exchangeOnFrame, growOnFrame, noiseGain } from "../../../src/core/selection/optimal-design";
import { noRules } from "../../../src/core/selection/rules";
import { select } from "../../../src/core/selection/select";
import { range } from "../../../src/core/tensor";
import { randomBasis } from "../../support/datasets";

const basis = randomBasis(30, 4, 1);
const frame = { rows: basis, prior: null };
const information = (nodes: number[]) => {
  const rows = new Matrix(nodes.map((node) => [...rowOf(basis, node)]));
  return rows.transpose().mmul(rows);
};
const losses = {
  "a-optimal": (nodes: number[]) => inverse(information(nodes)).trace(),
  "log-det": (nodes: number[]) => 1 / determinant(information(nodes)),
  "min-eigenvalue": (nodes: number[]) =>
    1 / Math.min(...new EigenvalueDecomposition(information(nodes)).realEigenvalues),
};
const others = (nodes: number[]) => range(0, 30).filter((node) => !nodes.includes(node));

test.each(["a-optimal", "log-det"] as const)("%s grows by the best node and ends where no swap helps", (name) => {
  const grown = growOnFrame(frame, criteria[name], noRules(30), 8);
  for (const count of [4, 5, 6, 7]) {
    const before = grown.slice(0, count);
    const best = Math.min(...others(before).map((node) => losses[name]([...before, node])));
    expect(losses[name](grown.slice(0, count + 1)) / best).toBeCloseTo(1, 9);
  }
  const nodes = exchangeOnFrame(frame, criteria[name], noRules(30), range(0, 8));
  const swaps = nodes.flatMap((_, at) => others(nodes).map((node) => losses[name](nodes.with(at, node))));
  expect(losses[name](nodes)).toBeLessThanOrEqual(Math.min(...swaps) * (1 + 1e-6));
});

test("exchanges raise the least eigenvalue", () => {
  const nodes = exchangeOnFrame(frame, criteria["min-eigenvalue"], noRules(30), range(0, 6));
  expect(losses["min-eigenvalue"](nodes)).toBeLessThan(losses["min-eigenvalue"](range(0, 6)) / 2);
});

test("the noise gain is the trace of the inverse information", () => {
  expect(noiseGain(basis, range(3, 9)) / losses["a-optimal"](range(3, 9))).toBeCloseTo(1, 9);
  expect(noiseGain(basis, [1, 2, 3, 3])).toBe(Infinity);
});

test("a singular design is repaired", () => {
  const twins = randomBasis(30, 4, 1);
  rowOf(twins, 1).set(rowOf(twins, 0));
  // Only the twins and two more have a direction, so thinning keeps those.
  const directions = createMatrix(30, 4, (node, k) => Number(node === k));
  const objective = { frame: () => ({ rows: twins, prior: null }), directions: () => directions, basis: twins };
  const { gain, repairedFrom } = select(objective, "frame-potential", noRules(30), 4);
  expect(repairedFrom).toBeGreaterThan(1e10);
  expect(gain).toBeLessThan(30);
});

test("the best split equals the exhaustive one", () => {
  const options = [2, 5, 1].map((weight) =>
    range(1, 9).map((count) => ({ count, price: count, loss: weight / count })),
  );
  const all = options[0].flatMap((a) => options[1].flatMap((b) => options[2].map((c) => [a, b, c])));
  const sum = (split: any[], key: string) => split.reduce((total, option) => total + option[key], 0);
  const best = Math.min(...all.filter((split) => sum(split, "price") <= 12).map((split) => sum(split, "loss")));
  expect(efficientSplits(options, 12).at(-1)!.loss).toBeCloseTo(best, 12);
});
