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

/** sum = base + a · x + b · y, and difference = base − a · x − b · y */
export function butterfly(
  n: usize,
  base: usize,
  a: f64,
  x: usize,
  b: f64,
  y: usize,
  sum: usize,
  difference: usize,
): void {
  const first = f64x2.splat(a),
    second = f64x2.splat(b);
  const paired = (n & ~1) << 3;
  for (let e: usize = 0; e < paired; e += 16) {
    const turned = plus(f64x2.mul(first, v128.load(x + e)), second, v128.load(y + e));
    v128.store(sum + e, f64x2.add(v128.load(base + e), turned));
    v128.store(difference + e, f64x2.sub(v128.load(base + e), turned));
  }
  if (!(n & 1)) return;
  const last = a * load<f64>(x + paired) + b * load<f64>(y + paired);
  store<f64>(sum + paired, load<f64>(base + paired) + last);
  store<f64>(difference + paired, load<f64>(base + paired) - last);
}

/**
 * Joins `radix` Hartley transforms of length `part` into one: H[k] = Σ_r H_r[k] cos θ + H_r[−k] sin θ, with
 * θ = 2π r k / (radix · part), for `count` of the remainders of k from `first` on. Each term is a run of numbers. `circle`
 * holds cosine and sine of `turn` equal angles.
 */
export function hartleyStage(
  first: i32,
  count: i32,
  part: i32,
  radix: i32,
  run: i32,
  turn: i32,
  circle: Doubles,
  x: usize,
  y: usize,
): void {
  const length = part * radix,
    step = 2 * (turn / length);
  for (let j = first; j < first + count; j++) {
    const same = at(x, j * radix * run),
      mirrored = at(x, (j ? part - j : 0) * radix * run);
    if (radix == 2) {
      const out = at(y, j * run);
      butterfly(
        run,
        same,
        circle[j * step],
        at(same, run),
        circle[j * step + 1],
        at(mirrored, run),
        out,
        at(out, part * run),
      );
      continue;
    }
    for (let k = j; k < length; k += part) {
      const out = at(y, k * run);
      for (let r = 1, phase = k; r < radix; r++, phase += phase + k < length ? k : k - length) {
        const angle = phase * step;
        addTwo(
          run,
          r > 1 ? out : same,
          circle[angle],
          at(same, r * run),
          circle[angle + 1],
          at(mirrored, r * run),
          out,
        );
      }
    }
  }
}
