import { axisOn } from "../core/graph/axis";
import { pickRows } from "../core/linalg/matrix";
import { range } from "../core/tensor";
import { type FactorData, type Dataset, signalOn } from "../dataset/dataset";

/** The problem on the nodes from `start` up to `end` of one factor. */
export function partOf({ factors, signal }: Dataset, axis: number, start: number, end: number): Dataset {
  const nodes = range(start, end);
  const { basis, costs, include, exclude } = factors[axis];
  const within = (list: number[]): number[] => list.filter((n) => n >= start && n < end).map((n) => n - start);
  const factor: FactorData = {
    ...axisOn(factors[axis], nodes),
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
