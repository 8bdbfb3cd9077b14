import { once } from "../cache";
import { DENSE_WEIGHTS } from "../linalg/factor-operator";
import { columnSquares, rowOf } from "../linalg/matrix";
import { transposeMultiply } from "../linalg/multiply";
import type { FactorModel, Model, Readings } from "../models/model";
import { sensitivityOf } from "../models/models";
import { along, type Slabs } from "../slabs";
import { entryCount, fold, gapCount, range, type Tensor, unfold } from "../tensor";
import { validate } from "./hold-out";
import { fibreWeights, figuresOf, type Tally } from "./measure";

/** Beyond this many picked nodes, none matters much by itself. */
const MOST_NODES = 256;
/** The most entries that are estimated afresh, summed over the lost nodes. */
const REPEATED_WORK = 6e7;
const SOLVER_ROUNDS = 150;
/** With a larger share of gaps, the factor's operator on all picked nodes says too little of the estimate. */
const FEW_GAPS = 0.1;
/** Of a large signal, so many entries are used, in so many runs of fibres, each of at least so many. */
const SAMPLE = { entries: 2 ** 20, runs: 4, least: 16 };

export interface Judged {
  model: Model;
  readings: Readings;
  mean: Slabs;
  truth: Tensor;
  rmseAll: number;
  /** The one whose errors count; without it, all do. */
  channel?: number;
}

/** The errors over all entries where the readings of some picked nodes are lost, given by their places among the picks. */
export function errorsWithout(
  { model, readings, truth }: Pick<Judged, "model" | "readings" | "truth">,
  axis: number,
  lost: number[],
): Tally[] {
  const grid = unfold(readings.values, axis);
  const rest = { ...grid, data: grid.data.slice() };
  for (const at of lost) rowOf(rest, at).fill(NaN);
  const values = fold(rest, readings.values.shape, axis);
  return validate([{ model, readings: { ...readings, values }, truth, sampled: null }]).channels;
}

/** Losing node j adds wⱼ dⱼᵀ to the errors E, with wⱼ its weights and dⱼ the change of its readings. So no estimate is made again. */
function byOperator(
  { readings, mean, truth, rmseAll, channel }: Judged,
  factors: (FactorModel | null)[],
  axis: number,
): number[] {
  const { weights, changes: change } = sensitivityOf(factors, readings, axis);
  const squared = once(() => ({ ...weights, data: weights.data.map((weight) => weight * weight) }));
  const whole = columnSquares(weights);
  const [ofNodes, ofFibres] = [readings.axes[axis].weights, fibreWeights(readings.axes, truth.shape, axis)];
  const channels = truth.shape[truth.shape.length - 1];
  for (let fibre = 0; channel !== undefined && fibre < ofFibres.length; fibre++)
    if (fibre % channels !== channel) ofFibres[fibre] = 0;
  const slabs = along(mean, axis);
  const step = Math.ceil(change.cols / SAMPLE.runs);
  const width = Math.min(step, Math.max(SAMPLE.least, Math.ceil(SAMPLE.entries / weights.rows / SAMPLE.runs)));
  const added = new Float64Array(change.rows);
  let count = 0;
  for (let first = 0; first < change.cols; first += step) {
    const [errors, known] = [slabs.slab(first, first + width), unfold(truth, axis, first, first + width)];
    for (let node = 0, e = 0; node < known.rows; node++) {
      for (let fibre = first; fibre < first + known.cols; fibre++, e++) {
        const weight = Number.isNaN(known.data[e]) ? 0 : (ofNodes?.[node] ?? 1) * ofFibres[fibre];
        errors.data[e] = weight && weight * (errors.data[e] - known.data[e]);
        count += known.data[e] = weight;
      }
    }
    const aligned = transposeMultiply(weights, errors).data;
    const lengths = known.data.some((weight) => weight !== 1) ? transposeMultiply(squared(), known).data : null;
    for (let j = 0, e = 0; j < change.rows; j++) {
      for (const d of rowOf(change, j).subarray(first, first + errors.cols)) {
        added[j] += d * (2 * aligned[e] + d * (lengths ? lengths[e] : whole[j]));
        e++;
      }
    }
  }
  return Array.from(added, (squares) => Math.sqrt(Math.max(0, rmseAll ** 2 + squares / (count || 1))));
}

/** For each picked node of a factor, the RMSE over all entries if its readings are lost; null where that is too much work. */
export function importance(judged: Judged, axis: number): number[] | null {
  const { model, readings, truth } = judged;
  const { axes, nodes, values } = readings;
  const count = nodes[axis].length;
  if (count > MOST_NODES || count < 2) return null;
  const factors = axes.map((_, f) => model.marginal(f));
  const isLinear =
    factors[axis] &&
    !judged.mean.turn &&
    factors.every((factor, f) => factor || nodes[f].length === axes[f].size) &&
    gapCount(values) <= FEW_GAPS * values.data.length &&
    count * axes[axis].size <= DENSE_WEIGHTS;
  if (isLinear) return byOperator(judged, factors, axis);
  // Gaps along time are solved for in rounds, which cost more than the entries do.
  const rounds = axes.some(({ role }) => role === "time") ? SOLVER_ROUNDS * values.data.length + count ** 3 / 2 : 0;
  return count * (entryCount(truth.shape) + rounds) <= REPEATED_WORK
    ? range(0, count).map((lost) => figuresOf(errorsWithout(judged, axis, [lost]), judged.channel).rmseAll as number)
    : null;
}
