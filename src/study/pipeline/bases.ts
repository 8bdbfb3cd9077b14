import { InputError } from "../../core/errors";
import { graphBasis } from "../../core/graph/basis";
import type { Graph, Shift } from "../../core/graph/graph";
import { type Matrix, pickColumns } from "../../core/linalg/matrix";
import { transposeMultiply } from "../../core/linalg/multiply";
import { orthonormalize } from "../../core/linalg/orthonormalize";
import { rowDots } from "../../core/sampling/potential";
import { range, type Tensor, unfold } from "../../core/tensor";
import { type Cache, cached, derive, fingerprint } from "../../core/cache";
import type { Task } from "./task";

export type Frequencies = ReturnType<typeof graphBasis>;

/** At least the `count` lowest frequencies, reused from any earlier graph with the same edges. */
export function lowFrequencies(cache: Cache, graph: Graph, shift: Shift, count: number): Frequencies {
  const { offsets, columns, values } = graph.weights;
  const content = derive(graph, "fingerprint", () => fingerprint(offsets, columns, values));
  return cached(
    cache,
    `basis ${graph.kind} ${graph.directed} ${shift} ${content}`,
    () => graphBasis(graph, shift, count),
    ({ vectors }) => vectors.cols >= count,
  );
}

/** At least `count` leading vectors of a factor: the user's own basis, or else its graph's. */
export function frequenciesOf({ study, problem, cache }: Task, f: number, count: number): Frequencies {
  const { basis, graph } = problem.factors[f];
  if (!basis) return lowFrequencies(cache, graph as Graph, study.factors[f].shift ?? "laplacian", count);
  const vectors = derive(basis, "orthonormal", () => orthonormalize(basis));
  if (!vectors) {
    const reason = "some columns of this basis are combinations of the others. Remove those columns.";
    throw new InputError(reason, { key: ["factors", f, "basis"] });
  }
  return { vectors, values: Float64Array.from(range(0, vectors.cols)), next: null };
}

/** The most frequencies that a factor has. */
export function dimensionOf({ problem }: Task, f: number): number {
  const { basis, size } = problem.factors[f];
  return Math.min(size, basis?.cols ?? size);
}

/** The basis of the given frequencies. On a directed graph, a conjugate pair comes whole. */
export function bandBasis(task: Task, f: number, band: number[]): { basis: Matrix; cutsTie: boolean } {
  const { vectors, values, next } = frequenciesOf(task, f, band.reduce((a, b) => Math.max(a, b)) + 1);
  const all = next === null ? values : Float64Array.from([...values, next]);
  const scale = Math.max(...all.map(Math.abs));
  const tied = (a: number, b: number): boolean => Math.abs(all[a] - all[b]) <= 1e-7 * scale + 1e-13;
  const kept = new Set(band);
  const { graph, basis: own } = task.problem.factors[f];
  const paired = graph?.directed && !own;
  for (const k of paired ? kept : []) {
    for (const other of [k - 1, k + 1]) if (other < vectors.cols && tied(k, other)) kept.add(other);
  }
  const columns = [...kept].sort((a, b) => a - b);
  const cutsTie = columns.some((k) => [k - 1, k + 1].some((other) => !kept.has(other) && tied(k, other)));
  if (columns.length === vectors.cols) return { basis: vectors, cutsTie };
  return { basis: derive(vectors, columns.join(), () => pickColumns(vectors, columns)), cutsTie };
}

/** The share of a signal's energy in each basis vector along one axis. */
export function energyShares(signal: Tensor, axis: number, vectors: Matrix): Float64Array {
  const total = signal.data.reduce((sum, value) => sum + value * value, 0) || 1;
  return rowDots(transposeMultiply(vectors, unfold(signal, axis))).map((energy) => energy / total);
}
