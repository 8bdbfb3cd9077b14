import { expect, test } from "vitest";
import { boundsOf, nearestAmong, tilesOf } from "../../../src/core/graph/positions";
import { createMatrix } from "../../../src/core/linalg/matrix";
import { uniformSource } from "../../../src/core/random";
import { ascending, range } from "../../../src/core/tensor";

const layouts = Object.entries({
  scattered: createMatrix(3000, 2, uniformSource(1)),
  gridded: createMatrix(3000, 2, (node, c) => (c ? node % 50 : Math.floor(node / 50))),
});

test.each(layouts)("tiles of %s places are those that sorting at each cut gives", (_, positions) => {
  const along = (axis: number) => (node: number) => positions.data[2 * node + axis];
  const cut = (nodes: number[], parts: number): number[][] => {
    if (parts === 1) return [nodes];
    const [x, y] = [0, 1].map((axis) => Math.max(...nodes.map(along(axis))) - Math.min(...nodes.map(along(axis))));
    const at = along(Number(y > x));
    const sorted = nodes.toSorted((a, b) => at(a) - at(b));
    const middle = Math.round((nodes.length * (parts >> 1)) / parts);
    return [...cut(sorted.slice(0, middle), parts >> 1), ...cut(sorted.slice(middle), parts - (parts >> 1))];
  };
  const nodes = range(0, 3000).filter((node) => node % 7);
  expect(tilesOf(positions, nodes, 13).map((tile) => tile.nodes)).toEqual(cut(nodes, 13));
});

test.each(layouts)("a search through tiles finds the nearest of %s places, the earliest of equals", (_, positions) => {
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
