import { covariance } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { rowRange } from "../../../../src/core/linalg/combine";
import { createMatrix } from "../../../../src/core/linalg/matrix";
import { gram, multiply, multiplyTransposed } from "../../../../src/core/linalg/multiply";
import { learnFolds, learnMoments, type Moments, validateRidge } from "../../../../src/core/models/learned/moments";
import { range, take, unfold } from "../../../../src/core/tensor";
import { expectClose, oracle, randomMatrix } from "../../../support/matrices";
import { axis, believe, changed, field, fit, meansOf, pastOf, tensor, withGaps } from "./synthetic";

const covarianceOf = ({ loadings, scales }: Moments) =>
  multiplyTransposed(loadings, loadings).data.map((value) => value * scales[0] ** 2);

describe("moments", () => {
  it.each([[[9, 5, 4, 1]], [[3, 30, 2, 1]]])("of the shape %j are the sample's, with orthogonal loadings", (shape) => {
    const history = { shape, data: randomMatrix(shape[0] * shape[1], shape[2]).data.map((value) => 100 + 3 * value) };
    const snapshots = oracle(unfold(history, 1)).transpose();
    const moments = learnMoments(history, 1);
    expectClose(moments.mean.data, snapshots.mean("column"));
    expectClose(
      covarianceOf(moments),
      covariance(snapshots)
        .mul(1 - 1 / snapshots.rows)
        .to1DArray(),
    );
    const lengths = oracle(gram(moments.loadings));
    expect(lengths.norm()).toBeCloseTo(Math.hypot(...lengths.diag()), 9);
    expect(lengths.diag()).toEqual(lengths.diag().sort((a, b) => b - a));
  });

  it("of a fold are those of the other steps", () => {
    const history = { shape: [3, 6, 10, 1], data: randomMatrix(18, 10).data };
    const { block, moments } = learnFolds(history, 1, 2)[1];
    const expected = learnMoments(take(history, 2, [0, 1, ...range(4, 10)]), 1);
    expect(block).toEqual([2, 3]);
    expectClose(moments.mean.data, expected.mean.data);
    expectClose(covarianceOf(moments), covarianceOf(expected));
  });

  it("keep their size when most entries are gaps", () => {
    const table = field(1500, 24, { memory: 0, noise: 0.5, bumps: 4 });
    expectClose(
      covarianceOf(learnMoments(tensor(withGaps(table, 0.6)), 1)),
      covarianceOf(learnMoments(tensor(table), 1)),
      0.2,
    );
  });

  it("get a larger ridge from a short, noisy history", () => {
    const [clean, noisy] = [0.001, 1].map((noise) => {
      const history = tensor(field(30, 60, { memory: 0, noise }));
      return validateRidge(history, 1, 0, learnFolds(history, 1, 0), 20);
    });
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
