import { InputError, type Place } from "../core/errors";
import { range } from "../core/tensor";
import { calendarPlaces } from "../formats/table/calendar";

export function listed(labels: string[]): string {
  return labels.slice(0, 20).join(", ") + (labels.length > 20 ? ", …" : "");
}

/** A label without what differs between spellings of it. */
export function looseLabel(label: string): string {
  return wholeLabel(label)
    .normalize("NFKC")
    .toLowerCase()
    .replace(/^0+(?=\d)|(?<=\p{L})\.$/gu, "");
}

/** Where each label stands among `others`, or -1. Case, Unicode form and leading zeros count only where both spellings occur. */
export function matchLabels(labels: string[], others: string[]): number[] {
  const own = new Set(labels);
  const exact = new Map(others.map((label, at) => [label, at]));
  if (labels.every((label) => exact.has(label))) return labels.map((label) => exact.get(label) as number);
  const loose = new Map(others.flatMap((label, at) => (own.has(label) ? [] : [[looseLabel(label), at]])));
  return labels.map((label) => exact.get(label) ?? loose.get(looseLabel(label)) ?? -1);
}

/** A whole number as an ID, however a program wrote it: 3804 for 3.8040000e+03 or 3804.0. */
export function wholeLabel(label: string): string {
  return /^\d+\.(0+|\d+e\+?\d+)$/i.test(label) && Number.isSafeInteger(+label) ? String(+label) : label;
}

export function checkDistinct(labels: string[], placeOf: (at: number) => Place): string[] {
  const seen = new Set<string>();
  labels.forEach((label, at) => {
    if (seen.has(label)) throw new InputError(`the label "${label}" appears twice. Remove or rename one.`, placeOf(at));
    seen.add(label);
  });
  return labels;
}

/** The places of the labels in ascending order: months and weekdays by the calendar, and numbers in text by their size. */
export function labelOrder(labels: string[]): number[] {
  const numbers = calendarPlaces(labels) ?? labels.map(Number);
  const padded = labels.map((label) => label.replace(/\d+/g, (digits) => digits.padStart(20, "0")) + label);
  return range(0, labels.length).sort((a, b) => numbers[a] - numbers[b] || (padded[a] < padded[b] ? -1 : 1));
}
