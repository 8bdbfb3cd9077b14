import { InputError } from "../core/errors";

export function listed(labels: string[]): string {
  return labels.slice(0, 20).join(", ") + (labels.length > 20 ? ", …" : "");
}

/** Where each label stands among `others`, or -1. Case, Unicode form and leading zeros count only where both spellings occur. */
export function matchLabels(labels: string[], others: string[]): number[] {
  const plain = (label: string): string =>
    label
      .normalize()
      .toLowerCase()
      .replace(/^0+(?=\d)/, "");
  const own = new Set(labels);
  const exact = new Map(others.map((label, at) => [label, at]));
  const loose = new Map(others.flatMap((label, at) => (own.has(label) ? [] : [[plain(label), at]])));
  return labels.map((label) => exact.get(label) ?? loose.get(plain(label)) ?? -1);
}

export function checkDistinct(labels: string[], file: string, lineOf: (at: number) => number): string[] {
  const seen = new Set<string>();
  labels.forEach((label, at) => {
    if (seen.has(label)) {
      const reason = `the label "${label}" appears twice. Remove one, or set "layout": "long" if each row is one reading.`;
      throw new InputError(reason, { file, line: lineOf(at) });
    }
    seen.add(label);
  });
  return labels;
}
