// The upper triangular R with A = Rᵀ R, found one column at a time by a sparse triangular solve.
import { Doubles, Ints, ints, zeros } from "./memory";
import { sparseSolve } from "./panel";

/**
 * For k = 0, 1, … in turn, writes at the end of `pattern` the rows in which R's column k has entries above the diagonal,
 * and returns where they start. They are the paths up the elimination tree from A's own entries.
 */
export function findPattern(
  n: i32,
  k: i32,
  offsets: Ints,
  columns: Ints,
  parents: Ints,
  seenAt: Ints,
  pattern: Ints,
): i32 {
  let start = n;
  seenAt[k] = k;
  for (let e = offsets[k]; e < offsets[k + 1] && columns[e] < k; e++) {
    let length = 0;
    for (let node = columns[e]; seenAt[node] != k; node = parents[node]) {
      if (parents[node] < 0) parents[node] = k;
      seenAt[node] = k;
      pattern[length] = node;
      length++;
    }
    for (; length > 0; length--, start--) pattern[start - 1] = pattern[length - 1];
  }
  return start;
}

/** Writes where each row of R starts, over zeros, and returns R's count of entries. */
export function factorOffsets(n: i32, offsets: Ints, columns: Ints, starts: Ints): i32 {
  const parents = ints(n, -1),
    seenAt = ints(n),
    pattern = ints(n);
  for (let k = 0; k < n; k++) {
    for (let at = findPattern(n, k, offsets, columns, parents, seenAt, pattern); at < n; at++)
      starts[pattern[at] + 1] += 1;
  }
  for (let k = 0; k < n; k++) starts[k + 1] += starts[k] + 1;
  return starts[n];
}

/** x ← x − factor · (the entries from `start` up to `end`) */
export function subtractSparse(start: i32, end: i32, columns: Ints, values: Doubles, factor: f64, x: Doubles): void {
  for (let e = start; e < end; e++) x[columns[e]] -= values[e] * factor;
}

export function factorSparse(
  n: i32,
  offsets: Ints,
  columns: Ints,
  values: Doubles,
  starts: Ints,
  factorColumns: Ints,
  factorValues: Doubles,
): void {
  const parents = ints(n, -1),
    seenAt = ints(n),
    pattern = ints(n),
    lengths = ints(n);
  const x = zeros(n);
  for (let k = 0; k < n; k++) {
    for (let e = offsets[k]; e < offsets[k + 1] && columns[e] <= k; e++) x[columns[e]] = values[e];
    let pivot = x[k];
    for (let at = findPattern(n, k, offsets, columns, parents, seenAt, pattern); at < n; at++) {
      const row = pattern[at];
      const entry = x[row] / factorValues[starts[row]];
      const end = starts[row] + lengths[row];
      subtractSparse(starts[row] + 1, end, factorColumns, factorValues, entry, x);
      x[row] = 0;
      pivot -= entry * entry;
      factorColumns[end] = k;
      factorValues[end] = entry;
      lengths[row] += 1;
    }
    // In a nearly singular matrix, rounding can take a pivot to zero or below.
    factorValues[starts[k]] = sqrt(max(max(pivot, f64.EPSILON * x[k]), f64.MIN_VALUE));
    factorColumns[starts[k]] = k;
    lengths[k] = 1;
    x[k] = 0;
  }
}

/** B ← A⁻¹ B, four columns at a time, given the factor of A with its rows in `order`. */
export function solveColumns(
  n: i32,
  offsets: usize,
  rows: usize,
  values: usize,
  order: Ints,
  cols: i32,
  b: Doubles,
): void {
  const x = zeros(4 * n);
  for (let first = 0; first < cols; first += 4) {
    const width = min(4, cols - first);
    for (let i = 0; i < n; i++) for (let j = 0; j < width; j++) x[4 * i + j] = b[order[i] * cols + first + j];
    sparseSolve(n, offsets, rows, values, x.at(0));
    for (let i = 0; i < n; i++) for (let j = 0; j < width; j++) b[order[i] * cols + first + j] = x[4 * i + j];
  }
}
