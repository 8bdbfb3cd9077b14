// A symmetric tridiagonal matrix has the diagonal d. e[i] joins i and i + 1, and its last entry is 0.
import { Doubles } from "./memory";

const MAX_SWEEPS = 100;

/** Overwrites d with the eigenvalues, in no order, by QL steps with Wilkinson's shift. Destroys e. */
export function diagonalize(n: i32, d: Doubles, e: Doubles, negligible: f64): void {
  for (let first = 0; first < n; first++) {
    for (let sweep = 0; sweep < MAX_SWEEPS && abs(e[first]) > negligible; sweep++) chase(d, e, first, negligible);
  }
}

/** One implicit QL step on the unreduced block that starts at `first`. */
export function chase(d: Doubles, e: Doubles, first: i32, negligible: f64): void {
  let last = first;
  while (abs(e[last]) > negligible) last++;
  const half = (d[first + 1] - d[first]) / (2 * e[first]);
  let lead = d[last] - d[first] + e[first] / (half + copysign(sqrt(half * half + 1), half));
  let sin: f64 = 1,
    cos: f64 = 1,
    moved: f64 = 0;
  for (let i = last - 1; i >= first; i--) {
    const bulge = sin * e[i];
    const kept = cos * e[i];
    const radius = sqrt(bulge * bulge + lead * lead);
    e[i + 1] = radius;
    sin = radius > 0 ? bulge / radius : 0;
    cos = radius > 0 ? lead / radius : 1;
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

/** x ← (T − shift · I)⁻¹ x, by elimination with row exchanges. `upper` is room for three diagonals. */
export function solveShifted(n: i32, d: Doubles, e: Doubles, shift: f64, tiny: f64, upper: Doubles, x: Doubles): void {
  const last = n - 1;
  let pivot = d[0] - shift;
  let right = e[0];
  for (let i = 0; i < last; i++) {
    const next = d[i + 1] - shift;
    const exchange = abs(e[i]) > abs(pivot);
    const ratio = exchange ? pivot / e[i] : e[i] / pivot;
    upper[3 * i] = 1 / (exchange ? e[i] : pivot);
    upper[3 * i + 1] = exchange ? next : right;
    upper[3 * i + 2] = exchange ? e[i + 1] : 0;
    pivot = exchange ? right - ratio * next : next - ratio * right;
    right = exchange ? -ratio * e[i + 1] : e[i + 1];
    const other = x[exchange ? i : i + 1];
    if (exchange) x[i] = x[i + 1];
    x[i + 1] = other - ratio * x[i];
  }
  x[last] /= abs(pivot) < tiny ? tiny : pivot;
  for (let i = last - 1; i >= 0; i--) {
    x[i] = (x[i] - (i + 1 < last ? upper[3 * i + 2] * x[i + 2] : 0) - upper[3 * i + 1] * x[i + 1]) * upper[3 * i];
  }
}
