// Solves with a sparse Cholesky factor L, stored by columns, on several threads. A column has entries only in the rows of
// its ancestors in the elimination tree. So the branches of the tree need nothing from each other, only from its trunk.
import { at } from "./lanes";
import { Ints, ints } from "./memory";
import { gather, scatter } from "./panel";

const TRUNK = -1;

/** Deals the branches out to `parts` of about equal work. Writes each column's part, and the root of its branch. */
export function dealBranches(n: i32, offsets: Ints, rows: Ints, parts: i32, partOf: Ints, roots: Ints): void {
  const weights = ints(n),
    loads = ints(parts);
  for (let j = 0; j < n; j++) {
    weights[j] += offsets[j + 1] - offsets[j];
    if (offsets[j + 1] > offsets[j] + 1) weights[rows[offsets[j] + 1]] += weights[j];
  }
  for (let j = n - 1; j >= 0; j--) {
    const parent = offsets[j + 1] > offsets[j] + 1 ? rows[offsets[j] + 1] : j;
    if (weights[j] > offsets[n] / parts) {
      partOf[j] = TRUNK;
      roots[j] = n;
    } else if (parent != j && partOf[parent] != TRUNK) {
      partOf[j] = partOf[parent];
      roots[j] = roots[parent];
    } else {
      let lightest = 0;
      for (let part = 1; part < parts; part++) if (loads[part] < loads[lightest]) lightest = part;
      loads[lightest] += weights[j];
      partOf[j] = lightest;
      roots[j] = j;
    }
  }
}

/** X ← L⁻¹ X in the rows of one part. What that takes from the trunk's rows goes to the part's own panel in `asides`. */
export function solveForward(
  n: i32,
  offsets: Ints,
  rows: usize,
  values: usize,
  partOf: Ints,
  roots: Ints,
  parts: i32,
  asides: usize,
  x: usize,
  part: i32,
): void {
  const size = (<usize>n) << 5;
  for (let j = 0; j < n; j++) {
    if (partOf[j] != part) continue;
    const offset = (<usize>j) << 5;
    for (let other = 0; part == TRUNK && other < parts; other++) {
      for (let half: usize = 0; half < 32; half += 16) {
        const aside = asides + other * size + offset + half;
        v128.store(x + offset + half, f64x2.add(v128.load(x + offset + half), v128.load(aside)));
        v128.store(aside, f64x2.splat(0));
      }
    }
    scatter(offsets[j], offsets[j + 1], rows, values, x + offset, roots[j], x, asides + part * size);
  }
}

/** X ← L⁻ᵀ X in the rows of one part. */
export function solveBackward(
  n: i32,
  offsets: Ints,
  rows: usize,
  values: usize,
  partOf: Ints,
  x: usize,
  part: i32,
): void {
  for (let j = n - 1; j >= 0; j--) {
    if (partOf[j] != part) continue;
    gather(
      offsets[j] + 1,
      offsets[j + 1],
      rows,
      values,
      x,
      -1,
      -1 / load<f64>(at(values, offsets[j])),
      x + ((<usize>j) << 5),
    );
  }
}
