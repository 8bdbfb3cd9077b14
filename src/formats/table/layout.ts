import { InputError } from "../../core/errors";
import type { Table } from "../data";
import { checkLimit } from "../limits";
import { parseNumber } from "./numbers";
import { timeReadings } from "./times";

/** Guesses about a table rest on this many rows. */
export const SAMPLE = 60;

export function commonWidth(rows: string[][]): { width: number; votes: number } {
  const votes = new Map<number, number>();
  for (const { length } of rows) votes.set(length, (votes.get(length) ?? 0) + 1);
  const [width, count] = [...votes].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { width, votes: count };
}

/** Trims the cells, and takes off the apostrophe that keeps a label from running as a formula. */
function tidy(row: string[]): void {
  if (!/(^|\0)[\s']|\s(\0|$)/.test(row.join("\0"))) return;
  for (let c = 0; c < row.length; c++) {
    const cell = row[c].trim();
    row[c] = cell[0] === "'" ? cell.replace(/^'(?='*[=+\-@])/, "") : cell;
  }
}

const used = (row: string[]): number => row.findLastIndex(Boolean) + 1;
const isText = (cell: string): boolean => parseNumber(cell) === null;
const isComment = (row: string[]): boolean => /^[#%](\s|$)/.test(row[0]) || (/^[#%]/.test(row[0]) && used(row) === 1);

/** Finds the table in a grid of cells, which it takes over: it passes over titles, comments and empty rows. */
export function tableOf(grid: string[][], gridLines: number[], file: string): Omit<Table, "origin"> {
  grid.forEach(tidy);
  let kept = [...grid.keys()].filter((at) => used(grid[at]) && !isComment(grid[at]));
  const stated = commonWidth(kept.slice(0, SAMPLE).map((at) => grid[at])).width;
  const isTitle = (row: string[]): boolean =>
    stated > 1 &&
    (row.length < stated - 1 || row.filter(Boolean).length === 1) &&
    isText(row[0] || "title") &&
    !/^\d/.test(row[0]);
  const start = kept.findIndex((at) => !isTitle(grid[at]) || (stated === 2 && !grid[at][0]));
  kept = kept.slice(Math.max(0, start));
  if (!kept.length) throw new InputError("it holds no rows. Choose the file of measurements.", { file });
  let [rows, lines] = [kept.map((at) => grid[at]), kept.map((at) => gridLines[at])];
  const width = Math.min(
    stated,
    rows.reduce((most, row) => Math.max(most, used(row)), 0),
  );
  checkLimit("entries", rows.length * width, file);
  // R leaves out the heading of its row names, and NumPy writes its header as a comment.
  if (rows[0].length === width - 1 && rows[0].every(isText) && rows.length > 1) rows[0].unshift("");
  const above = grid[kept[0] - 1] ?? [""];
  const names = above.with(0, above[0].replace(/^[#%]\s*/, "")).slice(Number(/^[#%]$/.test(above[0])));
  if (
    isComment(above) &&
    width > 1 &&
    used(names) === width &&
    hasHeader(rows) === false &&
    hasHeader([names, ...rows])
  )
    [rows, lines] = [
      [names, ...rows],
      [gridLines[kept[0] - 1], ...lines],
    ];
  rows.forEach((row, at) => {
    if (row.length < width || used(row) > width) {
      const reason = `this row has ${row.length} cells, and the others ${width}. Mend it, and quote cells that hold the separator.`;
      throw new InputError(reason, { file, line: lines[at] });
    }
    row.length = width;
  });
  const filled = rows[0].map((_, column) => rows.some((row) => row[column]));
  const narrowed = filled.includes(false) ? rows.map((row) => row.filter((_, column) => filled[column])) : rows;
  const headed = hasHeader(narrowed);
  // Without a header, an empty column may be a node with no readings.
  if (!headed) return { header: null, rows, lines, doubtful: headed === null };
  if (rows.length === 1) throw new InputError("it has a header but no rows. Add the data.", { file });
  return { header: narrowed[0], headerLine: lines[0], rows: narrowed.slice(1), lines: lines.slice(1) };
}

/**
 * The first row is a header if it has text, or an empty corner, above numbers, or holds the usual column names. Null
 * where it may be either: distinct whole numbers above fractions, or above numbers of another size.
 */
function hasHeader([first, ...rest]: string[][]): boolean | null {
  const sample = rest.slice(0, SAMPLE);
  const mostly = (c: number, holds: (cell: string) => boolean): boolean =>
    sample.filter((row) => holds(row[c])).length > sample.length / 2;
  const isNumeric = (cell: string): boolean => /^\d/.test(cell) || !isText(cell);
  const isTimes = (cells: string[]): boolean => timeReadings(cells).length > 0;
  if (isTimes([first[0]])) return first.length > 1 && isTimes(first) && !isTimes(sample.map((row) => row[1]));
  if (
    isTimes(sample.map((row) => row[0])) ||
    (first[0] === "" &&
      (mostly(0, isText) || first.some(isText) || sample.every((row, i) => +row[0] === +sample[0][0] + i))) ||
    /^(source|from|src|id|name|time|date|station|sensor|node|user|label)$/i.test(first[0]) ||
    first.some((cell, c) => !isNumeric(cell) && mostly(c, isNumeric)) ||
    first.slice(1).every((cell, c) => first.length > 1 && isText(cell) && sample.some((row) => !isText(row[c + 1])))
  )
    return true;
  const ids = first.slice(Number(first[0] === ""));
  if (ids.length < 3 || !ids.every((cell) => /^\d+$/.test(cell)) || new Set(ids).size < ids.length) return false;
  const counts = ids.every((cell, c) => cell === String(c));
  if ((counts && ids.length > 3) || ids.some((cell) => /^0\d/.test(cell))) return true;
  const unlike = (c: number) => (cell: string) => /[.,]/.test(cell) || Math.abs(cell.length - first[c].length) > 2;
  return first[0] === "" || first.every((_, c) => mostly(c, unlike(c))) ? null : false;
}

/** The table with its first row taken as the header, or as data, whatever was guessed. */
export function withHeader<T extends Table>(table: T, headed: boolean): T {
  const { header, headerLine = 1, rows, lines } = table;
  if (headed === (header !== null)) return table;
  return header
    ? { ...table, header: null, rows: [header, ...rows], lines: [headerLine, ...lines] }
    : { ...table, header: rows[0], headerLine: lines[0], rows: rows.slice(1), lines: lines.slice(1) };
}
