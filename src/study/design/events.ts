// The events of a study's threshold: how many of them a design catches, and at what price in false alarms.
import { InputError, valueFixes } from "../../core/errors";
import { chanceOf, chancesOf, type Threshold } from "../../core/estimation/chance";
import { membership, type Schedule } from "../../core/selection/schedule";
import { type Slabs, streamOf, tensorOf } from "../../core/slabs";
import { isStream, type Stream, stretchesOf } from "../../core/stream";
import { forEachEntry, range, type Tensor } from "../../core/tensor";
import { haveOneUnit, type Signal } from "../../dataset/dataset";
import type { Study } from "../schema";
import type { Events } from "./result";

export const EVEN_CHANCE = 0.5;
const CHANCES = range(1, 20).map((twentieths) => twentieths / 20);

/** Null where the study states none. */
export function thresholdOf(
  { threshold, signal }: Study,
  { channels, units }: Pick<Signal, "channels" | "units">,
): Threshold | null {
  if (!threshold) return null;
  const { above, below, channel } = threshold;
  const key = ["threshold"];
  if ((above === undefined) === (below === undefined))
    throw new InputError('a threshold has either "above" or "below". Give one of them.', { key });
  if (signal?.circular)
    throw new InputError('an angle lies neither above nor below another. Remove "threshold".', { key });
  const all = range(0, units.length);
  const meant = channel === undefined ? all : all.filter((c) => channels?.[c] === channel);
  if (!meant.length || !haveOneUnit(meant.map((c) => units[c]))) {
    const remedy = channels ? `Set "channel" to one of: ${channels.join(", ")}.` : 'Remove "channel".';
    const reason = meant.length
      ? "one threshold cannot serve channels of different units."
      : `there is no channel "${channel}".`;
    const fixes = valueFixes(
      [...key, "channel"],
      (channels ?? []).map((name) => [`Use "${name}"`, name]),
    );
    throw new InputError(`${reason} ${remedy}`, { key }, fixes);
  }
  return { level: (above ?? below) as number, side: above === undefined ? -1 : 1, channels: meant };
}

export const NO_THRESHOLD = 'a chance needs a threshold. Add one to the study, such as "threshold": {"below": 0}.';

/** For an output that was asked for, and so cannot be left out. */
export function neededThreshold(study: Study, signal: Pick<Signal, "channels" | "units">): Threshold {
  const threshold = thresholdOf(study, signal);
  if (threshold) return threshold;
  throw new InputError(NO_THRESHOLD);
}

/** The chance of an event at each entry of an estimate. */
export function chanceTensor(threshold: Threshold, { shape, data }: Tensor, deviations: Tensor): Tensor {
  return { shape, data: chancesOf(threshold, shape[shape.length - 1], data, deviations.data) };
}

/** The same, as the estimate is made. */
export function chanceSlabs(threshold: Threshold, mean: Slabs, deviation: Slabs): Slabs {
  const { shape, axis, rows } = mean;
  const count = shape[shape.length - 1];
  return {
    shape,
    axis,
    slab(first, end) {
      const [spreads, block] = [deviation.slab(first, end).data, mean.slab(first, end)];
      const chance = (estimate: number, e: number): number =>
        threshold.channels.includes((first + (e % block.cols)) % count)
          ? chanceOf(threshold, estimate, spreads[e])
          : NaN;
      return { ...block, data: block.data.map(chance) };
    },
    rows:
      rows &&
      ((start, end) => {
        const [spreads, block] = [streamOf(deviation).read(start, end).data, rows(start, end)];
        return { ...block, data: chancesOf(threshold, count, block.data, spreads) };
      }),
  };
}

/** Counts the events at the entries that were not sampled. Without deviations, an alarm is an estimate beyond the threshold. */
export function countEvents(
  threshold: Threshold,
  chance: number,
  { mean, deviation }: { mean: Slabs; deviation: Slabs | null },
  truth: Tensor | Stream,
  schedule: Schedule,
): Events {
  const { shape } = truth;
  const { keys, table } = membership(schedule, shape);
  const levels = [chance, ...(deviation ? CHANCES : [])].map((own) => ({ chance: own, caught: 0, falseAlarms: 0 }));
  let [events, count, squares, bareSquares] = [0, 0, 0, 0];
  for (const [start, end] of isStream(truth) ? stretchesOf(shape) : [[0, shape[0]]]) {
    const read = (slabs: Slabs): Float64Array =>
      (isStream(truth) ? streamOf(slabs).read(start, end) : tensorOf(slabs)).data;
    const [deviations, estimates] = [deviation && read(deviation), read(mean)];
    const actual = isStream(truth) ? truth.read(start, end) : truth;
    forEachEntry(actual.shape, (e, index) => {
      const key = keys.reduce((sum, own, f) => sum + own[index[f] + (f ? 0 : start)], 0);
      if (table[key] || Number.isNaN(actual.data[e] + estimates[e]) || !threshold.channels.includes(index[keys.length]))
        return;
      const happened = chanceOf(threshold, actual.data[e], 0);
      const said = chanceOf(threshold, estimates[e], deviations?.[e] ?? 0);
      count++;
      events += happened;
      squares += (said - happened) ** 2;
      bareSquares += (chanceOf(threshold, estimates[e], 0) - happened) ** 2;
      for (const level of levels) if (said >= level.chance) level[happened ? "caught" : "falseAlarms"]++;
    });
  }
  const [stated, ...byChance] = levels;
  return { events, ...stated, brier: squares / (count || 1), bareBrier: bareSquares / (count || 1), byChance };
}
