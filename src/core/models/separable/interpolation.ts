import { derive } from "../../cache";
import type { Axis } from "../../graph/axis";
import { pathGraph } from "../../graph/build";
import { distanceBetween } from "../../graph/distance";
import type { Points } from "../../graph/graph";
import { createMatrix, rowOf } from "../../linalg/matrix";
import type { FactorModel, FactorOperator } from "../model";
import { plainFiller } from "./fillers";
import { harmonicOperator } from "./harmonic";
import { DENSE_WEIGHTS, keepingReadings, levelOperator, weightedOperator } from "./operator";

function inverseDistance(points: Points, selected: readonly number[]): FactorOperator {
  const distance = distanceBetween(points);
  const weights = createMatrix(points.coordinates.rows, selected.length);
  for (let node = 0; node < weights.rows; node++) {
    const row = rowOf(weights, node);
    let total = 0;
    for (let at = 0; at < row.length; at++) total += row[at] = 1 / Math.max(distance(node, selected[at]) ** 2, 1e-200);
    for (let at = 0; at < row.length; at++) row[at] /= total;
  }
  return weightedOperator(keepingReadings(weights, selected), selected);
}

function plainOperator({ graph, points, role, size, times }: Axis, selected: readonly number[]): FactorOperator {
  if (!graph && role !== "time") return levelOperator(size, selected);
  const scattered = points && graph?.kind === "general" && size * selected.length <= 4 * DENSE_WEIGHTS;
  return scattered
    ? inverseDistance(points, selected)
    : harmonicOperator(graph ?? pathGraph(size, times ?? undefined), selected);
}

/** Plain interpolation: by inverse squared distance where nodes have positions, else along the edges or in time, else by the readings' mean. */
export function plainFactor(axis: Axis): Omit<FactorModel, "parameters"> {
  return {
    mean: null,
    operator: (selected) => derive(selected, `plain operator ${axis.size}`, () => plainOperator(axis, selected)),
    fillers: (selected) => [derive(selected, `plain filler ${axis.size}`, () => plainFiller(axis, selected))],
  };
}
