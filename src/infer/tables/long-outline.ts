import { median, sumOf } from "../../core/linalg/matrix";
import { parseNumber } from "../../core/numerals";
import { DAY, HOUR, roundStarts, usualStep } from "../../core/steps";
import { range } from "../../core/tensor";
import type { LabelColumns, SignalSpec } from "../../dataset/data-schema";
import { isTimeParts, labelsOf, type Sheet } from "../../dataset/sheet";
import { calendarPlaces } from "../../time/month-names";
import { parseUnixTimes, timeReadings } from "../../time/stamps";
import { likelyPosition, nameColumn, type PositionColumns } from "../columns/place";
import {
  type Column,
  isConstantWithin,
  isFileColumn,
  joinedKey,
  type Key,
  keyOf,
  pairCount,
  profileOf,
  staysWithin,
} from "../columns/profile";
import type { TimeColumns } from "../columns/time-columns";
import { knn, positionKeys, type SignalOutline } from "../outline-types";
import { type Ask, pick } from "../question";
import { isCalled, plainName, says } from "../words";
import { chooseQuantity, sortKeys } from "./quantity";
import { chooseValues, measuredAmong, wordsIn } from "./value-columns";

/** The intervals, in seconds, over which readings that share no stamps may be averaged. */
const INTERVALS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 604_800];

/** Within a round, visits follow each other by less than this share of the time between rounds. */
const ROUND = 0.25;

const namingOf = (columns: Column[]): LabelColumns =>
  columns.length > 1 ? columns.map(({ ref }) => ref) : columns[0].ref;

/** A plain name for what a key's column names. A heading that is an ordinary word serves as it is. */
function nameOf({ columns }: Key): string | null {
  const [column] = columns;
  if (isFileColumn(column)) return "stations";
  const plain = columns.map(({ name }) => plainName(name)).find(Boolean);
  return (
    plain ??
    (columns.length === 1 && /^\p{L}{3,}$/u.test(column.name) && !says(column, "id") && !says(column, "name")
      ? column.name.toLowerCase()
      : null)
  );
}

/** The times of a table's rows, where they are stamps. */
export function rowTimes(table: Sheet, time: TimeColumns): ((row: number) => number) | null {
  const { cells, codes } = labelsOf(table, time.naming, []);
  const readings = time.stamped ? timeReadings(cells) : [];
  const times = readings.sort((a, b) => usualStep(a) - usualStep(b))[0] ?? parseUnixTimes(cells);
  return times && ((row) => times[codes[row]]);
}

/** How to bring onto common steps nodes that report at moments of their own: by rounds of visits, or by even intervals. */
function commonSteps(
  table: Sheet,
  time: TimeColumns,
  stamps: number,
  node: Key,
): Pick<SignalSpec, "interval" | "together"> {
  const at = table.height < 0.6 * stamps * node.size && rowTimes(table, time);
  if (!at) return {};
  const own = range(0, node.size).map((): number[] => []);
  for (let row = 0; row < table.height; row++) own[node.codes[row]].push(at(row));
  const step = median(own.filter(({ length }) => length > 2).map((times) => usualStep(Float64Array.from(times))));
  const sorted = Float64Array.from(new Set(own.flat())).sort();
  const all = usualStep(sorted);
  if (!(step > 1.5 * all)) return {};
  if (all < DAY && all % HOUR && table.height < 1.5 * stamps)
    return { interval: INTERVALS.find((seconds) => 1000 * seconds >= 0.9 * step) };
  // Samples on different days are on one calendar all the same, unless they come in rounds that each visit every node once.
  const rounds = new Set(roundStarts(sorted, ROUND * step)).size;
  const visits = own.map((times) => new Set(times).size);
  const isDense = Math.max(...visits) <= rounds && sumOf(visits) > 0.8 * rounds * node.size;
  return isDense && rounds < 0.7 * stamps ? { together: (ROUND * step) / 1000 } : {};
}

/** Whether the table is of occasional samples, some of whose times have none of these values. Those are then no steps. */
function hasIdleTimes(table: Sheet, time: TimeColumns & Key, node: Key, values: Column[]): boolean {
  if (table.height > 0.5 * time.size * node.size) return false;
  const filled = time.codes.filter((_, row) =>
    values.some(({ at }) => !Number.isNaN(parseNumber(table.cell(row, at)))),
  );
  return new Set(filled).size < time.size;
}

/** Columns that are the 24 hours of a row's day, the 31 days of its month or the 12 months of its year. */
export function acrossOf(
  columns: Column[],
  { naming, stamped, columns: own }: TimeColumns,
): { across: SignalSpec["across"]; values: Column[] } | null {
  const parts = isTimeParts(naming) ? naming : {};
  const across = !stamped
    ? isCalled(own[0], "year") && "months"
    : parts.year && !("day" in parts || "dayOfYear" in parts)
      ? "days"
      : "hours";
  if (!across) return null;
  const count = { hours: 24, days: 31, months: 12 }[across];
  const free = columns.filter((column) => !own.includes(column));
  const series = new Map<string, Column[]>();
  for (const column of free.filter(({ name, kind }) => /\d/.test(name) && kind !== "text")) {
    const stem = column.name.replace(/\d+/g, "");
    series.set(stem, [...(series.get(stem) ?? []), column]);
  }
  const numberOf = ({ name }: Column): number => parseInt(name.replace(/^\D+/, ""));
  const counted = [...series.values()]
    .map((list) => list.sort((a, b) => numberOf(a) - numberOf(b)))
    .find(
      (list) =>
        list.length === count &&
        numberOf(list[0]) < 2 &&
        list.every((column, i) => numberOf(column) === numberOf(list[0]) + i),
    );
  const windows = across === "months" && free.length < 40 ? free.map((_, i) => free.slice(i, i + 12)) : [];
  const values =
    counted ?? windows.find((list) => String(calendarPlaces(list.map(({ name }) => name))) === String(range(0, 12)));
  return values ? { across, values } : null;
}

/** Asks whether nodes whose coordinates change are to have their first position, as suits those that were moved once. */
async function takesFirstPosition(table: Sheet, node: Key, moving: Column[], ask: Ask): Promise<boolean> {
  const options = [{ label: "Use the first position of each" }, { label: "Use no positions" }];
  const isSeldom = pairCount(node, keyOf(table, moving)) < 2 * node.size;
  const title = `The ${nameOf(node) ?? "nodes"} do not all keep one position.`;
  return (await pick(ask, title, isSeldom ? options : options.toReversed())) === options[0];
}

/** A table with a row for each entry, whose `keys` tell the rows apart beside any time. */
export async function longOutline(
  table: Sheet,
  signal: SignalSpec,
  time: (TimeColumns & Key) | null,
  keys: Key[],
  named: PositionColumns | null,
  ask: Ask,
): Promise<SignalOutline> {
  const columns = profileOf(table);
  const free = columns.filter(
    (column) => ![...keys, ...(time ? [time] : [])].some((key) => key.columns.includes(column)),
  );
  const [guess] = measuredAmong(
    table,
    free.filter(
      (column) => !named?.columns.includes(column) && !keys.some((key) => isConstantWithin(table, key, column)),
    ),
  ).likely;
  const sorted = time
    ? sortKeys(table, keys, guess, named)
    : { node: keys.slice(0, 1), further: keys.slice(1), quantity: undefined };
  const axes = [
    sorted.node
      .toSorted((a, b) =>
        sorted.node.some(({ columns }) => says(columns[0], "instrument")) ? 0 : a.columns[0].at - b.columns[0].at,
      )
      .reduce(joinedKey),
    ...sorted.further,
  ];
  const facts = axes.map((key) =>
    columns.filter((column) =>
      named?.columns.includes(column)
        ? staysWithin(table, key, column)
        : free.includes(column) && isConstantWithin(table, key, column),
    ),
  );
  const described = facts.flat();
  const spread = time && acrossOf(columns, time);
  const measured = free.filter((column) => !described.includes(column) && !named?.columns.includes(column));
  const moving = named?.columns.filter((column) => !described.includes(column)) ?? [];
  const values =
    spread?.values ??
    (await chooseValues(
      table,
      measured.some(({ kind }) => kind === "number") || moving.length ? measured : free,
      moving,
      { node: axes[0], time },
      ask,
    ));
  const quantity = await chooseQuantity(table, sorted.quantity, ask);
  const isMoved =
    time && moving.length > 0 && !values.includes(moving[0]) && (await takesFirstPosition(table, axes[0], moving, ask));
  const factors = axes.map((key, f) => {
    const own = named?.columns.every((column) => facts[f].includes(column) || (isMoved && !f))
      ? named
      : named
        ? null
        : likelyPosition(facts[f]);
    const position = own && key.size > 1 && own.columns.some(({ at }) => table.coded(at).cells.length > 1) ? own : null;
    const names = nameColumn(
      table,
      facts[f].filter((column) => !isFileColumn(column) && !position?.columns.includes(column)),
      sorted.node[0].size,
    );
    return {
      graph: position ? knn(key.size, { from: "signal", ...positionKeys(position) }) : undefined,
      names: names ? { column: names.ref } : undefined,
    };
  });
  return {
    signal: {
      ...{ ...signal, layout: signal.layout ?? "long" },
      columns: [...(time ? [time.naming] : []), ...axes.map(({ columns }) => namingOf(columns))],
      values: values.map(({ ref }) => ref),
      across: spread?.across,
      ...(time && !spread && commonSteps(table, time, time.size, axes[0])),
      skipEmpty: (time && !spread && hasIdleTimes(table, time, axes[0], values)) || undefined,
      ...quantity,
      // A column of units speaks of one column of values.
      ...(values.length > 1 && !spread && { unit: undefined }),
    },
    names: [...(time ? [time.stamped ? "times" : time.columns[0].name || "steps"] : []), ...axes.map(nameOf)],
    factors: [...(time ? [{ graph: { kind: "path" as const } }] : []), ...factors],
    words: () =>
      wordsIn(
        table,
        values.map(({ at }) => at),
      ),
  };
}
