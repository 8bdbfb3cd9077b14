// The steps of `../linalg/householder.ts`. Each reflection is A ← A − v wᵀ − w vᵀ. Row i of A holds its v, and `images`
// holds the w of the block of rows from `start` up to `end`, which have not been applied to the rows above it yet.
import { symmetricRows } from "./dense";
import { Doubles } from "./memory";
import { addProduct } from "./product";
import { addScaled, clear, dot, scale } from "./vector";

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

/** Brings row i up to date, and turns it into its reflector, padded with zeros. */
export function reflectRow(
  n: i32,
  a: Doubles,
  images: Doubles,
  start: i32,
  end: i32,
  i: i32,
  diagonal: Doubles,
  beside: Doubles,
): void {
  const v = a.at(i * n);
  for (let j = i + 1; j < end; j++) {
    addScaled(i + 1, -a[j * n + i], images.at((j - start) * n), v);
    addScaled(i + 1, -images[(j - start) * n + i], a.at(j * n), v);
  }
  diagonal[i] = a[i * n + i];
  clear(n - i, a.at(i * n + i));
  if (i > 0) beside[i - 1] = makeReflector(i, changetype<Doubles>(v));
}

/** The row at which a part of the triangle above row i starts. The parts have about the same area. */
function boundary(i: i32, part: i32, parts: i32): i32 {
  return part == parts ? i : (<i32>(i * sqrt(<f64>part / parts))) & ~3;
}

/** Writes one term of A v to row `part` of `terms`: that of a part of the triangle, or after those, that of the block. */
export function imageTerm(
  n: i32,
  a: Doubles,
  images: Doubles,
  start: i32,
  end: i32,
  i: i32,
  part: i32,
  parts: i32,
  terms: Doubles,
): void {
  const v = a.at(i * n),
    term = terms.at(part * n);
  clear(i, term);
  if (part < parts) return symmetricRows(boundary(i, part, parts), boundary(i, part + 1, parts), a.at(0), n, v, term);
  for (let j = i + 1; j < end; j++) {
    addScaled(i, -dot(i, images.at((j - start) * n), v), a.at(j * n), term);
    addScaled(i, -dot(i, a.at(j * n), v), images.at((j - start) * n), term);
  }
}

/** w = A v − ½ (vᵀ A v) v */
export function sumImage(n: i32, i: i32, count: i32, terms: Doubles, v: usize, w: usize): void {
  clear(i, w);
  for (let part = 0; part < count; part++) addScaled(i, 1, terms.at(part * n), w);
  addScaled(i, -dot(i, v, w) / 2, v, w);
}

/** For a block of reflectors V of this length, writes the U with u_j = v_j − Σ_{k>j} (v_j·v_k) u_k. */
export function mixReflectors(n: i32, block: i32, length: i32, v: Doubles, mixed: Doubles): void {
  for (let j = block - 1; j >= 0; j--) {
    memory.copy(mixed.at(j * n), v.at(j * n), length << 3);
    for (let k = j + 1; k < block; k++)
      addScaled(length, -dot(length, v.at(j * n), v.at(k * n)), mixed.at(k * n), mixed.at(j * n));
  }
}

/** Z ← Z − (Z Vᵀ) U, for `count` rows. `overlaps` is room for Z Vᵀ. */
export function reflectBlock(
  n: i32,
  block: i32,
  length: i32,
  v: usize,
  mixed: usize,
  count: i32,
  z: usize,
  overlaps: usize,
): void {
  clear(count * block, overlaps);
  addProduct(count, block, length, 1, z, n, 1, v, 1, n, overlaps, block, false, false);
  addProduct(count, length, block, -1, overlaps, block, 1, mixed, n, 1, z, n, false, false);
}
