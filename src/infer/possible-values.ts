// Which values a quantity can take: from how they pile up at an end, and else from their unit, their name or CF's attributes.

import { basename } from "node:path/posix";
import { quantile } from "../core/linalg/matrix";
import { GOLDEN } from "../core/random";
import { channelExtent, type Tensor } from "../core/tensor";
import type { DataSpec, SignalSpec } from "../dataset/data-schema";
import type { Dataset } from "../dataset/dataset";
import type { SignalOutline } from "./outline-types";
import { isDirection, TURN } from "./quantities";
import { quantityOf } from "./quantity-name";
import { says, wordsOf } from "./words";

/** Units of amounts, which are never negative, and those of temperatures, whose zero is no floor. */
const UNITS = {
  amount: /^(%|mm|mm\/.+|pp[mbt]v?|[µμumn]?g\/.+|[µμumn]?g m.*|mph|km\/h|knots?|kts?)$/i,
  signed: /^(°|deg(rees?)?[ _]?)?(c|f|k|celsius|fahrenheit)$/i,
};
/** The share of the values at an end that shows it to be a limit. */
const PILE = 0.01;
/** Positive values hug zero if the lowest of them are nearer to it than `reach` of the median, and their upper tail is `tail` times the lower. */
const SKEWED = { reach: 0.25, tail: 2.5 };
/** Fewer values show no pile and no skew. */
const LEAST_VALUES = 30;
/** Of more values, a sample shows the shape. */
const SAMPLE = 50_000;
/** A scale of ratings has at most so many marks. */
const MARKS = 11;

interface Channel {
  /** The least, the greatest, and a sample of all. */
  low: number;
  high: number;
  sample: Float64Array;
  unit: string;
  words: string;
}

type Ends = [number | null, number | null];

function endsOf(channel: Channel, isRatings: boolean): Ends {
  const { low, high, sample, unit } = channel;
  if (isRatings && new Set(sample).size <= MARKS) return [low, high];
  if (!(low >= 0) || UNITS.signed.test(unit) || says(channel, "signed")) return [null, null];
  const isMany = sample.length >= LEAST_VALUES;
  const pilesAt = (end: number): boolean =>
    isMany && sample.filter((value) => value === end).length > Math.max(1, PILE * sample.length);
  const [bottom, middle, top] = [0.01, 0.5, 0.99].map((share) => quantile(sample, share));
  const hugsZero = isMany && bottom < SKEWED.reach * middle && top - middle > SKEWED.tail * (middle - bottom);
  const isShare = says(channel, "share");
  if (!pilesAt(0) && !hugsZero && !isShare && !UNITS.amount.test(unit) && !says(channel, "amount"))
    return [null, pilesAt(100) && high === 100 ? 100 : null];
  const whole = unit === "%" || high > 1 ? 100 : 1;
  return [0, high <= whole && (isShare || (high === whole && pilesAt(whole))) ? whole : null];
}

/** The study's `range` or `circular`, where the data shows one. */
export function possibleValues(
  study: DataSpec,
  { factors, signal }: Dataset<Tensor>,
  { isRatings = false, valid }: SignalOutline,
): Pick<SignalSpec, "range" | "circular"> {
  if (!signal) return {};
  const { values, units, channels: names } = signal;
  // In a wide table the headings name the quantity only if all of them do.
  const headings = factors.at(-1)?.labels?.map(wordsOf) ?? [];
  const shared = headings[0]?.split(" ").filter((word) => headings.every((own) => own.split(" ").includes(word))) ?? [];
  const channels = units.map((unit, c): Channel => {
    const [low, high] = channelExtent(values, c);
    const count = values.data.length / units.length;
    const sample = new Float64Array(Math.min(count, SAMPLE))
      .map((_, at) => values.data[(count > SAMPLE ? Math.floor(((at * GOLDEN) % 1) * count) : at) * units.length + c])
      .filter((value) => !Number.isNaN(value));
    const name = names?.[c] ?? quantityOf(study) ?? [...shared, basename(study.signal?.file ?? "")].join(" ");
    return { low, high, sample, unit: unit ?? "", words: wordsOf(name) };
  });
  if (channels.every(({ words, unit, sample }) => isDirection({ name: words, unit, values: sample })))
    return { circular: TURN };
  const ranges = channels.map((channel): Ends => {
    // A valid range is often only that of the stored type, which no value comes near.
    const reach = channel.high - channel.low;
    const [low, high] = (valid ?? [NaN, NaN]).map((end, at) => {
      const beyond = at ? end - channel.high : channel.low - end;
      return beyond >= 0 && beyond <= reach ? end : null;
    });
    const own = endsOf(channel, isRatings);
    return [low ?? own[0], high ?? own[1]];
  });
  if (ranges.flat().every((end) => end === null)) return {};
  return { range: new Set(ranges.map(String)).size === 1 ? ranges[0] : ranges };
}
