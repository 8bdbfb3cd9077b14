const MISSING = new Set(["", "na", "n/a", "nan", "null", "none", "-", "--", "---", "?", "#n/a", "<na>"]);
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** Digits in threes, and perhaps decimals. Four groups with points and no decimals are an IP address. */
export const GROUPED = /^(?!\d+(?:\.\d+){3}$)[-+]?[1-9]\d{0,2}([\s,.'’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?$/;
const TWO_WAY = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;

/** A number; NaN for "no value"; null for anything else. A lone point or comma is taken for a decimal mark. */
export function parseNumber(cell: string): number | null {
  if (NUMBER.test(cell)) return Number(cell);
  if (MISSING.has(cell.toLowerCase())) return NaN;
  // Fortran writes a D for the exponent of a double.
  const signed = cell.replace("−", "-").replace(/(?<=\.\d+)D(?=[-+]\d+$)/, "e");
  const separator = !TWO_WAY.test(cell) && GROUPED.exec(signed)?.[1];
  const plain = (separator ? signed.replaceAll(separator, "") : signed).replace(",", ".");
  return NUMBER.test(plain) ? Number(plain) : null;
}

/** A whole number as an ID or a date, however it was formatted: 3804 for 3.804e+03, 3804.0 or 3,804. Other text stays. */
export function wholeLabel(label: string): string {
  if (!/^\d+(?:[\s,.'’]\d|e\+)/i.test(label)) return label;
  const number = parseNumber(twoWayMark(label) === "," ? label.replace(",", "") : label);
  return Number.isSafeInteger(number) ? String(number) : label;
}

/** The mark of a cell such as 1,234 or 1.234, which may be a decimal mark or a thousands separator. */
export function twoWayMark(cell: string): "." | "," | null {
  const mark = cell[cell.length - 4];
  return (mark === "." || mark === ",") && TWO_WAY.test(cell) ? mark : null;
}

/** The footnote mark after a cell's number or gap, such as the star of `12.5*`; empty where there is none. */
export function markOf(cell: string): string {
  const [, bare, mark] = /^(.+?) ?([*#$†‡§^]+|(?<=\d)[EeP])$/.exec(cell) ?? [];
  return mark && parseNumber(bare) !== null ? mark : "";
}

export const rounded = (value: number, digits = 3): number => +value.toPrecision(digits);
