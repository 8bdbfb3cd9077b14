import type { SignalSpec } from "../../dataset/data-schema";
import type { Sheet } from "../../dataset/sheet";
import { cellsOf, type Table } from "../../formats/table/table";
import { idColumn, likelyPosition, nameColumn, namedPosition, type PositionColumns } from "../columns/place";
import { type Column, isUnixTime, profileOf } from "../columns/profile";
import { timeColumns } from "../columns/time-columns";
import { knn, type Outline, positionKeys } from "../outline-types";
import { type Ask, pick, pickQuantity } from "../question";
import { plainName, says } from "../words";
import { measuredAmong, optionNamed, valueOption, wordsIn } from "./value-columns";

const PLACES_FILE = /stat|stn|site|sensor|node|coord|koord|posi|loc|point|meta|standort|estac|stazion/i;
/** A list of places has few columns, unlike a table of sensors. */
const MOST_COLUMNS = 8;

/** The position in a table whose headings do not give one: angles after an ID that is no time. */
function unnamedPosition(table: Table, file: string): PositionColumns | null {
  const columns = profileOf(table);
  const position = table.width <= MOST_COLUMNS && !timeColumns(table) ? likelyPosition(columns) : null;
  if (!position) return null;
  const fractions = columns.filter(({ kind, whole }) => kind === "number" && !whole);
  if (fractions.length > 3) return null;
  if (PLACES_FILE.test(file)) return position;
  const id = idColumn(table, position.columns);
  const isPrecise = position.columns.every(({ numbers }) => numbers.some((value) => /\.\d{3}/.test(String(value))));
  // Times in seconds rise evenly, as IDs seldom do.
  const isEven = ({ numbers: [a, b, c, d] }: Column): boolean => b - a === c - b && c - b === d - c;
  // Two sensors would have values in common.
  const [one, other] = position.columns.map(({ numbers }) => [Math.min(...numbers), Math.max(...numbers)]);
  const areApart = (one[1] < other[0] || other[1] < one[0]) && [one, other].every(([low, high]) => high - low < 30);
  if (!id || isUnixTime(id)) return null;
  return (id.kind === "text" || id.at > 0 || !isEven(id)) &&
    (isPrecise || !table.header || (areApart && table.height < 2000))
    ? position
    : null;
}

/** A table with a row for each place: positions alone, or one snapshot. `readingsOf` finds files that measure such places. */
export async function placesOutline(
  table: Sheet,
  signal: SignalSpec,
  position: PositionColumns,
  ask: Ask,
  readingsOf: (nodes: string[] | number) => Promise<string[]>,
): Promise<Outline> {
  const id = idColumn(table, position.columns);
  const free = profileOf(table).filter((column) => column !== id && !position.columns.includes(column));
  const describes = (column: Column): boolean =>
    (["elevation", "latitude", "longitude", "x", "y", "z", "year"] as const).some((meaning) => says(column, meaning));
  const { likely } = measuredAmong(
    table,
    free.filter((column) => !describes(column) && (table.header || !PLACES_FILE.test(signal.file))),
  );
  const readings = await readingsOf(id ? cellsOf(table, id.at) : table.height);
  const options: { label: string; detail?: string; values?: Column[]; readings?: string }[] = [
    ...readings.map((file) => ({ label: `The readings in ${file}`, detail: "at these positions", readings: file })),
    ...likely.map((column) => valueOption(table, column)),
  ];
  const isPlain = !readings.length && likely.length === 1 && says(likely[0], "value");
  const title = "What is measured at these places?";
  const none = { label: "Nothing: use the positions alone" };
  const chosen: (typeof options)[number] =
    !readings.length && (isPlain || likely.length > 1)
      ? await pickQuantity<(typeof options)[number]>(ask, title, options, none, (name) => optionNamed(table, name))
      : await pick(ask, title, [...options, none]);
  if (chosen.readings) return { readings: chosen.readings };
  const { file, variable } = signal;
  const graph = knn(table.height, { file, variable, id: id?.ref, ...positionKeys(position) });
  const name = (id && plainName(id.name)) ?? plainName(file) ?? (id ? "sites" : "points");
  const column = nameColumn(table, free, table.height)?.ref;
  const names = column === undefined ? undefined : { file, variable, id: id?.ref, column };
  const { values } = chosen;
  if (!values) return { graph, name, displayNames: names };
  return {
    signal: { ...signal, rowLabels: id?.ref ?? false, values: values.map(({ ref }) => ref) },
    names: [name],
    factors: [{ graph, names }],
    words: () => wordsIn(table, [values[0].at]),
  };
}

/** The position in a table with a row for each place, by its headings or its values. */
export function positionIn(table: Table, file: string): PositionColumns | null {
  return namedPosition(table) ?? unnamedPosition(table, file);
}
