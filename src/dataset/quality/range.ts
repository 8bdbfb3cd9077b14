import { InputError, type Notice } from "../../core/errors";
import type { Bounds } from "../../core/estimation/bounds";
import { rounded } from "../../core/numerals";
import { range, type Tensor } from "../../core/tensor";
import type { SignalSpec } from "../data-schema";

/** Each channel's possible values, as a study states them; null where it does not. */
export function statedBounds(spec: SignalSpec | undefined, channels: number): Bounds[] | null {
  const stated = spec?.range ?? (spec?.circular ? [0, spec.circular] : null);
  if (!stated) return null;
  const key = ["signal", "range"];
  const pairs = (Array.isArray(stated[0]) ? stated : range(0, channels).map(() => stated)) as (number | null)[][];
  if (pairs.length !== channels)
    throw new InputError(
      `there are ${pairs.length} ranges for ${channels} channels. Give one for each, or one for all.`,
      { key },
    );
  return pairs.map(([low, high]): Bounds => {
    if (low !== null && high !== null && low > high)
      throw new InputError(`the range runs from ${low} down to ${high}. Put the lower end first.`, { key });
    return [low ?? -Infinity, high ?? Infinity];
  });
}

/** Says where readings contradict the stated range. An angle may lie in any turn. */
export function rangeNotices({ shape, data }: Tensor, spec: SignalSpec): Notice[] {
  const bounds = spec.range && statedBounds(spec, shape[shape.length - 1]);
  const beyond =
    bounds && data.filter((value, e) => value < bounds[e % bounds.length][0] || value > bounds[e % bounds.length][1]);
  if (!beyond?.length) return [];
  const key = ["signal", "range"];
  const text = `${beyond.length} readings, such as ${rounded(beyond[0], 6)}, lie outside "range", which no estimate leaves. Widen it, or list them under "missing".`;
  return [{ code: "out-of-range", text, place: { key }, remedies: [{ title: 'Remove "range"', edits: [{ key }] }] }];
}
