import { describe, expect, it } from "vitest";
import { graphBasis } from "../../../src/core/graph/fourier";
import {
  cycleGraph,
  type Graph,
  pathGraph,
  productGraph,
  type Shift,
  shiftMatrix,
} from "../../../src/core/graph/graph";
import { knnGraph } from "../../../src/core/graph/knn";
import { inWorkspace, upload, view } from "../../../src/core/linalg/kernels";
import { createMatrix } from "../../../src/core/linalg/matrix";
import { multiply, transposeMultiply } from "../../../src/core/linalg/multiply";
import { plusDiagonal, toDense, tripletsOf } from "../../../src/core/linalg/sparse";
import { sparseSolver } from "../../../src/core/linalg/sparse-cholesky";
import { range } from "../../../src/core/tensor";
import { graphOf, pointsOf } from "../../support/graphs";
import {
  expectClose,
  expectEigenpairs,
  expectOrthonormal,
  oracleEigenvalues,
  randomMatrix,
} from "../../support/matrices";

const solved = (matrix: any, b: any) =>
  inWorkspace(() => {
    const address = upload(b.data);
    sparseSolver(matrix)(address, b.cols);
    return { ...b, data: view(address, b.data.length).slice() };
  });

const shifts: Shift[] = ["laplacian", "normalized-laplacian", "adjacency"];
const ring = (size: number): number[][] => range(0, size).map((i) => [i, (i + 1) % size]);
const graphs: Record<string, Graph> = {
  "a cycle": graphOf(400, ring(400)),
  "a grid": productGraph([pathGraph(20), pathGraph(20)], "cartesian"),
  "a torus": productGraph([cycleGraph(20), cycleGraph(20)], "cartesian"),
  "a star": graphOf(
    400,
    range(1, 400).map((i) => [0, i]),
  ),
  "a disconnected graph": graphOf(
    423,
    range(0, 420).map((i) => [i, (i + 6) % 420]),
  ),
  "a graph without edges": graphOf(400, []),
  "scattered points": knnGraph(pointsOf(randomMatrix(400, 2)), 6, "gaussian"),
  "a well-connected graph": knnGraph(pointsOf(randomMatrix(500, 60)), 8, "binary"),
  "an even path": pathGraph(17),
  "an uneven path": pathGraph(5, Float64Array.of(0, 1, 2, 5, 6)),
  "an even cycle": cycleGraph(12),
  "an odd cycle": cycleGraph(9),
  "a single node": pathGraph(1),
};

describe.each(Object.entries(graphs))("on %s", (_, graph) => {
  const size = graph.weights.rows;

  it.each(shifts)("the %s has a dense solver's spectrum", (shift) => {
    const matrix = toDense(shiftMatrix(graph, shift));
    const expected = oracleEigenvalues(matrix);
    if (shift === "adjacency") expected.reverse();
    for (const count of new Set([1, Math.min(size, 14), size])) {
      const basis = graphBasis(graph, shift, count);
      expectClose(
        basis.next === null ? basis.values : [...basis.values, basis.next],
        expected.slice(0, count + 1),
        1e-9,
      );
      expectEigenpairs(matrix, basis, 1e-7);
    }
  });

  it("the sparse solver inverts the lifted Laplacian", () => {
    const matrix = plusDiagonal(shiftMatrix(graph, "laplacian"), 1, 0.01);
    const b = randomMatrix(size, 6);
    expectClose(multiply(toDense(matrix), solved(matrix, b)).data, b.data, 1e-9);
  });
});

it("finds every copy of an eigenvalue that repeats more often than the block is wide", () => {
  const graph = productGraph([graphOf(11, []), pathGraph(300)], "cartesian");
  const expected = range(0, 25).map((k) => 2 - 2 * Math.cos((Math.PI * Math.floor(k / 11)) / 300));
  expectClose(graphBasis(graph, "laplacian", 25).values, expected);
});

it("finds the repeated spectrum of a hypercube, which is too well connected to factor", () => {
  const graph = productGraph(
    range(0, 12).map(() => pathGraph(2)),
    "cartesian",
  );
  const { values, vectors } = graphBasis(graph, "laplacian", 16);
  expectClose(values, [0, ...range(0, 12).fill(2), 4, 4, 4]);
  const { row, col, value } = tripletsOf(shiftMatrix(graph, "laplacian"));
  const image = createMatrix(vectors.rows, 16);
  value.forEach((weight, e) =>
    range(0, 16).forEach((k) => (image.data[16 * row[e] + k] += weight * vectors.data[16 * col[e] + k])),
  );
  expectClose(
    image.data,
    vectors.data.map((entry, e) => entry * values[e % 16]),
    1e-7,
  );
});

describe("a directed graph", () => {
  it.each(shifts)("keeps the %s's conjugate pairs whole, and spans a cycle's slow waves", (shift) => {
    const { vectors, values } = graphBasis(graphOf(16, ring(16), true), shift, 4);
    expect(vectors.cols).toBe(5);
    expect(values[3]).toBe(values[4]);
    expectOrthonormal(vectors);
    const signal = createMatrix(16, 1, (i) => 2 + Math.sin((Math.PI * i) / 8 + 1) - Math.cos((Math.PI * i) / 4 + 2));
    expectClose(multiply(vectors, transposeMultiply(vectors, signal)).data, signal.data);
  });

  it("is refused with the reason where it is defective inside the band", () => {
    const chain = graphOf(12, ring(12).slice(0, -1), true);
    expect(() => graphBasis(chain, "adjacency", 4)).toThrow(/defective.*symmetrize/);
  });
});
