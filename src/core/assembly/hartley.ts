import { at, plus } from "./lanes";
import { Doubles } from "./memory";

/** out = base + a · x + b · y */
export function addTwo(n: usize, base: usize, a: f64, x: usize, b: f64, y: usize, out: usize): void {
  const first = f64x2.splat(a),
    second = f64x2.splat(b);
  const paired = (n & ~1) << 3;
  for (let e: usize = 0; e < paired; e += 16) {
    v128.store(out + e, plus(plus(v128.load(base + e), first, v128.load(x + e)), second, v128.load(y + e)));
  }
  if (n & 1) store<f64>(out + paired, load<f64>(base + paired) + a * load<f64>(x + paired) + b * load<f64>(y + paired));
}

/**
 * Joins `radix` Hartley transforms of length `part` into one: H[k] = Σ_r H_r[k] cos θ + H_r[−k] sin θ, with
 * θ = 2π r k / (radix · part). Each term is a run of numbers. `circle` holds cosine and sine of `turn` equal angles.
 */
export function hartleyStage(part: i32, radix: i32, run: i32, turn: i32, circle: Doubles, x: usize, y: usize): void {
  const length = part * radix;
  for (let k = 0; k < length; k++) {
    const same = at(x, (k % part) * radix * run),
      mirrored = at(x, ((length - k) % part) * radix * run),
      out = at(y, k * run);
    for (let r = 1, phase = k; r < radix; r++, phase = (phase + k) % length) {
      const angle = 2 * phase * (turn / length);
      addTwo(run, r > 1 ? out : same, circle[angle], at(same, r * run), circle[angle + 1], at(mirrored, r * run), out);
    }
  }
}
