import type { Table } from "../../formats/table/table";
import {
  type Column,
  isConstant,
  isCounter,
  isFileColumn,
  isIdNamed,
  isNominal,
  isUnixTime,
  joinedKey,
  type Key,
  keyOf,
  pairCount,
  profileOf,
  runShare,
} from "../columns/profile";
import { isCalled, plainName, says } from "../words";
import { isRating } from "./value-columns";

/** Past this many columns, unnamed numbers are readings. */
export const FIRST_COLUMNS = 12;
const MAX_LONG_COLUMNS = 30;

export const isNamed = (column: Column): boolean =>
  isIdNamed(column) ||
  says(column, "parameter") ||
  says(column, "instrument") ||
  isCalled(column, "level") ||
  isFileColumn(column);

/** Whether a key is more than unnamed numbers, which may be readings. */
export const isSaid = ({ columns: [column, second] }: Key): boolean =>
  Boolean(second) || column.kind === "text" || isNamed(column);

/** The columns that could name a row's node or quantity. */
export function keyColumns(table: Table, taken: Column[]): Column[] {
  const all = profileOf(table);
  // Many headings that speak of sensors are the sensors' own.
  const said = all.filter((column) => !/\d/.test(column.name) && isNamed(column));
  return all.filter(
    (column) =>
      !taken.includes(column) &&
      (column.kind === "text" ||
        column.at < FIRST_COLUMNS ||
        (table.width <= MAX_LONG_COLUMNS ? isNamed(column) : said.length <= FIRST_COLUMNS && said.includes(column)) ||
        isFileColumn(column)) &&
      (isNominal(column) ||
        (column.kind === "number" &&
          says(column, "level") &&
          new Set(column.numbers).size < column.numbers.length / 4)) &&
      !(["value", "flag", "unit"] as const).some((meaning) => says(column, meaning) && !says(column, "parameter")) &&
      !isUnixTime(column) &&
      !isConstant(table, column),
  );
}

/** Users and the items that they rate: the first two columns that name things, where few of their pairs occur. */
export function ratingKeys(table: Table): Key[] | null {
  const columns = keyColumns(table, []).filter(
    (column) => !isCalled(column, "time") && !(isCounter(table, column) && !isNamed(column)),
  );

  const rating = profileOf(table).some(
    (column) => !columns.slice(0, 2).includes(column) && isRating(column) && !isConstant(table, column),
  );
  if (columns.length < 2 || !rating || table.width > 6) return null;
  const keys = columns.slice(0, 2).map((column) => keyOf(table, [column]));
  if (keys.some(({ size }) => size >= 0.9 * table.height)) return null;
  const fill = table.height / (keys[0].size * keys[1].size);
  const areSaid = keys.every(isSaid);
  if (
    pairCount(keys[0], keys[1]) < (areSaid ? 0.95 : 1) * table.height ||
    fill > 0.8 ||
    (!areSaid && fill * table.height < 20 && runShare(keys[0]) < 0.5)
  )
    return null;
  return plainName(keys[1].columns[0].name) === "users" ? keys.reverse() : keys;
}

/** The two or three columns that name each row of a table without time; null for a wide one. */
export function gridKeys(table: Table): Key[] | null {
  const { height, width } = table;
  if (width < 3 || width > MAX_LONG_COLUMNS) return null;
  const all = keyColumns(table, []).map((column) => keyOf(table, [column]));
  if (all[0]?.columns[0].at === 0 && all[0].size === height && isSaid(all[0]) && !isCounter(table, all[0].columns[0]))
    return null;
  const keys = all.filter(({ size }) => size < 0.9 * height);
  const pairs = keys.flatMap((a, i) => keys.slice(i + 1).map((b) => [a, b]));
  const triples = pairs.flatMap((pair) =>
    keys.slice(keys.indexOf(pair[1]) + 1).flatMap((c) => (isSaid(c) ? [[...pair, c]] : [])),
  );
  // Measurements may be whole numbers too, but they do not fill a grid. A few repeats are the loader's to report.
  const fillsGrid = (list: Key[]): boolean => list.reduce((count, { size }) => count * size, 1) <= 1.25 * height;
  const namesRows = ([a, b, c]: Key[]): boolean =>
    (c ? pairCount(joinedKey(a, b), c) : pairCount(a, b)) >= 0.95 * height;
  return [...pairs, ...triples].find((list) => (list.every(isSaid) || fillsGrid(list)) && namesRows(list)) ?? null;
}
