import { once } from "../../cache";
import { addScaled, rowRange } from "../../linalg/combine";
import { createMatrix, type Matrix, pickColumns, pickRows } from "../../linalg/matrix";
import { multiply, multiplyTransposed } from "../../linalg/multiply";
import { range } from "../../tensor";
import { columnMoments, snapshotsOf } from "../learning/snapshots";
import type { Belief, Readings } from "../model";
import { type Clock, type Lattice, latticeOf, positionsOf } from "./clock";
import { condition } from "./condition";
import { evidenceOf } from "./evidence";
import type { Learned } from "./learn";
import { termsAt } from "./mean";
import { variancesOf } from "./variance";

interface ChannelBelief {
  /** Steps × the places from `first` up to `end`. */
  mean(first: number, end: number): Matrix;
  variances(steps: Int32Array, nodes: Int32Array): Float64Array;
}

/** One channel's values at some steps and nodes, among all the steps to estimate. */
interface Channel {
  lattice: Lattice;
  /** The mean's terms at each step. */
  terms: Matrix;
  steps: number[];
  nodes: number[];
  values: Matrix;
}

function believe(
  { bands, means, scales }: Learned,
  c: number,
  { lattice, terms, steps, ...given }: Channel,
): ChannelBelief {
  const { counts } = columnMoments(given.values);
  const live = range(0, given.nodes.length).filter((a) => counts[a] > 0);
  const [nodes, values] = [live.map((a) => given.nodes[a]), pickColumns(given.values, live)];
  const anomalies = multiply(pickRows(terms, steps), pickColumns(means[c], nodes));
  anomalies.data.forEach((mean, e) => (anomalies.data[e] = (values.data[e] - mean) / scales[c]));
  const evidence = evidenceOf(bands, lattice, steps, nodes, anomalies);
  const conditioned = once(() => condition(evidence));
  const variances = once(() => variancesOf(evidence));
  const [rowOfStep, placeOfNode] = [terms.rows, bands.basis.rows].map((size) => new Int32Array(size).fill(-1));
  steps.forEach((step, row) => (rowOfStep[step] = row));
  nodes.forEach((node, a) => (placeOfNode[node] = a));
  const reading = (step: number, node: number): number =>
    rowOfStep[step] < 0 || placeOfNode[node] < 0
      ? NaN
      : values.data[rowOfStep[step] * nodes.length + placeOfNode[node]];
  return {
    mean(first, end) {
      const result = multiply(terms, pickColumns(means[c], range(first, end)));
      if (!nodes.length) return result;
      const { scores, atMeasured } = conditioned();
      const anomaly = multiplyTransposed(scores, rowRange(bands.basis, first, end));
      const here = range(first, end).filter((node) => placeOfNode[node] >= 0);
      const forMeasured = (visit: (e: number, step: number, node: number) => void): void => {
        for (const node of here) for (let t = 0; t < result.rows; t++) visit(t * result.cols + node - first, t, node);
      };
      forMeasured((e, t, node) => (anomaly.data[e] = atMeasured.data[t * nodes.length + placeOfNode[node]]));
      addScaled(result.data, scales[c], anomaly.data);
      forMeasured((e, t, node) => Number.isNaN(reading(t, node)) || (result.data[e] = reading(t, node)));
      return result;
    },
    variances(atSteps, atNodes) {
      const open = atSteps.map((_, q) => q).filter((q) => Number.isNaN(reading(atSteps[q], atNodes[q])));
      const found = variances()(
        open.map((q) => evidence.slots[atSteps[q]]),
        open.map((q) => atNodes[q]),
      );
      const result = new Float64Array(atSteps.length);
      open.forEach((q, at) => (result[q] = found[at] * scales[c] ** 2));
      return result;
    },
  };
}

/** The signal's distribution given the readings. `time` is 0 or 1, and the other factor holds the places. */
export function estimate(learned: Learned, clock: Clock, time: number, { axes, nodes, values }: Readings): Belief {
  const positions = positionsOf(clock, axes[time]);
  const [lattice, terms] = [latticeOf(positions), termsAt(learned.frequencies, positions)];
  const channels = snapshotsOf(values, 1 - time).map((table, c) =>
    believe(learned, c, { lattice, terms, steps: nodes[time], nodes: nodes[1 - time], values: table }),
  );
  const [steps, size, count] = [positions.length, learned.bands.basis.rows, channels.length];
  const shape = time ? [size, steps, count] : [steps, size, count];
  return {
    mean: {
      shape,
      axis: time,
      slab(first, end) {
        const last = Math.min(end, size * count);
        const from = Math.floor(first / count);
        const parts = channels.map(({ mean }) => mean(from, Math.ceil(last / count)));
        if (count === 1) return parts[0];
        return createMatrix(steps, last - first, (t, f) => {
          const { cols, data } = parts[(first + f) % count];
          return data[t * cols + Math.floor((first + f) / count) - from];
        });
      },
    },
    isAbsolute: true,
    variances(entries) {
      const result = new Float64Array(entries.length);
      channels.forEach(({ variances }, c) => {
        const own = entries.map((_, q) => q).filter((q) => entries[q] % count === c);
        const cells = own.map((q) => entries[q] / count);
        const index = [cells.map((cell) => cell / shape[1]), cells.map((cell) => cell % shape[1])];
        variances(index[time], index[1 - time]).forEach((variance, at) => (result[own[at]] = variance));
      });
      return [result];
    },
  };
}
