import { InputError } from "../../core/errors";
import { parseNumber, twoWayMark } from "../../core/numerals";
import { range } from "../../core/tensor";
import { headingOf, type Sheet } from "../../dataset/sheet";
import { isCalled, says } from "../../dataset/words";
import type { Table } from "../../formats/table/table";
import { type Column, isConstant, isCounter, isIdNamed, isUnixTime, profileOf, sampleRows } from "../columns/profile";
import { type Ask, pick } from "../question";

/** Up to this many quantities are best kept together, as channels. */
const FEW = 2;

/** Whole or half stars, out of at most ten. */
export function isRating({ kind, numbers }: Column): boolean {
  return kind === "number" && numbers.every((value) => value >= 0 && value <= 10 && Number.isInteger(2 * value));
}

/** Whether one column only restates another, as an index of air quality does a concentration. */
function restates(table: Table, column: Column, other: Column): boolean {
  const pairs = sampleRows(table.height)
    .map((row) => [other, column].map(({ at }) => parseNumber(table.cell(row, at)) ?? NaN))
    .filter((pair) => pair.every(Number.isFinite))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return (
    new Set(pairs.map(([value]) => value)).size > Math.max(15, pairs.length / 8) &&
    pairs.filter(([, value], i) => value < pairs[i - 1]?.[1]).length <= 0.01 * pairs.length
  );
}

/** The columns that may hold measurements: the likely ones, and then counts, flags and the like. */
export function measuredAmong(table: Table, columns: Column[]): { likely: Column[]; others: Column[] } {
  const numeric = columns.filter((column) => column.kind === "number" && !isUnixTime(column));
  const isAside = (column: Column): boolean =>
    says(column, "flag") ||
    (column.whole && isIdNamed(column)) ||
    isCounter(table, column) ||
    // No rain anywhere is a measurement.
    (isConstant(table, column) && !(column.numbers[0] === 0 && says(column, "amount"))) ||
    (column.whole && column.words !== "t" && isCalled(column, "time"));
  const isCoarse = ({ whole, numbers }: Column): boolean => whole && new Set(numbers).size < 4;
  const plain = numeric
    .filter((column) => !isAside(column))
    .sort(
      (a, b) =>
        Number(isCalled(b, "value")) - Number(isCalled(a, "value")) || Number(isCoarse(a)) - Number(isCoarse(b)),
    );
  // Of a value and an index that follows it, the value is the one with fractions.
  const source = plain.find((column) => plain[0].whole && !column.whole && restates(table, plain[0], column));
  const [first] = source && !isCalled(plain[0], "value") ? [source] : plain;
  const likely = first ? [first, ...plain.filter((column) => column !== first && !restates(table, column, first))] : [];
  return { likely, others: numeric.filter((column) => !likely.includes(column)) };
}

export function valueOption(
  table: Table,
  column: Column,
): { label: string; detail?: string; column: string; values: Column[] } {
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
export async function chooseValues(table: Sheet, columns: Column[], spare: Column[], ask: Ask): Promise<Column[]> {
  const { likely, others } = measuredAmong(table, columns);
  // Where nothing else is measured, the coordinates are: the table follows things that move.
  if (!likely.length && spare.length) return spare;
  const candidates = likely.length ? likely : others;
  if (!candidates.length)
    throw new InputError("it has no column of numbers. Choose the file of measurements.", { file: table.file });
  const each = candidates.map((column) => valueOption(table, column));
  const all = {
    label: "All of them, as channels",
    detail: each.map(({ label }) => label).join(", "),
    values: candidates,
  };
  const isPair = candidates.length <= FEW && likely.length > 0 && !candidates.some((column) => says(column, "value"));
  return (
    await pick(
      ask,
      "Which column holds the values?",
      each.length === 1 ? each : isPair ? [all, ...each] : [...each, all],
    )
  ).values;
}

/** Between semicolons, points that always stand before three digits, beside whole numbers, may separate thousands. */
export async function decimalOf(table: Sheet, ask: Ask): Promise<"." | "," | undefined> {
  if (table.origin !== "semicolons" || table.roleOf(".") !== "decimal") return undefined;
  const columns = profileOf(table)
    .slice(0, 100)
    .filter(({ kind }) => kind === "number");
  const cells = columns.map(({ at }) => sampleRows(table.height).map((row) => table.cell(row, at)));
  const pointed = cells.flat().filter((cell) => cell.includes("."));
  const isMixed = cells.some(
    (own) => own.some(twoWayMark) && own.filter((cell) => /^[1-9]\d\d$/.test(cell)).length > 1,
  );
  if (!isMixed || !pointed.every(twoWayMark)) return undefined;
  const [cell] = pointed;
  const options = [
    { label: `Read ${cell} as ${cell.replace(".", "")}`, mark: "," as const },
    { label: `Read ${cell} as ${+cell}`, mark: "." as const },
  ];
  return (await pick(ask, `Does the point in "${cell}" separate thousands?`, options)).mark;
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
