const MISSING = new Set(["", "na", "n/a", "nan", "null", "none", "-", "--", "?", "#n/a", "<na>"]);
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** A number, with a decimal point or comma; NaN for "no value"; null for anything else. */
export function parseNumber(cell: string): number | null {
  if (NUMBER.test(cell)) return Number(cell);
  if (MISSING.has(cell.toLowerCase())) return NaN;
  const plain = cell.replace("−", "-").replace(",", ".");
  return NUMBER.test(plain) ? Number(plain) : null;
}

/** Degrees, as a number or as degrees, minutes and seconds with a hemisphere. */
export function parseDegrees(cell: string): number | null {
  const parts = /^(-?)([\d.]+)\s*°\s*(?:([\d.]+)\s*['′]\s*)?(?:([\d.]+)\s*(?:["″]|'')?\s*)?([NSEW]?)$/i.exec(cell);
  if (!parts) return parseNumber(cell);
  const [, minus, degrees, minutes = 0, seconds = 0, side] = parts;
  return (minus || /[SW]/i.test(side) ? -1 : 1) * (+degrees + +minutes / 60 + +seconds / 3600);
}

const ISO =
  /^(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*(?:Z|UTC|([-+]\d\d):?(\d\d)?)?)?)?$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)?(\d\d)?)?$/;

export const YEAR_LAST = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4})\b/;

/** Milliseconds since 1970; null unless every label is a time stamp, and day and month can be told apart. */
export function parseTimes(labels: string[]): Float64Array | null {
  if (!YEAR_LAST.test(labels[0] ?? "")) return parseYearFirst(labels);
  const [dayFirst, monthFirst] = ["$3-$2-$1", "$3-$1-$2"].map((order) =>
    parseYearFirst(labels.map((label) => label.replace(YEAR_LAST, order))),
  );
  return dayFirst && monthFirst && !/^\d+\./.test(labels[0]) ? null : (dayFirst ?? monthFirst);
}

function parseYearFirst(labels: string[]): Float64Array | null {
  const times = new Float64Array(labels.length);
  for (const [i, label] of labels.entries()) {
    const parts = ISO.exec(label) ?? COMPACT.exec(label);
    if (!parts) return null;
    const [year, month, day = 1, hour = 0, minute = 0, second = 0, zone = 0, zoneMinutes = 0] = parts
      .slice(1)
      .map((p) => (p ? +p : undefined));
    if (!year || !month || month > 12 || day < 1 || day > 31 || hour > 24 || minute > 59) return null;
    times[i] = Date.UTC(year, month - 1, day, hour - zone, minute - (zone < 0 ? -1 : 1) * zoneMinutes) + 1000 * second;
  }
  return labels.length ? times : null;
}
