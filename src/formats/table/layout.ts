import { InputError } from "../../core/errors";
import type { Table } from "../data";
import { checkLimit } from "../limits";
import { hasHeader, isText, KEY_HEADING, SAMPLE } from "./header";
import { tableOfRows } from "./table";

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
const isComment = (row: string[]): boolean => /^[#%](\s|$)/.test(row[0]) || (/^[#%]/.test(row[0]) && used(row) === 1);

function isTitle(row: string[], width: number): boolean {
  const [first, ...others] = row.filter(Boolean);
  // In two columns, one cell after an empty corner is a header.
  const isAlone = !others.length && (width > 2 || row[0] !== "");
  return width > 1 && (row.length < width - 1 || isAlone) && isText(first) && !/^\d/.test(first);
}

/** The names in a comment just above a table without a header, which is how NumPy writes one. */
function commentedHeader(above: string[] | undefined, rows: string[][], width: number): string[] | null {
  if (!above || !isComment(above) || width < 2 || hasHeader(rows) !== false) return null;
  const bare = above.with(0, above[0].replace(/^[#%]\s*/, ""));
  const names = !bare[0] && used(bare) > width ? bare.slice(1) : bare;
  return used(names) === width && hasHeader([names.slice(0, width), ...rows]) ? names.slice(0, width) : null;
}

/** Finds the table in a grid of cells, which it takes over: it passes over titles, comments and empty rows. */
export function tableOf(grid: string[][], gridLines: number[], file: string): Table {
  grid.forEach(tidy);
  const filled = [...grid.keys()].filter((at) => used(grid[at]) && !isComment(grid[at]));
  if (!filled.length) throw new InputError("it holds no rows. Choose the file of measurements.", { file });
  const stated = commonWidth(filled.slice(0, SAMPLE).map((at) => grid[at])).width;
  const start = Math.max(
    0,
    filled.findIndex((at) => !isTitle(grid[at], stated)),
  );
  const [rows, lines] = [filled.slice(start).map((at) => grid[at]), filled.slice(start).map((at) => gridLines[at])];
  const width = Math.min(
    stated,
    rows.reduce((most, row) => Math.max(most, used(row)), 0),
  );
  checkLimit("entries", rows.length * width, file);
  const misfit = ({ length }: string[], line: number): InputError =>
    new InputError(
      `this row has ${length} cells, and the others ${width}. Mend it, and quote cells that hold the separator.`,
      { file, line },
    );
  // R leaves out the heading of its row names.
  const [top] = rows;
  if (top.length === width - 1 && top.every(isText) && !KEY_HEADING.test(top[0]) && rows.length > 1) top.unshift("");
  rows.forEach((row, at) => {
    if (row.length < width || used(row) > width) throw misfit(row, lines[at]);
    row.length = width;
  });
  const names = commentedHeader(grid[filled[start] - 1], rows, width);
  if (names) {
    rows.unshift(names);
    lines.unshift(gridLines[filled[start] - 1]);
  }
  const inUse = top.map((_, column) => rows.some((row) => row[column]));
  const narrowed = inUse.includes(false) ? rows.map((row) => row.filter((_, column) => inUse[column])) : rows;
  const headed = hasHeader(narrowed);
  if (headed && rows.length === 1) throw new InputError("it has a header but no rows. Add the data.", { file });
  if (headed) return { ...tableOfRows(narrowed[0], narrowed.slice(1), "text", lines.slice(1)), headerLine: lines[0] };
  // A last title of several cells is rather the header, above rows that split into too many.
  const title = filled[start - 1];
  if (start && grid[title].filter(Boolean).length > 1) throw misfit(grid[title], gridLines[title]);
  // Without a header, an empty column may be a node with no readings.
  return { ...tableOfRows(null, rows, "text", lines), doubtful: headed === null };
}
