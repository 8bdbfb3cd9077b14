// The upper triangular R with A = Rᵀ R, found one column at a time by a sparse triangular solve.
import { plus } from "./lanes";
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

/** `subtractSparse` for four rows whose last `count` entries lie in the same columns. Each row ends at its `ends`. */
export function subtractFour(
  count: i32,
  ends: Ints,
  columns: Ints,
  values: Doubles,
  factors: Doubles,
  x: Doubles,
): void {
  const at = columns.from(ends[0] - count);
  const a = values.at(ends[0] - count),
    b = values.at(ends[1] - count),
    c = values.at(ends[2] - count),
    d = values.at(ends[3] - count);
  const fa = f64x2.splat(factors[0]),
    fb = f64x2.splat(factors[1]),
    fc = f64x2.splat(factors[2]),
    fd = f64x2.splat(factors[3]);
  // An odd count reads one entry past each row, and does not use it.
  for (let e = 0; e < count; e += 2) {
    const k = (<usize>e) << 3;
    const sum = f64x2.add(
      plus(f64x2.mul(fa, v128.load(a + k)), fb, v128.load(b + k)),
      plus(f64x2.mul(fc, v128.load(c + k)), fd, v128.load(d + k)),
    );
    x[at[e]] -= f64x2.extract_lane(sum, 0);
    if (e + 1 < count) x[at[e + 1]] -= f64x2.extract_lane(sum, 1);
  }
}

/** Whether the four rows from `row` on form a chain in the tree, and so far have the same columns past it. */
function startsRun(row: i32, parents: Ints, lengths: Ints): bool {
  for (let j = 1; j < 4; j++) if (parents[row + j - 1] != row + j || lengths[row + j] != lengths[row] - j) return false;
  return true;
}

/** Factors A + shift · I. */
export function factorSparse(
  n: i32,
  offsets: Ints,
  columns: Ints,
  values: Doubles,
  shift: f64,
  starts: Ints,
  factorColumns: Ints,
  factorValues: Doubles,
): void {
  const parents = ints(n, -1),
    seenAt = ints(n),
    pattern = ints(n),
    lengths = ints(n);
  const x = zeros(n),
    entries = zeros(4),
    ends = ints(4);
  for (let k = 0; k < n; k++) {
    for (let e = offsets[k]; e < offsets[k + 1] && columns[e] <= k; e++) x[columns[e]] = values[e];
    x[k] += shift;
    let pivot = x[k];
    for (let at = findPattern(n, k, offsets, columns, parents, seenAt, pattern); at < n;) {
      const first = pattern[at];
      const run =
        at + 3 < n &&
        pattern[at + 3] == first + 3 &&
        pattern[at + 2] == first + 2 &&
        pattern[at + 1] == first + 1 &&
        startsRun(first, parents, lengths)
          ? 4
          : 1;
      const shared = lengths[first] - run;
      for (let j = 0; j < run; j++, at++) {
        const row = first + j;
        const entry = x[row] / factorValues[starts[row]];
        const end = starts[row] + lengths[row];
        subtractSparse(starts[row] + 1, run > 1 ? end - shared : end, factorColumns, factorValues, entry, x);
        x[row] = 0;
        pivot -= entry * entry;
        factorColumns[end] = k;
        factorValues[end] = entry;
        lengths[row] += 1;
        ends[j] = end;
        entries[j] = entry;
      }
      if (run > 1) subtractFour(shared, ends, factorColumns, factorValues, entries, x);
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
