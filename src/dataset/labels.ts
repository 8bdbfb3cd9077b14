import { InputError, type Notify, type Place } from "../core/errors";
import { parseNumber, wholeLabel } from "../core/numerals";
import { range } from "../core/tensor";
import { calendarPlaces } from "../time/month-names";

/** The headings of a plan's values: one for each channel, and none the same as a factor's name. */
export function valueColumns(factorNames: string[], channels: string[] | null): string[] {
  const taken = factorNames.map((name) => name.toLowerCase());
  const names = channels && channels.length > 1 ? channels : ["value"];
  return names.map((name) => (taken.includes(name.toLowerCase()) ? `${name} (reading)` : name));
}

/** As many as the rows of statistics below a table. */
const MOST_STRAYS = 6;
const NO_NODE = /^(#.*[!?]|#N\/A|nan|null|(grand )?total|sum|mean|average)$/i;

export function listed(labels: string[]): string {
  return labels.slice(0, 20).join(", ") + (labels.length > 20 ? ", …" : "");
}

/** A label without what differs between spellings of it. */
export function looseLabel(label: string): string {
  // R puts an X before a heading that is a number, and a point for each space or hyphen. X1, X2 are its own names.
  return wholeLabel(label.replace(/^X(?=\d{5}|0\d)/, ""))
    .normalize("NFKC")
    .toLowerCase()
    .replace(/(?<=\p{L})[ -](?=[\p{L}\d])/gu, ".")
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

/** Says where labels seem to name no node: a spreadsheet's error, a summary, or a few words among numbers. */
export function noteStrays(labels: string[], name: string, notify: Notify): void {
  const isWord = (label: string): boolean => !Number.isFinite(parseNumber(label));
  const words = labels.slice(0, 3).every(isWord) ? [] : labels.filter(isWord);
  const areFew = words.length > 0 && words.length <= Math.min(MOST_STRAYS, labels.length / 5);
  const strays = areFew ? words : labels.filter((label) => NO_NODE.test(label));
  if (strays.length)
    notify({
      code: "stray-labels",
      text: `These ${name} are unlike the others: ${listed(strays.map((label) => `"${label}"`))}. If they are slips, gaps or summaries, mend or remove them.`,
    });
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

export function noteSpellings(labels: string[], notify: Notify): void {
  const first = new Map(labels.map((label) => [looseLabel(label), label]));
  const pairs = labels.flatMap((label) =>
    first.get(looseLabel(label)) === label ? [] : `"${label}" and "${first.get(looseLabel(label))}"`,
  );
  if (pairs.length)
    notify({
      code: "similar-labels",
      text: `These labels are taken for different nodes: ${listed(pairs.slice(0, 5))}. If they are one, spell them alike.`,
    });
}
