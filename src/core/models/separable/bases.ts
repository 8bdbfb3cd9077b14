import { type Cache, cached, derive, fingerprint } from "../../cache";
import { InputError } from "../../errors";
import type { Axis } from "../../graph/axis";
import { graphBasis } from "../../graph/fourier";
import type { Basis, Graph, Shift } from "../../graph/graph";
import { orthonormalize } from "../../linalg/definite";
import { leadingColumns, type Matrix, pickColumns } from "../../linalg/matrix";
import { range } from "../../tensor";
import type { FactorRequest } from "../model";

/** Where a factor's frequencies come from. */
export type BasisSource = Pick<FactorRequest, "index" | "axis" | "shift" | "basis" | "cache">;

/** The kernels address 4 GiB, and hold a basis twice. */
const MAX_BASIS_ENTRIES = 2 ** 28 - 2 ** 24;

/** At least the `count` lowest frequencies, reused from any earlier graph with the same edges. */
export function lowFrequencies(cache: Cache, graph: Graph, shift: Shift, count: number): Basis {
  const { offsets, columns, values } = graph.weights;
  const content = derive(graph, "fingerprint", () => fingerprint(offsets, columns, values));
  return cached(
    cache,
    `basis ${graph.kind} ${graph.directed} ${shift} ${content}`,
    () => graphBasis(graph, shift, count),
    ({ vectors }) => vectors.cols >= count,
  );
}

/** The most frequencies of a factor that fit in memory. */
export function roomForFrequencies({ size }: Axis): number {
  return Math.floor(MAX_BASIS_ENTRIES / size);
}

/** At least `count` leading vectors of a factor: the user's own basis, or else its graph's. */
export function frequencies({ index, axis, shift, basis, cache }: BasisSource, count: number): Basis {
  if (!basis) {
    const most = roomForFrequencies(axis);
    if (count <= most) return lowFrequencies(cache, axis.graph as Graph, shift, count);
    const size = `${((8 * count * axis.size) / 2 ** 30).toFixed(1)} GiB`;
    const reason = `${count} frequencies of ${axis.size} ${axis.name} take ${size}, which does not fit in memory. Lower the bandwidth to ${most} or less, or use the "smooth" model.`;
    throw new InputError(reason, { key: ["factors", index, "bandwidth"] });
  }
  const vectors = derive(basis, "orthonormal", () => orthonormalize(basis));
  if (!vectors) {
    const reason = "some columns of this basis are combinations of the others. Remove those columns.";
    throw new InputError(reason, { key: ["factors", index, "basis"] });
  }
  return { vectors, values: Float64Array.from(range(0, vectors.cols)), next: null };
}

/** The basis of the given frequencies. On a directed graph, a conjugate pair comes whole. */
export function bandBasis(source: BasisSource, band: number[]): { basis: Matrix; cutsTie: boolean } {
  const { vectors, values, next } = frequencies(source, band.reduce((a, b) => Math.max(a, b)) + 1);
  const all = next === null ? values : Float64Array.from([...values, next]);
  const scale = Math.max(...all.map(Math.abs));
  const tied = (a: number, b: number): boolean => Math.abs(all[a] - all[b]) <= 1e-7 * scale + 1e-13;
  const kept = new Set(band);
  const paired = source.axis.graph?.directed && !source.basis;
  for (const k of paired ? kept : []) {
    for (const other of [k - 1, k + 1]) if (other < vectors.cols && tied(k, other)) kept.add(other);
  }
  const columns = [...kept].sort((a, b) => a - b);
  const cutsTie = columns.some((k) => [k - 1, k + 1].some((other) => !kept.has(other) && tied(k, other)));
  if (columns.length === vectors.cols) return { basis: vectors, cutsTie };
  return { basis: derive(vectors, columns.join(), () => pickColumns(vectors, columns)), cutsTie };
}

/** The first `count` columns, as the same object each time, so that what derives from them is kept too. */
export function leading(matrix: Matrix, count: number): Matrix {
  return count >= matrix.cols ? matrix : derive(matrix, `leading ${count}`, () => leadingColumns(matrix, count));
}
