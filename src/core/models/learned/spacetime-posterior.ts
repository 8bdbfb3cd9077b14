import { once } from "../../cache";
import {
  columnMoments,
  createMatrix,
  type Matrix,
  pickColumns,
  pickRows,
  rowRange,
  stack,
  transpose,
  weightedSum,
} from "../../linalg/matrix";
import { multiply, multiplyTransposed } from "../../linalg/multiply";
import { placesIn, range } from "../../tensor";
import type { Posterior, Readings } from "../model";
import { conditionalMean, observationsOf } from "./conditional-mean";
import { variancesOf } from "./conditional-variance";
import { patternOf } from "./known-pattern";
import { type Clock, type Lattice, latticeOf, positionsOf } from "./lattice";
import type { Learned } from "./learn";
import { termsAt } from "./seasons";
import { precisionFor, snapshotsOf } from "./snapshots";

interface ChannelPosterior {
  /** The steps from `start` up to `stop` × the places from `first` up to `end`. */
  mean(start: number, stop: number, first: number, end: number): Matrix;
  /** For entries without a reading. */
  variances(steps: Int32Array, nodes: Int32Array): Float64Array;
  hasReading(step: number, node: number): boolean;
}

/** One channel's values at some steps and nodes, among all the steps to estimate. */
interface ChannelReadings extends Pick<Readings, "earlierSolver"> {
  lattice: Lattice;
  /** The mean's terms at each step. */
  terms: Matrix;
  steps: number[];
  nodes: number[];
  values: Matrix;
}

/** Turns anomalies into values, given the mean at each of their steps or at all. */
function rescale({ rows, cols, data }: Matrix, scale: number, mean: Matrix): void {
  for (let t = 0, e = 0; t < rows; t++) {
    const first = (t % mean.rows) * cols;
    for (let i = 0; i < cols; i++, e++) data[e] = mean.data[first + i] + scale * data[e];
  }
}

function conditionChannel(
  { bands, means, scales }: Learned,
  c: number,
  { lattice, terms, steps, earlierSolver, ...given }: ChannelReadings,
): ChannelPosterior {
  const { counts } = columnMoments(given.values);
  const live = range(0, given.nodes.length).filter((a) => counts[a] > 0);
  const [nodes, values] = [live.map((a) => given.nodes[a]), pickColumns(given.values, live)];
  const anomalies = multiply(pickRows(terms, steps), pickColumns(means[c], nodes));
  for (let e = 0; e < values.data.length; e++) anomalies.data[e] = (values.data[e] - anomalies.data[e]) / scales[c];
  const observations = observationsOf(bands, lattice, steps, nodes, anomalies);
  const conditioned = once(() => conditionalMean(observations, !earlierSolver));
  const variances = once(() => variancesOf(observations));
  const [rowOfStep, placeOfNode] = [placesIn(steps, terms.rows), placesIn(nodes, bands.basis.rows)];
  const reading = (step: number, node: number): number =>
    rowOfStep[step] < 0 || placeOfNode[node] < 0
      ? NaN
      : values.data[rowOfStep[step] * nodes.length + placeOfNode[node]];
  return {
    mean(start, stop, first, end) {
      const [rows, cols] = [stop - start, end - first];
      const scores = nodes.length ? rowRange(conditioned().scores, start, stop) : createMatrix(rows, bands.basis.cols);
      const result = multiplyTransposed(scores, rowRange(bands.basis, first, end), precisionFor(bands.basis.rows));
      const here = nodes.filter((node) => node >= first && node < end);
      for (const node of here) {
        const { data } = conditioned().atMeasured;
        for (let t = 0; t < rows; t++)
          result.data[t * cols + node - first] = data[(start + t) * nodes.length + placeOfNode[node]];
      }
      const own = pickColumns(means[c], range(first, end));
      rescale(result, scales[c], own.rows > 1 ? multiply(rowRange(terms, start, stop), own) : own);
      for (const node of here) {
        for (let t = 0; t < rows; t++) {
          const value = reading(start + t, node);
          if (!Number.isNaN(value)) result.data[t * cols + node - first] = value;
        }
      }
      return result;
    },
    variances: (atSteps, atNodes) =>
      variances()(
        atSteps.map((step) => observations.slots[step]),
        atNodes,
      ).map((variance) => variance * scales[c] ** 2),
    hasReading: (step, node) => !Number.isNaN(reading(step, node)),
  };
}

/** What each snapshot's known entries say of its scores becomes part of its mean, and leaves the scores less to vary. */
function conditionOnPattern(learned: Learned, c: number, readings: ChannelReadings): ChannelPosterior {
  const { bands, means, scales, leaning } = learned as Required<Learned>;
  const terms = transpose(stack([readings.terms, leaning.channels[c].scores].map(transpose)));
  const mean = stack([means[c], weightedSum([transpose(bands.basis)], [scales[c]])]);
  const rest = { ...learned, bands: { ...bands, cores: [leaning.core] }, means: means.with(c, mean) };
  return conditionChannel(rest, c, { ...readings, terms });
}

/** The signal's distribution given the readings. `time` is 0 or 1, and the other factor holds the places. */
export function spacetimePosterior(
  learned: Learned,
  clock: Clock,
  time: number,
  { axes, nodes, values, earlierSolver }: Readings,
): Posterior {
  const positions = positionsOf(clock, axes[time]);
  const [lattice, terms] = [latticeOf(positions), termsAt(learned.frequencies, positions)];
  const channels = snapshotsOf(values, 1 - time).map((table, c) => {
    const readings = { lattice, terms, steps: nodes[time], nodes: nodes[1 - time], values: table, earlierSolver };
    // A pattern speaks only where the history's own gaps are filled: a design's gaps say nothing of anyone's taste.
    const isOwn =
      learned.leaning && table.rows === terms.rows && patternOf(table) === learned.leaning.channels[c].pattern;
    return (isOwn ? conditionOnPattern : conditionChannel)(learned, c, readings);
  });
  const [steps, size, count] = [positions.length, learned.bands.basis.rows, channels.length];
  const shape = time ? [size, steps, count] : [steps, size, count];
  const block = (start: number, stop: number, first: number, end: number): Matrix => {
    const [from, last] = [Math.floor(first / count), Math.min(end, size * count)];
    const parts = channels.map(({ mean }) => mean(start, Math.min(stop, steps), from, Math.ceil(last / count)));
    if (count === 1) return parts[0];
    const result = createMatrix(parts[0].rows, last - first);
    for (let f = first; f < last; f++) {
      const [{ rows, cols, data }, column] = [parts[f % count], Math.floor(f / count) - from];
      for (let t = 0; t < rows; t++) result.data[t * result.cols + f - first] = data[t * cols + column];
    }
    return result;
  };
  return {
    mean: {
      shape,
      axis: time,
      slab: (first, end) => block(0, steps, first, end),
      ...(time === 0 && { rows: (start: number, end: number) => block(start, end, 0, Infinity) }),
    },
    variances(entries) {
      const result = new Float64Array(entries.length);
      const [asked, atSteps, atNodes] = range(0, 3).map(() => new Int32Array(entries.length));
      channels.forEach(({ variances, hasReading }, c) => {
        let open = 0;
        for (let q = 0; q < entries.length; q++) {
          if (entries[q] % count !== c) continue;
          const cell = (entries[q] - c) / count;
          const row = Math.floor(cell / shape[1]);
          atSteps[open] = time ? cell % shape[1] : row;
          atNodes[open] = time ? row : cell % shape[1];
          if (!hasReading(atSteps[open], atNodes[open])) asked[open++] = q;
        }
        const found = variances(atSteps.subarray(0, open), atNodes.subarray(0, open));
        for (let at = 0; at < open; at++) result[asked[at]] = found[at];
      });
      return [result];
    },
  };
}
