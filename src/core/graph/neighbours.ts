import { inWorkspace, kernels, overRuns, partsFor, reserve, upload, view, viewInts } from "../linalg/kernels";
import type { Matrix } from "../linalg/matrix";

/** Finding one neighbour takes about as long as this many multiplications. */
const WORK = 1000;

/** For each point, the k nearest others and their squared distances, nearest first. */
export function nearestNeighbours(
  { rows, cols, data }: Matrix,
  k: number,
): { neighbours: Int32Array; squares: Float64Array } {
  const count = rows * k;
  return inWorkspace(() => {
    const [order, axes, sorted, neighbours, squares] = [rows / 2, rows / 2, data.length, count / 2, count].map(reserve);
    kernels.plantTree(rows, cols, upload(data), order, axes, sorted);
    const tree = [rows, cols, sorted, order, axes];
    const work = WORK * count;
    if (k)
      overRuns("findNeighbours", work, rows, 4 * partsFor(work), (first, length) => [
        first,
        length,
        ...tree,
        k,
        neighbours,
        squares,
      ]);
    return { neighbours: viewInts(neighbours, count).slice(), squares: view(squares, count).slice() };
  });
}
