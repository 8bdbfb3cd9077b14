import { derive } from "../../cache";
import { createMatrix, type Matrix } from "../../linalg/matrix";
import { type Tensor, unfold } from "../../tensor";

/** The fibres along one factor, as nodes × snapshots, with the channels taking turns. */
export interface ScaledSnapshots {
  /** Each channel is divided by its scale, so that no unit outweighs another. */
  values: Matrix;
  scales: Float64Array;
}

/** The mean square of each channel about the mean of its group: a node's own values, or all. */
function channelVariances({ rows, cols, data }: Matrix, channels: number, byNode: boolean): Float64Array {
  return new Float64Array(channels).map((_, channel) => {
    let [squares, total, mean, count] = [0, 0, 0, 0];
    for (let node = 0; node < rows; node++) {
      if (byNode) [mean, count] = [0, 0];
      for (let e = node * cols + channel; e < (node + 1) * cols; e += channels) {
        if (Number.isNaN(data[e])) continue;
        const step = data[e] - mean;
        mean += step / ++count;
        squares += step * (data[e] - mean);
        total++;
      }
    }
    return squares / total;
  });
}

/** A channel's scale is its deviation about each node's own mean, as in a learned model; in one snapshot, across the nodes. */
export function scaledSnapshots(tensor: Tensor, axis: number): ScaledSnapshots {
  return derive(tensor, `scaled snapshots ${axis}`, () => scaledOnce(tensor, axis));
}

function scaledOnce(tensor: Tensor, axis: number): ScaledSnapshots {
  const values = unfold(tensor, axis);
  const channels = tensor.shape[tensor.shape.length - 1];
  const scales = channelVariances(values, channels, true).map(
    (variance, c) => Math.sqrt(variance || channelVariances(values, channels, false)[c]) || 1,
  );
  for (let e = 0; e < values.data.length; e++) values.data[e] /= scales[e % channels];
  return { values, scales };
}

/** Rounds of alternating means, which settle quickly unless most values are gaps. */
const ROUNDS = 4;

/**
 * Nodes × channels: each node's level over the snapshots that `counts`; NaN where it has no value in them. What all
 * nodes share in a snapshot is taken out first, so a station that only ran in winter does not pass for a cold place.
 */
export function levelsOf(
  { rows, cols, data }: Matrix,
  channels: number,
  counts: (snapshot: number) => boolean = () => true,
): Matrix {
  const levels = createMatrix(rows, channels);
  const shared = new Float64Array(cols).map((_, t) => (counts(t) ? 0 : NaN));
  for (let round = 0; ; round++) {
    for (let node = 0; node < rows; node++) {
      for (let c = 0; c < channels; c++) {
        let [sum, count] = [0, 0];
        for (let t = c; t < cols; t += channels) {
          const value = data[node * cols + t] - shared[t];
          if (Number.isNaN(value)) continue;
          sum += value;
          count++;
        }
        levels.data[node * channels + c] = sum / count;
      }
    }
    if (round === ROUNDS) return levels;
    const [sums, seen] = [new Float64Array(cols), new Float64Array(cols)];
    for (let node = 0; node < rows; node++) {
      for (let t = 0; t < cols; t++) {
        const value = data[node * cols + t] - levels.data[node * channels + (t % channels)];
        if (Number.isNaN(value)) continue;
        sums[t] += value;
        seen[t]++;
      }
    }
    shared.forEach((old, t) => Number.isNaN(old) || (shared[t] = sums[t] / seen[t]));
  }
}

export function lessLevels({ rows, cols, data }: Matrix, levels: Matrix): Matrix {
  return createMatrix(
    rows,
    cols,
    (node, t) => data[node * cols + t] - levels.data[node * levels.cols + (t % levels.cols)],
  );
}
