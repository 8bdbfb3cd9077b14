import { expect, test } from "vitest";
import { boundsOf, nearestAmong } from "../../../src/core/graph/positions";
import { createMatrix } from "../../../src/core/linalg/matrix";
import { uniformSource } from "../../../src/core/random";
import { ascending, range } from "../../../src/core/tensor";

test.each([
  ["scattered", createMatrix(3000, 2, uniformSource(1))],
  ["gridded", createMatrix(3000, 2, (node, c) => (c ? node % 50 : Math.floor(node / 50)))],
])("a search through tiles finds the nearest of %s places, the earliest of equals", (_, positions) => {
  const nodes = range(0, 3000).filter((node) => node % 7);
  const nearest = nearestAmong(positions, nodes);
  for (const [target, count] of [
    [0, 1],
    [1400, 200],
    [2996, 333],
    [77, 2571],
  ]) {
    const far = (node: number) =>
      (positions.data[2 * node] - positions.data[2 * target]) ** 2 +
      (positions.data[2 * node + 1] - positions.data[2 * target + 1]) ** 2;
    const exact = nodes.toSorted((a, b) => far(a) - far(b)).slice(0, count);
    expect(nearest(boundsOf(positions, [target]), count)).toEqual(ascending(exact));
  }
});
