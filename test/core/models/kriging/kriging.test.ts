import { determinant, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { bareAxis } from "../../../../src/core/graph/axis";
import { distanceBetween, originOf } from "../../../../src/core/graph/positions";
import { createMatrix, pickRows, rowOf } from "../../../../src/core/linalg/matrix";
import { levelsOf } from "../../../../src/core/models/kriging/kriging";
import { covarianceOf, type Kernel } from "../../../../src/core/models/kriging/matern";
import {
  krige,
  krigingFiller,
  krigingOperator,
  systemOf,
  weightSlabs,
  weightsOf,
} from "../../../../src/core/models/kriging/ordinary-kriging";
import { deviance, fitKernel, likelihoodData } from "../../../../src/core/models/kriging/reml";
import { uniformSource } from "../../../../src/core/random";
import { range } from "../../../../src/core/tensor";
import { asSnapshots, checkField, fitField } from "../../../../src/study/design/field";
import { largestGap } from "../../../support/datasets";
import { drawn, plainKernel, scattered, textbookCovariance, textbookKriging } from "../../../support/fields";

const sites = { ...scattered(14, 1), covariates: { names: ["height"], values: createMatrix(14, 1, uniformSource(2)) } };
const kernel: Kernel = { ...plainKernel, anisotropy: [0.3, -0.4], effects: [{ centre: 0.5, range: 3, slope: 0.7 }] };
const withGaps = <T extends { data: Float64Array }>(values: T, share: number, uniform = uniformSource(9)) => ({
  ...values,
  data: values.data.map((value) => (uniform() < share ? NaN : value)),
});

test.each([0.5, 1.5, 2.5] as const)(
  "weights and variances equal the explicit system's at smoothness %s",
  (smoothness) => {
    const own = { ...kernel, smoothness };
    const measured = [0, 2, 3, 7, 8, 11];
    const [{ weights, variances }] = weightSlabs(covarianceOf(own, sites), measured, range(0, 14));
    const expected = textbookKriging(textbookCovariance(own, sites), measured, range(0, 14));
    expect(
      largestGap(
        weights.data,
        expected.flatMap((target) => target.weights),
      ),
    ).toBeLessThan(1e-10);
    expect(
      largestGap(
        variances,
        expected.map((target) => target.variance),
      ),
    ).toBeLessThan(1e-10);
  },
);

test("gaps that are filled first leave each snapshot kriged as from its own readings alone", () => {
  const values = withGaps(drawn(kernel, sites, 8, 3), 0.35);
  const [covariance, stations] = [covarianceOf(kernel, sites), range(0, 11)];
  for (const t of range(0, 8)) {
    const snapshot = createMatrix(11, 1, (node) => values.data[node * 8 + t]);
    const [measured, missing] = [false, true].map((isGap) =>
      stations.filter((node) => Number.isNaN(snapshot.data[node]) === isGap),
    );
    for (const node of missing) snapshot.data[node] = 0;
    const { fill, variance } = krigingFiller(covariance, stations).without(missing)!;
    fill(snapshot).data.forEach((value, at) => (snapshot.data[missing[at]] = value));
    const { data } = krigingOperator(covariance, stations).apply(snapshot);
    const expected = textbookKriging(textbookCovariance(kernel, sites), measured, range(0, 14));
    expected.forEach(({ weights }, node) => {
      const estimate = weights.reduce((sum, weight, at) => sum + weight * values.data[measured[at] * 8 + t], 0);
      expect(data[node]).toBeCloseTo(estimate, 9);
    });
    missing.forEach((node, at) => expect(variance[at] * kernel.variance).toBeCloseTo(expected[node].variance, 9));
  }
});

test("the restricted likelihood is that of the snapshots' differences", () => {
  const values = drawn(kernel, sites, 40, 4);
  for (const t of range(0, 6)) values.data[t * 41] = NaN;
  const explicit = (own: Kernel) => {
    const c = textbookCovariance({ ...own, variance: 1 }, sites);
    let [logs, squares, freedom] = [0, 0, 0];
    for (const t of range(0, 40)) {
      const [first, ...rest] = range(0, 14).filter((node) => !Number.isNaN(values.data[node * 40 + t]));
      const among = new Matrix(rest.map((i) => rest.map((j) => c(i, j) - c(i, first) - c(first, j) + c(first, first))));
      const y = Matrix.columnVector(rest.map((i) => values.data[i * 40 + t] - values.data[first * 40 + t]));
      logs += Math.log(determinant(among));
      squares += y.dot(inverse(among).mmul(y));
      freedom += rest.length;
    }
    return logs + freedom * Math.log(squares / freedom);
  };
  const evidence = likelihoodData(sites.points.coordinates, values);
  for (const own of [kernel, plainKernel])
    expect(deviance(covarianceOf(own, sites), evidence).deviance).toBeCloseTo(explicit(own), 5);
});

test.each([0, 0.2])("a fit finds the kernel that drew the data, with a share %s of gaps", (share) => {
  const [places, truth] = [scattered(60, 5), { ...plainKernel, anisotropy: [0.3, -0.2] }];
  const fitted = fitKernel(places, withGaps(drawn(truth, places, 150, 6), share));
  expect(fitted.smoothness).toBe(1.5);
  expect(largestGap(fitted.anisotropy, truth.anisotropy)).toBeLessThan(0.07);
  for (const key of ["range", "nugget", "variance"] as const)
    expect(Math.abs(Math.log(fitted[key] / truth[key]))).toBeLessThan(0.25);
});

/** Fits a kernel, and kriges the first site from all the others. */
function atFirstSite(places: any, values: any) {
  const others = range(1, values.rows);
  return krige(weightSlabs(covarianceOf(fitKernel(places, values), places), others, [0]), 1, pickRows(values, others));
}

test("no unit of the values, the positions or a covariate changes an estimate", () => {
  const values = drawn(kernel, sites, 5, 7);
  rowOf(values, 0).fill(NaN);
  const estimate = (scale: number) => {
    const change = <T extends { data: Float64Array }>(m: T) => ({ ...m, data: m.data.map((x) => scale * (x + scale)) });
    const own = {
      points: { ...sites.points, coordinates: change(sites.points.coordinates) },
      covariates: { names: ["height"], values: change(sites.covariates.values) },
    };
    const { mean } = atFirstSite(own, change(values));
    return mean.data.map((x) => x / scale - scale);
  };
  expect(largestGap(estimate(1), estimate(1000))).toBeLessThan(1e-3);
});

test("on the sphere the correlation follows the distance, across the date line and the pole", () => {
  const data = Float64Array.of(89, 0, 89, 180, 87, 179, 87, -179, 86, 40);
  const points = { coordinates: { rows: 5, cols: 2, data }, metric: "haversine" as const, names: [] };
  const own = { ...plainKernel, smoothness: 0.5 as const, range: 900, origin: originOf(points) };
  const correlations = covarianceOf(own, { points }).between([0, 2], [1, 3, 4]).data;
  const expected = [0, 2].flatMap((i) => [1, 3, 4].map((j) => 0.05 ** (distanceBetween(points)(i, j) / 900)));
  expect(largestGap(correlations, expected)).toBeLessThan(1e-3);
});

test("co-located stations, a constant field and a stated range are all fitted", () => {
  const places = scattered(12, 8);
  places.points.coordinates.data.fill(0.5, 0, 12);
  const values = drawn(plainKernel, places, 60, 9);
  const fitted = fitKernel({ ...places, range: 0.6 }, values);
  expect(fitted.range).toBe(0.6);
  expect((fitted.nugget * fitted.variance) / 0.2).toBeCloseTo(1, 0);
  const constant = createMatrix(12, 1, (node) => (node ? 7.1 : NaN));
  const { mean, variances } = atFirstSite(places, constant);
  expect(mean.data[0]).toBeCloseTo(7.1, 6);
  expect(variances[0]).toBe(0);
});

test("kriging from neighbours stays within a tenth of a deviation of the exact estimate", () => {
  const places = scattered(2160, 10);
  const [measured, targets] = [range(0, 2100), range(2090, 2160)];
  const xy = places.points.coordinates.data;
  const noise = uniformSource(11);
  const values = createMatrix(2160, 1, (i) => 2 * Math.sin(9 * xy[2 * i]) * Math.cos(7 * xy[2 * i + 1]) + noise());
  const covariance = covarianceOf({ ...plainKernel, range: 0.3 }, places);
  const near = krige(weightSlabs(covariance, measured, targets), 70, pickRows(values, measured));
  const exact = weightsOf(covariance, systemOf(covariance, measured), measured, targets);
  targets.forEach((_, t) => {
    const estimate = rowOf(exact.weights, t).reduce((sum, weight, i) => sum + weight * values.data[i], 0);
    expect(Math.abs(near.mean.data[t] - estimate)).toBeLessThanOrEqual(0.1 * Math.sqrt(near.variances[t]));
    expect(near.variances[t]).toBeLessThanOrEqual(1.02 * 4 * exact.variances[t]);
  });
}, 60_000);

test("left-out stations have the errors that were expected, and less than inverse distance leaves", () => {
  const places = scattered(50, 12);
  const axis = { ...bareAxis("sites", 50, "place"), ...places };
  const training = asSnapshots(axis, { shape: [50, 80, 1], data: drawn(plainKernel, places, 80, 13).data }, 0);
  const check = checkField(training, fitField(training, axis))!;
  expect(check.stations).toBe(50);
  expect(check.rmse / check.expectedRmse).toBeCloseTo(1, 1);
  expect(check.coverage).toBeCloseTo(0.95, 1);
  expect(check.rmse).toBeLessThan(0.9 * check.inverseDistance);
});

test("a station that ran only in the cold season keeps its level", () => {
  const values = createMatrix(5, 10, (node, t) => (node === 0 && t >= 5 ? NaN : node + (t < 5 ? -8 : 8)));
  const { data } = levelsOf(values, 1);
  expect(data[1] - data[0]).toBeCloseTo(1, 2);
});

test.each([12, 2100])("a missing reading among %i is filled as kriging from the others would", (size) => {
  const places = scattered(size, 14);
  const covariance = covarianceOf({ ...plainKernel, variance: 1 }, places);
  const values = createMatrix(size, 1, (node) =>
    node === 3 || node === 7 ? 0 : places.points.coordinates.data[2 * node],
  );
  const others = range(0, size).filter((node) => node !== 3 && node !== 7);
  const expected = krige(weightSlabs(covariance, others, [3, 7]), 2, pickRows(values, others));
  const { variance, fill } = krigingFiller(covariance, range(0, size)).without([3, 7])!;
  expect(largestGap(variance, expected.variances)).toBeLessThan(1e-9);
  expect(largestGap(fill(values).data, expected.mean.data)).toBeLessThan(1e-9);
});
