import { derive } from "../../core/cache";
import { type Notice, valueFixes } from "../../core/errors";
import type { Tensor } from "../../core/tensor";
import type { SignalSpec } from "../../dataset/data-schema";

/** A file may use this many codes at either end of its values. */
const MOST = 4;
/** A value that no convention names must recur this often, and lie this many ranges of the rest beyond them. */
const [RECURRENCES, FAR] = [3, 4];
/** A value piles up if it is this many times as frequent as the next. */
const PILE = 2;
/** Nines, the ends of integer types, and the fill values of floats. */
const isUsual = (value: number): boolean =>
  /^-?(9{2,}(\.9+)?|9{3,}[0-8]|[678]{4,})$|^-9\.9+$|^-?3276[78]$|^6553[45]$|^-?214748364[78]$/.test(
    String(+value.toPrecision(10)),
  ) ||
  /^-?9{2,}\.9+$/.test(String(+value.toPrecision(6))) ||
  Math.abs(value) >= 1e15;

type Counted = { value: number; count: number };

/** The first entry from `from` on whose value, times `sign`, is at least `least`. The scan is kept apart so that it compiles tightly. */
function nextAtLeast(data: Float64Array, from: number, stride: number, sign: number, least: number): number {
  let e = from;
  while (e < data.length && !(sign * data[e] >= least)) e += stride;
  return e;
}

/** The largest distinct values of a channel, times `sign`, from the largest down. */
function extremes({ shape, data }: Tensor, channel: number, sign: number): Counted[] {
  const stride = shape[shape.length - 1];
  const top: Counted[] = [];
  let least = -Infinity;
  for (let e = channel; e < data.length; e += stride) {
    e = nextAtLeast(data, e, stride, sign, least);
    if (e >= data.length) break;
    const value = sign * data[e];
    let at = 0;
    while (at < top.length && top[at].value > value) at++;
    if (top[at]?.value === value) top[at].count++;
    else top.splice(at, 0, { value, count: 1 });
    if (top.length > MOST + 1) top.pop();
    if (top.length > MOST) least = top[MOST].value;
  }
  return top;
}

/** How many of the values at one end are codes, where the rest reach to `opposite`. */
function codesAt(end: Counted[], sign: number, opposite: number, isRich: boolean): number {
  for (let n = Math.min(MOST, end.length - 1); n > 0; n--) {
    const [gap, range] = [end[n - 1].value - end[n].value, end[n].value - opposite];
    const isCode = ({ value, count }: Counted): boolean =>
      isUsual(sign * value)
        ? gap > range / 2 || (sign < 0 && value > 0 && end[n].value < value / 10 && gap > 5)
        : isRich && value !== 0 && count >= RECURRENCES && gap > FAR * range;
    if (range > 0 && end.slice(0, n).every(isCode)) return n;
  }
  return 0;
}

/**
 * Whether the least value is a lone negative number below values that stop at zero, as -1 is among counts. Were it a
 * reading, it would be rarer than the values above it, and those rarer than the next.
 */
function isBelowFloor([least, next, third]: Counted[], highest: number): boolean {
  if (!third || !Number.isInteger(least.value) || least.value <= 0 || next.value > 0 || least.count < RECURRENCES)
    return false;
  const isPiled = next.value === 0 && next.count > PILE * third.count;
  return highest > FAR * least.value && (least.count > PILE * next.count + RECURRENCES || isPiled);
}

/** Values that stand for "no value": lone ones far outside the rest of their channel, and inside no other's. */
export function sentinelsOf(values: Tensor): (Counted & { isUsual: boolean })[] {
  const channels = Array.from({ length: values.shape[values.shape.length - 1] }, (_, channel) => {
    const [high, low] = [1, -1].map((sign) => extremes(values, channel, sign));
    // With few distinct values, as of a switch or a rating, any of them lies far from the others.
    const isRich = high.length > MOST && high[MOST].value > -low[MOST].value;
    const inner = (end: Counted[], sign: number): number =>
      -(end.find(({ value }) => !isUsual(sign * value)) ?? end[0])?.value;
    const above = codesAt(high, 1, inner(low, -1), isRich);
    const far = codesAt(low, -1, inner(high, 1), isRich);
    const below = far + Number(isRich && isBelowFloor(low.slice(far), high[above].value));
    const codes = [
      ...high.slice(0, above),
      ...low.slice(0, below).map(({ value, count }) => ({ value: -value, count })),
    ];
    return { codes, least: -low[below]?.value, most: high[above]?.value };
  });
  const counts = new Map<number, number>();
  for (const { value, count } of channels.flatMap(({ codes }) => codes)) {
    if (!channels.some(({ least, most }) => value >= least && value <= most && least < most))
      counts.set(value, (counts.get(value) ?? 0) + count);
  }
  return [...counts].map(([value, count]) => ({ value, count, isUsual: isUsual(value) }));
}

/** Without a `spec`, the values were given in memory. */
export function sentinelNotices(values: Tensor, spec: SignalSpec | undefined): Notice[] {
  const found = derive(values.data, "sentinels", () => sentinelsOf(values));
  if (!found.length) return [];
  const codes = found.map(({ value }) => value);
  const count = found.reduce((sum, { count }) => sum + count, 0);
  const fact = `${count === 1 ? "1 value is" : `${count} values are`} ${codes.join(" or ")}, far outside the rest.`;
  if (!spec) return [{ code: "sentinel", text: `${fact} If that means "no value", give NaN instead.` }];
  const remedy: [string, unknown] = [`Read ${codes.join(" and ")} as no value`, [...(spec.missing ?? []), ...codes]];
  return [
    {
      code: "sentinel",
      text: `${fact} If that means "no value", list it under "missing".`,
      place: { key: ["signal"] },
      remedies: valueFixes(["signal", "missing"], [remedy]),
    },
  ];
}
