import { parseNumber } from "../../core/numerals";
import type { Table } from "../../formats/table/table";
import { groupsOf } from "../naming";
import { type Column, sampleRows } from "./profile";

/** Columns that together name something, and the one of `size` things that each row names. */
export interface Key {
  columns: Column[];
  codes: Int32Array;
  size: number;
}

/** Up to this many pairs are counted with a bit for each. */
const MOST_BITS = 2 ** 28;

/** The share of a network's extent by which a node may move, and still have one position. */
const WAVER = 0.05;

export function keyOf(table: Table, columns: Column[]): Key {
  if (columns.length === 1) {
    const { cells, codes } = table.coded(columns[0].at);
    return { columns, codes, size: cells.length };
  }
  const { codes, firsts } = groupsOf(columns.map(({ at }) => table.coded(at).codes));
  return { columns, codes, size: firsts.length };
}

export function joinedKey(a: Key, b: Key): Key {
  const { codes, firsts } = groupsOf([a.codes, b.codes]);
  return { columns: [...a.columns, ...b.columns], codes, size: firsts.length };
}

/** The number of distinct pairs that two keys make. */
export function pairCount(a: Key, b: Key): number {
  if (a.size * b.size > MOST_BITS) return joinedKey(a, b).size;
  const seen = new Uint8Array(Math.ceil((a.size * b.size) / 8));
  let count = 0;
  for (let row = 0; row < a.codes.length; row++) {
    const pair = a.codes[row] * b.size + b.codes[row];
    if (seen[pair >> 3] & (1 << (pair & 7))) continue;
    seen[pair >> 3] |= 1 << (pair & 7);
    count++;
  }
  return count;
}

/** Whether a column's cell is the same in nearly all rows that name the same thing. Among numbers, words do not count. */
export function isConstantWithin(table: Table, { codes }: Key, { at, kind }: Column): boolean {
  const known = new Map<number, string>();
  let [same, other] = [0, 0];
  for (const row of sampleRows(table.height, 3000)) {
    const [cell, first] = [table.cell(row, at), known.get(codes[row])];
    if (!cell || (kind === "number" && cell !== first && !Number.isFinite(parseNumber(cell)))) continue;
    if (first === undefined) known.set(codes[row], cell);
    else if (first === cell) same++;
    else if (++other > 30) return false;
  }
  // Rain is 0 nearly always, and so nearly always what it first was.
  return same > 0 && (other === 0 || (other <= 0.01 * same && new Set(known.values()).size > known.size / 2));
}

/** Whether a coordinate stays with what the key names: it is constant, or wavers as a buoy or a resurveyed site does. */
export function staysWithin(table: Table, key: Key, column: Column): boolean {
  if (isConstantWithin(table, key, column)) return true;
  const spans = new Map<number, [number, number]>();
  for (const row of sampleRows(table.height, 3000)) {
    const value = parseNumber(table.cell(row, column.at)) ?? NaN;
    const [low, high] = spans.get(key.codes[row]) ?? [value, value];
    if (Number.isFinite(value)) spans.set(key.codes[row], [Math.min(low, value), Math.max(high, value)]);
  }
  const all = [...spans.values()];
  const extent = Math.max(...all.flat()) - Math.min(...all.flat());
  return key.size < table.height / 2 && all.length > 1 && all.every(([low, high]) => high - low < WAVER * extent);
}

/** The share of rows that name what the row before them does. */
export function runShare({ codes }: Key): number {
  let same = 0;
  for (let row = 1; row < codes.length; row++) if (codes[row] === codes[row - 1]) same++;
  return same / codes.length;
}
