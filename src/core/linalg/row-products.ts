import { inWorkspace, kernels, reserve, upload, view } from "./kernels";
import type { Matrix } from "./matrix";

/** Copies a matrix to the kernels once, for many products with vectors. `times` holds only while `use` runs. */
export function withRows<T>(
  { rows, cols, data }: Matrix,
  use: (times: (vector: Float64Array, out: Float64Array) => void) => T,
): T {
  return inWorkspace(() => {
    const [matrix, input, output] = [upload(data), reserve(cols), reserve(rows)];
    return use((vector, out) => {
      view(input, cols).set(vector);
      kernels.rowProducts(rows, cols, matrix, input, output);
      out.set(view(output, rows));
    });
  });
}
