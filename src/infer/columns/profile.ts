import { derive } from "../../core/cache";
import { markOf, parseNumber } from "../../core/numerals";
import { range } from "../../core/tensor";
import type { ColumnRef } from "../../dataset/data-schema";
import { groupsOf, headingOf, refOf, type Sheet, ungrouped, unitOf } from "../../dataset/sheet";
import type { Table } from "../../formats/table/table";
import { isUnit, splitUnit } from "../../formats/table/units";
import { isStamp } from "../../time/stamps";
import { markRole } from "../files/decimal-mark";
import { FILE_COLUMN, FOLDER_COLUMN } from "../files/folder";
import type { Series } from "../likeness";
import { isCalled, plainName, says, wordsOf } from "../words";

/** What a sample of its cells shows of a column. */
export interface Column {
  at: number;
  ref: ColumnRef;
  /** The heading without its unit; empty where there is none. */
  name: string;
  words: string;
  unit: string | null;
  kind: "empty" | "number" | "stamp" | "clock" | "text";
  /** The sample's numbers, in the order of the rows. */
  numbers: number[];
  /** Whether it holds numbers, and only whole ones. */
  whole: boolean;
  /** Whether it counts the rows, up or down by one. */
  counts: boolean;
}

const [LEADING, SPREAD] = [40, 160];
/** Of a table wider than this, fewer rows are looked at. */
const WIDE = 60;
/** Fewer whole numbers than this may follow each other by chance. */
const LEAST_SHUFFLED = 12;
const CLOCK =
  /^(1899-12-3\dT)?(\d{1,4}:[0-5]\d(:[0-5]\d([.,]\d+)?)?|[012]?\d(\.[0-5]\d\.[0-5]\d|h[0-5]\d|[0-5]\d(?= ?[ZUG])))( ?[AP]M| ?Z| ?UTC| ?GMT| - \d\d?:\d\d)?$/i;

/** The first rows, and others from all over the table at uneven steps, which no cycle of the rows can match. */
export function sampleRows(height: number, spread = SPREAD): number[] {
  if (height <= LEADING + spread) return range(0, height);
  const step = (height - LEADING) / spread;
  return [
    ...range(0, LEADING),
    ...new Set(range(0, spread).map((i) => LEADING + Math.floor(step * (i + ((i * 0.618034) % 1))))),
  ];
}

/** Whether a number may be a spreadsheet's date, from 1949 to 2050. */
export const isDayCount = (value: number): boolean => value > 18_000 && value < 55_000;

/** A cell's number without any thousands separator or footnote mark; NaN for a gap, and null for a word. */
function guessedNumber(table: Table, row: number, at: number): number | null {
  const cell = table.cell(row, at);
  // With a letter after it, a number is rather an ID.
  const mark = markOf(cell).replace(/\w/, "");
  return parseNumber(ungrouped(cell.slice(0, cell.length - mark.length).trim(), (own) => markRole(table, own)));
}

/** A column's values at some rows, with NaN wherever it has no number. */
export function seriesOf(table: Table, column: Column, rows: number[]): Series & { column: Column } {
  const values = Float64Array.from(rows, (row) => guessedNumber(table, row, column.at) ?? NaN);
  return { column, name: column.name || headingOf(table, column.at), unit: column.unit, values };
}

/** Whether a cell is a number with its unit or currency: `12.5 m`, `40%`, `$100`. */
export function isQuantity(cell: string): boolean {
  const [, currency, unit] = /^(\p{Sc} ?)?[-+−]?\d[\d.,]*(?:\s+|(?=[°%\p{Sc}])|$)(.*)$/u.exec(cell) ?? [];
  return currency ? !unit : Boolean(unit) && (isUnit(unit) || /^\p{Sc}$/u.test(unit));
}

/**
 * Whether a column's words are numbers in a form that is not read: fractions with a unit, or an accountant's (12) and 12-.
 * Whole numbers with a unit, such as `10 m`, may be the names of levels.
 */
function areQuantities(words: string[]): boolean {
  const some = words.slice(0, 20);
  if (some.length > 2 && some.every((word) => /^\(\d[\d.,e+-]*\)$|^\d[\d.,e+-]*-$/i.test(word))) return true;
  return words.some((word) => /\d[.,]\d/.test(word)) && some.every(isQuantity);
}

function columnOf(table: Table, at: number, rows: number[]): Column {
  const numbers: number[] = [];
  const texts: string[] = [];
  const arePointsDecimal = table.commaless && table.origin !== "semicolons";
  for (const row of rows) {
    const plain = arePointsDecimal ? table.plain(row, at) : NaN;
    const value = Number.isNaN(plain) ? guessedNumber(table, row, at) : plain;
    if (value === null) texts.push(table.cell(row, at));
    else if (Number.isFinite(value)) numbers.push(value);
  }
  const words = [...new Set(texts)];
  const mostly = (holds: (cell: string) => boolean): boolean => {
    const fitting = new Set(holds(words[0]) || holds(texts[texts.length >> 1]) ? words.filter(holds) : []);
    return texts.filter((cell) => fitting.has(cell)).length >= 0.75 * texts.length;
  };
  // These are no names. They count as numbers, so that the loader reports them.
  if (at && areQuantities(words))
    for (const cell of texts.splice(0)) numbers.push(parseFloat(cell.replace(/^[^-\d]+/, "").replace(",", ".")) || 0);
  // A spreadsheet makes counts of the dates that it understands, and leaves the others as they are.
  const isMixed = texts.length > 0 && numbers.every(isDayCount) && mostly(isStamp);
  const whole = numbers.length > 0 && numbers.every(Number.isInteger);
  // A word or two among numbers stand for gaps.
  const isNumbers =
    !isMixed &&
    (numbers.length > 3 * texts.length ||
      (words.length <= 2 && (numbers.length > texts.length || new Set(numbers).size > 3)));
  const kind = isNumbers
    ? whole && numbers.every((value) => value > 1e7 && isStamp(String(value)))
      ? "stamp"
      : "number"
    : !texts.length
      ? "empty"
      : mostly(isStamp)
        ? "stamp"
        : mostly((cell) => CLOCK.test(cell))
          ? "clock"
          : "text";
  const steps = numbers.slice(1, LEADING).map((value, i) => value - numbers[i]);
  const { name } = splitUnit(table.header?.[at] ?? "");
  let spelt: string | undefined;
  return {
    ...{ at, ref: refOf(table, at), name, unit: unitOf(table, at), kind, numbers, whole: whole && kind === "number" },
    counts:
      kind === "number" &&
      whole &&
      steps.length > 2 &&
      [1, -1].some((by) => steps.filter((step) => step === by).length >= 0.9 * steps.length),
    get words() {
      return (spelt ??= wordsOf(name));
    },
  };
}

export function profileOf(table: Table & Pick<Sheet, "decimal">): Column[] {
  return derive(table.cell, `profile ${table.decimal}`, () => {
    const rows = sampleRows(table.height, table.width > WIDE ? SPREAD / 8 : SPREAD);
    return range(0, table.width).map((at) => columnOf(table, at, rows));
  });
}

export function isFileColumn({ ref }: Column): boolean {
  return ref === FILE_COLUMN || ref === FOLDER_COLUMN;
}

/** Whether a column's heading speaks of nodes or of IDs. */
export function isIdNamed(column: Column): boolean {
  if (column.unit || says(column, "value") || says(column, "flag") || says(column, "unit")) return false;
  return says(column, "id") || plainName(column.name) !== undefined;
}

/** Whether a column could name things: text, or whole numbers without a unit. */
export function isNominal({ kind, whole, unit }: Column): boolean {
  return kind === "text" || (whole && !unit);
}

/** Whether a column holds each whole number from its least to its greatest once, as a counter does after a sort. */
export function isShuffledCount({ height, plain }: Table, column: Column): boolean {
  const { at, whole, counts, numbers } = column;
  if (!whole || counts || height < LEAST_SHUFFLED) return false;
  if (Math.max(...numbers) - Math.min(...numbers) >= height || new Set(numbers).size < numbers.length) return false;
  return derive(column, "shuffled", () => {
    const all = Float64Array.from(range(0, height), (row) => plain(row, at)).sort();
    return all.every((value, i) => value === all[0] + i);
  });
}

/** Whether a column numbers the rows: it counts them, or is the index that a program wrote beside them. */
export function isCounter(table: Table, column: Column): boolean {
  const isBlank = table.header?.indexOf("") === column.at && (!column.at || table.header.lastIndexOf("") === column.at);
  const isIndex = isBlank || says(column, "counter");
  const rises = isCalled(column, "counter") && column.numbers.every((value, i, all) => !(value <= all[i - 1]));
  return (
    column.counts ||
    (column.kind === "number" && rises) ||
    (isIndex && column.whole && new Set(column.numbers).size > 0.9 * column.numbers.length) ||
    isShuffledCount(table, column)
  );
}

export function isConstant({ height, cell }: Table, { at }: Column): boolean {
  return sampleRows(height, 2000).every((row) => cell(row, at) === cell(0, at));
}

/** Seconds, or down to nanoseconds, since 1970, from 1990 on. */
export function isUnixTime({ kind, numbers }: Column): boolean {
  return (
    kind === "number" &&
    [1, 1e3, 1e6, 1e9].some((scale) => numbers.every((value) => value > 6e8 * scale && value < 2.2e9 * scale))
  );
}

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
