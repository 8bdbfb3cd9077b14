import { type Graph, productGraph, shiftMatrix, symmetrized } from "../graph/graph";
import { cholesky, choleskyInverse, conjugateGradients } from "../linalg/cholesky";
import { addScaled, createMatrix, dot, inner, type Matrix, transpose } from "../linalg/matrix";
import { multiplyTransposed } from "../linalg/multiply";
import { sparseFromTriplets, type SparseMatrix } from "../linalg/sparse";
import { normalSource } from "../random";
import { channelMeans, channelSpreads, take, type Tensor } from "../tensor";

export interface GralsSettings {
  rank: number;
  graphWeight: number;
  ridge: number;
  iterations: number;
}

const MAX_STEPS = 40;
const TOLERANCE = 1e-4;

/**
 * Graph-regularised alternating least squares (Rao et al., 2015). Over the entries with a value, it minimises
 * ‖Y − W Hᵀ‖² + tr(Wᵀ R W) + tr(Hᵀ C H), with R and C each graphWeight · Laplacian + ridge · I. Returns W Hᵀ.
 */
function grals(values: Matrix, laplacians: (SparseMatrix | null)[], settings: GralsSettings): Matrix {
  const sides = [values, transpose(values)].map(knownEntries);
  const normal = normalSource(1);
  const factors = sides.map(({ rows }) => createMatrix(rows, settings.rank, () => 0.1 * normal()));
  for (let half = 0; half < 2 * settings.iterations; half++) {
    const side = half % 2;
    refit(factors[side], factors[1 - side], sides[side], laplacians[side], settings);
  }
  return multiplyTransposed(factors[0], factors[1]);
}

function knownEntries({ rows, cols, data }: Matrix): SparseMatrix {
  const triplets = { row: [] as number[], col: [] as number[], value: [] as number[] };
  for (let entry = 0; entry < data.length; entry++) {
    if (Number.isNaN(data[entry])) continue;
    triplets.row.push(Math.floor(entry / cols));
    triplets.col.push(entry % cols);
    triplets.value.push(data[entry]);
  }
  return sparseFromTriplets(rows, cols, triplets);
}

/** Sums h hᵀ into `block` and y h into `target`, over the known entries y of one row and their vectors h. */
function accumulate(
  block: Float64Array,
  target: Float64Array,
  fixed: Float64Array,
  known: SparseMatrix,
  row: number,
): void {
  const rank = target.length;
  const { offsets, columns, values } = known;
  for (let e = offsets[row]; e < offsets[row + 1]; e++) {
    const at = columns[e] * rank;
    for (let a = 0; a < rank; a++) {
      const weight = fixed[at + a];
      target[a] += values[e] * weight;
      for (let b = 0; b <= a; b++) block[a * rank + b] += weight * fixed[at + b];
    }
  }
  for (let a = 0; a < rank; a++) for (let b = 0; b < a; b++) block[b * rank + a] = block[a * rank + b];
}

/** out += weight · L V, for V of `rank` columns. */
function addSmoothing(out: Float64Array, v: Float64Array, laplacian: SparseMatrix, weight: number, rank: number): void {
  const { rows, offsets, columns, values } = laplacian;
  for (let i = 0; i < rows; i++) {
    for (let e = offsets[i]; e < offsets[i + 1]; e++) {
      const scale = weight * values[e];
      for (let to = i * rank, from = columns[e] * rank, end = to + rank; to < end;) out[to++] += scale * v[from++];
    }
  }
}

/** Solves for one side in place, by conjugate gradients with the diagonal blocks as preconditioner. */
function refit(
  { rows, cols: rank, data: x }: Matrix,
  { data: fixed }: Matrix,
  known: SparseMatrix,
  laplacian: SparseMatrix | null,
  { graphWeight, ridge }: GralsSettings,
): void {
  const area = rank * rank;
  const blocks = new Float64Array(rows * area);
  const inverses = new Float64Array(rows * area);
  const residual = new Float64Array(x.length);
  for (let i = 0; i < rows; i++) {
    const block = blocks.subarray(i * area, (i + 1) * area);
    accumulate(block, residual.subarray(i * rank, (i + 1) * rank), fixed, known, i);
    let degree = 0;
    for (let e = laplacian?.offsets[i] ?? 0; laplacian && e < laplacian.offsets[i + 1]; e++) {
      if (laplacian.columns[e] === i) degree = laplacian.values[e];
    }
    for (let a = 0; a < rank; a++) block[a * (rank + 1)] += ridge + 1e-9;
    const diagonal = block.slice();
    for (let a = 0; a < rank; a++) diagonal[a * (rank + 1)] += graphWeight * degree;
    const lower = cholesky({ rows: rank, cols: rank, data: diagonal });
    if (lower) inverses.set(choleskyInverse(lower).data, i * area);
  }
  const blockTimes = (matrices: Float64Array, v: Float64Array): Float64Array => {
    const out = new Float64Array(v.length);
    for (let e = 0; e < v.length; e++) out[e] = dot(matrices, e * rank, v, e - (e % rank), rank);
    return out;
  };
  const times = (v: Float64Array): Float64Array => {
    const out = blockTimes(blocks, v);
    if (laplacian) addSmoothing(out, v, laplacian, graphWeight, rank);
    return out;
  };
  const precondition = (v: Float64Array): Float64Array => blockTimes(inverses, v);
  const enough = TOLERANCE ** 2 * inner(residual, precondition(residual));
  addScaled(residual, -1, times(x));
  conjugateGradients(x, residual, { times, precondition }, () => enough, MAX_STEPS);
}

/** The defaults: a rank of at most a third of the shorter side, and weights in proportion to the data's spread. */
function settingsFor(rows: number, cols: number, spread: number, given: Partial<GralsSettings>): GralsSettings {
  const { rank = Math.max(1, Math.min(10, Math.floor(Math.min(rows, cols) / 3))), iterations = 10 } = given;
  const { graphWeight = spread, ridge = 0.1 * spread } = given;
  // GRALS runs on values divided by their spread, which has the same solution with the weights divided too.
  return { rank, iterations, graphWeight: graphWeight / spread, ridge: ridge / spread };
}

function laplacianOf(graphs: (Graph | null)[]): SparseMatrix | null {
  const known = graphs.flatMap((graph) => (graph ? [graph.directed ? symmetrized(graph) : graph] : []));
  if (!known.length || known.length < graphs.length) return null;
  return shiftMatrix(known.length > 1 ? productGraph(known, "cartesian") : known[0], "laplacian");
}

/**
 * GRALS's estimate of every entry, channel by channel, with the first factor as rows and the product of the others as
 * columns. Each channel is centred first.
 */
export function complete(signal: Tensor, graphs: (Graph | null)[], given: Partial<GralsSettings>): Tensor {
  const { shape } = signal;
  const laplacians = [laplacianOf(graphs.slice(0, 1)), laplacianOf(graphs.slice(1))];
  const data = new Float64Array(signal.data.length);
  const spreads = channelSpreads(signal);
  channelMeans(signal).forEach((mean, channel, { length: channels }) => {
    const values = take(signal, shape.length - 1, [channel]).data.slice();
    const scale = spreads[channel] || 1;
    for (let e = 0; e < values.length; e++) values[e] = (values[e] - mean) / scale;
    const [rows, cols] = [shape[0], values.length / shape[0]];
    const estimate = grals({ rows, cols, data: values }, laplacians, settingsFor(rows, cols, scale, given)).data;
    for (let e = 0; e < values.length; e++) data[e * channels + channel] = mean + scale * estimate[e];
  });
  return { shape, data };
}

/** The known values, with `estimate` in their gaps. */
export function patched(known: Tensor, estimate: Tensor): Tensor {
  return { shape: known.shape, data: known.data.map((value, e) => (Number.isNaN(value) ? estimate.data[e] : value)) };
}
