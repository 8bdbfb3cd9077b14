import { polygonContains } from "d3";
import { expect, it } from "vitest";
import { createMatrix } from "../../src/core/linalg/matrix";
import { coastsOf } from "../../src/dataset/places/land";
import { nodesOf } from "../../src/views/nodes";
import { coastsQuery } from "../../src/views/viewpoint";
import { line } from "../support/datasets";

/** Places given as latitude and longitude. */
function places(rows: number[][], extra = {}) {
  const points = {
    coordinates: createMatrix(rows.length, 2, (i, c) => rows[i][c]),
    metric: "haversine" as const,
    names: [],
  };
  return nodesOf(line("places", rows.length, { role: "place", graph: null, points, ...extra }), 0);
}

const longitudes = (given: number[]) => [...places(given.map((x) => [0, x])).positions!].filter((_, i) => i % 2 === 0);

it("keeps a network in one piece across the date line and across Greenwich", () => {
  expect(longitudes([170, -175, 178])).toEqual([170, 185, 178]);
  expect(longitudes([350, 5, 358])).toEqual([-10, 5, -2]);
  expect(longitudes([-120, -70])).toEqual([-120, -70]);
  const globe = longitudes(Array.from({ length: 72 }, (_, i) => 5 * i));
  expect([Math.min(...globe), Math.max(...globe)]).toEqual([-180, 175]);
});

it("sizes a grid's cells by its steps, also where the neighbours are masked", () => {
  const axis = (name: string, values: number[]) => ({ name, coordinates: Float64Array.from(values) });
  const raster = { rows: axis("lat", [52, 50, 48]), cols: axis("lon", [0, 5, 10]), cells: Int32Array.of(0, 1, 3, 8) };
  const { cells } = places(
    [
      [52, 0],
      [52, 5],
      [50, 0],
      [48, 10],
    ],
    { raster },
  );
  expect([...cells!]).toEqual([2.5, 1, 2.5, 1, 2.5, 1, 2.5, 1]);
});

it.each([
  [
    "Brittany",
    [
      [47, -4.7],
      [48.8, -2],
    ],
    [-3, 48.2],
    [-4.5, 47.2],
  ],
  [
    "the Maldives",
    [
      [2, 72.5],
      [7, 79],
    ],
    [80.5, 7.5],
    [70, 4],
  ],
  [
    "the Pacific",
    [
      [-20, 120],
      [60, 260],
    ],
    [255, 40],
    [190, 20],
  ],
])("finds the land and the sea around %s", async (_, rows, land, sea) => {
  const { box } = coastsQuery(places(rows))!;
  const rings = (await coastsOf(box)).land
    .split("M")
    .slice(1)
    .map((ring) =>
      ring
        .replace("Z", "")
        .split("L")
        .map((point) => point.split(",").map(Number) as [number, number]),
    );
  const isLand = ([x, y]: number[]) => rings.filter((ring) => polygonContains(ring, [x, -y])).length % 2 === 1;
  expect([isLand(land), isLand(sea)]).toEqual([true, false]);
});
