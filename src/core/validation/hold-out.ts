import type { PosteriorErrors } from "../estimation/calibration";
import { estimate } from "../estimation/estimate";
import { axisOn } from "../graph/axis";
import type { FittedModel, Training } from "../models/model";
import { sample, type Schedule } from "../selection/schedule";
import { entryCount, range, take, type Tensor } from "../tensor";
import { measure, pooled, type Tally } from "./measure";

export interface Validation {
  channels: Tally[];
  /** Each block's own tallies, and its errors for calibration. */
  blocks: (PosteriorErrors & { channels: Tally[] })[];
}

/** The values of the steps from `start` up to `end`, and gaps at the others. */
function onlySteps({ shape, data }: Tensor, axis: number, start: number, end: number): Tensor {
  const stride = entryCount(shape.slice(axis + 1));
  const kept = new Float64Array(data.length).fill(NaN);
  for (let first = 0; first < data.length; first += stride * shape[axis]) {
    kept.set(data.subarray(first + start * stride, first + end * stride), first + start * stride);
  }
  return { shape, data: kept };
}

/**
 * Tries a schedule on the past. Each block of time is estimated from its own samples by a model that did not learn from
 * it, so the errors are those to expect on new data. `source` is where samples are read, if not from the past itself.
 */
export function rehearse(
  model: FittedModel,
  past: Training,
  schedule: Schedule,
  { residuals = 0, source = past.values } = {},
): Validation {
  const axis = Math.max(0, past.time);
  const length = past.values.shape[axis];
  const trials = model.trials();
  const blocks = trials.flatMap(({ start, end, model: blind, spansPast }) => {
    const [from, to] = spansPast ? [0, length] : [start, end];
    const steps = range(from, to);
    const selected = schedule.selected[axis].filter((step) => step >= from && step < to).map((step) => step - from);
    if (!selected.length) return [];
    const own = { ...schedule, selected: schedule.selected.with(axis, selected) };
    const axes = steps.length < length ? past.axes.with(axis, axisOn(past.axes[axis], steps)) : past.axes;
    const readings = { axes, nodes: own.selected, values: sample(take(source, axis, steps), own) };
    const { mean, belief } = estimate({ model: blind, calibration: null, screen: null, outside: null }, readings, true);
    const truth = spansPast ? onlySteps(past.values, axis, start, end) : take(past.values, axis, steps);
    const errors = measure(mean, truth, own, residuals / trials.length);
    return [{ belief, ...errors.residuals, channels: errors.channels }];
  });
  const channels = range(0, past.values.shape[past.axes.length]);
  return { blocks, channels: channels.map((c) => pooled(blocks.map((block) => block.channels[c]))) };
}
