import Papa from "papaparse";
import { InputError } from "../../core/errors";
import type { Table } from "../data";
import { decodeText } from "../text";
import { parseNumber, parseTimes } from "./cells";

const SAMPLE = 60;

function commonWidth(rows: string[][]): { width: number; votes: number } {
  const votes = new Map<number, number>();
  for (const { length } of rows) votes.set(length, (votes.get(length) ?? 0) + 1);
  const [width, count] = [...votes].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { width, votes: count };
}

/** The first separator that splits most lines alike. The comma comes late, since it may be a decimal one. */
function separatorOf(text: string): string {
  const options = { preview: SAMPLE, comments: "#", skipEmptyLines: true };
  const found = ["\t", ";", ",", "|"].find((delimiter) => {
    const { data } = Papa.parse<string[]>(text.slice(0, 1 << 20), { ...options, delimiter });
    const { width, votes } = commonWidth(data);
    return width > 1 && votes >= data.length / 2;
  });
  return found ?? " ";
}

/** Reads delimited text, passing over titles, comments and empty rows. */
export async function readTable(bytes: Uint8Array, file: string): Promise<Table> {
  let text = decodeText(bytes, file)
    .replace(/\r\n?/g, "\n")
    .replace(/^sep=.\n/, "\n");
  const delimiter = separatorOf(text);
  if (delimiter === " ") text = text.replace(/^ +| +$/gm, "").replace(/ +/g, " ");
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  let rows: string[][] = [];
  let lines: number[] = [];
  let line = 1;
  data.forEach((cells, at) => {
    if (errors[0]?.row === at)
      throw new InputError("a quotation mark is not closed. Close or remove it.", { file, line });
    const row = cells.map((cell) => cell.trim().replace(/^'(?='*[=+\-@])/, ""));
    const isComment = /^#(\s|$)/.test(cells[0]) || (cells[0].startsWith("#") && cells.length === 1);
    if (row.some(Boolean) && !isComment) {
      rows.push(row);
      lines.push(line);
    }
    line += cells.reduce((count, cell) => count + (cell.includes("\n") ? cell.split("\n").length - 1 : 0), 1);
  });
  const used = (row: string[]): number => row.findLastIndex(Boolean) + 1;
  const stated = commonWidth(rows.slice(0, SAMPLE)).width;
  const isTitle = (row: string[]): boolean => stated > 1 && used(row) === 1 && parseNumber(row[0]) === null;
  const start = Math.max(
    0,
    rows.findIndex((row) => !isTitle(row)),
  );
  [rows, lines] = [rows.slice(start), lines.slice(start)];
  if (!rows.length) throw new InputError("it holds no rows. Choose the file of measurements.", { file });
  const width = Math.min(
    stated,
    rows.reduce((most, row) => Math.max(most, used(row)), 0),
  );
  rows.forEach((row, at) => {
    if (row.length < width || used(row) > width) {
      const reason = `this row has ${row.length} cells, and the others ${width}. Mend it, and quote cells that hold the separator.`;
      throw new InputError(reason, { file, line: lines[at] });
    }
    row.length = width;
  });
  const blank = rows[0].flatMap((_, column) => (rows.some((row) => row[column]) ? [] : column));
  if (blank.length && hasHeader(rows)) rows = rows.map((row) => row.filter((_, column) => !blank.includes(column)));
  if (!hasHeader(rows)) return { header: null, rows, lines };
  if (rows.length === 1) throw new InputError("it has a header but no rows. Add the data.", { file });
  return { header: rows[0], rows: rows.slice(1), lines: lines.slice(1) };
}

/** The first row is a header if it has text, or an empty corner, above numbers, or holds the usual column names. */
function hasHeader([first, ...rest]: string[][]): boolean {
  const sample = rest.slice(0, SAMPLE);
  const isText = (cell: string): boolean => parseNumber(cell) === null;
  const digits = (cell: string): boolean => /^\d/.test(cell);
  const numericBelow = (c: number): boolean =>
    sample.filter((row) => digits(row[c]) || !isText(row[c])).length > sample.length / 2;
  const counting = first.length > 3 && first.every((cell, c) => cell === String(c));
  return (
    counting ||
    (!parseTimes([first[0]]) && parseTimes(sample.map((row) => row[0])) !== null) ||
    first[0] === "" ||
    /^(source|from|src|id|name|time|date|station|sensor|node|user|label)$/i.test(first[0]) ||
    first.some((cell, c) => isText(cell) && !digits(cell) && numericBelow(c)) ||
    first.slice(1).every((cell, c) => first.length > 1 && isText(cell) && sample.some((row) => !isText(row[c + 1])))
  );
}
