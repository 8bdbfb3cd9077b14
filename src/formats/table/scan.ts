import { checkLimit } from "../limits";

export const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];
const [HASH, COMMA] = [35, 44];

/** Where the cells of delimited text lie. A cell starts just after the end of the one before it. */
export interface Scan {
  /** The place of the separator or line end after each cell, with a leading -1. */
  ends: Int32Array;
  /** Each row's first cell, and then the number of cells. */
  starts: Int32Array;
  /** For each line break inside a quoted cell, its row. */
  breaks: number[];
  /** The row with a quotation mark that is not closed, where the scan stopped; or -1. */
  unclosed: number;
  commaless: boolean;
}

function doubled(list: Int32Array, file: string): Int32Array {
  checkLimit("entries", list.length, file);
  const longer = new Int32Array(2 * list.length);
  longer.set(list);
  return longer;
}

/** The place after the mark that closes the one at `open`, and any spaces; -1 unless the cell ends there. */
function afterQuoted(bytes: Uint8Array, open: number, separator: number): number {
  let at = open + 1;
  while (at < bytes.length && (bytes[at] !== QUOTE || bytes[at + 1] === QUOTE)) at += bytes[at] === QUOTE ? 2 : 1;
  if (at++ >= bytes.length) return -1;
  while (separator !== SPACE && bytes[at] === SPACE) at++;
  const next = bytes[at] ?? LF;
  return next === separator || next === LF || next === CR || (separator === SPACE && next === TAB) ? at : -1;
}

/** Splits UTF-8 text in one pass, and copies none of it. A space as the separator stands for any run of blanks. */
export function scan(bytes: Uint8Array, separator: number, file: string, mostRows = Infinity): Scan {
  const { length } = bytes;
  const blanks = separator === SPACE;
  const other = blanks ? TAB : separator;
  // Room that is never written takes no memory.
  const room = mostRows < Infinity ? 1024 : (length >> 3) + 16;
  let [ends, starts]: Int32Array[] = [new Int32Array(room), new Int32Array(room >> 1)];
  const breaks: number[] = [];
  let cells = 0;
  let rows = 0;
  let unclosed = -1;
  let commaless = true;
  ends[0] = -1;
  reading: for (let at = 0; at < length && rows < mostRows;) {
    const isComment = bytes[at] === HASH;
    let byte: number;
    do {
      while (at < length && (bytes[at] === SPACE || (blanks && bytes[at] === TAB))) at++;
      const end = at < length && bytes[at] === QUOTE ? afterQuoted(bytes, at, separator) : at;
      if (end < 0 && !isComment) {
        unclosed = rows;
        break reading;
      }
      for (; at < end; at++) {
        if (bytes[at] === COMMA) commaless = false;
        else if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) breaks.push(rows);
      }
      for (byte = LF; at < length; at++) {
        const next = bytes[at];
        if (next > COMMA && next !== separator) continue;
        if (next === separator || next === other || next === LF || next === CR) {
          byte = next;
          break;
        }
        if (next === COMMA) commaless = false;
      }
      if (blanks) {
        while (at < length && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
        if (at >= length || bytes[at] === LF || bytes[at] === CR) byte = bytes[at] ?? LF;
        else at--;
      }
      if (byte === CR && bytes[at + 1] === LF) at++;
      if (++cells === ends.length) ends = doubled(ends, file);
      ends[cells] = at++;
    } while (byte !== LF && byte !== CR);
    if (++rows === starts.length) starts = doubled(starts, file);
    starts[rows] = cells;
  }
  return { ends, starts: starts.subarray(0, rows + 1), breaks, unclosed, commaless };
}
