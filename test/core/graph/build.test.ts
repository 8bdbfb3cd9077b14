import { describe, expect, it } from "vitest";
import { graphBasis } from "../../../src/core/graph/fourier";
import {
  components,
  cycleGraph,
  jointEigenvalues,
  type Metric,
  pathGraph,
  type Product,
  productGraph,
  type Shift,
  shiftMatrix,
  subgraph,
  symmetrized,
} from "../../../src/core/graph/graph";
import { knnGraph } from "../../../src/core/graph/knn";
import { distanceBetween } from "../../../src/core/graph/positions";
import { createMatrix } from "../../../src/core/linalg/matrix";
import { isSymmetric, toDense, tripletsOf } from "../../../src/core/linalg/sparse";
import { range } from "../../../src/core/tensor";
import { graphOf, pointsOf } from "../../support/graphs";
import { expectClose, oracleEigenvalues, randomMatrix } from "../../support/matrices";

it("weighs a path's long steps less", () => {
  expect([...pathGraph(4, Float64Array.of(0, 2, 4, 12)).weights.values]).toEqual([1, 1, 1, 1, 0.25, 0.25]);
});

it("cuts a path out of a cycle, and components out of scattered nodes", () => {
  expect(subgraph(cycleGraph(9), [2, 3, 4])).toEqual(pathGraph(3));
  expect(components(subgraph(cycleGraph(9), [0, 3, 4, 8]))).toEqual({ count: 2, of: Int32Array.of(0, 1, 1, 0) });
});

it("detects and averages asymmetric weights", () => {
  const graph = graphOf(
    3,
    [
      [0, 1, 4],
      [1, 0, 2],
      [2, 1, 2],
    ],
    true,
  );
  expect(isSymmetric(graph.weights)).toBe(false);
  expect([...toDense(symmetrized(graph).weights).data]).toEqual([0, 3, 0, 3, 0, 1, 0, 1, 0]);
  expect(isSymmetric(symmetrized(graph).weights)).toBe(true);
});

describe("nearest neighbours", () => {
  it("use great circles in kilometres, and one minus the cosine", () => {
    const coordinates = { rows: 2, cols: 2, data: Float64Array.of(0, 179, 0, -179) };
    expect(distanceBetween(pointsOf(coordinates, "haversine"))(0, 1)).toBeCloseTo(222.39, 2);
    expect(distanceBetween(pointsOf(coordinates, "cosine"))(0, 1)).toBeCloseTo(2, 12);
  });

  it.each<[Metric, number]>([
    ["euclidean", 1],
    ["euclidean", 3],
    ["haversine", 2],
    ["cosine", 9],
  ])("equal brute force under %s in %i dimensions", (metric, dimensions) => {
    const [n, k] = [200, 5];
    const points = pointsOf(randomMatrix(n, dimensions), metric);
    const distance = distanceBetween(points);
    const nearest = range(0, n).map((i) =>
      range(0, n)
        .sort((a, b) => distance(i, a) - distance(i, b))
        .slice(1, k + 1),
    );
    const width = nearest.flatMap((others, i) => others.map((j) => distance(i, j))).reduce((a, b) => a + b) / (n * k);
    const expected = createMatrix(n, n, (i, j) =>
      nearest[i].includes(j) || nearest[j].includes(i) ? Math.exp(-((distance(i, j) / width) ** 2)) : 0,
    );
    expectClose(toDense(knnGraph(points, k, "gaussian").weights).data, expected.data);
  });

  it("join coincident points without self-loops", () => {
    const { row, col, value } = tripletsOf(knnGraph(pointsOf(createMatrix(50, 2)), 3, "gaussian").weights);
    expect(row.some((node, e) => node === col[e])).toBe(false);
    expect(new Set(row).size).toBe(50);
    expect(new Set(value)).toEqual(new Set([1]));
  });
});

describe("joint eigenvalues", () => {
  const factors = [pathGraph(3), cycleGraph(5), knnGraph(pointsOf(randomMatrix(6, 2)), 2, "gaussian")];
  const joint = (shift: Shift, product: Product) =>
    jointEigenvalues(
      factors.map((graph) => graphBasis(graph, shift, graph.weights.rows).values),
      shift,
      product,
    );

  it.each<[Shift, Product]>([
    ["adjacency", "cartesian"],
    ["adjacency", "kronecker"],
    ["adjacency", "strong"],
    ["laplacian", "cartesian"],
    ["normalized-laplacian", "kronecker"],
  ])("equal those of the %s of the explicit %s product", (shift, product) => {
    const explicit = toDense(shiftMatrix(productGraph(factors, product), shift));
    expectClose(joint(shift, product)!.data.sort(), oracleEigenvalues(explicit));
  });

  it("are absent where the Laplacian does not factor", () => {
    expect([joint("laplacian", "kronecker"), joint("laplacian", "strong")]).toEqual([null, null]);
  });
});
