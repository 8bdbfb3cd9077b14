import { checkLimit } from "../limits";
import { type Coded, PLAIN, type Ragged, tidy } from "./table";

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

const [MINUS, POINT, ZERO, APOSTROPHE] = [45, 46, 48, 39];
/** With up to 15 digits, the digits and the power of ten are both exact, so their quotient is rounded rightly. */
const POWERS = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** The cells of scanned text. They stay in its bytes, and become text or numbers only when asked for. */
export function scannedCells(bytes: Uint8Array, { ends, starts, breaks }: Scan): Ragged {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const height = starts.length - 1;
  let from = 0;
  let to = 0;
  let quoted = false;
  /** Sets `from` and `to` around a cell's own characters. */
  const find = (row: number, column: number): void => {
    const at = starts[row] + column;
    from = to = 0;
    if (at >= starts[row + 1]) return;
    from = ends[at] + 1;
    to = ends[at + 1];
    while (from < to && bytes[from] <= SPACE) from++;
    while (from < to && bytes[to - 1] <= SPACE) to--;
    quoted = to - from > 1 && bytes[from] === QUOTE && bytes[to - 1] === QUOTE;
    if (quoted) {
      from++;
      to--;
    }
  };
  const text = (): string => {
    if (from === to) return "";
    const raw = buffer.toString("utf8", from, to);
    return tidy(quoted ? raw.replaceAll('""', '"').replace(/\r\n?/g, "\n") : raw);
  };

  function plain(row: number, column: number): number {
    find(row, column);
    const first = bytes[from] === MINUS ? from + 1 : from;
    let digits = 0;
    let point = to;
    let at = first;
    for (; at < to; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
      else if (bytes[at] === POINT && point === to && at > first && at < to - 1) point = at;
      else break;
    }
    if (at === first) return NaN;
    if (at === to && to - first <= 15)
      return (first > from ? -digits : digits) / POWERS[point < to ? to - point - 1 : 0];
    if (at < to && (bytes[at] | 32) !== 101) return NaN;
    const long = buffer.toString("latin1", from, to);
    return (at === to || PLAIN.test(long)) && Number.isFinite(+long) ? +long : NaN;
  }

  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  function isSame(one: number, other: number, length: number): boolean {
    let i = 0;
    for (; i + 4 <= length; i += 4) if (words.getInt32(one + i, true) !== words.getInt32(other + i, true)) return false;
    for (; i < length; i++) if (bytes[one + i] !== bytes[other + i]) return false;
    return true;
  }

  /** Finds equal cells by a hash of their bytes, so that only the distinct ones become text. */
  function coded(column: number): Coded {
    const codes = new Int32Array(height);
    const places = new Map<string, number>();
    /** For each distinct run of bytes: its hash, its start, its length and its code. */
    const known: number[] = [];
    let slots = new Int32Array(256).fill(-1);
    for (let row = 0, entry = 0; row < height; row++) {
      find(row, column);
      const start = from;
      const length = to - from;
      // In a long table, a row's time or station is mostly that of the row before.
      if (row && length === known[entry + 2] && isSame(known[entry + 1], start, length)) {
        codes[row] = codes[row - 1];
        continue;
      }
      let hash = 0;
      for (let i = 0; i < length; i++) hash = Math.imul(hash ^ bytes[start + i], 0x01000193);
      hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
      let slot = hash & (slots.length - 1);

      for (; (entry = slots[slot]) >= 0; slot = (slot + 1) & (slots.length - 1)) {
        if (known[entry] === hash && known[entry + 2] === length && isSame(known[entry + 1], start, length)) break;
      }
      if (entry < 0) {
        const cell = text();
        if (!places.has(cell)) places.set(cell, places.size);
        slots[slot] = entry = known.push(hash, start, length, places.get(cell) as number) - 4;
        if (known.length > 2 * slots.length) slots = slotsFor(known, 4 * slots.length);
      }
      codes[row] = known[entry + 3];
    }
    return { cells: [...places.keys()], codes };
  }

  return {
    isQuoted: (row) => (find(row, 0), quoted),
    ...{ height, width: Infinity, plain, coded },
    length: (row) => starts[row + 1] - starts[row],
    line: (row) => row + 1 + countBelow(breaks, row),
    cell(row, column) {
      find(row, column);
      return text();
    },
    lead(row, column) {
      find(row, column);
      const byte = from < to ? bytes[from] : 0;
      return byte && (byte <= SPACE || byte > 127 || byte === APOSTROPHE) ? text().charCodeAt(0) || 0 : byte;
    },
  };
}

function slotsFor(known: number[], size: number): Int32Array<ArrayBuffer> {
  const slots = new Int32Array(size).fill(-1);
  for (let entry = 0; entry < known.length; entry += 4) {
    let slot = known[entry] & (size - 1);
    while (slots[slot] >= 0) slot = (slot + 1) & (size - 1);
    slots[slot] = entry;
  }
  return slots;
}

function countBelow(ascending: number[], value: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
