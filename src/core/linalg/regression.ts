import { inWorkspace, kernels, reserve, upload, uploadInts, view, zeros } from "./kernels";
import type { Matrix } from "./matrix";

/** For each row of a table, its known columns or, where the table has fewer of those, its gaps. */
export interface Mask {
  /** Row i's list is `items` from `offsets[i]` up to `offsets[i + 1]`. */
  offsets: Int32Array;
  items: Int32Array;
  listsGaps: boolean;
}

/** Gaussian posteriors of many vectors, a row for each. */
export interface Beliefs {
  means: Matrix;
  /** E[x xᵀ], flattened. */
  moments: Matrix;
}

/** For each row i of a table y, the regression y_ij = b_iᵀ x_j + noise over its known columns, on uncertain x_j. */
export interface Regressions {
  mask: Mask;
  /** E[x_j x_jᵀ], flattened. */
  moments: Matrix;
  /** The noise of y_ij has the precision `rowTrust[i] · columnTrust[j]`. Either is 1 if absent. */
  rowTrust?: Float64Array;
  columnTrust?: Float64Array;
  /** Σ_j columnTrust[j] y_ij E[x_j] */
  evidence: Matrix;
  /** Of the independent entries of each b_i. */
  prior: { means: Matrix; precisions: Matrix };
}

export function maskOf({ rows, cols, data }: Matrix): Mask {
  let gaps = 0;
  for (let e = 0; e < data.length; e++) if (Number.isNaN(data[e])) gaps++;
  const listsGaps = 2 * gaps < data.length;
  const [offsets, items] = [new Int32Array(rows + 1), new Int32Array(listsGaps ? gaps : data.length - gaps)];
  for (let t = 0, at = 0; t < rows; t++) {
    for (let i = 0; i < cols; i++) if (Number.isNaN(data[t * cols + i]) === listsGaps) items[at++] = i;
    offsets[t + 1] = at;
  }
  return { offsets, items, listsGaps };
}

/** The posterior of each b_i, and how much it is expected to take from its row's sum of squares. */
export function regress({
  mask,
  moments,
  rowTrust,
  columnTrust,
  evidence,
  prior,
}: Regressions): Beliefs & { explained: Float64Array } {
  const { rows, cols } = evidence;
  const ones = (length: number): Float64Array => new Float64Array(length).fill(1);
  return inWorkspace(() => {
    const [means, squares, explained] = [upload(prior.means.data), zeros(rows * cols * cols), reserve(rows)];
    const lists = [mask.offsets, mask.items].map(uploadInts);
    const given = [
      moments.data,
      columnTrust ?? ones(moments.rows),
      rowTrust ?? ones(rows),
      evidence.data,
      prior.precisions.data,
    ];
    kernels.regress(
      rows,
      cols,
      moments.rows,
      ...lists,
      Number(mask.listsGaps),
      ...given.map(upload),
      means,
      squares,
      explained,
    );
    return {
      means: { rows, cols, data: view(means, rows * cols).slice() },
      moments: { rows, cols: cols * cols, data: view(squares, rows * cols * cols).slice() },
      explained: view(explained, rows).slice(),
    };
  });
}
