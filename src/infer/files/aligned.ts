// Text in columns of fixed width. Where rows have different numbers of words, only their places say which column is which.
import { range } from "../../core/tensor";
import { raggedOf, type Table } from "../../formats/table/table";
import { findTable } from "./find-table";

interface Span {
  start: number;
  end: number;
}

/** A larger file is taken for a program's, whose rows are all alike. */
export const MOST_ALIGNED = 1 << 24;

function wordsIn(line: string): (Span & { text: string })[] {
  return Array.from(line.matchAll(/\S+/g), ({ 0: text, index }) => ({ text, start: index, end: index + text.length }));
}

const isReadings = (line: string): boolean =>
  /^\s*-?\d/.test(line) &&
  line
    .trim()
    .split(/\s+/)
    .filter((word) => /^-?\d/.test(word)).length > 1;

/** The columns that the numbers of the rows stand in. */
function spansOf(lines: string[]): Span[] {
  const taken: boolean[] = [];
  for (const line of lines) {
    // A remark ends the row's numbers.
    const numbers = line.replace(/\p{L}{2}.*/u, "");
    for (const { 0: text, index } of numbers.matchAll(/-?\d[\d.:/-]*/g))
      for (const at of range(index, index + text.length)) taken[at] = true;
  }
  return wordsIn(Array.from(taken, (is) => (is ? "x" : " ")).join(""));
}

/** The table of right-aligned numbers in a text, without the remarks after its rows; null where the text has no such columns. */
export function alignedTable(text: string, file: string): Table | null {
  const lines = text.split(/\r\n?|\n/);
  const spans = spansOf(lines.filter(isReadings));
  const columnOf = ({ start, end }: Span): number => spans.findIndex((span) => start < span.end && end > span.start);
  const cellsOf = (line: string): string[] | null => {
    const cells = spans.map(() => "");
    const own = isReadings(line)
      ? line.replace(/\p{L}{2}.*/u, (remark, at: number) => (at < spans[spans.length - 1].start ? remark : ""))
      : line;
    for (const word of wordsIn(own)) {
      const column = columnOf(word);
      if (isReadings(line) && (word.start >= spans[spans.length - 1].end || /^[*#$]+$/.test(word.text))) continue;
      if (column < 0 || cells[column] || word.end > spans[column + 1]?.start) return null;
      cells[column] = word.text;
    }
    return cells;
  };
  const rows = spans.length > 1 ? lines.map(cellsOf) : [];
  if (!rows.length || lines.some((line, at) => isReadings(line) && !rows[at])) return null;
  const cells = rows.map((own, at) => own ?? [lines[at].trim()]);
  return findTable(raggedOf(cells, range(1, lines.length + 1)), file);
}
