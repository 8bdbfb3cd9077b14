import { type Notice, valueFixes } from "../../core/errors";
import type { Tensor } from "../../core/tensor";
import type { SignalSpec } from "../../dataset/data-schema";
import { forEachRun } from "../../dataset/quality/runs";

/** Of a larger signal, an even sample of its series is looked at. */
const MOST_ENTRIES = 2_000_000;
const SHORTEST_OUTAGE = 3;

/** Zeros that a signal drops to from its usual level, unlike rain, or traffic at night. */
export function zeroNotices(values: Tensor, time: number, { missing = [] }: SignalSpec): Notice[] {
  const { data } = values;
  const step = 1 + 2 * Math.floor(data.length / 20_000);
  const sample = Float64Array.from({ length: Math.floor(data.length / step) }, (_, at) => data[at * step]).filter(
    (value) => !Number.isNaN(value),
  );
  const others = sample.filter(Boolean).sort();
  const [low, median, high] = [0.01, 0.5, 0.99].map((share) => others[Math.floor(share * others.length)]);
  if (
    others.length === sample.length ||
    others.length < 0.6 * sample.length ||
    !(others[0] > 0) ||
    others.every((value) => value <= 10 && Number.isInteger(2 * value))
  )
    return [];
  const edges: number[] = [];
  forEachRun(values, time, Math.ceil(data.length / MOST_ENTRIES), (first, length, stride) => {
    if (data[first] === 0 && length >= SHORTEST_OUTAGE)
      edges.push(...[data[first - stride], data[first + length * stride]].filter(Boolean));
  });
  const isAbrupt =
    edges.length > 0 && edges.sort((a, b) => a - b)[edges.length >> 1] > 0.7 * median && high < 4 * median;
  if (!isAbrupt && !(low > high - low)) return [];
  const count = data.reduce((sum, value) => sum + Number(value === 0), 0);
  return [
    {
      code: "zero-runs",
      text: `${count} values are exactly 0, among others near ${+median.toPrecision(3)}, and look like outages. If they are, set "missing": [0].`,
      place: { key: ["signal"] },
      remedies: valueFixes(["signal", "missing"], [["Read 0 as no value", [...missing, 0]]]),
    },
  ];
}
