import { plusDiagonal, sparseFromTriplets, type SparseMatrix, tripletsOf } from "../linalg/sparse";
import type { Tensor } from "../tensor";
import type { Graph, Product, Shift } from "./graph";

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
