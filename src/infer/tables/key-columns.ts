import { median } from "../../core/linalg/matrix";
import { usualStep } from "../../core/steps";
import { range } from "../../core/tensor";
import { isCalled, plainName, says } from "../../dataset/words";
import type { Table } from "../../formats/table/table";
import type { PositionColumns } from "../columns/place";
import {
  type Column,
  isConstant,
  isConstantWithin,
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
import { isRating } from "./value-columns";

/** Past this many columns, unnamed numbers are readings. */
const FIRST_COLUMNS = 12;
const MAX_LONG_COLUMNS = 30;
const MOST_KEYS = 5;
const STEADY_ROWS = 200_000;

const isNamed = (column: Column): boolean =>
  isIdNamed(column) ||
  says(column, "parameter") ||
  says(column, "instrument") ||
  isCalled(column, "level") ||
  isFileColumn(column);

/** The columns that could name a row's node or quantity. */
function keyColumns(table: Table, taken: Column[]): Column[] {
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

/** Of keys that tell as much, an ID comes before a name. */
function rankOf({ columns: [column, second] }: Key, isPosition = false): number {
  if (second || isPosition) return 6;
  if (says(column, "parameter")) return column.kind === "text" ? 0 : 1;
  if (says(column, "name")) return 4;
  if (plainName(column.name)) return says(column, "id") ? 0 : 1;
  return isIdNamed(column) ? 2 : isFileColumn(column) ? 5 : 3;
}

/** Fractions name the nodes, as mileposts do, where each occurs once at every time and none of the `others` serves. */
function fractionKey(table: Table, time: Key, columns: Column[], others: Key[]): Key | undefined {
  const most = (1.25 * table.height) / time.size;
  if (table.height < 1.5 * time.size || others.some(({ columns }) => columns.some(isNamed) || columns.length > 1))
    return undefined;
  const namesNodes = (key: Key): boolean => key.size <= most && pairCount(time, key) === table.height;
  const few = columns.filter(({ at, numbers }) => at < FIRST_COLUMNS && new Set(numbers).size <= most);
  if (!few.length || others.some(namesNodes)) return undefined;
  return few.map((column) => keyOf(table, [column])).find(namesNodes);
}

/** The columns that, with the time, tell the rows apart; none for a wide table. */
export function keysBeside(table: Table, time: Key, position: PositionColumns | null): Key[] {
  const { height } = table;
  const numeric = profileOf(table).filter(
    (column) => column.kind === "number" && !time.columns.includes(column) && !isCounter(table, column),
  );
  const columns = keyColumns(table, [...time.columns, ...(position?.columns ?? [])]);
  const isSaid = ({ columns: [column, second] }: Key): boolean =>
    Boolean(second) || column.kind === "text" || isNamed(column);
  if (time.size === height) {
    // Stations that share no stamp, or take turns, repeat none.
    const isStation = (column: Column): boolean =>
      isFileColumn(column) ||
      (numeric.length <= FIRST_COLUMNS &&
        !isCounter(table, column) &&
        (plainName(column.name) !== undefined || isCalled(column, "id")) &&
        !/\d/.test(column.name)) ||
      (column.kind === "text" && numeric.length <= 2);
    const keys = columns.filter(isStation).map((column) => keyOf(table, [column]));
    const isPlain = ({ columns: [column] }: Key): boolean =>
      column.kind === "text" || says(column, "id") || numeric.length <= 2;
    return keys
      .filter((key) => key.size < height / 4 && isPlain(key) && numeric.some((column) => column !== key.columns[0]))
      .sort((a, b) => rankOf(a) - rankOf(b))
      .slice(0, 1);
  }
  let open = [...columns.map((column) => [column]), ...(position ? [position.columns] : [])]
    .map((own) => keyOf(table, own))
    .filter(({ size }) => size < 0.9 * height);
  const rank = (key: Key): number => rankOf(key, key.columns === position?.columns);
  const fractions = numeric.filter((column) => !columns.includes(column) && !position?.columns.includes(column));
  const fraction = numeric.length > 1 && fractionKey(table, time, fractions, open);
  if (fraction) return [fraction];
  const keys: Key[] = [];
  for (let known = time; keys.length < MOST_KEYS;) {
    const left = height - known.size;
    const tried = open
      .map((key) => ({ key, count: pairCount(known, key) }))
      .filter(({ key, count }) => {
        if (
          count === known.size ||
          numeric.every((column) => [...keys, key].some(({ columns }) => columns.includes(column)))
        )
          return false;
        const isMinor = left < (keys.length ? 0.02 : 0.2) * height;
        if (isMinor)
          return (
            isSaid(key) &&
            (key.columns.some(isNamed) ? !/\d/.test(key.columns[0].name) : count === height && numeric.length <= 3)
          );
        // Readings in whole numbers tell rows apart too, but neither exactly, nor in runs, nor by filling a grid.
        return (
          isSaid(key) ||
          count === height ||
          (count > 1.5 * known.size && (runShare(key) > 0.8 || count > 0.9 * known.size * key.size))
        );
      });
    const [best] = tried.sort((a, b) => b.count - a.count || a.key.size - b.key.size || rank(a.key) - rank(b.key));
    if (!best) break;
    keys.push(best.key);
    open = open.filter((key) => key !== best.key);
    if (best.count === height) break;
    known = joinedKey(known, best.key);
  }
  // A key that was taken early may be told by later ones, as a county is by its sites.
  const needed = keys.filter(
    (key, i) =>
      !keys.slice(i + 1).some((later) => key.columns.every((column) => isConstantWithin(table, later, column))),
  );
  // A series' number may stand for a station and a quantity together.
  return needed.flatMap((key) => {
    const parts = open
      .filter((part) => part.size < key.size && pairCount(key, part) === key.size)
      .sort((a, b) => rank(a) - rank(b));
    const quantity = parts.find(({ columns: [column] }) => says(column, "parameter"));
    const node =
      quantity && parts.find((part) => !says(part.columns[0], "parameter") && pairCount(part, quantity) === key.size);
    return node ? [node, quantity] : key;
  });
}

/** Among unnamed whole numbers, the ID of stations that each report at a steady pace, while the table's rows have none. */
export function steadyKey(table: Table, taken: Column[], timeAt: (row: number) => number): Key[] {
  const rows = range(0, Math.min(table.height, STEADY_ROWS));
  const paceOf = (codes: Int32Array): { step: number; steady: number } => {
    const last = new Map<number, number>();
    const steps = rows.flatMap((row) => {
      const before = last.get(codes[row]);
      last.set(codes[row], timeAt(row));
      return before === undefined ? [] : timeAt(row) - before;
    });
    const step = median(steps);
    return { step, steady: steps.filter((own) => Math.abs(own / step - 1) < 0.3).length / steps.length };
  };
  const merged = usualStep(Float64Array.from(rows, timeAt));
  const sorted = rows.map(timeAt).sort((a, b) => a - b);
  if (sorted.filter((time, i) => time - sorted[i - 1] === merged).length > 0.9 * rows.length) return [];
  const keys = keyColumns(table, taken)
    .filter(({ at }) => at < FIRST_COLUMNS)
    .map((column) => keyOf(table, [column]));
  const isSteady = ({ codes, size }: Key): boolean => {
    const { step, steady } = paceOf(codes);
    return size < table.height / 10 && steady > 0.6 && Math.abs(step) > 1.8 * merged;
  };
  return keys
    .filter(isSteady)
    .sort((a, b) => a.size - b.size)
    .slice(0, 1);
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
  const isSaid = keys.every(({ columns: [column] }) => column.kind === "text" || isNamed(column));
  if (
    pairCount(keys[0], keys[1]) < (isSaid ? 0.95 : 1) * table.height ||
    fill > 0.8 ||
    (!isSaid && fill * table.height < 20 && runShare(keys[0]) < 0.5)
  )
    return null;
  return plainName(keys[1].columns[0].name) === "users" ? keys.reverse() : keys;
}

/** The two or three columns that name each row of a table without time; null for a wide one. */
export function gridKeys(table: Table): Key[] | null {
  const { height, width } = table;
  if (width < 3 || width > MAX_LONG_COLUMNS) return null;
  const isSaid = ({ columns: [column] }: Key): boolean => column.kind === "text" || isNamed(column);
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
