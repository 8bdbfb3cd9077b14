import { at, plus, total } from "./lanes";
import { addProduct } from "./product";
import { clear, rowDots } from "./vector";

function lower(first: f64, second: f64, scale: f64, square: f64, leverage: usize, spread: usize): void {
  const step = scale * first;
  store<f64>(leverage, load<f64>(leverage) - step * first);
  store<f64>(spread, load<f64>(spread) + step * (step * square - 2 * second));
}

/** Brings each row's gᵀ M g and gᵀ M² g up to date for M ← M − scale · v vᵀ, given M v and the square vᵀ v. */
export function updateForms(
  rows: usize,
  cols: usize,
  g: usize,
  v: usize,
  mv: usize,
  scale: f64,
  square: f64,
  leverage: usize,
  spread: usize,
): void {
  const even = (cols & ~1) << 3;
  // Two rows at a time. An odd last one is paired with itself.
  for (let i: usize = 0; i < rows; i += 2) {
    const a = at(g, i * cols),
      b = i + 1 < rows ? at(a, cols) : a;
    let av = f64x2.splat(0),
      am = av,
      bv = av,
      bm = av;
    for (let k: usize = 0; k < even; k += 16) {
      const x = v128.load(v + k),
        y = v128.load(mv + k),
        p = v128.load(a + k),
        q = v128.load(b + k);
      av = plus(av, p, x);
      am = plus(am, p, y);
      bv = plus(bv, q, x);
      bm = plus(bm, q, y);
    }
    if (cols & 1) {
      const x = v128.load64_zero(v + even),
        y = v128.load64_zero(mv + even),
        p = v128.load64_zero(a + even),
        q = v128.load64_zero(b + even);
      av = plus(av, p, x);
      am = plus(am, p, y);
      bv = plus(bv, q, x);
      bm = plus(bm, q, y);
    }
    lower(total(av), total(am), scale, square, at(leverage, i), at(spread, i));
    if (i + 1 < rows) lower(total(bv), total(bm), scale, square, at(leverage, i + 1), at(spread, i + 1));
  }
}

/** Writes each row's gᵀ M g and gᵀ M² g, for a symmetric M. `room` holds `height` rows. */
export function startForms(
  rows: usize,
  cols: usize,
  g: usize,
  m: usize,
  height: usize,
  room: usize,
  leverage: usize,
  spread: usize,
): void {
  for (let i: usize = 0; i < rows; i += height) {
    const count = min(height, rows - i),
      slab = at(g, i * cols);
    clear(count * cols, room);
    addProduct(count, cols, cols, 1, slab, cols, 1, m, cols, 1, room, cols, false, false);
    rowDots(count, cols, room, slab, at(leverage, i));
    rowDots(count, cols, room, room, at(spread, i));
  }
}
