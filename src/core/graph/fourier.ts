import { EigenvalueDecomposition, Matrix as DenseMatrix } from "ml-matrix";
import { type Cache, cached, derive, fingerprint } from "../cache";
import { InputError } from "../errors";
import { orthonormalize } from "../linalg/cholesky";
import { download, inWorkspace, kernels, reserve, view } from "../linalg/kernels";
import { createMatrix, type Matrix, pickColumns } from "../linalg/matrix";
import { multiply, transposeMultiply } from "../linalg/multiply";
import { plusDiagonal, toDense } from "../linalg/sparse";
import { lowestEigenpairs, spectralBound } from "../linalg/sparse-eigen";
import { range } from "../tensor";
import type { Axis } from "./axis";
import { type Basis, type Graph, type Shift, shiftMatrix } from "./graph";

/**
 * The `count` lowest frequencies: the lowest eigenvalues of a Laplacian, or the highest of the adjacency.
 * A directed graph gives one more where `count` would split a conjugate pair.
 */
export function graphBasis(graph: Graph, shift: Shift, count: number): Basis {
  if (graph.directed) return directedBasis(graph, shift, count);
  const size = graph.weights.rows;
  const wanted = Math.min(size, count + 1);
  const wave = waveOf(graph, shift);
  if (wave) {
    const values = Float64Array.from(range(0, count), wave.value);
    return {
      vectors: waveVectors(wave, size, count),
      values,
      next: count < size ? wave.value(count) : null,
    };
  }
  const matrix = shiftMatrix(graph, shift);
  // bound · I − W is positive semi-definite, and has the adjacency's highest eigenvalues as its lowest.
  const bound = shift === "adjacency" ? spectralBound(matrix) : null;
  const pairs = lowestEigenpairs(bound === null ? matrix : plusDiagonal(matrix, -1, bound), wanted, count);
  const values = pairs.values.map((value) => (bound === null ? Math.max(0, value) : bound - value));
  return {
    vectors: pairs.vectors,
    values: values.slice(0, count),
    next: values[count] ?? null,
  };
}

/** Vector k is cos(angle(k) · node + phase(k)), with the weight `ends` at both ends. */
interface Sinusoid {
  value: (k: number) => number;
  angle: (k: number) => number;
  phase: (k: number, angle: number) => number;
  ends: number;
}

/** The closed form of an evenly weighted path or cycle, but for the vectors' lengths. */
function waveOf({ kind, weights: { rows: n, values } }: Graph, shift: Shift): Sinusoid | null {
  const weight = values[0];
  if (kind === "general" || n < 2 || values.some((other) => Math.abs(other - weight) > 1e-12 * weight)) return null;
  const eigenvalue = (angle: number): number =>
    shift === "adjacency"
      ? 2 * weight * Math.cos(angle)
      : (shift === "laplacian" ? 4 * weight : 2) * Math.sin(angle / 2) ** 2;
  const wave = (angle: Sinusoid["angle"], phase: Sinusoid["phase"], ends = 1): Sinusoid => ({
    value: (k) => eigenvalue(angle(k)),
    angle,
    phase,
    ends,
  });
  const sine = -Math.PI / 2;
  if (kind === "cycle")
    return wave(
      (k) => (2 * Math.PI * ((k + 1) >> 1)) / n,
      (k) => (k % 2 || !k ? 0 : sine),
    );
  // A path has the bases of the DCT-II, the DST-I and the DCT-I.
  if (shift === "laplacian")
    return wave(
      (k) => (Math.PI * k) / n,
      (_, angle) => angle / 2,
    );
  if (shift === "adjacency")
    return wave(
      (k) => (Math.PI * (k + 1)) / (n + 1),
      (_, angle) => angle + sine,
    );
  return wave(
    (k) => (Math.PI * k) / (n - 1),
    () => 0,
    Math.SQRT1_2,
  );
}

function waveVectors({ angle, phase, ends }: Sinusoid, rows: number, cols: number): Matrix {
  return inWorkspace(() => {
    const [matrix, column] = [reserve(rows * cols), reserve(rows)];
    for (let k = 0; k < cols; k++) {
      const [step, start] = [angle(k), phase(k, angle(k))];
      kernels.fillCosine(rows, Math.cos(start), Math.sin(start), Math.cos(step), Math.sin(step), column);
      for (const end of [0, rows - 1]) view(column, rows)[end] *= ends;
      kernels.orthonormalizeRow(0, rows, 0, column);
      kernels.copyStrided(rows, column, 1, matrix + 8 * k, cols);
    }
    return { rows, cols, data: download(matrix, rows * cols) };
  });
}

/** The non-symmetric solver is dense, and its time grows with the cube of the size. */
const MAX_NODES = 1500;
const REMEDY = 'Set "directed": "symmetrize" on this graph';

/**
 * A real orthonormal basis of the invariant subspace of the lowest frequencies. A frequency is the distance of an
 * eigenvalue from the smoothest one: 0 for a Laplacian, the spectral radius ρ for the adjacency, whose `values` are ρ less it.
 */
function directedBasis(graph: Graph, shift: Shift, count: number): Basis {
  const size = graph.weights.rows;
  if (size > MAX_NODES) {
    throw new InputError(
      `a directed graph's own basis is limited to ${MAX_NODES} nodes, and this one has ${size}. ${REMEDY}.`,
    );
  }
  const matrix = toDense(shiftMatrix(graph, shift));
  const {
    realEigenvalues: real,
    imaginaryEigenvalues: imaginary,
    eigenvectorMatrix,
  } = new EigenvalueDecomposition(DenseMatrix.from1DArray(size, size, matrix.data));
  const smoothest = shift === "adjacency" ? Math.max(...real) : 0;
  const frequencies = real.map((value, k) => Math.hypot(value - smoothest, imaginary[k]));
  // A pair's real and imaginary parts are neighbouring columns, which the stable sort keeps together.
  const order = real.map((_, k) => k).sort((a, b) => frequencies[a] - frequencies[b]);
  const kept = count + Number(imaginary[order[count - 1]] > 0);
  const vectors = orthonormalize(createMatrix(size, kept, (i, k) => eigenvectorMatrix.get(i, order[k])));
  if (!vectors || !isInvariant(matrix, vectors)) {
    const cause = `this directed graph lacks independent eigenvectors for its ${count} lowest frequencies (it is defective)`;
    throw new InputError(`${cause}, so they have no stable basis. ${REMEDY}, or lower its bandwidth.`);
  }
  const values = Float64Array.from(order, (k) => (shift === "adjacency" ? smoothest - frequencies[k] : frequencies[k]));
  return { vectors, values: values.slice(0, kept), next: values[kept] ?? null };
}

/** Whether S Q = Q Qᵀ S Q, to half of the working precision. */
function isInvariant(matrix: Matrix, basis: Matrix): boolean {
  const image = multiply(matrix, basis);
  const inside = multiply(basis, transposeMultiply(basis, image));
  const tolerance =
    Math.sqrt(Number.EPSILON) * matrix.data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  return image.data.every((value, e) => Math.abs(value - inside.data[e]) <= tolerance);
}

/** Where a factor's frequencies come from. */
export interface BasisSource {
  /** The factor's place among the axes, and its nodes. */
  index: number;
  axis: Axis;
  shift: Shift;
  /** The user's own basis. */
  basis: Matrix | null;
  cache: Cache;
}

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
