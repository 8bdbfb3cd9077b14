// Numbers as they are shown.
import { haveOneUnit } from "../../dataset/dataset";
import type { Design } from "../design/result";
import { leadChannel } from "../design/verdict";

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
  return haveOneUnit(units) ? (units[0] ?? null) : null;
}

/** The unit of a design's single figure of error. Where units differ it names the channel: "°C of air". */
export function errorUnit(design: Design): string | null {
  const lead = leadChannel(design);
  if (lead === undefined) return commonUnit(design);
  return `${design.units[lead] ?? "units"} of ${design.result.evaluation?.channels[lead].name}`;
}
