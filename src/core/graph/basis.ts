import { inWorkspace, kernels, reserve, view } from "../linalg/kernels";
import type { Matrix } from "../linalg/matrix";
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
interface Wave {
  value: (k: number) => number;
  angle: (k: number) => number;
  phase: (k: number, angle: number) => number;
  ends: number;
}

/** The closed form of an evenly weighted path or cycle, but for the vectors' lengths. */
function waveOf({ kind, weights: { rows: n, values } }: Graph, shift: Shift): Wave | null {
  const weight = values[0];
  if (kind === "general" || n < 2 || values.some((other) => Math.abs(other - weight) > 1e-12 * weight)) return null;
  const eigenvalue = (angle: number): number =>
    shift === "adjacency"
      ? 2 * weight * Math.cos(angle)
      : (shift === "laplacian" ? 4 * weight : 2) * Math.sin(angle / 2) ** 2;
  const wave = (angle: Wave["angle"], phase: Wave["phase"], ends = 1): Wave => ({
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

function waveVectors({ angle, phase, ends }: Wave, rows: number, cols: number): Matrix {
  return inWorkspace(() => {
    const [matrix, column] = [reserve(rows * cols), reserve(rows)];
    for (let k = 0; k < cols; k++) {
      const [step, start] = [angle(k), phase(k, angle(k))];
      kernels.fillCosine(rows, Math.cos(start), Math.sin(start), Math.cos(step), Math.sin(step), column);
      for (const end of [0, rows - 1]) view(column, rows)[end] *= ends;
      kernels.orthonormalizeRow(0, rows, 0, column);
      kernels.copyStrided(rows, column, 1, matrix + 8 * k, cols);
    }
    return { rows, cols, data: view(matrix, rows * cols).slice() };
  });
}
