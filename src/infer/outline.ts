import type { SignalSpec } from "../dataset/data-schema";
import { labelsOf, type Sheet } from "../dataset/sheet";
import { containerOutline } from "./arrays/array-outline";
import { idColumn, likelyPosition, type PositionColumns } from "./columns/place";
import { isConstant, isCounter, isFileColumn, type Key, keyOf, profileOf } from "./columns/profile";
import { type TimeColumns, timeColumns } from "./columns/time-columns";
import { sheetOf } from "./files/decimal-mark";
import type { Opened } from "./files/open-data";
import { sheetIn } from "./files/reader";
import type { Outline } from "./outline-types";
import { type Ask, pick } from "./question";
import { graphIn } from "./tables/edges";
import { gridKeys, ratingKeys } from "./tables/key-columns";
import { keysBeside } from "./tables/key-evidence";
import { acrossOf, longOutline, rowTimes } from "./tables/long-outline";
import { placesOutline, positionIn } from "./tables/places-outline";
import { chooseQuantity, hasSensorsAcross } from "./tables/quantity";
import { stationRowsOutline, timeHeadings } from "./tables/station-rows";
import { decimalOf } from "./tables/value-columns";
import { wideOutline } from "./tables/wide-outline";
import { plainName } from "./words";

/** Finds the files beside this one that hold readings of the given nodes, or of that many. */
export type ReadingsOf = (nodes: string[] | number) => Promise<string[]>;

/** Whether rows with a time are places all the same, as in a list of stations with the day on which each opened. */
function isListed(table: Sheet, time: TimeColumns, position: PositionColumns): boolean {
  const id = idColumn(table, [...position.columns, ...time.columns]);
  return (
    id !== null &&
    keyOf(table, position.columns).size > (id.counts ? 0.9 : 0.5) * table.height &&
    (id.kind === "text" ||
      (!id.counts && id.at < time.columns[0].at) ||
      keyOf(table, time.columns).size < table.height / 2)
  );
}

/** Whether a folder's files follow each other in time, and so are periods and not stations. */
function arePeriods(table: Sheet, time: TimeColumns, files: Key): boolean {
  const at = rowTimes(table, time);
  if (!at) return false;
  const spans = Array.from({ length: files.size }, () => [Infinity, -Infinity]);
  files.codes.forEach(
    (file, row) => (spans[file] = [Math.min(spans[file][0], at(row)), Math.max(spans[file][1], at(row))]),
  );
  return spans.sort((a, b) => a[0] - b[0]).every(([start], i) => !i || start >= spans[i - 1][1]);
}

async function tableOutline(table: Sheet, signal: SignalSpec, ask: Ask, readingsOf: ReadingsOf): Promise<Outline> {
  const { file, variable, layout } = signal;
  const time = timeColumns(table);
  const found = !layout && !time?.stamped && graphIn(table, file);
  if (found && found.isSure) return { graph: { ...found.graph, variable } };
  const position = positionIn(table, file);
  const times = timeHeadings(table, position);
  if (times.length && (!time || (position && isListed(table, time, position))))
    return stationRowsOutline(
      table,
      signal,
      times,
      position ?? likelyPosition(profileOf(table).filter((column) => !times.includes(column))),
    );
  const ratings = !position && ratingKeys(table);
  if (ratings) {
    const names = ratings.map(({ columns }, f) => plainName(columns[0].name) ?? ["users", "items"][f]);
    return { ...(await longOutline(table, signal, null, ratings, null, ask)), names, isRatings: true };
  }
  if (time && !(position && isListed(table, time, position))) {
    const { cells, codes } = labelsOf(table, time.naming, []);
    const key = { columns: time.columns, codes, size: cells.length };
    const keys = await keysBeside(table, key, position, () => rowTimes(table, time), ask);
    const free = profileOf(table).filter((column) => ![key, ...keys].some(({ columns }) => columns.includes(column)));
    if (
      keys.length === 1 &&
      !position &&
      !acrossOf(profileOf(table), time) &&
      hasSensorsAcross(
        table,
        keys[0],
        free.filter((column) => column.kind === "number" && !isCounter(table, column) && !isConstant(table, column)),
      )
    ) {
      const { where, unit } = await chooseQuantity(table, keys[0], ask, false);
      return wideOutline(table, { ...signal, where, unit }, ask);
    }
    const isWide =
      !keys.length || (keys.length === 1 && isFileColumn(keys[0].columns[0]) && arePeriods(table, time, keys[0]));
    return isWide
      ? wideOutline(table, signal, ask)
      : longOutline(table, signal, { ...time, ...key }, keys, position, ask);
  }
  const isPlaces =
    position && (keyOf(table, position.columns).size > table.height / 2 || idColumn(table, position.columns));
  const keys = isPlaces ? null : gridKeys(table);
  if (keys) return longOutline(table, signal, null, keys, position, ask);
  return position ? placesOutline(table, signal, position, ask, readingsOf) : wideOutline(table, signal, ask);
}

/** What the file holds that lies at `path`, and that a study names with these keys. */
export async function outlineOf(
  data: Opened,
  path: string,
  { file: name, encoding }: Pick<SignalSpec, "file" | "encoding">,
  ask: Ask,
  readingsOf: ReadingsOf,
): Promise<Outline> {
  if (data.kind === "network") return { graph: { kind: "file", file: name } };
  if (data.kind === "container") return containerOutline(data.container, name, ask);
  if (data.kind === "table") {
    const decimal = await decimalOf(sheetOf(data.table, path, undefined, []), ask);
    const table = sheetOf(data.table, path, decimal, []);
    const outline = await tableOutline(
      table,
      { file: name, layout: table.parts ? "folder" : undefined, subfolders: data.subfolders, decimal, encoding },
      ask,
      readingsOf,
    );
    return "graph" in outline && "file" in outline.graph
      ? { ...outline, graph: { ...outline.graph, decimal, encoding } }
      : outline;
  }
  const options = data.workbook.sheets.map((label) => ({ label }));
  const { label: variable } = await pick(ask, "Which sheet holds the measurements?", options);
  return tableOutline(
    sheetOf(sheetIn(data.workbook, variable), path, undefined, []),
    { file: name, variable },
    ask,
    readingsOf,
  );
}
