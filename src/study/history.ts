import { subgraph } from "../core/graph/build";
import { pickRows } from "../core/linalg/matrix";
import { range } from "../core/tensor";
import { type FactorData, type Dataset, signalOn } from "../dataset/dataset";

/** The problem on the nodes from `start` up to `end` of one factor. */
export function partOf({ factors, signal }: Dataset, axis: number, start: number, end: number): Dataset {
  const nodes = range(start, end);
  const { name, labels, times, graph, points, basis, costs, include, exclude } = factors[axis];
  const within = (list: number[]): number[] => list.filter((n) => n >= start && n < end).map((n) => n - start);
  const factor: FactorData = {
    name,
    role: factors[axis].role,
    displayNames: factors[axis].displayNames?.slice(start, end) ?? null,
    raster: null,
    size: nodes.length,
    labels: labels && labels.slice(start, end),
    times: times && times.slice(start, end),
    graph: graph && subgraph(graph, nodes),
    points: points && { ...points, coordinates: pickRows(points.coordinates, nodes) },
    basis: basis && pickRows(basis, nodes),
    costs: costs && costs.slice(start, end),
    include: within(include),
    exclude: within(exclude),
  };
  return { factors: factors.with(axis, factor), signal: signal && signalOn(signal, axis, nodes) };
}

export function leadingPart(problem: Dataset, axis: number, count: number): Dataset {
  return partOf(problem, axis, 0, count);
}
