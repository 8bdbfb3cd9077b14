import { median } from "../../core/linalg/matrix";
import { parseNumber } from "../../core/numerals";
import { range } from "../../core/tensor";
import type { SignalSpec } from "../../dataset/data-schema";
import { labelOrder, looseLabel } from "../../dataset/labels";
import { headingOf } from "../../dataset/sheet";
import type { Table } from "../../formats/table/table";
import { isUnit } from "../../formats/table/units";
import type { PositionColumns } from "../columns/place";
import {
  type Column,
  isConstant,
  isConstantWithin,
  isFileColumn,
  isIdNamed,
  type Key,
  keyOf,
  pairCount,
  profileOf,
  sampleRows,
  seriesOf,
  staysWithin,
} from "../columns/profile";
import { sampleSteps } from "../likeness";
import { quantitiesAmong } from "../quantities";
import { type Ask, pickQuantity, type Question } from "../question";
import { isCalled, plainName, quantityNamed, says, wordsOf } from "../words";

const MOST_QUANTITIES = 60;

/** The column that gives each row's unit. */
export function unitColumn(table: Table): Column | undefined {
  const texts = profileOf(table).filter(({ kind }) => kind === "text");
  const isUnits = ({ at }: Column): boolean =>
    sampleRows(table.height).every((row) => /[^A-Z]/.test(table.cell(row, at)) && isUnit(table.cell(row, at)));
  return (
    texts.find(
      (column) =>
        says(column, "unit") &&
        !isIdNamed(column) &&
        new Set(sampleRows(table.height).map((row) => table.cell(row, column.at))).size < 20,
    ) ?? texts.find((column) => !isIdNamed(column) && isUnits(column))
  );
}

/** Whether the typical values of groups differ more than threefold, or by far more than their values do. */
export function areUnlike(groups: number[][]): boolean {
  const filled = groups.filter(({ length }) => length);
  const middles = filled.map(median);
  const spread = median(filled.map((values, g) => median(values.map((value) => Math.abs(value - middles[g])))));
  const sizes = middles.map(Math.abs);
  return (
    filled.length > 1 &&
    Math.max(...middles) - Math.min(...middles) > 4 * spread &&
    Math.max(...sizes) > 2 * Math.min(...sizes)
  );
}

function valuesBy(table: Table, { codes, size }: Key, { at }: Column): number[][] {
  const groups = range(0, size).map((): number[] => []);
  for (const row of sampleRows(table.height, 3000)) groups[codes[row]].push(parseNumber(table.cell(row, at)) ?? NaN);
  return groups.map((values) => values.filter(Number.isFinite));
}

/** Whether the cells of a key name quantities: by its heading, by their units, or by what they are called. */
function namesQuantities(table: Table, key: Key): boolean {
  const [units, [column]] = [unitColumn(table), key.columns];
  if (key.size > MOST_QUANTITIES || plainName(column.name)) return false;
  if (says(column, "parameter") || (units && !isConstant(table, units) && isConstantWithin(table, key, units)))
    return true;
  const kinds = new Set(table.coded(column.at).cells.flatMap((cell) => quantityNamed(wordsOf(cell)) ?? []));
  return kinds.size > Math.max(1, key.size / 2);
}

/** Whether a table's only key names quantities, so that its columns are the sensors, or that it is of one site. */
export function hasSensorsAcross(table: Table, key: Key, values: Column[]): boolean {
  if (isFileColumn(key.columns[0]) || !values.length) return false;
  if (namesQuantities(table, key)) return true;
  if (
    values.length < 3 ||
    key.size > MOST_QUANTITIES ||
    plainName(key.columns[0].name) ||
    key.columns[0].kind !== "text"
  )
    return false;
  const own = range(0, table.height).filter((row) => key.codes[row] === 0);
  const series = values.map((column) =>
    seriesOf(
      table,
      column,
      sampleSteps(own.length).map((at) => own[at]),
    ),
  );
  return areUnlike(valuesBy(table, key, values[0])) && quantitiesAmong(series).length === 1;
}

/** What the keys of a long table stand for: the nodes, any further factors, and the quantity that a row measures. */
export function sortKeys(
  table: Table,
  keys: Key[],
  value: Column | undefined,
  position: PositionColumns | null,
): { node: Key[]; further: Key[]; quantity?: Key } {
  const units = unitColumn(table);
  const varies = units && !isConstant(table, units);
  const isPlace = (key: Key): boolean => position?.columns.every((column) => staysWithin(table, key, column)) ?? false;
  const isStation = (key: Key): boolean => isPlace(key) || plainName(key.columns[0].name) !== undefined;
  const isCrossed = (a: Key, b: Key): boolean => pairCount(a, b) >= 0.75 * a.size * b.size;
  const isQuantity = (key: Key): boolean => {
    if (key.size > MOST_QUANTITIES || isPlace(key)) return false;
    if (says(key.columns[0], "parameter") || namesQuantities(table, key)) return true;
    const isLesser = keys.some(
      (other) => other !== key && (other.size > key.size || isStation(other) || isFileColumn(other.columns[0])),
    );
    return (
      Boolean(value) &&
      isLesser &&
      !isStation(key) &&
      !isCalled(key.columns[0], "level") &&
      areUnlike(valuesBy(table, key, value as Column))
    );
  };
  let quantity = keys.length > 1 ? keys.filter(isQuantity).sort((a, b) => a.size - b.size)[0] : undefined;
  if (!quantity && varies) {
    // Each sensor may measure one quantity, so that no key is needed to tell them apart.
    const named = profileOf(table).find(
      (column) => says(column, "parameter") && column.kind === "text" && !keys[0].columns.includes(column),
    );
    if (!says(keys[0].columns[0], "parameter")) quantity = keyOf(table, [named ?? units]);
  }
  const [main, ...others] = keys
    .filter((key) => key !== quantity)
    .sort((a, b) => Number(isStation(b)) - Number(isStation(a)));
  const isPart = (key: Key): boolean =>
    key.columns.some((column) => says(column, "instrument") || says(column, "id")) || !isCrossed(main, key);
  return { node: [main, ...others.filter(isPart)], further: others.filter((key) => !isPart(key)), quantity };
}

type SignalKeys = Pick<SignalSpec, "where" | "channelColumn" | "unit">;

/** Asks which quantity to read, and gives the keys that say so, with the units. */
export async function chooseQuantity(
  table: Table,
  quantity: Key | undefined,
  ask: Ask,
  asChannels = true,
): Promise<SignalKeys> {
  const units = unitColumn(table);
  if (!quantity) return { unit: (units && isConstant(table, units) && table.cell(0, units.at)) || undefined };
  const [{ ref, at }] = quantity.columns;
  const { cells, codes } = table.coded(at);
  const counts = cells.map(() => 0);
  for (const code of codes) counts[code]++;
  const unitOf = (code: number): string => (units ? table.cell(codes.indexOf(code), units.at) : "");
  const order = labelOrder(cells).filter((code) => cells[code]);
  const spellings = new Map<string, number[]>();
  for (const code of order)
    spellings.set(looseLabel(cells[code]), [...(spellings.get(looseLabel(cells[code])) ?? []), code]);
  const rowsOf = (own: number[]): number => own.reduce((sum, code) => sum + counts[code], 0);
  const each = [...spellings.values()]
    .sort((a, b) => rowsOf(b) - rowsOf(a))
    .map((own) => ({
      label: cells[own[0]],
      detail: [`${rowsOf(own)} rows`, unitOf(own[0])].filter(Boolean).join(", "),
      keys: { where: { [ref]: own.map((code) => cells[code]) }, unit: unitOf(own[0]) || undefined },
    }));
  const all = { label: "All of them, as channels", keys: { channelColumn: ref, unit: units && order.map(unitOf) } };
  const title = `"${headingOf(table, at)}" names several quantities. Which is the signal?`;
  return (
    await pickQuantity<Question["options"][number] & { keys: SignalKeys }>(ask, title, each, asChannels ? all : null)
  ).keys;
}
