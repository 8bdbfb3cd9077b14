import { download, kernels, reserve, upload, view, zeros } from "./kernels";
import type { Matrix } from "./matrix";

/** A matrix that stays in the kernels' memory for many products with vectors. It holds until `inWorkspace` ends. */
export class Resident {
  private readonly address: number;
  private readonly input: number;
  private readonly output: number;

  constructor(
    readonly rows: number,
    readonly cols: number,
    data?: Matrix["data"],
  ) {
    this.address = data ? upload(data) : zeros(rows * cols);
    [this.input, this.output] = [reserve(Math.max(rows, cols)), reserve(Math.max(rows, cols))];
  }

  /** A view, not a copy. */
  row(i: number): Float64Array {
    return view(this.address + 8 * i * this.cols, this.cols);
  }

  /** A x */
  times(x: Float64Array): Float64Array {
    view(this.input, this.cols).set(x);
    kernels.rowProducts(this.rows, this.cols, this.address, this.input, this.output);
    return download(this.output, this.rows);
  }

  /** y + factor · Aᵀ x */
  addTransposed(y: Float64Array, factor: number, x: Float64Array): Float64Array {
    view(this.output, this.cols).set(y);
    x.forEach(
      (weight, i) =>
        weight && kernels.addScaled(this.cols, factor * weight, this.address + 8 * i * this.cols, this.output),
    );
    return download(this.output, this.cols);
  }

  /** A ← A + factor · x yᵀ */
  addOuter(factor: number, x: Float64Array, y: Float64Array): void {
    view(this.input, this.cols).set(y);
    x.forEach(
      (weight, i) =>
        weight && kernels.addScaled(this.cols, factor * weight, this.input, this.address + 8 * i * this.cols),
    );
  }
}
