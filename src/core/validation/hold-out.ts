// Cross-validation: hide some entries, estimate them from the rest, and measure. The masks differ, and the loop is one.
import { derive, once } from "../cache";
import type { PosteriorErrors, Residuals } from "../estimation/calibration";
import { calibratedVariances, estimate } from "../estimation/estimate";
import { byEntry, disagreementOf, type Screen } from "../estimation/screen";
import { fitSpread, type Spread, type SpreadEvidence } from "../estimation/spread";
import { type Axis, axisOn } from "../graph/axis";
import { type Matrix, sumOf } from "../linalg/matrix";
import type { Fold, Model, Readings, Training } from "../models/model";
import { GOLDEN, uniformSource } from "../random";
import { sample, type Schedule } from "../selection/schedule";
import { channelSpreads, fibresOf, gapCount, joined, range, take, type Tensor, unfold } from "../tensor";
import { type Errors, measure, pooled, type Tally } from "./measure";

/** A model, the readings that it may see, and true values that it has not learned from. */
export interface Split<Own extends Model = Model> {
  model: Own;
  readings: Readings;
  /** NaN where an entry does not count. */
  truth: Tensor;
  /** The entries of `truth` that are readings too; null where none is. */
  sampled: Schedule | null;
  /** The steps of the history that the model did not learn from, where it is a fold's. */
  block?: { start: number; end: number };
}

export interface Validation {
  channels: Tally[];
  /** Each split's own tallies, and its errors for calibration. */
  splits: (PosteriorErrors & Pick<Split, "readings" | "truth" | "block"> & Pick<Errors, "channels" | "regional">)[];
}

/** Keeps about `residuals` of the errors in all. */
export function validate(splits: Split[], residuals = 0): Validation {
  const results = splits.map(({ model, readings, truth, sampled, block }) => {
    const { mean, posterior } = estimate({ model }, readings, true);
    const nothing = { selected: readings.nodes.map(() => []), rotation: null };
    const errors = measure(mean, truth, readings.axes, sampled ?? nothing, residuals / splits.length);
    const { entries } = errors.residuals;
    // Calibration comes back to the variances at these entries more than once.
    const own = once(() => posterior.variances(entries));
    return {
      posterior: {
        ...posterior,
        variances: (asked: Int32Array) => (asked === entries ? own() : posterior.variances(asked)),
      },
      readings,
      truth,
      block,
      ...errors.residuals,
      channels: errors.channels,
      regional: errors.regional,
    };
  });
  const channels = results[0]?.channels.map((_, c) => pooled(results.map((result) => result.channels[c])));
  return { splits: results, channels: channels ?? [] };
}

/** Readings of every node. */
export function wholeReadings(axes: Axis[], values: Tensor): Readings {
  return { axes, nodes: axes.map(({ size }) => range(0, size)), values };
}

/** The data without the listed entries, and those alone. */
export function hiding(data: Training, mask: Int32Array): { rest: Training; truth: Tensor } {
  const { shape, data: all } = data.values;
  const [rest, truth] = [all.slice(), new Float64Array(all.length).fill(NaN)];
  for (const entry of mask) [truth[entry], rest[entry]] = [all[entry], NaN];
  return { rest: { ...data, values: { shape, data: rest } }, truth: { shape, data: truth } };
}

/**
 * A fold's block of time, to be estimated from its own samples under a schedule of all steps; none where it has no
 * sample. `source` is where samples are read, if not from the training data itself.
 */
export function blockSplit(fold: Fold, training: Training, schedule: Schedule, source = training.values): Split[] {
  const { start, end, model, spansHistory } = fold;
  const axis = Math.max(0, training.time);
  const { size } = training.axes[axis];
  const [from, to] = spansHistory ? [0, size] : [start, end];
  const steps = range(from, to);
  const selected = schedule.selected[axis].filter((step) => step >= from && step < to).map((step) => step - from);
  if (!selected.length) return [];
  const sampled = { ...schedule, selected: schedule.selected.with(axis, selected) };
  const axes = steps.length < size ? training.axes.with(axis, axisOn(training.axes[axis], steps)) : training.axes;
  const readings = { axes, nodes: sampled.selected, values: sample(take(source, axis, steps), sampled) };
  const truth = take(
    training.values,
    axis,
    steps.map((step) => (step >= start && step < end ? step : -1)),
  );
  return [{ model, readings, truth, sampled, block: { start, end } }];
}

/** The mean squared error over all entries, with each channel in its own standard deviations, so that units decide nothing. */
export function scaledError({ channels }: Validation, { values }: Training): number {
  const spreads = derive(values, "spreads", () => channelSpreads(values));
  return sumOf(channels.map(({ squares, count }, c) => squares / count / spreads[c] ** 2 || 0));
}

/** Values to hide: so many if there are, and at most this share of the known; or more, up to a share that a fit does not miss. */
const HIDDEN = { wanted: 2000, share: 0.25, most: 20_000 };
export const UNMISSED = 0.05;
/** Where too many values are hit, each of so many stretches of a fibre is spared or not as a whole. */
const STRETCHES = 8;
const SHIFTS = 50;

/** Known entries on which the gaps fall when they are moved along one axis, so that an outage hides as long a run. */
export function gapShapedMask({ shape, data }: Tensor, axis: number, gaps: Int32Array, isSparse: boolean): Int32Array {
  const { starts, stride } = fibresOf(shape, axis);
  const known = data.length - gapCount({ shape, data });
  const enough = Math.max(2 * HIDDEN.wanted, Math.min(HIDDEN.most, 0.8 * UNMISSED * known));
  const most = Math.floor(Math.min(HIDDEN.share * known, enough));
  const fibreOf = (entry: number): number => Math.floor(entry / stride / shape[axis]) * stride + (entry % stride);
  const stretchOf = (entry: number): number =>
    STRETCHES * fibreOf(entry) + Math.floor((STRETCHES * (Math.floor(entry / stride) % shape[axis])) / shape[axis]);
  const hidden = new Set<number>();
  const uniform = uniformSource(1);
  for (let turn = 1; turn <= SHIFTS && hidden.size < Math.min(most, HIDDEN.wanted); turn++) {
    const shift = Math.ceil(((turn * GOLDEN) % 1) * (shape[axis] - 1));
    const moved = gaps
      .map((entry) => {
        const node = Math.floor(entry / stride) % shape[axis];
        return entry + (((node + shift) % shape[axis]) - node) * stride;
      })
      .filter((entry) => !Number.isNaN(data[entry]));
    // Scattered gaps are easier than runs, so where too many are hit, whole stretches are spared. But where most values
    // are gaps, that would leave the others with nothing.
    const share = (most - hidden.size) / moved.length;
    const draws = new Float64Array(STRETCHES * starts.length).map(uniform);
    for (const entry of moved) {
      if ((isSparse || starts.length === 1 ? uniform() : draws[stretchOf(entry)]) < share) hidden.add(entry);
    }
  }
  // A fibre that lost every value would be a node without data, which is another problem than a gap.
  const left = new Int32Array(starts.length);
  for (let entry = 0; entry < data.length; entry++) if (!Number.isNaN(data[entry])) left[fibreOf(entry)]++;
  for (const entry of hidden) left[fibreOf(entry)]--;
  return Int32Array.from(hidden)
    .filter((entry) => left[fibreOf(entry)] > 0)
    .sort();
}

/** The estimates whose errors these are. */
export function estimatesOf({ entries, errors }: Residuals, truth: Tensor): Float64Array {
  return errors.map((error, at) => truth.data[entries[at]] + error);
}

/** For each channel, how the size of a validation's errors varies. `steps` is how many it covered. */
export function validatedSpread(
  { splits }: Validation,
  calibration: Matrix,
  screen: Screen | null,
  steps: number,
): Spread[] {
  const parts = splits.map((split) => {
    const { posterior, readings, truth, entries, errors } = split;
    const time = readings.axes.findIndex(({ role }) => role === "time");
    const record = screen && unfold(readings.values, time);
    const disagreement = byEntry(
      screen && record?.cols === screen.mean.length ? disagreementOf(screen, record) : null,
      readings,
    );
    const deviations = calibratedVariances(posterior, calibration, entries).map(Math.sqrt);
    const scores = errors.map((error, at) => Math.abs(error) / deviations[at]);
    return {
      entries,
      scores,
      deviations,
      levels: estimatesOf(split, truth),
      disagreements: Float64Array.from(entries, disagreement),
    };
  });
  return range(0, calibration.rows).map((channel) => {
    const all = (key: keyof SpreadEvidence): Float64Array =>
      joined(
        parts.map((part) =>
          part[key].filter(
            (_, at) => part.entries[at] % calibration.rows === channel && Number.isFinite(part.scores[at]),
          ),
        ),
        Float64Array,
      );
    return fitSpread(
      {
        levels: all("levels"),
        disagreements: all("disagreements"),
        deviations: all("deviations"),
        scores: all("scores"),
      },
      steps,
    );
  });
}
