// The order of steps that have labels but no time stamps.
import { InputError, type Notify, valueFixes } from "../core/errors";
import { parseNumber } from "../core/numerals";
import { isText } from "../formats/table/header";
import { unmarked } from "../time/clock-changes";
import { calendarPlaces } from "../time/month-names";
import type { AxisSpec } from "./data-schema";
import { listed } from "./labels";
import { TIME_NAME } from "./timeline";

/** The number in each label, where they differ in nothing else, as 1 and 2 or t1 and t2 do. Any other label has NaN. */
export function numbersOf(labels: string[]): number[] {
  const [, before = "", after = ""] = (isText(unmarked(labels[0])) && /^(\D*)[\d.,]+(\D*)$/.exec(labels[0])) || [];
  return labels.map(unmarked).map((label) => {
    const fits = label.startsWith(before) && label.endsWith(after);
    return (fits ? parseNumber(label.slice(before.length, label.length - after.length)) : null) ?? NaN;
  });
}

/** Whether steps of time have numbers that are shuffled or sorted as text, or that run back in time. */
export function areUnordered(labels: string[], name: string): boolean {
  // Along a road or a river, the file's order may be the right one whatever the IDs.
  if (!TIME_NAME.test(name)) return false;
  const numbers = numbersOf(labels);
  const falls = numbers.filter((number, at) => number < numbers[at - 1]).length;
  // Days of the year start again once, and hours of the day come again and again.
  const isShuffled = falls > Math.max(1, labels.length / 10) && new Set(numbers).size > 0.9 * labels.length;
  const isAlphabetic = falls > 0 && labels.every((label, at) => !at || label > labels[at - 1]);
  return !numbers.includes(NaN) && (isShuffled || isAlphabetic);
}

/** The numbers by which to sort steps without stamps, where the study says so. Steps that seem to need it get a notice. */
export function sortingNumbers(labels: string[], spec: AxisSpec, f: number, notify: Notify): number[] | null {
  const key = ["factors", f, "sort"];
  if (spec.sort) {
    const numbers = numbersOf(labels);
    const stray = labels.find((_, at) => Number.isNaN(numbers[at]));
    if (stray === undefined) return numbers;
    throw new InputError(`"${stray}" is not a number, so ${spec.name} cannot be sorted. Remove "sort".`, { key });
  }
  if (spec.sort === undefined && spec.graph?.kind === "path" && areUnordered(labels, spec.name))
    notify({
      code: "unordered-steps",
      text: `The numbers of ${spec.name} do not rise (${listed(labels.slice(0, 4))}, …), and the path follows the file's order. Set "sort" to true or false.`,
      place: { key: key.slice(0, 2) },
      remedies: valueFixes(key, [
        ["Sort them by their numbers", true],
        ["Keep the file's order", false],
      ]),
    });
  return null;
}

/**
 * Says where steps whose labels are not understood have been sorted as text, out of the file's order. `lineOf` gives the
 * line on which each is first named.
 */
export function noteTextOrder(labels: string[], lineOf: (node: number) => number, name: string, notify: Notify): void {
  const falls = labels.filter((_, node) => node && lineOf(node) < lineOf(node - 1)).length;
  if (!falls || falls === labels.length - 1 || !numbersOf(labels).includes(NaN) || calendarPlaces(labels)) return;
  notify({
    code: "text-order",
    text: `The labels of ${name} are not understood as times, so they are sorted as text: ${listed(labels.slice(0, 4))}, … If that is not their order, write them as 2014-01-31 21:05.`,
  });
}
