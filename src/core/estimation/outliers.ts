import { fibresOf, type Tensor } from "../tensor";

/** Each series' median and spread come from an even sample of its steps: so many in all, but no fewer for each. */
const SAMPLE = { total: 1 << 19, least: 24 };
/** An outlier lies this many spreads (from the first decile to the last; 2.6 deviations of a normal law) from the median. */
const FAR = 5;
/** It also lies beyond a break in the tail: this many times farther out than the next value. Heavy tails have none. */
const BREAK = 1.8;

/** The entries of a history that stand far apart from their own series and from the tail of all series. */
export function findOutliers({ shape, data }: Tensor, time: number): number[] {
  const { starts, stride } = fibresOf(shape, time);
  const [length, channels] = [shape[time], shape[shape.length - 1]];
  const sample = new Float64Array(Math.min(length, Math.max(SAMPLE.least, Math.floor(SAMPLE.total / starts.length))));
  const [medians, spreads] = [new Float64Array(starts.length), new Float64Array(starts.length)];
  starts.forEach((start, s) => {
    let count = 0;
    for (let i = 0; i < sample.length; i++) {
      const value = data[start + Math.floor((i * length) / sample.length) * stride];
      if (!Number.isNaN(value)) sample[count++] = value;
    }
    const sorted = sample.subarray(0, count).sort();
    medians[s] = sorted[count >> 1];
    spreads[s] = sorted[Math.floor(0.9 * (count - 1))] - sorted[Math.ceil(0.1 * (count - 1))];
  });
  // A quiet series, or one with few values, is measured by the spread of a typical one.
  const typical = Array.from({ length: channels }, (_, channel) => {
    const own = spreads.filter((spread, s) => s % channels === channel && spread > 0).sort();
    return own[own.length >> 1] ?? Infinity;
  });
  const inverse = spreads.map((spread, s) => 1 / Math.max(spread || 0, typical[s % channels]));
  const tails = typical.map((): { entry: number; distance: number }[] => []);
  for (let step = 0; step < length; step++) {
    for (let s = 0; s < starts.length; s++) {
      const entry = starts[s] + step * stride;
      const distance = Math.abs(data[entry] - medians[s]) * inverse[s];
      if (distance > FAR / BREAK) tails[s % channels].push({ entry, distance });
    }
  }
  return tails.flatMap((tail) => {
    tail.sort((a, b) => a.distance - b.distance || 0);
    const first = tail.findIndex(({ distance }, at) => distance > Math.max(FAR, BREAK * (tail[at - 1]?.distance ?? 0)));
    return first < 0 ? [] : tail.slice(first).map(({ entry }) => entry);
  });
}
