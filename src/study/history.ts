import { subgraph } from "../core/graph/build";
import { pickRows } from "../core/linalg/matrix";
import { range, take } from "../core/tensor";
import type { FactorData, Problem } from "./problem";

/** The problem on the nodes from `start` up to `end` of one factor. */
export function partOf({ factors, signal }: Problem, axis: number, start: number, end: number): Problem {
  const nodes = range(start, end);
  const { name, labels, times, graph, points, basis, costs, include, exclude } = factors[axis];
  const within = (list: number[]): number[] => list.filter((n) => n >= start && n < end).map((n) => n - start);
  const factor: FactorData = {
    name,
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
  const mask = (flags: Uint8Array | null): Uint8Array | null =>
    flags && signal && Uint8Array.from(take({ ...signal.values, data: Float64Array.from(flags) }, axis, nodes).data);
  return {
    factors: factors.with(axis, factor),
    signal: signal && {
      values: take(signal.values, axis, nodes),
      channels: signal.channels,
      observed: mask(signal.observed),
      test: mask(signal.test),
    },
  };
}

export function leadingPart(problem: Problem, axis: number, count: number): Problem {
  return partOf(problem, axis, 0, count);
}
