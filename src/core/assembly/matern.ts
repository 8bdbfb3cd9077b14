// The Matérn covariance between two lists of places, two entries at a time.
import { at, plus } from "./lanes";

/** Adding this leaves a double's nearest whole number in its lowest bits. */
const ROUNDER: f64 = 6755399441055744;

function term(sum: v128, x: v128, coefficient: f64): v128 {
  return plus(f64x2.splat(coefficient), sum, x);
}

/** e⁻ʰ for h ≥ 0, as a power of two times the Taylor series of the rest, to rounding. */
function decay(h: v128): v128 {
  const x = f64x2.neg(f64x2.pmin(h, f64x2.splat(200)));
  const rounded = plus(f64x2.splat(ROUNDER), x, f64x2.splat(Math.LOG2E));
  const twos = f64x2.sub(rounded, f64x2.splat(ROUNDER));
  const r = plus(plus(x, twos, f64x2.splat(-0.6931471803691238)), twos, f64x2.splat(-1.9082149292705877e-10));
  let sum = term(f64x2.splat(1 / 479001600.0), r, 1 / 39916800.0);
  sum = term(term(term(sum, r, 1 / 3628800.0), r, 1 / 362880.0), r, 1 / 40320.0);
  sum = term(term(term(sum, r, 1 / 5040.0), r, 1 / 720.0), r, 1 / 120.0);
  sum = term(term(term(sum, r, 1 / 24.0), r, 1 / 6.0), r, 0.5);
  return i64x2.add(term(term(sum, r, 1), r, 1), i64x2.shl(rounded, 52));
}

/**
 * Writes (1 + linear · h + square · h²) e⁻ʰ at the distance h, plus the product of the trends, plus the nugget where the
 * place is the same. A place is its number, `width` coordinates and `trends` terms: a row of `left`, a column of `right`.
 * The first row is written up to the column `reach`, and each later row one further.
 */
export function matern(
  rows: usize,
  cols: usize,
  reach: usize,
  width: usize,
  trends: usize,
  linear: f64,
  square: f64,
  nugget: f64,
  left: usize,
  right: usize,
  out: usize,
): void {
  for (; rows > 0; rows--, reach++, left = at(left, 1 + width + trends), out = at(out, cols)) {
    for (let j: usize = 0; j < min(cols, reach + 1); j += 2) {
      let sum = v128.and(f64x2.eq(v128.load64_splat(left), v128.load(at(right, j))), f64x2.splat(nugget));
      let squared = f64x2.splat(0);
      let c: usize = 1;
      for (; c <= width; c++) {
        const step = f64x2.sub(v128.load64_splat(at(left, c)), v128.load(at(right, c * cols + j)));
        squared = plus(squared, step, step);
      }
      for (; c <= width + trends; c++)
        sum = plus(sum, v128.load64_splat(at(left, c)), v128.load(at(right, c * cols + j)));
      const h = f64x2.sqrt(squared);
      sum = plus(sum, plus(plus(f64x2.splat(1), f64x2.splat(linear), h), f64x2.splat(square), squared), decay(h));
      if (j + 1 < cols) v128.store(at(out, j), sum);
      else store<f64>(at(out, j), f64x2.extract_lane(sum, 0));
    }
  }
}
