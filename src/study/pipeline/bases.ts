import type { Basis } from "../../core/graph/basis";
import type { Matrix } from "../../core/linalg/matrix";
import { transposeMultiply } from "../../core/linalg/multiply";
import { frequencies } from "../../core/models/separable/bases";
import { rowDots } from "../../core/sampling/potential";
import { type Tensor, unfold } from "../../core/tensor";
import type { Task } from "./task";

/** At least `count` leading vectors of a factor: the user's own basis, or else its graph's. */
export function frequenciesOf({ study, problem, cache }: Task, index: number, count: number): Basis {
  const axis = problem.factors[index];
  return frequencies(
    { index, axis, basis: axis.basis, shift: study.factors[index].shift ?? "laplacian", cache },
    count,
  );
}

/** The most frequencies that a factor has. */
export function dimensionOf({ problem }: Task, f: number): number {
  const { basis, size } = problem.factors[f];
  return Math.min(size, basis?.cols ?? size);
}

/** The share of a signal's energy in each basis vector along one axis. Each channel counts alike, whatever its unit. */
export function energyShares({ shape, data }: Tensor, axis: number, vectors: Matrix): Float64Array {
  const energies = new Float64Array(shape[shape.length - 1]);
  data.forEach((value, e) => (energies[e % energies.length] += value * value));
  const live = energies.filter(Boolean).length;
  const scales = energies.map((energy) => (energy ? 1 / Math.sqrt(energy * live) : 0));
  const scaled = { shape, data: data.map((value, e) => value * scales[e % scales.length]) };
  return rowDots(transposeMultiply(vectors, unfold(scaled, axis)));
}
