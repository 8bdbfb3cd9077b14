import { covariance } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { createCache } from "../../../../src/core/cache";
import { addDiagonal, createMatrix, rowRange, transpose } from "../../../../src/core/linalg/matrix";
import { multiply, multiplyTransposed } from "../../../../src/core/linalg/multiply";
import { factorTypes } from "../../../../src/core/models/factor-types";
import { fold, range, take, unfold } from "../../../../src/core/tensor";
import { expectClose, oracle, randomMatrix } from "../../../support/matrices";
import { axis, believe, changed, field, fit, meansOf, pastOf, tensor, withGaps } from "./synthetic";

describe("a learned factor among several", () => {
  const fitted = (values: any, time = 0) => {
    const axes = values.shape.slice(0, -1).map((size: number, f: number) => axis(f === time ? "time" : "item", size));
    return factorTypes.learned.fit({
      index: 1,
      axis: axes[1],
      count: 2,
      training: { axes, values, time },
      cache: createCache(),
      notify() {},
    });
  };
  const correlationOf = ({ parameters: { loadings, ridge } }: any) =>
    addDiagonal(multiplyTransposed(loadings, loadings), ridge).data;

  it("has the sample's mean and, from many snapshots, nearly its covariance", () => {
    const history = {
      shape: [300, 6, 4, 1],
      data: fold(transpose(field(1200, 6, { memory: 0, noise: 0.5 })), [300, 6, 4, 1], 1).data,
    };
    const snapshots = oracle(unfold(history, 1)).transpose();
    const sample = covariance(snapshots);
    const model = fitted(history);
    expectClose(model.mean!.data, snapshots.mean("column"));
    expectClose(correlationOf(model), sample.div(sample.trace() / 6).to1DArray(), 0.1);
  });

  it("has folds that learned from the other steps alone, wherever time's axis is", () => {
    const history = { shape: [3, 6, 12, 1], data: randomMatrix(18, 12).data };
    const { start, end, model } = fitted(history, 2).folds!()[1];
    expect([start, end]).toEqual([3, 6]);
    expectClose(model.mean!.data, fitted(take(history, 2, [0, 1, 2, ...range(6, 12)]), 2).mean!.data);
  });

  it("keeps its covariance when most entries are gaps", () => {
    const table = field(1500, 24, { memory: 0, noise: 0.5, bumps: 4 });
    expectClose(correlationOf(fitted(tensor(withGaps(table, 0.6)))), correlationOf(fitted(tensor(table))), 0.2);
  });

  it("gets a larger ridge from a short, noisy history", () => {
    const [clean, noisy] = [0.001, 1].map(
      (noise) => (fitted(tensor(field(30, 60, { memory: 0, noise }))).parameters as any).ridge,
    );
    expect(clean).toBeLessThan(0.002);
    expect(noisy).toBeGreaterThan(0.2);
  });
});

it("predicts a new user's ratings from a table with 94% gaps", () => {
  const [tastes, noise] = [multiply(randomMatrix(1000, 3), randomMatrix(3, 300, 2)), randomMatrix(1000, 300, 3)];
  const ratings = createMatrix(
    1000,
    300,
    (t, i) => 3 + Math.sin(i) + 0.5 * (tastes.data[t * 300 + i] + noise.data[t * 300 + i]),
  );
  const model = fit(pastOf(withGaps(rowRange(ratings, 0, 900), 0.94), axis("item", 900)));
  const truth = rowRange(ratings, 900, 1000);
  const answers = withGaps(truth, 0.9, 5);
  const means = meansOf(believe(model, answers));
  const errors = changed(truth, (value, t, i) =>
    Number.isNaN(answers.data[t * 300 + i]) ? value - means[t * 300 + i] : NaN,
  ).data.filter(Number.isFinite);
  // The noise alone is 0.5, and each item's mean leaves 1.
  expect(Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length)).toBeLessThan(0.58);
});
