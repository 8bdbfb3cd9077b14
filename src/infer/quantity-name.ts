import type { DataSpec } from "../dataset/data-schema";
import { splitUnit } from "../formats/table/units";

/** What the study calls its one channel. */
export function quantityOf({ signal, factors }: DataSpec): string | undefined {
  const isWide = factors.length > 1 && !signal?.columns;
  const [value] = isWide || signal?.across ? [] : (signal?.values ?? []);
  const name =
    Object.values(signal?.where ?? {})[0]?.[0] ??
    signal?.channels?.[0] ??
    (typeof value === "string" ? value : undefined);
  const [group] = isWide && signal?.values ? (signal.quantities ?? []) : [];
  if (!name && group && !/ more$/.test(group) && signal?.values?.every((own) => String(own).includes(group)))
    return group;
  return name
    ? splitUnit(name).name
    : /\.(nc4?|h5|hdf5|mat|npz)$/i.test(signal?.file ?? "")
      ? (signal?.variable ?? sharedName((signal?.values ?? []).map(String)))
      : undefined;
}

/** The word with which all the headings start, or end. */
export function sharedName(headings: string[]): string | undefined {
  if (headings.length < 2) return headings[0];
  const words = [/^\p{L}+/u, /(?<=[ _.-])\p{L}+$/u].map((end) => new Set(headings.map((own) => end.exec(own)?.[0])));
  return words.flatMap((found) => (found.size === 1 ? [...found] : [])).find(Boolean);
}
