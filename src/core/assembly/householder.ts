// Householder's reduction of a symmetric matrix to a tridiagonal one, and the way back for its eigenvectors.
import { symmetricTimes } from "./dense";
import { Doubles, doubles } from "./memory";
import { addProduct } from "./product";
import { addScaled, dot, scale } from "./vector";

/** Reflections are applied this many at a time, as matrix products. */
const BLOCK = 24;
const BACK_BLOCK = 64;

/** Turns x into the v for which I − v vᵀ maps x onto its last axis, and returns the image's coordinate there. */
function makeReflector(length: i32, x: Doubles): f64 {
  const last = x[length - 1];
  const others = dot(length - 1, x.at(0), x.at(0));
  if (others < 1e-62) {
    memory.fill(x.at(0), 0, length << 3);
    return last;
  }
  const image = (last > 0 ? -1.0 : 1.0) * sqrt(others + last * last);
  x[length - 1] -= image;
  scale(length, 1 / sqrt(image * (image - last)), x.at(0));
  return image;
}

/** Works on the lower triangle, from the last row up. Row i is left holding its reflector, padded with zeros. */
export function tridiagonalize(n: i32, a: Doubles, diagonal: Doubles, beside: Doubles): void {
  const images = doubles(3 * BLOCK * n);
  beside[n - 1] = 0;
  for (let end = n; end > 0; end -= BLOCK) {
    const start = max(0, end - BLOCK);
    // Each reflection is A ← A − v wᵀ − w vᵀ. Within a block, only the row at hand is brought up to date.
    for (let i = end - 1; i >= start; i--) {
      const v = a.at(i * n),
        w = images.at((i - start) * n);
      for (let j = i + 1; j < end; j++) {
        addScaled(i + 1, -a[j * n + i], images.at((j - start) * n), v);
        addScaled(i + 1, -images[(j - start) * n + i], a.at(j * n), v);
      }
      diagonal[i] = a[i * n + i];
      memory.fill(a.at(i * n + i), 0, (n - i) << 3);
      if (i == 0) break;
      beside[i - 1] = makeReflector(i, changetype<Doubles>(v));
      // w = A v − ½ (vᵀ A v) v
      symmetricTimes(i, a.at(0), n, v, w);
      for (let j = i + 1; j < end; j++) {
        addScaled(i, -dot(i, images.at((j - start) * n), v), a.at(j * n), w);
        addScaled(i, -dot(i, a.at(j * n), v), images.at((j - start) * n), w);
      }
      addScaled(i, -dot(i, v, w) / 2, v, w);
    }
    // With the rows W, V, W in turn, V Wᵀ + W Vᵀ is one product.
    const block = (end - start) * n;
    memory.copy(images.at(block), a.at(start * n), block << 3);
    memory.copy(images.at(2 * block), images.at(0), block << 3);
    addProduct(start, start, 2 * (end - start), -1, images.at(block), 1, n, images.at(0), n, 1, a.at(0), n, true);
  }
}

/** Applies the reflectors in order to the rows of Z. For a block, Z ← Z − (Z Vᵀ) U, with u_j = v_j − Σ_{k>j} (v_j·v_k) u_k. */
export function reflectRows(count: i32, n: i32, reflectors: Doubles, z: usize): void {
  const mixed = doubles(BACK_BLOCK * n),
    overlaps = doubles(count * BACK_BLOCK).at(0);
  const most = count < 2 * BACK_BLOCK ? BLOCK : BACK_BLOCK;
  for (let start = 1; start < n; start += most) {
    const block = min(most, n - start);
    const length = start + block - 1;
    const v = changetype<Doubles>(reflectors.at(start * n));
    for (let j = block - 1; j >= 0; j--) {
      memory.copy(mixed.at(j * n), v.at(j * n), length << 3);
      for (let k = j + 1; k < block; k++)
        addScaled(length, -dot(length, v.at(j * n), v.at(k * n)), mixed.at(k * n), mixed.at(j * n));
    }
    memory.fill(overlaps, 0, (count * block) << 3);
    addProduct(count, block, length, 1, z, n, 1, v.at(0), 1, n, overlaps, block, false);
    addProduct(count, length, block, -1, overlaps, block, 1, mixed.at(0), n, 1, z, n, false);
  }
}
