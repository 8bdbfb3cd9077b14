import { addListed, invertEach, type Lists } from "../../linalg/batches";
import { addScaled, inner } from "../../linalg/combine";
import { createMatrix, type Matrix, rowOf } from "../../linalg/matrix";

/** For each row of a table, its known columns or, where the table has fewer of those, its gaps. */
export interface Mask extends Lists {
  listsGaps: boolean;
}

/** Gaussian beliefs about many vectors, a row for each. */
export interface Beliefs {
  means: Matrix;
  /** E[x xᵀ], flattened. */
  moments: Matrix;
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

/** For each row of the mask, the sum of the rows of `terms` that belong to its known columns. */
export function sumOverKnown(mask: Mask, terms: Matrix): Matrix {
  const sums = createMatrix(mask.offsets.length - 1, terms.cols);
  if (mask.listsGaps) {
    const all = new Float64Array(terms.cols);
    for (let i = 0; i < terms.rows; i++) addScaled(all, 1, rowOf(terms, i));
    for (let t = 0; t < sums.rows; t++) sums.data.set(all, t * terms.cols);
  }
  addListed(sums, mask.listsGaps ? -1 : 1, mask, terms);
  return sums;
}

/**
 * Bayesian regressions, a row for each: the prior's diagonal `precision` and its `centre`, joined with the flattened
 * `information` and the `evidence` Xᵀ y. The information is overwritten.
 */
export function regress(information: Matrix, evidence: Matrix, precision: Float64Array, centre: Float64Array): Beliefs {
  const { rows, cols: rank } = evidence;
  const { data } = information;
  for (let i = 0; i < rows; i++) for (let k = 0; k < rank; k++) data[(i * rank + k) * rank + k] += precision[k];
  invertEach(data, rank);
  const means = createMatrix(rows, rank);
  const pull = new Float64Array(rank);
  for (let i = 0; i < rows; i++) {
    const mean = rowOf(means, i);
    for (let k = 0; k < rank; k++) pull[k] = evidence.data[i * rank + k] + precision[k] * centre[k];
    for (let k = 0, e = i * rank * rank; k < rank; k++) {
      let sum = 0;
      for (let l = 0; l < rank; l++) sum += data[e++] * pull[l];
      mean[k] = sum;
    }
    for (let k = 0, e = i * rank * rank; k < rank; k++) for (let l = 0; l < rank; l++) data[e++] += mean[k] * mean[l];
  }
  return { means, moments: information };
}

/** The summed variance of the entries of one vector. */
export function doubtOf({ means, moments }: Beliefs, row: number): number {
  const mean = rowOf(means, row);
  let trace = 0;
  for (let k = 0; k < mean.length; k++) trace += moments.data[row * moments.cols + k * (mean.length + 1)];
  return Math.max(0, trace - inner(mean, mean));
}
