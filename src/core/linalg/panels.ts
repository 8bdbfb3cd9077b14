import { cholesky, choleskySolve } from "./cholesky";
import { inWorkspace, kernels, reserve, upload, view, zeros } from "./kernels";
import type { Matrix } from "./matrix";

/** The kernels work on panels of this many vectors, stored node by node. */
export const WIDTH = 4;
const AREA = WIDTH * WIDTH;
/** Rows of each panel that are combined at a time, to stay in the cache. */
const CHUNK = 256;
const MAX_PASSES = 8;

/** A list of panels of `n` rows in the workspace. */
export class Panels {
  private readonly base: number;
  private readonly spare: number;
  private readonly square = reserve(AREA);

  constructor(
    readonly n: number,
    count: number,
  ) {
    this.base = reserve((count + 1) * WIDTH * n);
    this.spare = this.address(count);
  }

  address(panel: number): number {
    return this.base + 8 * WIDTH * this.n * panel;
  }

  entries(panel: number): Float64Array {
    return view(this.address(panel), WIDTH * this.n);
  }

  /** Aᵀ B */
  overlap(a: number, b: number): Float64Array {
    view(this.square, AREA).fill(0);
    kernels.tile(this.n, 1, this.address(a), this.address(b), this.square, WIDTH);
    return view(this.square, AREA).slice();
  }

  /** Removes from a panel its parts along the panels from `first` up to it, and returns those parts. */
  project(panel: number, first: number): Float64Array[] {
    return Array.from({ length: panel - first }, (_, k) => {
      const part = this.overlap(first + k, panel);
      kernels.scale(AREA, -1, this.square);
      kernels.addMixed(this.n, this.address(first + k), this.square, this.address(panel));
      return part;
    });
  }

  /**
   * Makes a panel orthonormal, and orthogonal to all before it. Returns its parts along those. Where its vectors
   * depend on the others, the passes magnify what rounding left into new directions.
   */
  orthonormalize(panel: number, uniform: () => number): Float64Array[] {
    const parts = this.project(panel, 0);
    for (let pass = 0, removed = parts; pass < MAX_PASSES && !this.normalize(panel, removed, uniform); pass++) {
      removed = this.project(panel, 0);
    }
    return parts;
  }

  /** One step of Cholesky QR. Returns whether so little cancelled that the result can be trusted. */
  private normalize(panel: number, removed: Float64Array[], uniform: () => number): boolean {
    const gram = this.overlap(panel, panel);
    const before = new Float64Array(WIDTH).map((_, j) => gram[j * (WIDTH + 1)]);
    for (const part of removed) part.forEach((value, e) => (before[e % WIDTH] += value * value));
    const entries = this.entries(panel);
    const lost = before.findIndex((square, j) => gram[j * (WIDTH + 1)] <= Number.EPSILON ** 2 * square);
    if (lost >= 0) {
      for (let e = lost; e < entries.length; e += WIDTH) entries[e] = uniform() - 0.5;
      this.normalize(panel, [], uniform);
      return false;
    }
    const square = (data: Float64Array): Matrix => ({ rows: WIDTH, cols: WIDTH, data });
    let lower = cholesky(square(gram));
    let trusted = lower !== null;
    for (let lift = 1e-12; !lower && lift < 2; lift *= 10) {
      lower = cholesky(square(gram.map((value, e) => (e % (WIDTH + 1) ? value : value * (1 + lift)))));
    }
    if (!lower) throw new RangeError("The eigensolver met a number that is not finite.");
    for (let j = 0; j < WIDTH; j++) trusted &&= lower.data[j * (WIDTH + 1)] ** 2 > before[j] / 100;
    // X ← X L⁻ᵀ, with L⁻ᵀ = (L Lᵀ)⁻¹ L
    const inverse = choleskySolve(lower, lower).data;
    view(this.square, AREA).set(inverse);
    const result = view(this.spare, WIDTH * this.n).fill(0);
    kernels.addMixed(this.n, this.address(panel), this.square, this.spare);
    this.entries(panel).set(result);
    return trusted;
  }

  /** Replaces the first vectors by combinations of all: Q ← Q Y. Both sizes of Y are whole panels. */
  combine(mix: Matrix): void {
    const [inputs, outputs] = [mix.rows / WIDTH, mix.cols / WIDTH];
    inWorkspace(() => {
      // Packed four columns at a time, Y is a list of 4 × 4 squares.
      const [factors, sums] = [reserve(mix.data.length), zeros(outputs * WIDTH * CHUNK)];
      kernels.pack(mix.cols, mix.rows, upload(mix.data), 1, mix.cols, factors);
      for (let start = 0; start < this.n; start += CHUNK) {
        const rows = Math.min(CHUNK, this.n - start);
        const sum = (j: number): number => sums + 8 * WIDTH * CHUNK * j;
        const chunk = (i: number): number => this.address(i) + 8 * WIDTH * start;
        for (let i = 0; i < inputs; i++) {
          for (let j = 0; j < outputs; j++)
            kernels.addMixed(rows, chunk(i), factors + 8 * AREA * (j * inputs + i), sum(j));
        }
        for (let j = 0; j < outputs; j++) view(chunk(j), WIDTH * rows).set(view(sum(j), WIDTH * rows));
        view(sums, outputs * WIDTH * CHUNK).fill(0);
      }
    });
  }
}
