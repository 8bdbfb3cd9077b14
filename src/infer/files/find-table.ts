import { InputError } from "../../core/errors";
import { parseNumber } from "../../core/numerals";
import { range } from "../../core/tensor";
import { checkLimit } from "../../formats/limits";
import { type Cells, isText, onColumns, onRows, type Ragged, rowOf, type Table } from "../../formats/table/table";
import { bodyStart, hasHeader, headingOf, isLoggerLine, KEY_HEADING, SAMPLE } from "./heading";

const MOST_NOTES = 100;

const isFigure = (cell: string): boolean => /^[-+]?\.?\d/.test(cell);
const isHeading = (row: string[], least: number): boolean => row.filter(Boolean).length >= least && !row.some(isFigure);

/**
 * What the rows above a table say of all of it, by name: as `Latitude: 48.1` in one cell or two, or as a row of names
 * above a row of values.
 */
function notesOf(given: string[][]): Map<string, string> {
  const all = given
    .slice(0, MOST_NOTES)
    .map((row) => row.slice(0, MOST_NOTES).map((cell) => cell.replace(/^[#%]+\s*/, "")));
  const notes = new Map<string, string>();
  all.forEach((cells, at) => {
    const [row, next] = [cells.filter(Boolean), all[at + 1] ?? []];
    const [, name, value] = /^([^:=]{1,60})[:=]\s*(.+)$/.exec(row.join(" ")) ?? [];
    // A line may hold several, as in "Lat 52.1 Lon -4.5".
    const pairs = [...row.join(" ").matchAll(/(\p{L}+)\.?\s?[:=]?\s*(-?\d+\.\d+(?:°? ?[NSEW]\b)?)/gu)];
    if (isHeading(row, 2) && next.filter(isFigure).length > 1)
      cells.forEach((cell, c) => notes.set(cell, next[c] ?? ""));
    else if (pairs.length > 1) for (const [, word, number] of pairs) notes.set(word, number);
    else if (name) notes.set(name.trim(), value);
    else if (row.length === 2) notes.set(row[0], row[1]);
  });
  return notes;
}

/** In fewer rows, one may be the sum of the others by chance. */
const LEAST_ROWS = 6;
/** A total that does not exceed this many rows above it is not looked for, which saves a pass over most tables. */
const GLANCE = 20;
/** A total may be that of more digits than the cells show. */
const TOLERANCE = 1e-3;

/** Whether the last row has a word of its own first, and then the sums of the rows above it: in any language, their totals. */
function endsInTotals({ height, width, cell }: Cells): boolean {
  const last = height - 1;
  const word = cell(last, 0);
  if (height < LEAST_ROWS || !isText(word) || /\d/.test(word) || word === cell(last - 1, 0)) return false;
  const valueAt = (row: number, column: number): number => parseNumber(cell(row, column)) || 0;
  const isSum = (column: number): boolean => {
    const total = valueAt(last, column);
    const near = range(Math.max(0, last - GLANCE), last);
    if (near.some((row) => Math.abs(valueAt(row, column)) >= Math.abs(total))) return false;
    let sum = 0;
    for (let row = 0; row < last; row++) sum += valueAt(row, column);
    return Math.abs(sum - total) <= TOLERANCE * Math.abs(total);
  };
  const filled = range(1, width).filter((column) => valueAt(last, column));
  return filled.filter(isSum).length > filled.length / 2;
}

/** The separator, the width and the first row of readings are found within this many rows. */
export const PROBE = 240;
const [HASH, PERCENT] = [35, 37];

/** The commonest length among rows, and the share that have it. Of many rows the later count, as notes come first. */
export function commonLength(all: number[]): { width: number; share: number } {
  const lengths = all.length < 16 ? all : all.slice(all.length >> 1);
  const votes = new Map<number, number>();
  for (const length of lengths) votes.set(length, (votes.get(length) ?? 0) + 1);
  const [width, count] = [...votes].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { width, share: count / lengths.length };
}

const used = (row: string[]): number => row.findLastIndex(Boolean) + 1;
const isComment = (row: string[]): boolean => /^[#%](\s|$)/.test(row[0]) || (/^[#%]/.test(row[0]) && used(row) === 1);
const textOf = (grid: Ragged, row: number, width = grid.length(row)): string[] => rowOf({ ...grid, width }, row);

function usedOf(grid: Ragged, row: number): number {
  let length = grid.length(row);
  while (length && !grid.lead(row, length - 1)) length--;
  return length;
}

function isTitle(row: string[], width: number): boolean {
  const [first, ...others] = row.filter(Boolean);
  // In two columns, one cell after an empty corner is a header.
  const isAlone = !others.length && (width > 2 || row[0] !== "");
  return width > 1 && (row.length < width - 1 || isAlone) && isText(first) && !/^\d/.test(first);
}

/** The rows that are neither empty nor comments. */
function filledRows(grid: Ragged): Int32Array {
  const rows = new Int32Array(grid.height);
  let count = 0;
  for (let row = 0; row < grid.height; row++) {
    const lead = grid.lead(row, 0);
    const isMarked = (lead === HASH || lead === PERCENT) && !(grid.isQuoted?.(row) && usedOf(grid, row) > 1);
    if (isMarked ? !isComment(textOf(grid, row)) : lead || usedOf(grid, row)) rows[count++] = row;
  }
  return rows.subarray(0, count);
}

/** The names in a comment just above a table without a header, which is how NumPy writes one. */
function commentedHeader(grid: Ragged, first: number, rows: string[][]): { names: string[]; row: number } | null {
  const width = rows[0].length;
  let row = first - 1;
  while (row > 0 && /^[#%]?$/.test(textOf(grid, row).join(""))) row--;
  const above = row < 0 ? null : textOf(grid, row);
  if (!above || !isComment(above) || width < 2 || hasHeader(rows) !== false) return null;
  const bare = above.with(0, above[0].replace(/^[#%]\s*/, ""));
  const names = !bare[0] && used(bare) > width ? bare.slice(1) : bare;
  return used(names) === width && hasHeader([names.slice(0, width), ...rows])
    ? { names: names.slice(0, width), row }
    : null;
}

type Heading = Pick<Table, "header" | "headerLine" | "doubtful" | "units" | "statistics" | "annotations" | "unread">;

function misfit(grid: Ragged, row: number, width: number, file: string): InputError {
  const reason = `this row has ${grid.length(row)} cells, and the others ${width}. Mend it, and quote cells that hold the separator.`;
  return new InputError(reason, { file, line: grid.line(row) });
}

/** What stands above the readings, and the place in `filled` at which they start. */
function headOf(grid: Ragged, filled: Int32Array, start: number, width: number, file: string): [Heading, number] {
  // Notes of other widths may run long, and as many rows again must be readings.
  const notes = filled.subarray(0, PROBE / 2).findLastIndex((row) => grid.length(row) < width) + 1;
  const probe = Array.from(filled.subarray(0, 2 * Math.max(start, notes) + SAMPLE + 1));
  const rows = probe.map((row) => textOf(grid, row, width));
  const fits = probe.map((row) => grid.length(row) >= width && usedOf(grid, row) <= width);
  const body = bodyStart(rows, fits);
  if (body > start + 1) {
    // An empty line parts the heading from notes that happen to be as wide.
    const parted = probe.findLastIndex(
      (row, at) =>
        at &&
        at < body &&
        !usedOf(grid, row - 1) &&
        fits[at] &&
        rows
          .slice(at, body)
          .some((own) => new Set(own).size > 0.7 * width || (/^[XYZ]$/.test(own[width - 1]) && own !== rows[at])),
    );
    const block = range(
      Math.max(
        0,
        parted,
        rows.slice(0, body).findIndex(([cell]) => isLoggerLine(cell)),
      ),
      body,
    ).filter((at) => usedOf(grid, probe[at]) <= width || isLoggerLine(rows[at][0]));
    const { at, unread, ...heading } = block.length
      ? headingOf(block.map((row) => rows[row]))
      : { at: -1, header: [], unread: [] };
    if (used(heading.header) === width)
      return [
        {
          ...heading,
          headerLine: grid.line(probe[block[at]]),
          unread: unread.map((row) => grid.line(probe[block[row]])),
        },
        body,
      ];
    if (!fits[body - 1] && !fits.slice(start, body).includes(true)) return [{ header: null }, body];
  }
  const top = textOf(grid, probe[start]);
  // R leaves out the heading of its row names, which count from 1 unless they were set.
  const areCounted = rows.slice(start + 1).every(([name], at) => name === String(at + 1));
  const isShort =
    top.length === width - 1 &&
    top.every(isText) &&
    (areCounted || !KEY_HEADING.test(top[0])) &&
    filled.length > start + 1;
  if (!isShort && !fits[start]) throw misfit(grid, probe[start], width, file);
  const sample = rows.slice(start).with(0, isShort ? ["", ...top] : rows[start]);
  const commented = commentedHeader(grid, probe[start], sample);
  if (commented) return [{ header: commented.names, headerLine: grid.line(commented.row) }, start];
  const inUse = sample[0].map((_, c) => sample.some((row) => row[c]));
  const headed = hasHeader(sample.map((row) => row.filter((_, c) => inUse[c])));
  if (headed || isShort) return [{ header: sample[0], headerLine: grid.line(probe[start]) }, start + 1];
  // A last title of several cells is rather the header, above rows that split into too many.
  if (start && textOf(grid, probe[start - 1]).filter(Boolean).length > 1)
    throw misfit(grid, probe[start - 1], width, file);
  return [{ header: null, doubtful: headed === null }, start];
}

/** Joined files, and the sites of an RDB file, repeat the heading. The series' numbers in RDB's names differ by site. */
function withoutHeadings(grid: Ragged, body: Int32Array, heading: number[], width: number): Int32Array {
  const keyOf = (row: number): string =>
    textOf(grid, row, width)
      .map((cell) => cell.replace(/^\d+_(?=\d{5})/, ""))
      .join("\0");
  const keys = new Set(heading.map(keyOf));
  const column = range(0, width).findLast(
    (c) =>
      heading.every((row) => grid.lead(row, c) && Number.isNaN(grid.plain(row, c))) &&
      !Number.isNaN(grid.plain(body[0], c)),
  );
  if (column === undefined) return body;
  const leads = new Set(heading.map((row) => grid.lead(row, 0)));
  let count = 0;
  for (const row of body) {
    if (!leads.has(grid.lead(row, 0)) || !Number.isNaN(grid.plain(row, column)) || !keys.has(keyOf(row)))
      body[count++] = row;
  }
  return body.subarray(0, count);
}

/**
 * Of several tables that empty lines part, each under a heading of its own, the rows of the one that holds the readings:
 * the last that is about as long as any. A list of stations or periods is short, and comes first.
 */
function mainTable(grid: Ragged, filled: Int32Array): { from: number; to: number } {
  const starts: { at: number; heading: string }[] = [];
  for (let at = 0; at < filled.length - 1; at++) {
    if (at && (filled[at - 1] === filled[at] - 1 || usedOf(grid, filled[at] - 1))) continue;
    const [row, next] = [textOf(grid, filled[at]), textOf(grid, filled[at + 1])];
    const heading = String(row.slice(0, used(row)));
    if (isHeading(row, 3) && next.filter(isFigure).length > 1 && heading !== starts.at(-1)?.heading)
      starts.push({ at, heading });
  }
  if (starts.length < 2) return { from: 0, to: filled.length };
  const tables = starts.map(({ at }, k) => ({ from: at, to: starts[k + 1]?.at ?? filled.length }));
  const longest = tables.reduce((most, { from, to }) => Math.max(most, to - from), 0);
  return tables.findLast(({ from, to }) => 2 * (to - from) >= longest) as (typeof tables)[number];
}

/**
 * Refuses rows that may have lost or gained a cell in their middle, and gives the lines of the others that end early. Such
 * rows are sound where the cells that they lack are empty in all rows, or where the writer leaves out every empty last cell.
 * A row may also end in a remark, if its own cells are of their columns' kinds.
 */
function checkLengths(grid: Ragged, body: Int32Array, width: number, file: string): number[] {
  const odd = body.filter((row) => grid.length(row) < width || (grid.length(row) > width && usedOf(grid, row) > width));
  if (!odd.length) return [];
  const odds = new Set(odd);
  const whole = body.filter((row) => !odds.has(row));
  const reach = body.reduce((most, row) => Math.max(most, Math.min(width, usedOf(grid, row))), 0);
  const early = odd.filter((row) => grid.length(row) < reach);
  const isTrimmed = early.length >= LEAST_SHORT && whole.every((row) => usedOf(grid, row) === width);
  const model = textOf(grid, whole[0] ?? body[0], width);
  for (const row of odd) {
    const cells = textOf(grid, row);
    if (cells.length < width && cells.length >= reach) continue;
    const isInPlace = model.every((cell, c) => !cell || !cells[c] || isText(cell) === isText(cells[c]));
    const isSound =
      cells.length < width
        ? isTrimmed && cells.length > 1
        : isText(cells[width]) && !isFigure(cells[width]) && !isText(cells[width - 1]);
    if (!isInPlace || !isSound) throw misfit(grid, row, width, file);
  }
  return Array.from(early, grid.line);
}

/** Fewer short rows than this are more likely damaged than written so. */
const LEAST_SHORT = 3;

/** Finds the table among rows of cells: it passes over titles, comments, other tables, and notes and totals at the foot. */
export function findTable(grid: Ragged, file: string): Table {
  const all = filledRows(grid);
  if (!all.length) throw new InputError("it holds no rows. Choose the file of measurements.", { file });
  const { from, to } = mainTable(grid, all);
  const filled = all.subarray(from, to);
  const lengths = Array.from(filled.subarray(0, PROBE), grid.length);
  const common = commonLength(lengths).width;
  // Most rows may be short, below a heading that some rows fill.
  const top = lengths.findIndex((length) => length >= common);
  const isWider = isHeading(textOf(grid, filled[top]), common + 1) && lengths.slice(top + 1).includes(lengths[top]);
  const stated = isWider ? lengths[top] : common;
  const isNote = (row: number): boolean => isTitle(textOf(grid, row), stated);
  const start = Math.max(
    0,
    filled.findIndex((row) => !isNote(row)),
  );
  let width = 0;
  // A logger's first line describes the station, and a spreadsheet pads the other lines to its length.
  for (let at = start + Number(isLoggerLine(grid.cell(filled[start], 0))); at < filled.length && width < stated; at++)
    width = Math.min(stated, Math.max(width, usedOf(grid, filled[at])));
  checkLimit("entries", filled.length * width, file);
  const [heading, first] = headOf(grid, filled, start, width, file);
  // A spreadsheet pads a note to the table's width. Below numbers or stamps it is still no node without readings.
  const mayEnd = (row: number): boolean =>
    grid.length(row) < width || (grid.lead(row, 0) > 0 && /^\d/.test(grid.cell(filled[first], 0)));
  const isFoot = (rows: Int32Array): boolean =>
    (mayEnd(rows[rows.length - 1]) && isNote(rows[rows.length - 1])) || endsInTotals({ ...onRows(grid, rows), width });
  let end = filled.length;
  while (end > first + 1 && isFoot(filled.subarray(first, end))) end--;
  if (first === end) throw new InputError("it has a header but no rows. Add the data.", { file });
  const unread = [...(heading.unread ?? []), ...Array.from(all.subarray(from + end), grid.line)];
  const above = Array.from(filled.subarray(start, first)).filter((row) => grid.length(row) >= width);
  const body = above.length
    ? withoutHeadings(grid, filled.subarray(first, end), above, width)
    : filled.subarray(first, end);
  const short = checkLengths(grid, body, width, file);
  // Without a header, an empty column may be a node with no readings.
  const columns = range(0, width).filter((c) => heading.header?.[c] !== "" || body.some((row) => grid.lead(row, c)));
  const narrowed = (row: string[]): string[] => columns.map((c) => row[c]);
  const { header, units, statistics, annotations } = heading;
  return {
    ...onColumns(onRows(grid, body), columns),
    ...heading,
    ...{
      header: header && narrowed(header),
      units: units && narrowed(units),
      statistics: statistics && narrowed(statistics),
    },
    ...{ annotations: annotations?.map(narrowed), unread, short, origin: "text" },
    notes: () => notesOf(range(0, Math.min(PROBE, body[0])).map((row) => textOf(grid, row))),
  };
}
