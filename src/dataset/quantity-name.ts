import { splitUnit } from "../formats/table/units";
import type { DataSpec } from "./data-schema";

/** What the study calls its one channel. */
export function quantityOf({ signal, factors }: DataSpec): string | undefined {
  const isWide = factors.length > 1 && !signal?.columns;
  const [value] = isWide || signal?.across ? [] : (signal?.values ?? []);
  const name =
    Object.values(signal?.where ?? {})[0]?.[0] ??
    signal?.channels?.[0] ??
    (typeof value === "string" ? value : undefined);
  return name
    ? splitUnit(name).name
    : /\.(nc4?|h5|hdf5|mat|npz)$/i.test(signal?.file ?? "")
      ? signal?.variable
      : undefined;
}
