import type { Axis } from "../../graph/axis";
import { embed, spreadOf, squaredDistance } from "../../graph/positions";
import { boundedLeastSquares } from "../../linalg/cholesky";
import { addScaled, createMatrix, diagonalOf, inner, type Matrix, pickRows, rowOf, sumOf } from "../../linalg/matrix";
import { gram, multiply } from "../../linalg/multiply";
import { sampleOf } from "../../random";
import { range } from "../../tensor";

/** The distances over which a correlation may decay, as multiples of the median one. The first is a common mode. */
const REACHES = [Infinity, 3, 1, 0.3, 0.1, 0.03];
/** Each place keeps at least this share of its variance to itself. */
const LEAST_OWN = 1e-3;

/** Where the places lie, in units of the median distance between them; null if that is unknown. */
export function layoutOf({ points, raster, size }: Axis): Matrix | null {
  const width = raster?.cols.coordinates.length ?? 0;
  const positions = points
    ? embed(points).positions
    : raster && createMatrix(size, 2, (i, k) => (k ? raster.cells[i] % width : Math.floor(raster.cells[i] / width)));
  if (!positions?.data.every(Number.isFinite)) return null;
  const few = spreadOf(positions, range(0, size), 64);
  const squares = few.flatMap((a) => few.map((b) => squaredDistance(positions, a, b))).filter((square) => square > 0);
  const median = Math.sqrt(squares.sort((a, b) => a - b)[squares.length >> 1]);
  return median ? { ...positions, data: positions.data.map((value) => value / median) } : null;
}

/** The correlation between the given places under each reach. */
export function decayShapes(layout: Matrix | null, nodes: number[]): Matrix[] {
  const size = nodes.length;
  if (!layout) return [createMatrix(size, size, () => 1)];
  const near = pickRows(layout, nodes);
  const distances = createMatrix(size, size, (i, j) => Math.sqrt(squaredDistance(near, i, j)));
  return REACHES.map((reach) => ({
    ...distances,
    data: distances.data.map((distance) => Math.exp(-distance / reach)),
  }));
}

/** The weights of the shapes that come nearest to the correlations between different places, in several groups of them. */
export function fitDecay(groups: { shapes: Matrix[]; covariance: Matrix }[]): Float64Array {
  const count = groups[0].shapes.length;
  const normal = createMatrix(count + 1, count + 1);
  for (const { shapes, covariance } of groups) {
    const [size, spread] = [covariance.rows, diagonalOf(covariance).map(Math.sqrt)];
    const pairs = createMatrix((size * (size - 1)) / 2, count + 1);
    for (let i = 0, at = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        if (!(spread[i] * spread[j] > 0)) continue;
        for (const shape of shapes) pairs.data[at++] = shape.data[i * size + j];
        pairs.data[at++] = covariance.data[i * size + j] / (spread[i] * spread[j]);
      }
    }
    addScaled(normal.data, 1, gram(pairs).data);
  }
  const products = createMatrix(count, count, (k, l) => normal.data[k * (count + 1) + l]);
  const weights = boundedLeastSquares(products, rowOf(normal, count).subarray(0, count));
  const excess = Math.max(1, sumOf(weights) / (1 - LEAST_OWN));
  return weights.map((weight) => weight / excess);
}

/** The shared part of a covariance that decays with distance, at each place's own variance. */
export function decayCovariance(shapes: Matrix[], weights: Float64Array, variances: Float64Array): Matrix {
  const size = variances.length;
  const [result, spread] = [createMatrix(size, size), variances.map(Math.sqrt)];
  shapes.forEach(({ data }, k) => addScaled(result.data, weights[k], data));
  for (let i = 0, e = 0; i < size; i++) for (let j = 0; j < size; j++) result.data[e++] *= spread[i] * spread[j];
  return result;
}

/** Places × at most `rank` loadings of the decaying correlation, as far as evenly spread landmarks carry it (Nyström). */
export function decayLoadings(layout: Matrix | null, order: number[], weights: Float64Array, rank: number): Matrix {
  const size = order.length;
  if (!layout) return createMatrix(size, 1, () => Math.sqrt(weights[0]));
  const used = range(0, weights.length).filter((k) => weights[k] > 0);
  const [shares, rates] = [Float64Array.from(used, (k) => weights[k]), Float64Array.from(used, (k) => -1 / REACHES[k])];
  const correlation = (i: number, j: number): number => {
    const distance = Math.sqrt(squaredDistance(layout, i, j));
    let sum = 0;
    for (let k = 0; k < shares.length; k++) sum += rates[k] ? shares[k] * Math.exp(distance * rates[k]) : shares[k];
    return sum;
  };
  // Pivoted Cholesky on a sample finds the landmarks, and the inverse of their factor.
  const sample = sampleOf(order, 8 * rank);
  const [factor, inverse] = [createMatrix(sample.length, rank), createMatrix(rank, rank)];
  const left = new Float64Array(sample.length).fill(sumOf(weights));
  const landmarks: number[] = [];
  for (let k = 0; k < rank; k++) {
    const pivot = left.reduce((best, value, at) => (value > left[best] + 1e-12 ? at : best), 0);
    if (k && left[pivot] < 1e-4 * sumOf(weights)) break;
    const [own, root] = [rowOf(factor, pivot).slice(0, k), Math.sqrt(left[pivot]) || 1];
    sample.forEach((node, at) => {
      const entry = (correlation(node, sample[pivot]) - inner(own, rowOf(factor, at))) / root;
      factor.data[at * rank + k] = entry;
      left[at] -= entry * entry;
    });
    for (let l = 0; l <= k; l++) inverse.data[l * rank + k] = (Number(l === k) - inner(own, rowOf(inverse, l))) / root;
    landmarks.push(sample[pivot]);
  }
  const count = landmarks.length;
  const across = createMatrix(size, count);
  for (let i = 0, e = 0; i < size; i++) for (let k = 0; k < count; k++) across.data[e++] = correlation(i, landmarks[k]);
  return multiply(
    across,
    createMatrix(count, count, (k, l) => inverse.data[k * rank + l]),
  );
}
