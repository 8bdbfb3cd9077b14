// Numbers as they are shown.
import type { Design } from "../design/result";

export function figure(value: number, digits = 3, least = 1): string {
  return value.toLocaleString(
    "en-US",
    value >= 10 ** digits
      ? { maximumFractionDigits: 0 }
      : { minimumSignificantDigits: least, maximumSignificantDigits: digits },
  );
}

export function withUnit(text: string, unit: string | null | undefined): string {
  return unit && unit !== "1" ? `${text} ${unit}` : text;
}

/** The channels' unit, where they share one. */
export function commonUnit({ units }: Design): string | null {
  return new Set(units).size === 1 ? units[0] : null;
}
