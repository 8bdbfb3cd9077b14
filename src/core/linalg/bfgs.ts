import { dot } from "./matrix";

const ITERATIONS = 60;
/** For forward differences of a function whose own rounding is far above the machine's. */
const DIFFERENCE = 1e-4;
/** No parameter moves by more than this in one step. */
const LONGEST_STEP = 1.5;
/** In units of twice a log-likelihood, where 1 is barely evidence. */
const TOLERANCE = 0.02;

export interface Minimum {
  at: Float64Array;
  value: number;
}

/** BFGS with backtracking, for a few parameters of about unit scale. */
export function minimize(loss: (at: Float64Array) => number, start: Float64Array): Minimum {
  const n = start.length;
  const inner = (a: Float64Array, b: Float64Array): number => dot(a, 0, b, 0, n);
  const slopeAt = ({ at, value }: Minimum): Float64Array =>
    at.map((x, k) => (loss(at.with(k, x + DIFFERENCE)) - value) / DIFFERENCE);
  const inverse = new Float64Array(n * n).map((_, e) => (e % (n + 1) ? 0 : 1));
  const times = (vector: Float64Array): Float64Array => vector.map((_, i) => dot(inverse, i * n, vector, 0, n));
  let best = { at: start, value: loss(start) };
  let slope = slopeAt(best);
  for (let iteration = 0, idle = 0; iteration < ITERATIONS; iteration++) {
    const direction = times(slope);
    let next = best;
    const longest = Math.min(1, LONGEST_STEP / Math.max(...direction.map(Math.abs)));
    for (let length = longest; next === best && length > longest * DIFFERENCE; length /= 3) {
      const at = best.at.map((x, k) => x - length * direction[k]);
      const value = loss(at);
      if (value < best.value - 0.01 * length * inner(slope, direction)) next = { at, value };
    }
    idle = best.value - next.value < TOLERANCE ? idle + 1 : 0;
    if (next === best || idle === 2) return next;
    const nextSlope = slopeAt(next);
    const [s, y] = [next.at.map((x, k) => x - best.at[k]), nextSlope.map((g, k) => g - slope[k])];
    const sy = inner(s, y);
    if (sy > 0) {
      // The first step shows the scale of the curvature (Nocedal and Wright, 2006, equation 6.20).
      if (!iteration) inverse.set(inverse.map((entry) => (entry * sy) / inner(y, y)));
      // H ← H + (1 + yᵀHy / sᵀy) s sᵀ / sᵀy − (s (Hy)ᵀ + Hy sᵀ) / sᵀy
      const hy = times(y);
      const scale = 1 + inner(y, hy) / sy;
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) inverse[i * n + j] += (scale * s[i] * s[j] - s[i] * hy[j] - hy[i] * s[j]) / sy;
      }
    }
    [best, slope] = [next, nextSlope];
  }
  return best;
}
