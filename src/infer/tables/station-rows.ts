import { evenShare, usualStep } from "../../core/steps";
import type { SignalSpec } from "../../dataset/data-schema";
import type { Sheet } from "../../dataset/sheet";
import { calendarPlaces } from "../../time/month-names";
import { isStamp } from "../../time/stamps";
import { idColumn, nameColumn, type PositionColumns } from "../columns/place";
import { type Column, isDayCount, profileOf } from "../columns/profile";
import { knn, PATH, positionKeys, type SignalOutline } from "../outline-types";
import { plainName } from "../words";
import { wordsIn } from "./value-columns";
import { refs } from "./wide-outline";

/** Whether headings are a spreadsheet's dates: of that size, and in steps of one day, week or month. */
function areDayCounts(columns: Column[]): boolean {
  const days = columns.map(({ name }) => Number(name)).sort((a, b) => a - b);
  return days.length > 7 && days.every(isDayCount) && usualStep(days) < 32 && evenShare(days) > 0.9;
}

/** The columns whose headings are times: stamps, years, months, or, beside a position, one word and a rising number. */
export function timeHeadings(table: Sheet, position: PositionColumns | null): Column[] {
  const columns = profileOf(table).filter(
    (column) => column.kind !== "text" && column.kind !== "stamp" && !position?.columns.includes(column),
  );
  const stamped = columns.filter(({ name }) => isStamp(name) || /^(1[89]|20)\d\d$|^\d\d?:\d\d$/.test(name));
  // X1990 and pop_1990 are years where they follow each other, and beside a column of names.
  const yearOf = ({ name }: Column): number => Number(/^\D*((?:1[89]|20)\d\d)(?: \[.*\])?$/.exec(name)?.[1]);
  const years = columns.filter(yearOf);
  const isYearly =
    years.length > 7 && years.every((column, i) => !i || Math.abs(yearOf(column) - yearOf(years[i - 1])) === 1);
  const counted = columns.filter(
    ({ name }) =>
      /^\D*\d[\d._-]*$/.test(name) &&
      name.replace(/[\d._-]/g, "") === columns[columns.length - 1].name.replace(/[\d._-]/g, ""),
  );
  const months = calendarPlaces(columns.slice(-12).map(({ name }) => name)) ? columns.slice(-12) : [];
  return (
    [
      stamped,
      ...[isYearly ? years : [], areDayCounts(counted) ? counted : []].filter(
        (own) => own.length && (position || idColumn(table, own)?.kind === "text"),
      ),
      position ? months : [],
      position && counted.length > 7 ? counted : [],
    ].find(({ length }) => length > 2 && length > columns.length / 2) ?? []
  );
}

/** A table with a row for each station, which may describe it, and a column for each time. */
export function stationRowsOutline(
  table: Sheet,
  signal: SignalSpec,
  times: Column[],
  position: PositionColumns | null,
): SignalOutline {
  const rest = profileOf(table).filter((column) => !times.includes(column));
  const id = idColumn(table, [...times, ...(position?.columns ?? [])]);
  const names = nameColumn(
    table,
    rest.filter((column) => column !== id && !position?.columns.includes(column)),
    table.height,
  );
  return {
    signal: {
      ...signal,
      rowLabels: id?.ref ?? false,
      ignore: refs(rest.filter((column) => column !== id)),
      dayCounts: areDayCounts(times) || undefined,
    },
    names: [(id && plainName(id.name)) ?? null, "steps"],
    factors: [
      {
        graph: position ? knn(table.height, { from: "signal", ...positionKeys(position) }) : undefined,
        names: names ? { column: names.ref } : undefined,
      },
      { graph: PATH },
    ],
    words: () =>
      wordsIn(
        table,
        times.map(({ at }) => at),
      ),
  };
}
