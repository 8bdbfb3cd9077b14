import { derive } from "../../cache";
import type { Axis } from "../../graph/axis";
import { pathGraph, type Points } from "../../graph/graph";
import { boundsOf, distanceBetween, embed, nearestAmong } from "../../graph/positions";
import { DENSE_WEIGHTS, type FactorOperator, levelOperator, weightColumns } from "../../linalg/factor-operator";
import { createMatrix, type Matrix, mergedRows, rowOf } from "../../linalg/matrix";
import { combineRows, multiply } from "../../linalg/multiply";
import { placesIn, range } from "../../tensor";
import type { FactorModel } from "../model";
import { plainFiller } from "./fillers";
import { harmonicOperator } from "./harmonic";

/** A node is weighed from this many of the nearest readings. */
const NEIGHBOURS = 200;

/** Inverse distance weighting (Shepard, 1968), with the power 2. */
function inverseDistance(points: Points, selected: readonly number[]): FactorOperator {
  const [distance, size] = [distanceBetween(points), points.coordinates.rows];
  const position = placesIn(selected, size);
  const others = range(0, size).filter((node) => position[node] < 0);
  const { positions } = embed(points);
  const nearest = selected.length > NEIGHBOURS && nearestAmong(positions, selected);
  const count = Math.min(selected.length, NEIGHBOURS);
  const [weights, sources] = [createMatrix(others.length, count), new Int32Array(nearest ? others.length * count : 0)];
  others.forEach((node, at) => {
    const row = rowOf(weights, at);
    const near = nearest ? nearest(boundsOf(positions, [node]), NEIGHBOURS) : selected;
    let total = 0;
    for (let k = 0; k < count; k++) total += row[k] = 1 / Math.max(distance(node, near[k]) ** 2, 1e-200);
    for (let k = 0; k < count; k++) row[k] /= total;
    for (let k = 0; nearest && k < count; k++) sources[at * count + k] = position[near[k]];
  });
  const apply = (values: Matrix): Matrix =>
    mergedRows(
      [selected, values],
      [others, nearest ? combineRows(weights, sources, values) : multiply(weights, values)],
    );
  return { size, selected, apply, weights: () => weightColumns(apply, selected.length) };
}

export function affordsInverseDistance(size: number, measured: number): boolean {
  return (size - measured) * measured <= 4 * DENSE_WEIGHTS;
}

function plainOperator({ graph, points, role, size, times }: Axis, selected: readonly number[]): FactorOperator {
  const isScattered = points && (graph ? graph.kind === "general" : role === "place");
  if (isScattered && affordsInverseDistance(size, selected.length)) return inverseDistance(points, selected);
  if (!graph && role !== "time") return levelOperator(size, selected);
  return harmonicOperator(graph ?? pathGraph(size, times ?? undefined), selected);
}

/** Plain interpolation: by inverse squared distance where nodes have positions, else along the edges or in time, else by the readings' mean. */
export function plainFactor(axis: Axis): Omit<FactorModel, "parameters"> {
  return {
    mean: null,
    operator: (selected) => derive(selected, `plain operator ${axis.size}`, () => plainOperator(axis, selected)),
    fillers: (selected) => [derive(selected, `plain filler ${axis.size}`, () => plainFiller(axis, selected))],
  };
}
