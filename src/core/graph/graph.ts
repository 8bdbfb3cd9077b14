import { withFields } from "../cache";
import type { Matrix } from "../linalg/matrix";
import {
  mirrored,
  plusDiagonal,
  rowSums,
  sparseFromTriplets,
  type SparseMatrix,
  submatrix,
  tripletsOf,
} from "../linalg/sparse";
import type { Eigenpairs } from "../linalg/symmetric-eigen";
import { range, type Tensor } from "../tensor";

export type Shift = "laplacian" | "normalized-laplacian" | "adjacency";
export type Metric = "euclidean" | "haversine" | "cosine";
export type Product = "cartesian" | "kronecker" | "strong";

export interface Graph {
  /** `path` and `cycle` join the nodes in their order. A path's weights differ where its steps are uneven. */
  kind: "path" | "cycle" | "general";
  /** Non-negative edge weights, with an empty diagonal. Symmetric unless `directed`. */
  weights: SparseMatrix;
  directed: boolean;
}

/** A position for each node. Under `haversine` the two columns are latitude and longitude, in degrees. */
export interface Points {
  coordinates: Matrix;
  metric: Metric;
  /** The name of each column of `coordinates`. */
  names: string[];
  /** The map projection of x and y, as an EPSG code, a PROJ string or WKT; absent where it is not known. */
  crs?: string;
}

export interface Basis extends Eigenpairs {
  /** The eigenvalue after the last one, if the graph has more. */
  next: number | null;
}

/** Joins each node to the next. Given ascending positions, an edge weighs the median step over its own step. */
export function pathGraph(size: number, positions?: Float64Array): Graph {
  const row = range(0, size - 1);
  const steps = Float64Array.from(row, (i) => (positions ? positions[i + 1] - positions[i] : 1));
  const median = steps.toSorted()[(steps.length - 1) >> 1];
  const value = steps.map((step) => median / step);
  return { kind: "path", weights: mirrored(size, { row, col: range(1, size), value }), directed: false };
}

export function cycleGraph(size: number): Graph {
  if (size < 3) return pathGraph(size);
  const row = range(0, size);
  const edges = { row, col: row.map((i) => (i + 1) % size), value: row.map(() => 1) };
  return { kind: "cycle", weights: mirrored(size, edges), directed: false };
}

/** The given nodes and the edges between them. A run of a path or of a cycle is a path. */
export function subgraph(graph: Graph, nodes: ArrayLike<number>): Graph {
  const run = Array.from(nodes).every((node, k) => node === nodes[0] + k);
  if (run && nodes.length === graph.weights.rows) return graph;
  const kind = run && graph.kind !== "general" ? "path" : "general";
  return withFields({ kind, directed: graph.directed } as const, { weights: () => submatrix(graph.weights, nodes) });
}

/** The undirected graph with the weights (W + Wᵀ) / 2. */
export function symmetrized({ kind, weights }: Graph): Graph {
  const halves = { ...tripletsOf(weights), value: weights.values.map((weight) => weight / 2) };
  return { kind, weights: mirrored(weights.rows, halves), directed: false };
}

/** Numbers the connected components by their first node, whatever the edges' direction. */
export function components(graph: Graph): { count: number; of: Int32Array } {
  const { rows, offsets, columns, values } = (graph.directed ? symmetrized(graph) : graph).weights;
  const of = new Int32Array(rows).fill(-1);
  let count = 0;
  for (let first = 0; first < rows; first++) {
    if (of[first] >= 0) continue;
    of[first] = count;
    const reached = [first];
    for (const node of reached) {
      for (let e = offsets[node]; e < offsets[node + 1]; e++) {
        if (of[columns[e]] >= 0 || !values[e]) continue;
        of[columns[e]] = count;
        reached.push(columns[e]);
      }
    }
    count++;
  }
  return { count, of };
}

/** W, D − W or I − D^(−½) W D^(−½), with D the sums of W's rows. Both Laplacians are 0 on an isolated node. */
export function shiftMatrix({ weights }: Graph, shift: Shift): SparseMatrix {
  if (shift === "adjacency") return weights;
  const degrees = rowSums(weights);
  if (shift === "laplacian") return plusDiagonal(weights, -1, degrees);
  const { row, col, value } = tripletsOf(weights);
  const scales = degrees.map((degree) => (degree ? 1 / Math.sqrt(degree) : 0));
  const values = value.map((weight, e) => weight * scales[row[e]] * scales[col[e]]);
  return plusDiagonal({ ...weights, values }, -1, degrees.map(Math.sign));
}

/** The product graph itself, with the last factor's node varying fastest. */
export function productGraph(graphs: Graph[], product: Product): Graph {
  return graphs.reduce((a, b) => ({
    kind: "general",
    weights: productWeights(a.weights, b.weights, product),
    directed: a.directed || b.directed,
  }));
}

/** Cartesian: A ⊗ I + I ⊗ B. Kronecker: A ⊗ B. Strong: their sum. */
function productWeights(a: SparseMatrix, b: SparseMatrix, product: Product): SparseMatrix {
  const identity = ({ rows }: SparseMatrix): SparseMatrix =>
    plusDiagonal(sparseFromTriplets(rows, rows, { row: [], col: [], value: [] }), 1, 1);
  const terms = product === "cartesian" ? [] : [[a, b]];
  if (product !== "kronecker") terms.push([a, identity(b)], [identity(a), b]);
  const entries = { row: [] as number[], col: [] as number[], value: [] as number[] };
  for (const [left, right] of terms.map((term) => term.map(tripletsOf))) {
    for (let e = 0; e < left.value.length; e++) {
      for (let f = 0; f < right.value.length; f++) {
        entries.row.push(left.row[e] * b.rows + right.row[f]);
        entries.col.push(left.col[e] * b.rows + right.col[f]);
        entries.value.push(left.value[e] * right.value[f]);
      }
    }
  }
  return sparseFromTriplets(a.rows * b.rows, a.rows * b.rows, entries);
}

const sum = (a: number, b: number): number => a + b;

/** How two factors' eigenvalues combine, where the product's shift operator factors. */
const rules: Record<Shift, Partial<Record<Product, typeof sum>>> = {
  adjacency: { cartesian: sum, kronecker: (a, b) => a * b, strong: (a, b) => a + b + a * b },
  laplacian: { cartesian: sum },
  // Degrees multiply in a Kronecker product, so the normalised adjacencies do. This needs factors with no isolated node.
  "normalized-laplacian": { kronecker: (a, b) => 1 - (1 - a) * (1 - b) },
};

/** The product's eigenvalue for each combination of the factors' own, or null where it does not follow from them. */
export function jointEigenvalues(values: Float64Array[], shift: Shift, product: Product): Tensor | null {
  const rule = rules[shift][product];
  if (!rule && values.length > 1) return null;
  const data = values.reduce((left, right) =>
    new Float64Array(left.length * right.length).map((_, e) =>
      (rule ?? sum)(left[Math.floor(e / right.length)], right[e % right.length]),
    ),
  );
  return { shape: values.map(({ length }) => length), data };
}
