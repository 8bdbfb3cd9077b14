import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import { median, sumOf } from "../../core/linalg/matrix";
import { parseNumber, twoWayMark } from "../../core/numerals";
import { range } from "../../core/tensor";
import { findColumn, headingOf, type Sheet } from "../../dataset/sheet";
import { onRows, type Table } from "../../formats/table/table";
import {
  type Column,
  isConstant,
  isCounter,
  isIdNamed,
  isUnixTime,
  type Key,
  profileOf,
  sampleRows,
  seriesOf,
} from "../columns/profile";
import { correlation, kindNamed, sampleSteps, traitsOf } from "../likeness";
import { isSecondary, likeliestFirst } from "../quantities";
import { type Ask, offer, pick, pickQuantity, type Question } from "../question";
import { isCalled, says } from "../words";

/** Up to this many quantities are best kept together, as channels. */
const FEW = 2;

/** Whole or half stars, out of at most ten. */
export function isRating({ kind, numbers }: Column): boolean {
  return kind === "number" && numbers.every((value) => value >= 0 && value <= 10 && Number.isInteger(2 * value));
}

/** Whether one column only restates another, as an index of air quality does a concentration, or with the `sign` -1 a depth a level. */
function restates(table: Table, column: Column, other: Column, sign = 1): boolean {
  const pairs = sampleRows(table.height)
    .map((row) => [other, column].map(({ at }, k) => (k ? sign : 1) * (parseNumber(table.cell(row, at)) ?? NaN)))
    .filter((pair) => pair.every(Number.isFinite))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return (
    new Set(pairs.map(([value]) => value)).size > Math.max(15, pairs.length / 8) &&
    pairs.filter(([, value], i) => value < pairs[i - 1]?.[1]).length <= 0.01 * pairs.length
  );
}

/** The keys of a long table. */
export interface Entries {
  node: Key;
  time: Key | null;
}

/** Series move together if they correlate by this much. */
const TOGETHER = 0.25;
const COMPARED = 4;
const MOST_ROWS = 100_000;

/** What is left of a series beside its straight line, by least squares. */
function detrended(values: Float64Array): Float64Array {
  const known = range(0, values.length).filter((at) => !Number.isNaN(values[at]));
  const middle = sumOf(known) / known.length;
  const slope = sumOf(known.map((at) => (at - middle) * values[at])) / sumOf(known.map((at) => (at - middle) ** 2));
  return values.map((value, at) => value - slope * at);
}

/** Whether a column's values at some nodes move together, as weather does. Batteries and serial numbers share a trend at most. */
function movesTogether(table: Table, column: Column, { node, time }: Entries): boolean {
  if (!time || time.size < 50) return true;
  const rows = derive(node, "first nodes", () => {
    const counts = new Int32Array(node.size);
    for (const code of node.codes) counts[code]++;
    const fullest = range(0, node.size)
      .sort((a, b) => counts[b] - counts[a])
      .slice(0, COMPARED);
    const byTime = fullest.map(() => new Int32Array(time.size).fill(-1));
    node.codes.forEach((code, row) => fullest.includes(code) && (byTime[fullest.indexOf(code)][time.codes[row]] = row));
    const shared = range(0, time.size).filter((step) => byTime.every((own) => own[step] >= 0));
    return byTime.map((own) => sampleSteps(shared.length).map((at) => own[shared[at]]));
  });
  const series = rows.map((own) => detrended(traitsOf(seriesOf(table, column, own).values).values));
  const pairs = series.flatMap((one, at) => series.slice(0, at).map((other) => correlation(one, other)));
  return !(median(pairs.filter(Number.isFinite)) < TOGETHER);
}

/** The columns that may hold measurements: the likely ones, those that restate the first, and counts, flags and the like. */
export function measuredAmong(
  table: Table,
  columns: Column[],
  entries?: Entries,
): Record<"likely" | "followers" | "others", Column[]> {
  const numeric = columns.filter((column) => column.kind === "number" && !isUnixTime(column));
  const isAside = (column: Column): boolean =>
    says(column, "flag") ||
    (column.whole && isIdNamed(column)) ||
    isCounter(table, column) ||
    // No rain anywhere is a measurement.
    (isConstant(table, column) && !(column.numbers[0] === 0 && says(column, "amount"))) ||
    (column.whole && column.words !== "t" && isCalled(column, "time"));
  const rows = sampleRows(table.height, 2000);
  const plain = likeliestFirst(
    numeric.filter((column) => !isAside(column)),
    (column) => {
      const series = seriesOf(table, column, rows);
      const filled = rows.filter((_, at) => !Number.isNaN(series.values[at]));
      return { ...series, places: new Set(filled.map((row) => entries?.node.codes[row])).size, fill: filled.length };
    },
  );
  // Each place may have its own datum, so one place is looked at.
  const place = entries
    ? onRows(
        table,
        range(0, Math.min(table.height, MOST_ROWS)).filter((row) => !entries.node.codes[row]),
      )
    : table;
  const mirrors = (column: Column, other: Column): boolean => restates(place, column, other, -1);
  // Of a value and an index that follows it, the value is the one with fractions.
  // Of a depth and the level that it mirrors, it is the one with a familiar name.
  const source =
    plain.find((column) => plain[0].whole && !column.whole && restates(table, plain[0], column)) ??
    plain.find((column) => !kindNamed(plain[0]) && kindNamed(column) && mirrors(plain[0], column));
  const [first] = source && !isCalled(plain[0], "value") ? [source] : plain;
  const followers = plain.filter(
    (column) => column !== first && (restates(table, column, first) || mirrors(column, first)),
  );
  const likely = first ? [first, ...plain.filter((column) => column !== first && !followers.includes(column))] : [];
  return { likely, followers, others: numeric.filter(isAside) };
}

type ValueOption = Question["options"][number] & { values: Column[] };

export function valueOption(table: Table, column: Column): ValueOption {
  const heading = headingOf(table, column.at);
  const sorted = column.numbers.toSorted((a, b) => a - b);
  const [low, high] = [0.05, 0.95].map((share) => +sorted[Math.floor(share * sorted.length)].toPrecision(4));
  return {
    label: heading,
    detail: `mostly ${low} to ${high}${column.unit ? ` ${column.unit}` : ""}`,
    column: heading,
    values: [column],
  };
}

/** Asks which columns of a long table hold the values. */
export async function chooseValues(
  table: Sheet,
  columns: Column[],
  spare: Column[],
  entries: Entries,
  ask: Ask,
): Promise<Column[]> {
  const { likely, followers, others } = measuredAmong(table, columns, entries);
  // Where nothing else is measured, the coordinates are: the table follows things that move.
  if (!likely.length && spare.length) return spare;
  const candidates = likely.length ? likely : others;
  if (!candidates.length)
    throw new InputError("it has no column of numbers. Choose the file of measurements.", { file: table.file });
  const each = [...candidates, ...followers].map((column) => valueOption(table, column));
  const belongs = (column: Column): boolean =>
    !says(column, "value") &&
    !says(column, "auxiliary") &&
    !isSecondary(seriesOf(table, column, sampleRows(table.height))) &&
    movesTogether(table, column, entries);
  const all = {
    label: "All of them, as channels",
    detail: candidates.map(({ at }) => headingOf(table, at)).join(", "),
    values: candidates,
    isFirst: candidates.length <= FEW && likely.length > 1 && candidates.every(belongs),
  };
  // A value and its restatements need no question.
  const asked = candidates.length > 1 ? each : each.slice(0, 1);
  const chosen = await pickQuantity(ask, "Which column holds the values?", asked, all, (name) =>
    optionNamed(table, name),
  );
  if (followers.length && chosen !== all) offer(ask, [chosen, ...each]);
  return chosen.values;
}

/** Any column of numbers may be asked for by name. */
export function optionNamed(table: Table, name: string): ValueOption | undefined {
  const column = profileOf(table)[findColumn(table, name)] as Column | undefined;
  return column?.kind === "number" ? valueOption(table, column) : undefined;
}

/** Between semicolons, points that always stand before three digits may separate thousands: likely so, beside whole numbers or millions. */
export async function decimalOf(table: Sheet, ask: Ask): Promise<"." | "," | undefined> {
  if (table.origin !== "semicolons" || table.roleOf(".") !== "decimal") return undefined;
  const columns = profileOf(table)
    .slice(0, 100)
    .filter(({ kind }) => kind === "number");
  const cells = columns.map(({ at }) => sampleRows(table.height).map((row) => table.cell(row, at)));
  const isGrouped = (cell: string): boolean => /^[1-9]\d{0,2}(\.\d{3}){2}$/.test(cell);
  const pointed = cells.flat().filter((cell) => cell.includes(".") && !isGrouped(cell));
  const isMixed = cells.some(
    (own) => (own.some(twoWayMark) && own.filter((cell) => /^[1-9]\d\d$/.test(cell)).length > 1) || own.some(isGrouped),
  );
  if (!pointed.length || !pointed.every(twoWayMark)) return undefined;
  const [cell] = pointed;
  const options = [
    { label: `Read ${cell} as ${cell.replace(".", "")}`, mark: "," as const },
    { label: `Read ${cell} as ${+cell}`, mark: "." as const },
  ];
  return (await pick(ask, `Does the point in "${cell}" separate thousands?`, isMixed ? options : options.toReversed()))
    .mark;
}

/** The cells of some columns that are no numbers, with the count of each. */
export function wordsIn(table: Table, columns: number[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const row of range(0, table.height)) {
    for (const column of columns) {
      if (!Number.isNaN(table.plain(row, column))) continue;
      const cell = table.cell(row, column);
      if (counts.has(cell) || Math.abs(parseNumber(cell) ?? Infinity) === Infinity)
        counts.set(cell, (counts.get(cell) ?? 0) + 1);
    }
  }
  return counts;
}
