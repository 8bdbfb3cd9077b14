// The quadratic forms uᵀ A u of many rows u, from one triangle of a symmetric A.
import { at, plus } from "./lanes";
import { pack, tile } from "./product";
import { corner } from "./scratch";

/** Packs the lower triangle, with the entries below the diagonal doubled. It takes (n + 4) · n doubles. */
export function packForm(n: usize, a: usize, to: usize): void {
  for (let j: usize = 0; j < n; j += 4) {
    for (let k = j; k < n; k++) {
      for (let s: usize = 0; s < 4; s++) {
        const entry = j + s > k ? 0 : load<f64>(at(a, k * n + j + s));
        store<f64>(at(to, j * n + 4 * k + s), j + s < k ? 2 * entry : entry);
      }
    }
  }
}

export function panelForms(n: usize, panel: usize, form: usize, out: usize): void {
  let low = f64x2.splat(0),
    high = low;
  for (let j: usize = 0; j < n; j += 4) {
    for (let row = corner; row < corner + 128; row += 16) v128.store(row, f64x2.splat(0));
    tile<f64>(n - j, 1, at(form, j * n + 4 * j), at(panel, 4 * j), corner, 4);
    for (let s: usize = 0; s < min<usize>(4, n - j); s++) {
      low = plus(low, v128.load(at(corner, 4 * s)), v128.load(at(panel, 4 * (j + s))));
      high = plus(high, v128.load(at(corner, 4 * s), 16), v128.load(at(panel, 4 * (j + s)), 16));
    }
  }
  v128.store(out, low);
  v128.store(out, high, 16);
}

/** Writes each row's form, and zeros up to a multiple of four. `room` holds four rows. */
export function rowForms(rows: usize, n: usize, a: usize, form: usize, room: usize, out: usize): void {
  for (let i: usize = 0; i < rows; i += 4) {
    pack(min<usize>(4, rows - i), n, at(a, i * n), n, 1, room);
    panelForms(n, room, form, at(out, i));
  }
}
