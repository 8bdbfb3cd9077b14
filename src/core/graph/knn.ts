import { withFields } from "../cache";
import { download, inWorkspace, kernels, overRuns, partsFor, reserve, upload, viewInts } from "../linalg/kernels";
import type { Matrix } from "../linalg/matrix";
import { mirrored, type SparseMatrix } from "../linalg/sparse";
import type { Graph, Points } from "./graph";
import { embed } from "./positions";

/** Among tied points, the least weight: fainter edges give frequencies too close to 0 to tell apart. */
const FAINTEST = 1e-3;

/** Joins two nodes if either is among the other's k nearest. Gaussian weights are exp(−(d/σ)²), σ the mean of those d. */
export function knnGraph(points: Points, k: number, weights: "gaussian" | "binary"): Graph {
  const { rows } = points.coordinates;
  if (k >= rows) throw new RangeError(`Expected k below the ${rows} points, but it is ${k}.`);
  // Most models of places never look at the edges.
  return withFields({ kind: "general" as const, directed: false }, { weights: () => knnWeights(points, k, weights) });
}

function knnWeights(points: Points, k: number, weights: "gaussian" | "binary"): SparseMatrix {
  const { positions, distance } = embed(points);
  // One list holds the squared distances, then the distances, then the weights.
  const { neighbours, squares: value } = nearestNeighbours(positions, k);
  const row = new Int32Array(value.length);
  let [sum, apart] = [0, 0];
  for (let e = 0; e < value.length; e++) {
    row[e] = e / k;
    value[e] = distance(value[e]);
    sum += value[e];
    if (value[e] > 0) apart++;
  }
  // Where most neighbours coincide, their mean distance is next to nothing, and every other edge would all but vanish.
  const isTied = 2 * apart < value.length;
  const width = sum / (isTied ? apart : value.length) || 1;
  const least = weights === "binary" ? 1 : isTied ? FAINTEST : 0;
  for (let e = 0; e < value.length; e++) value[e] = Math.max(least, Math.exp(-((value[e] / width) ** 2)));
  const edges = { row, col: neighbours, value };
  return mirrored(positions.rows, edges, "largest");
}

/** Finding one neighbour takes about as long as this many multiplications. */
const WORK = 1000;

/** For each point, the k nearest others and their squared distances, nearest first. */
function nearestNeighbours({ rows, cols, data }: Matrix, k: number): { neighbours: Int32Array; squares: Float64Array } {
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
    return { neighbours: viewInts(neighbours, count).slice(), squares: download(squares, count) };
  });
}
