import { createMatrix, type Matrix, pickColumns } from "../linalg/matrix";
import { plusDiagonal } from "../linalg/sparse";
import { lowestEigenpairs, spectralBound } from "../linalg/sparse-eigen";
import type { Eigenpairs } from "../linalg/symmetric-eigen";
import { range } from "../tensor";
import { directedBasis } from "./directed";
import type { Graph, Shift } from "./graph";
import { shiftMatrix } from "./shift";

export interface Basis extends Eigenpairs {
  /** The eigenvalue after the last one, if the graph has more. */
  next: number | null;
}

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
      vectors: unitColumns(createMatrix(size, count, wave.entry)),
      values,
      next: count < size ? wave.value(count) : null,
    };
  }
  const matrix = shiftMatrix(graph, shift);
  // bound · I − W is positive semi-definite, and has the adjacency's highest eigenvalues as its lowest.
  const bound = shift === "adjacency" ? spectralBound(matrix) : null;
  const pairs = lowestEigenpairs(bound === null ? matrix : plusDiagonal(matrix, -1, () => bound), wanted);
  const values = pairs.values.map((value) => (bound === null ? Math.max(0, value) : bound - value));
  return {
    vectors: pickColumns(pairs.vectors, range(0, count)),
    values: values.slice(0, count),
    next: values[count] ?? null,
  };
}

interface Wave {
  value: (k: number) => number;
  entry: (node: number, k: number) => number;
}

/** The closed form of an evenly weighted path or cycle, but for the vectors' lengths. */
function waveOf({ kind, weights: { rows: n, values } }: Graph, shift: Shift): Wave | null {
  const weight = values[0];
  if (kind === "general" || n < 2 || values.some((other) => Math.abs(other - weight) > 1e-12 * weight)) return null;
  const eigenvalue = (angle: number): number =>
    shift === "adjacency"
      ? 2 * weight * Math.cos(angle)
      : (shift === "laplacian" ? 4 * weight : 2) * Math.sin(angle / 2) ** 2;
  const wave = (angle: (k: number) => number, entry: (node: number, angle: number, k: number) => number): Wave => ({
    value: (k) => eigenvalue(angle(k)),
    entry: (node, k) => entry(node, angle(k), k),
  });
  if (kind === "cycle") {
    return wave(
      (k) => (2 * Math.PI * ((k + 1) >> 1)) / n,
      (i, angle, k) => (k % 2 || !k ? Math.cos(i * angle) : Math.sin(i * angle)),
    );
  }
  // A path has the bases of the DCT-II, the DST-I and the DCT-I.
  if (shift === "laplacian")
    return wave(
      (k) => (Math.PI * k) / n,
      (i, angle) => Math.cos((i + 0.5) * angle),
    );
  if (shift === "adjacency")
    return wave(
      (k) => (Math.PI * (k + 1)) / (n + 1),
      (i, angle) => Math.sin((i + 1) * angle),
    );
  return wave(
    (k) => (Math.PI * k) / (n - 1),
    (i, angle) => Math.cos(i * angle) * (i % (n - 1) ? 1 : Math.SQRT1_2),
  );
}

function unitColumns(matrix: Matrix): Matrix {
  const { cols, data } = matrix;
  const squares = new Float64Array(cols);
  for (let e = 0; e < data.length; e++) squares[e % cols] += data[e] * data[e];
  const lengths = squares.map(Math.sqrt);
  for (let e = 0; e < data.length; e++) data[e] /= lengths[e % cols];
  return matrix;
}
