import { type Notice, valueFixes } from "../../core/errors";
import { entryCount, fibresOf, type Tensor } from "../../core/tensor";
import type { SignalSpec } from "../data-schema";
import type { FactorData } from "../dataset";
import { listed } from "../labels";

/** Of a larger signal, an even sample of its series is looked at. */
const MOST_ENTRIES = 2_000_000;
const [SHORTEST_STUCK, SHORTEST_OUTAGE] = [12, 3];
/** A run is stuck if chance, at the rate at which the signal repeats a value, would give it less often than this. */
const CHANCE = 1e-9;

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
function zeroNotices(
  { data }: Tensor,
  runs: { first: number; length: number; stride: number }[],
  { missing = [] }: SignalSpec,
): Notice[] {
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
  const edges = runs
    .flatMap(({ first, length, stride }) => [data[first - stride], data[first + length * stride]])
    .filter(Boolean);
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

/** Notices of outages written as zeros, and of sensors that stick, along the axis of time. */
export function runNotices(values: Tensor, factors: FactorData[], time: number, spec: SignalSpec): Notice[] {
  const { shape, data } = values;
  const every = Math.ceil(data.length / MOST_ENTRIES);
  const zeros: Parameters<typeof zeroNotices>[1] = [];
  const long: { first: number; length: number }[] = [];
  let repeats = 0;
  forEachRun(values, time, every, (first, length, stride) => {
    if (data[first] === 0) return void (length >= SHORTEST_OUTAGE && zeros.push({ first, length, stride }));
    repeats += Math.min(length, SHORTEST_STUCK) - 1;
    if (length >= SHORTEST_STUCK) long.push({ first, length });
  });
  const entries = data.length / every;
  const shortest = Math.max(
    SHORTEST_STUCK,
    Math.ceil(Math.log(CHANCE / entries) / Math.log(Math.min(0.99, (2 * repeats + 1) / entries))),
  );
  const candidates = long.filter(({ length }) => length >= shortest);
  // A value at which many sensors rest is the end of a scale, such as a humidity of 100%.
  const node = factors.findIndex((_, f) => f !== time);
  const nodeOf = (entry: number): number => Math.floor(entry / entryCount(shape.slice(node + 1))) % shape[node];
  const resting = new Map<number, Set<number>>();
  for (const { first } of candidates)
    resting.set(data[first], (resting.get(data[first]) ?? new Set<number>()).add(nodeOf(first)));
  const stuck =
    node < 0 || factors[node].raster ? [] : candidates.filter(({ first }) => (resting.get(data[first])?.size ?? 0) < 3);
  const nodes = [...new Set(stuck.map(({ first }) => nodeOf(first)))];
  const notices = zeroNotices(values, zeros, spec);
  if (!nodes.length || nodes.length > Math.max(1, shape[node] / 2)) return notices;
  const longest = stuck.reduce((most, { length }) => Math.max(most, length), 0);
  const names = nodes.map((at) => factors[node].labels?.[at] ?? String(at));
  return notices.concat({
    code: "stuck",
    text: `These ${factors[node].name} repeat one value for up to ${longest} steps, and may be stuck: ${listed(names)}. If so, set "stuck": ${shortest}.`,
    place: { key: ["signal"] },
    remedies: valueFixes(["signal", "stuck"], [[`Read runs of ${shortest} or more equal values as gaps`, shortest]]),
  });
}
