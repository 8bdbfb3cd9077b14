import { parseDegrees, parsePosition } from "../../formats/table/numbers";
import type { Table } from "../../formats/table/table";
import { type Meaning, says } from "../words";
import {
  type Column,
  isConstant,
  isCounter,
  isIdNamed,
  isNominal,
  isShuffledCount,
  profileOf,
  sampleRows,
} from "./profile";

/** The columns that give a position. Under `haversine` the latitude comes first. */
export interface PositionColumns {
  columns: Column[];
  metric?: "haversine";
}

/** The position that headings give. Many columns of one coordinate are those of markers, and no position. */
export function namedPosition(table: Table): PositionColumns | null {
  const columns = profileOf(table).filter(({ kind }) => kind === "number" || kind === "text");
  const find = (...meanings: Meaning[]): Column[] =>
    meanings.flatMap((meaning) => {
      const found = columns.filter(
        (column) =>
          says(column, meaning) &&
          (column.kind === "number" ||
            (meaning.length > 1 && /\d/.test(table.coded(column.at).cells.slice(0, 3).join()))),
      );
      const shortest = found.toSorted((a, b) => a.words.length - b.words.length)[0];
      return found.length > 2 && shortest.words.includes(" ")
        ? []
        : (found.find(({ words }) => !words.includes(" ")) ?? found[0] ?? []);
    });
  const sphere = find("latitude", "longitude");
  if (sphere.length === 2 && sphere[0] !== sphere[1]) return { columns: sphere, metric: "haversine" };
  const rows = sampleRows(table.height);
  const columnWhere = (holds: (cell: string) => boolean): Column | undefined =>
    columns.find(({ at }) => rows.every((row) => !table.cell(row, at) || holds(table.cell(row, at))));
  const marked = [/^[NS]|[NS]$/, /^[EW]|[EW]$/].flatMap(
    (hemisphere) =>
      columnWhere((cell) => hemisphere.test(cell) && /[°º]|\d\.\d/.test(cell) && parseDegrees(cell) !== null) ?? [],
  );
  if (marked.length === 2) return { columns: marked, metric: "haversine" };
  const pair = columnWhere((cell) => parsePosition(cell) !== null);
  if (pair) return { columns: [pair], metric: "haversine" };
  const plane = find("x", "y");
  if (plane.length < 2 || plane[0] === plane[1]) return null;
  return { columns: [...plane, ...find("z").filter((z) => !isConstant(table, z))] };
}

/** Two columns, at best neighbours, whose values could be a latitude and a longitude, with the decimals that those have. */
export function likelyPosition(columns: Column[]): PositionColumns | null {
  const within = ({ numbers }: Column, most: number): boolean => numbers.every((value) => Math.abs(value) <= most);
  const isFine = ({ numbers }: Column): boolean =>
    numbers.some((value) => Math.abs(10 * value - Math.round(10 * value)) > 1e-6);
  const angles = columns.filter(
    (column) =>
      column.kind === "number" &&
      !column.whole &&
      within(column, 360) &&
      (!column.unit || /^(°|deg\w*) ?[NE]?$/i.test(column.unit)),
  );
  const fine = angles.filter(isFine);
  const beside = (list: Column[]): Column[][] =>
    list.slice(1).flatMap((second, i) => (second.at === list[i].at + 1 ? [[list[i], second]] : []));
  const pairs = [
    ...beside(fine),
    ...(fine.length === 2 ? [fine] : []),
    ...beside(angles).filter((pair) => pair.some(isFine)),
  ];
  const pair = pairs.find((own) => own.some((column) => within(column, 90)));
  return pair ? { columns: within(pair[0], 90) ? pair : pair.toReversed(), metric: "haversine" } : null;
}

/** In a table with a row for each node, the column that labels them. */
export function idColumn(table: Table, others: Column[]): Column | null {
  const rank = (column: Column): number => {
    // Nodes that are numbered in another order than their rows' have those numbers for IDs.
    const isCount = isCounter(table, column) && !(column.name && isShuffledCount(table, column));
    if (isIdNamed(column) && !says(column, "name") && !says(column, "counter")) return isCount ? 1 : 0;
    if (column.kind === "text") return says(column, "name") ? 3 : 2;
    const isCode = column.numbers.every((id) => id > 9999 && String(id).length === String(column.numbers[0]).length);
    const isValue = says(column, "value") || says(column, "elevation") || /\.\d+$/.test(table.cell(0, column.at));
    return (column.at === 0 || isCode) && !isCount && !isValue ? 2 : -1;
  };
  const isOwn = (column: Column): boolean => {
    const { cells } = table.coded(column.at);
    return !cells.includes("") && cells.length === table.height;
  };
  const candidates = profileOf(table).filter(
    (column) => isNominal(column) && !others.includes(column) && rank(column) >= 0,
  );
  return candidates.sort((a, b) => rank(a) - rank(b)).find(isOwn) ?? null;
}

/** Among columns that describe `count` nodes, the one that says what people call them. */
export function nameColumn(table: Table, columns: Column[], count: number): Column | null {
  const texts = columns.filter(({ kind, at }) => kind === "text" && table.coded(at).cells.length >= 0.7 * count);
  const isWords = ({ at }: Column): boolean => {
    const cells = table.coded(at).cells.slice(0, 50);
    return (
      cells.filter((cell) => /\p{Ll}{3}|\p{Lu}{4}|\p{Lo}{2}/u.test(cell) && !/https?:|\|/.test(cell)).length >
      0.7 * cells.length
    );
  };
  return texts.find((column) => says(column, "name")) ?? texts.find(isWords) ?? null;
}
