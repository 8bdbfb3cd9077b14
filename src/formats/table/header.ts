import { parseNumber } from "../../core/numerals";
import { range } from "../../core/tensor";
import { timeReadings } from "../../time/stamps";
import { cellsFrom, onRows, rowOf, type Table } from "./table";

/** Guesses about a table rest on this many rows. */
export const SAMPLE = 60;
/** The usual headings of a first column. */
export const KEY_HEADING = /^(source|from|src|id|name|time|date|station|sensor|node|user|label)$/i;

export const isText = (cell: string): boolean => parseNumber(cell) === null;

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

/** The table with its first row taken as the header, or as data, whatever was guessed. */
export function withHeader<T extends Table>(table: T, headed: boolean): T {
  const { header, headerLine = 1, height, width, cell, line } = table;
  if (headed === (header !== null)) return table;
  if (!header) return { ...onRows(table, range(1, height)), header: rowOf(table, 0), headerLine: line(0) };
  const cells = cellsFrom(
    height + 1,
    width,
    (row, column) => (row ? cell(row - 1, column) : header[column]),
    (row) => (row ? line(row - 1) : headerLine),
  );
  return { ...table, ...cells, header: null };
}
