import { type Notice, valueFixes } from "../../core/errors";
import { fibresOf, type Tensor } from "../../core/tensor";
import type { SignalSpec } from "../data-schema";

/** Of a larger signal, an even sample of its series is looked at. */
const MOST_ENTRIES = 2_000_000;
const SHORTEST_OUTAGE = 3;

/** Visits each run of two or more equal values along an axis, by its first entry, in every `every`th series. */
function forEachRun(
  { shape, data }: Tensor,
  axis: number,
  every: number,
  visit: (first: number, length: number, stride: number) => void,
): void {
  const { starts, stride } = fibresOf(shape, axis);
  const size = shape[axis];
  for (let f = 0; f < starts.length; f += every) {
    for (let step = 0, first = starts[f]; step < size;) {
      let length = 1;
      while (step + length < size && data[first + length * stride] === data[first]) length++;
      if (length > 1) visit(first, length, stride);
      step += length;
      first += length * stride;
    }
  }
}

/** The values without the runs that the study's `stuck` calls gaps. */
export function withoutStuck(values: Tensor, axis: number, shortest: number): Tensor {
  const data = values.data.slice();
  forEachRun(values, axis, 1, (first, length, stride) => {
    if (length >= shortest && data[first] !== 0)
      for (let step = 0; step < length; step++) data[first + step * stride] = NaN;
  });
  return { ...values, data };
}

/** Zeros that a signal drops to from its usual level, unlike rain, or traffic at night. */
export function zeroNotices(values: Tensor, time: number, { missing = [] }: SignalSpec): Notice[] {
  const { data } = values;
  if (!data.includes(0)) return [];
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
