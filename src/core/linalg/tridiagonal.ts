import { uniformSource } from "../random";
import { kernels, reserve, view, zeros } from "./kernels";

/** A symmetric matrix with a norm of about 1 or more. `beside[i]` joins i and i + 1; its last entry is 0. */
export interface Tridiagonal {
  diagonal: Float64Array;
  beside: Float64Array;
}

const MAX_SWEEPS = 100;
const INVERSE_STEPS = 3;
/** Vectors whose eigenvalues are closer than this share of the norm are made orthogonal explicitly. */
const CLOSE = 1e-4;

function normOf({ diagonal, beside }: Tridiagonal): number {
  return diagonal.reduce((norm, value, i) => Math.max(norm, Math.abs(value) + 2 * Math.abs(beside[i])), 1);
}

/** All eigenvalues, ascending, by QL steps with Wilkinson's shift. */
export function tridiagonalEigenvalues(matrix: Tridiagonal): Float64Array {
  const [d, e] = [matrix.diagonal.slice(), matrix.beside.slice()];
  const negligible = Number.EPSILON * normOf(matrix);
  for (let first = 0; first < d.length; first++) {
    for (let sweep = 0; sweep < MAX_SWEEPS && Math.abs(e[first]) > negligible; sweep++) chase(d, e, first, negligible);
  }
  return d.sort();
}

/** One implicit QL step on the unreduced block that starts at `first`. */
function chase(d: Float64Array, e: Float64Array, first: number, negligible: number): void {
  let last = first;
  while (Math.abs(e[last]) > negligible) last++;
  const half = (d[first + 1] - d[first]) / (2 * e[first]);
  let lead = d[last] - d[first] + e[first] / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + 1));
  let [sin, cos, moved] = [1, 1, 0];
  for (let i = last - 1; i >= first; i--) {
    const bulge = sin * e[i];
    const kept = cos * e[i];
    const radius = Math.sqrt(bulge * bulge + lead * lead);
    e[i + 1] = radius;
    sin = radius ? bulge / radius : 0;
    cos = radius ? lead / radius : 1;
    const below = d[i + 1] - moved;
    const mixed = (d[i] - below) * sin + 2 * cos * kept;
    moved = sin * mixed;
    d[i + 1] = below + moved;
    lead = cos * mixed - kept;
  }
  d[first] -= moved;
  e[first] = lead;
  e[last] = 0;
}

/** Cuts the matrix where it falls apart, and lists each part's eigenvalues. */
function partsOf(
  { diagonal, beside }: Tridiagonal,
  negligible: number,
): { start: number; part: Tridiagonal; values: Float64Array }[] {
  const parts = [];
  for (let start = 0, end = 1; end <= diagonal.length; end++) {
    if (Math.abs(beside[end - 1]) > negligible) continue;
    const part = { diagonal: diagonal.subarray(start, end), beside: beside.slice(start, end).fill(0, -1) };
    parts.push({ start, part, values: tridiagonalEigenvalues(part) });
    start = end;
  }
  return parts;
}

/** The `count` lowest eigenvalues, and the workspace address of their vectors as rows, by inverse iteration. */
export function tridiagonalEigen(matrix: Tridiagonal, count: number): { values: Float64Array; rows: number } {
  const n = matrix.diagonal.length;
  const norm = normOf(matrix);
  const tiny = Number.EPSILON * norm;
  const parts = partsOf(matrix, 4 * tiny);
  const lowest = parts
    .flatMap(({ values }, p) => Array.from(values, (value) => ({ value, p })))
    .sort((a, b) => a.value - b.value)
    .slice(0, count);
  const places = parts.map((): number[] => []);
  lowest.forEach(({ p }, place) => places[p].push(place));
  const [rows, found] = [zeros(count * n), reserve(count * n)];
  const uniform = uniformSource(1);
  const upper = new Float64Array(3 * n);
  parts.forEach(({ start, part, values }, p) => {
    const size = values.length;
    let [near, shift] = [0, -Infinity];
    places[p].forEach((place, k) => {
      while (values[k] - values[near] > CLOSE * norm) near++;
      // Equal shifts would magnify the vectors already found far more than the one still missing.
      shift = Math.max(values[k], shift + 10 * tiny);
      const x = view(found + 8 * k * size, size);
      for (let i = 0; i < size; i++) x[i] = uniform() - 0.5;
      for (let step = 0; step < INVERSE_STEPS; step++) {
        solveShifted(part, shift, tiny, upper, x);
        kernels.orthonormalizeRow(k - near, size, found + 8 * near * size, x.byteOffset);
      }
      view(rows + 8 * (place * n + start), size).set(x);
    });
  });
  return { values: Float64Array.from(lowest, ({ value }) => value), rows };
}

/** x ← (T − shift · I)⁻¹ x, by elimination with row exchanges. `upper` is room for three diagonals. */
function solveShifted(
  { diagonal, beside }: Tridiagonal,
  shift: number,
  tiny: number,
  upper: Float64Array,
  x: Float64Array,
): void {
  const last = x.length - 1;
  let pivot = diagonal[0] - shift;
  let right = beside[0];
  for (let i = 0; i < last; i++) {
    const next = diagonal[i + 1] - shift;
    const exchange = Math.abs(beside[i]) > Math.abs(pivot);
    const ratio = exchange ? pivot / beside[i] : beside[i] / pivot;
    upper[3 * i] = exchange ? beside[i] : pivot;
    upper[3 * i + 1] = exchange ? next : right;
    upper[3 * i + 2] = exchange ? beside[i + 1] : 0;
    pivot = exchange ? right - ratio * next : next - ratio * right;
    right = exchange ? -ratio * beside[i + 1] : beside[i + 1];
    const other = x[exchange ? i : i + 1];
    if (exchange) x[i] = x[i + 1];
    x[i + 1] = other - ratio * x[i];
  }
  x[last] /= Math.abs(pivot) < tiny ? tiny : pivot;
  for (let i = last - 1; i >= 0; i--) {
    x[i] = (x[i] - upper[3 * i + 1] * x[i + 1] - (i + 1 < last ? upper[3 * i + 2] * x[i + 2] : 0)) / upper[3 * i];
  }
}
