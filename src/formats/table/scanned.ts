import { QUOTE, type Scan, SPACE } from "./scan";
import { type Coded, PLAIN, type Ragged, tidy } from "./table";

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
