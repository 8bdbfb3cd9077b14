import { parseNumber } from "../../core/numerals";
import { isText, type Table } from "../../formats/table/table";
import { isUnit } from "../../formats/table/units";
import { isStamp, timeReadings } from "../../time/stamps";

/** Guesses about a table rest on this many rows. */
export const SAMPLE = 60;
/** The usual headings of a first column. */
export const KEY_HEADING = /^(source|from|src|id|name|time|date|station|sensor|node|user|label)$/i;

/** Whether a row is words and then whole numbers in even steps, as the years above a table of countries are. */
function isRamp(row: string[]): boolean {
  const numbers = row.slice(row.findLastIndex(isText) + 1).map((cell) => (/^\d+$/.test(cell) ? +cell : NaN));
  const step = numbers[1] - numbers[0];
  return (
    numbers.length > 4 &&
    numbers.length < row.length &&
    step !== 0 &&
    numbers.every((number, c) => number === numbers[0] + c * step)
  );
}

/** Whether a row is readings like those below it, but for a cell such as `#DIV/0!`, `inf` or `about 15.2`. */
function hasSlip(row: string[], below: string[][]): boolean {
  const texts = row.filter(isText);
  const isLike = (cell: string, c: number): boolean => {
    const numbers = below.map((other) => parseNumber(other[c]) ?? NaN).filter(Number.isFinite);
    const [low, high] = [Math.min(...numbers), Math.max(...numbers)];
    return isText(cell) || Math.abs((parseNumber(cell) as number) - (low + high) / 2) <= high - low;
  };
  if (texts.length !== 1 || row.length < 3) return false;
  const hasFraction = row.some((cell) => /\d[.,]\d/.test(cell) && !isText(cell));
  return /^#.*[!?]$|^[-+]?inf(inity)?$/i.test(texts[0]) || (/\d$/.test(texts[0]) && hasFraction && row.every(isLike));
}

/**
 * The first row is a header if it has text, or an empty corner, above numbers, or holds the usual column names. Null
 * where it may be either: distinct whole numbers above fractions, or above numbers of another size.
 */
export function hasHeader([first, ...rest]: string[][]): boolean | null {
  const sample = rest.slice(0, SAMPLE);
  const mostly = (c: number, holds: (cell: string) => boolean): boolean =>
    sample.filter((row) => holds(row[c])).length > sample.length / 2;
  const isNumeric = (cell: string): boolean => /^\d/.test(cell) || !isText(cell);
  const isTimes = (cells: string[]): boolean => timeReadings(cells).length > 0;
  if (isTimes([first[0]]))
    return (
      first.length > 1 &&
      (isTimes(first)
        ? !isTimes(sample.map((row) => row[1]))
        : isTimes([first[1]]) && mostly(0, (cell) => !isTimes([cell])))
    );
  if (hasSlip(first, sample)) return false;
  if (
    isTimes(sample.map((row) => row[0])) ||
    (first[0] === "" &&
      (mostly(0, isText) || first.some(isText) || sample.every((row, i) => +row[0] === +sample[0][0] + i))) ||
    KEY_HEADING.test(first[0]) ||
    first.some((cell, c) => !isNumeric(cell) && mostly(c, isNumeric)) ||
    first.slice(1).every((cell, c) => first.length > 1 && isText(cell) && sample.some((row) => !isText(row[c + 1])))
  )
    return true;
  if (isRamp(first) && !sample.slice(0, 3).some(isRamp)) return true;
  const ids = first.slice(Number(first[0] === ""));
  if (ids.length < 3 || !ids.every((cell) => /^\d+$/.test(cell)) || new Set(ids).size < ids.length) return false;
  const counts = ids.every((cell, c) => cell === String(c));
  const isPadded = (cell: string): boolean => /^0\d/.test(cell);
  if ((counts && ids.length > 3) || (ids.some(isPadded) && !sample.some((row) => row.some(isPadded)))) return true;
  const unlike = (c: number) => (cell: string) => /[.,]/.test(cell) || Math.abs(cell.length - first[c].length) > 2;
  return first[0] === "" || first.every((_, c) => mostly(c, unlike(c))) ? null : false;
}

const MOST_HEADINGS = 100;

/** The row of column widths and types in the USGS's RDB files. */
const isFormats = (row: string[]): boolean => row.every((cell) => /^\d*[sdn]$/i.test(cell));
/** The first cell of a Campbell logger's file. */
export const isLoggerLine = (cell: string): boolean => /^TO[AB]\d$/.test(cell);
const isNumber = (cell: string): boolean => Number.isFinite(parseNumber(cell));

/**
 * The first row of readings, by the kinds of cell that the later rows hold; -1 where they hold only text. `rows` are the
 * first of a file, at the table's width, and `fits` tells which have that width of their own.
 */
export function bodyStart(rows: string[][], fits: boolean[]): number {
  const later = rows.filter((_, at) => fits[at] && at >= rows.length >> 1).slice(-12);
  const columnsOf = (holds: (cell: string) => boolean): number[] =>
    [...(later[0]?.keys() ?? [])]
      .slice(0, 40)
      .filter((c) => later.filter((row) => holds(row[c])).length > later.length / 2);
  const [time] = columnsOf((cell) => !/^\d{9,}$/.test(cell) && isStamp(cell));
  const numeric = columnsOf(isNumber).filter((c) => c !== time);
  if (!numeric.length) return -1;
  const count = (row: string[], holds: (cell: string) => boolean): number =>
    numeric.filter((c) => holds(row[c])).length;
  if (time !== undefined) {
    // A row with a faulty stamp, or with none, is a row of readings all the same, for the loader to report.
    const isFaulty = (row: string[], at: number): boolean =>
      fits[at] && count(row, isNumber) > count(row, isText) && (row[time] ? /^\d/.test(row[time]) : !row.some(isText));
    let start = rows.findIndex((row) => isStamp(row[time]));
    while (start > 1 && isFaulty(rows[start - 1], start - 1)) start--;
    return start;
  }
  // Words that the readings use too, for a gap say, do not make a heading.
  const usual = new Set(rows.slice(rows.length >> 1).flatMap((row) => numeric.map((c) => row[c])));
  const isHeading = (row: string[]): boolean =>
    !isNumber(row[0]) &&
    (count(row, (cell) => isText(cell) && !usual.has(cell)) > numeric.length / 2 ||
      (!count(row, isNumber) && count(row, (cell) => isUnit(unbracketed(cell)) && !usual.has(cell)) > 0));
  // Below the names, one word where one number belongs is rather a fault than a unit.
  const isSlip = (row: string[], at: number): boolean =>
    numeric.length < 2 && at > 0 && fits[at - 1] && isHeading(rows[at - 1]) && !isUnit(unbracketed(row[numeric[0]]));
  const last = rows
    .slice(0, Math.min(MOST_HEADINGS, rows.length >> 1))
    .findLastIndex((row, at) => isHeading(row) && !isSlip(row, at));
  // Below rows of readings, a row of words is a fault in them.
  const isFull = (row: string[], at: number): boolean =>
    fits[at] && row[0] !== "" && count(row, isNumber) === numeric.length;
  return rows.slice(0, Math.max(0, last)).some(isFull) ? -1 : last + 1;
}

const unbracketed = (cell: string): string => cell.replace(/^[([](.*)[)\]]$/, "$1").replace(/\s+/g, " ");
const distinct = (row: string[]): number => new Set(row.filter(Boolean)).size;
const namesAll = (row: string[]): boolean => distinct(row) >= row.length - Number(!row[0]);

/** Names from a row of groups above a row of their parts, such as markers above X, Y, Z. */
function joined(upper: string[], lower: string[]): string[] {
  const parts = lower.map((part) => part.replace(/^([XYZ])\d+$/i, "$1"));
  const counts = new Map<string, number>();
  for (const part of parts) counts.set(part, (counts.get(part) ?? 0) + 1);
  // Before the groups, the upper row may say what it holds.
  const recurs = (part: string): boolean => part !== "" && (counts.get(part) ?? 0) > 1;
  const [first, last] = [parts.findIndex(recurs), parts.findLastIndex(recurs)];
  // A group's name stands above its first part, or in a mirrored table above its last.
  if (first >= 0 && !upper.slice(0, first + 1).some(Boolean) && upper[last])
    return joined(upper.toReversed(), lower.toReversed()).reverse();
  let group = "";
  return parts.map((part, c) => {
    if (c < first) return part || upper[c];
    group = upper[c] || (part && group);
    return `${group} ${part}`.trim();
  });
}

/** What several rows above the readings say of each column. */
export function headingOf(
  given: string[][],
): Pick<Table, "units" | "statistics" | "annotations"> & { header: string[]; at: number; unread: number[] } {
  const isLogger = isLoggerLine(given[0][0]);
  const rows = given.map((row) => row.with(0, row[0].replace(/^#\s*(?=\S)/, "")));
  const usable = [...rows.keys()].filter((at) => !isFormats(rows[at]) && !(isLogger && at === 0));
  const words = (at: number): number => rows[at].filter(isText).length;
  let at = usable.toSorted((a, b) => distinct(rows[b]) - distinct(rows[a]) || words(b) - words(a))[0] ?? 0;
  let header = rows[at];
  const used = [at];
  if (!namesAll(header) && !isLogger) {
    const pairs = usable.flatMap((lower) =>
      usable.flatMap((upper) => (upper < lower && distinct(rows[upper]) > 1 ? [[upper, lower]] : [])),
    );
    const isUnits = (row: number): boolean => rows[row].filter(isUnit).length > distinct(rows[row]);
    const isNumbers = (row: number): boolean => rows[row].filter(isNumber).length > words(row);
    const cost = ([upper, lower]: number[]): number =>
      1000 * (Number(isUnits(lower)) + Number(isNumbers(upper))) + lower - upper;
    // A row between the two names the parts that the lower leaves blank.
    const namesOf = ([upper, lower]: number[]): string[] =>
      joined(
        rows[upper],
        rows[lower].map((part, c) => part || (lower > upper + 1 ? rows[lower - 1][c] : "")),
      );
    const pair = pairs
      .sort((a, b) => cost(a) - cost(b))
      .slice(0, MOST_HEADINGS)
      .find((own) => namesAll(namesOf(own)));
    if (pair) [at, header] = [pair[0], namesOf(pair)];
    used.splice(0, pair ? 1 : 0, ...(pair ?? []));
  }
  const others = usable.filter((row) => !used.includes(row));
  const below = others.filter((row) => row > at);
  const unitRow = isLogger
    ? below[0]
    : [...below, ...others.filter((row) => row < at && distinct(rows[row]) < header.length)].find((row) => {
        const cells = rows[row].slice(1).filter(Boolean);
        return (
          cells.filter((cell) => isUnit(unbracketed(cell))).length > cells.length / (row > at ? 5 : 3) &&
          (row > at || cells.length > header.length / 2)
        );
      });
  // A TRC file states one unit for all, under the word "Units".
  const stated = rows.flatMap((row, r) =>
    rows[0][0] === "PathFileType" && row.includes("Units") ? rows[r + 1][row.indexOf("Units")] : [],
  )[0];
  return {
    ...{
      header,
      at,
      unread: isLogger
        ? []
        : below.filter(
            (row) =>
              row !== unitRow &&
              row > Math.max(...used) &&
              words(row) > 1 - Number(!rows[row][0]) &&
              rows[row].slice(1).some(Boolean),
          ),
    },
    units:
      unitRow === undefined
        ? stated
          ? header.map((name) => (/ [XYZ]$/.test(name) ? stated : ""))
          : undefined
        : rows[unitRow].map(unbracketed),
    statistics: isLogger ? rows[below[1]] : undefined,
    annotations: isLogger
      ? []
      : others.filter((row) => row !== unitRow && words(row) && distinct(rows[row]) > 2).map((row) => rows[row]),
  };
}
