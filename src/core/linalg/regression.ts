import {
  download,
  inWorkspace,
  kernels,
  overRuns,
  partsFor,
  reserve,
  upload,
  uploadInts,
  view,
  zeros,
} from "./kernels";
import { createMatrix, type Matrix, scaleRows } from "./matrix";
import { forSlabs, uploadRows } from "./multiply";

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
  const area = cols * cols;
  return inWorkspace(() => {
    const [means, squares, explained] = [upload(prior.means.data), reserve(rows * area), reserve(rows)];
    const [offsets, items] = [mask.offsets, mask.items].map(uploadInts);
    const [table, trust, pulls, precisions] = [
      (columnTrust ? scaleRows(moments, columnTrust) : moments).data,
      rowTrust ?? new Float64Array(rows).fill(1),
      evidence.data,
      prior.precisions.data,
    ].map(upload);
    const all = zeros(area);
    for (let j = 0; mask.listsGaps && j < moments.rows; j++) kernels.addScaled(area, 1, table + 8 * j * area, all);
    const work = (mask.items.length + rows * cols) * area;
    overRuns("regress", work, rows, partsFor(work), (start, length) => {
      const room = reserve(4 * area);
      view(room, area).set(view(all, area));
      const own = [pulls, precisions, means].map((address) => address + 8 * start * cols);
      // prettier-ignore
      return [
        length, cols, offsets + 4 * start, items, mask.listsGaps ? -1 : 1, table, trust + 8 * start,
        ...own, squares + 8 * start * area, explained + 8 * start, room,
      ];
    });
    return {
      means: { rows, cols, data: download(means, rows * cols) },
      moments: { rows, cols: cols * cols, data: download(squares, rows * cols * cols) },
      explained: download(explained, rows),
    };
  });
}

/** One draw of the first `rank` entries of each vector. */
export function drawFrom({ means, moments }: Beliefs, rank: number, normal: () => number): Matrix {
  const drawn = createMatrix(means.rows, rank, normal);
  forSlabs(means.rows, moments.cols, (start, end) => {
    const given = [means, moments, drawn].map((part) => uploadRows(part, start, end));
    kernels.drawEach(end - start, means.cols, rank, ...given);
    drawn.data.set(view(given[2], (end - start) * rank), start * rank);
  });
  return drawn;
}
