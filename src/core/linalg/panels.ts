import { range } from "../tensor";
import { cholesky, choleskySolve } from "./cholesky";
import { download, inWorkspace, kernels, overRuns, partsFor, reserve, upload, uploadInts, view } from "./kernels";
import type { Matrix } from "./matrix";

/** The kernels work on panels of this many vectors, stored node by node. */
export const WIDTH = 4;
const AREA = WIDTH * WIDTH;
/** Sums over the rows are cut into at most this many runs of at least this many, whatever the threads. */
const RUNS = 16;
const RUN = 2048;
/** A part of a vector that is a smaller share of its length is not worth a pass to remove. */
const NEGLIGIBLE = 1e-13;
const MAX_PASSES = 8;

/** A list of panels of `n` rows in the workspace. */
export class Panels {
  private readonly base: number;
  private readonly apart: number;

  constructor(
    readonly n: number,
    count: number,
  ) {
    this.base = reserve(count * WIDTH * n);
    this.apart = 8 * WIDTH * n;
  }

  address(panel: number): number {
    return this.base + this.apart * panel;
  }

  entries(panel: number): Float64Array {
    return view(this.address(panel), WIDTH * this.n);
  }

  copy(from: number, to: number): void {
    const length = WIDTH * this.n;
    overRuns("copy", length, length, partsFor(length), (at, count) => [
      count,
      this.address(from) + 8 * at,
      this.address(to) + 8 * at,
    ]);
  }

  /** Aᵀ B for `count` panels A from `first` on, one after the other. */
  overlaps(first: number, count: number, b: number): Float64Array {
    const { n, apart } = this;
    const [runs, length] = [Math.min(RUNS, Math.ceil(n / RUN)), AREA * count];
    return inWorkspace(() => {
      const terms = reserve(runs * length);
      let used = 0;
      overRuns("overlaps", n * length, n, runs, (row, rows) => {
        const offset = 8 * WIDTH * row;
        return [
          rows,
          count,
          this.address(first) + offset,
          apart,
          this.address(b) + offset,
          terms + 8 * length * used++,
        ];
      });
      for (let run = 1; run < used; run++) kernels.addScaled(length, 1, terms + 8 * length * run, terms);
      return download(terms, length);
    });
  }

  /** Removes from a panel its parts along the panels from `first` up to it, and returns those parts. */
  project(panel: number, first: number): Float64Array[] {
    const { n, apart } = this;
    const all = this.overlaps(first, panel - first + 1, panel);
    const parts = range(0, panel - first).map((k) => all.subarray(AREA * k, AREA * (k + 1)));
    const least = range(0, WIDTH).map((j) => NEGLIGIBLE * Math.sqrt(all[AREA * parts.length + j * (WIDTH + 1)]));
    const large = range(0, parts.length).filter((k) => parts[k].some((part, e) => Math.abs(part) > least[e % WIDTH]));
    inWorkspace(() => {
      const [listed, factors] = [uploadInts(large), upload(all)];
      kernels.scale(all.length, -1, factors);
      const work = n * AREA * large.length;
      overRuns("addMixtures", work, n, partsFor(work), (row, rows) => {
        const offset = 8 * WIDTH * row;
        return [rows, large.length, listed, this.address(first) + offset, apart, factors, this.address(panel) + offset];
      });
    });
    return parts;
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
    const gram = this.overlaps(panel, 1, panel);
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
    this.combine(choleskySolve(lower, lower), panel);
    return trusted;
  }

  /** Replaces the vectors from the panel `first` on by combinations of them: Q ← Q Y. Both sizes of Y are whole panels. */
  combine({ rows, cols, data }: Matrix, first = 0): void {
    inWorkspace(() => {
      // Packed four columns at a time, Y is a list of 4 × 4 squares.
      const factors = reserve(data.length);
      kernels.pack(cols, rows, upload(data), 1, cols, factors);
      const work = this.n * data.length;
      overRuns("remix", work, this.n, partsFor(work), (row, height) => [
        height,
        rows / WIDTH,
        cols / WIDTH,
        this.address(first) + 8 * WIDTH * row,
        this.apart,
        factors,
      ]);
    });
  }
}
