import { inWorkspace, kernels, upload, view } from "./kernels";
import { type Matrix, transpose } from "./matrix";

/** A column with less than this share of its length outside the span of those before it depends on them. */
const INDEPENDENT = 1e-10;

/** Orthonormal columns, of which the first k span what A's first k do. Null if A's columns are dependent. */
export function orthonormalize(a: Matrix): Matrix | null {
  const { rows, cols, data } = transpose(a);
  return inWorkspace(() => {
    const vectors = upload(data);
    for (let k = 0; k < rows; k++) {
      const vector = vectors + 8 * k * cols;
      const length = Math.sqrt(kernels.dot(cols, vector, vector));
      if (!(kernels.orthonormalizeRow(k, cols, vectors, vector) > INDEPENDENT * length)) return null;
    }
    return transpose({ rows, cols, data: view(vectors, data.length) });
  });
}
