import { inverseOf } from "../../linalg/definite";
import { createMatrix, type Matrix, rowOf } from "../../linalg/matrix";
import { multiply, multiplyTransposed } from "../../linalg/multiply";
import { rowDots } from "../../sampling/potential";
import { blend } from "./bands";
import type { Cycle } from "./cycle";
import type { Evidence } from "./evidence";

/** The error variances of the anomalies at pairs of a row of the evidence's table and a node. */
export type Variances = (rows: Int32Array, nodes: Int32Array) => Float64Array;

/** Multiplications that the variances of all entries may take. */
const WORK = 1e8;

export function affordsExact({ bands, slots, count }: Evidence): boolean {
  return slots.length * bands.basis.rows * count * (count + 100) <= WORK;
}

/** From the joint covariance of all readings. */
export function exactVariances({ bands, measured, table }: Evidence, { length, lags }: Cycle): Variances {
  const known = Int32Array.from(table.data.keys()).filter((e) => !Number.isNaN(table.data[e]));
  const [slots, places] = [known.map((e) => e / table.cols), known.map((e) => e % table.cols)];
  const inBands = measured.cross.map((cross, b) => {
    const covariance = multiplyTransposed(bands.basis, cross);
    measured.nodes.forEach((node, a) => (covariance.data[node * table.cols + a] += rowOf(bands.noise, b)[node]));
    return covariance.data;
  });
  const withReadings = (rows: Int32Array, nodes: Int32Array): Matrix =>
    createMatrix(rows.length, known.length, (q, k) => {
      const [lag, pair] = [(rows[q] - slots[k] + length) % length, nodes[q] * table.cols + places[k]];
      let sum = 0;
      for (let b = 0; b < lags.cols; b++) sum += lags.data[lag * lags.cols + b] * inBands[b][pair];
      return sum;
    });
  const precision = inverseOf(
    withReadings(
      slots,
      places.map((a) => measured.nodes[a]),
    ),
  );
  const { basis, core, noise } = blend(bands, rowOf(lags, 0));
  const shared = rowDots(multiply(basis, core), basis);
  return (rows, nodes) => {
    const cross = withReadings(rows, nodes);
    const explained = rowDots(multiply(cross, precision), cross);
    return explained.map((part, q) => Math.max(0, shared[nodes[q]] + noise[nodes[q]] - part));
  };
}
