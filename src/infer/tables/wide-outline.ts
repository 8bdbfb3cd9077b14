// Columns beside the sensors of a wide table that change what it means.
import { derive } from "../../core/cache";
import { InputError } from "../../core/errors";
import { sumOf } from "../../core/linalg/matrix";
import { usualStep } from "../../core/steps";
import { range } from "../../core/tensor";
import type { AxisSpec, SignalSpec } from "../../dataset/data-schema";
import { Doubt } from "../../dataset/doubt";
import { rowsWhere } from "../../dataset/layouts/layout";
import { annotationsOf, groupedColumns, headed } from "../../dataset/layouts/wide";
import { columnsOf, headingOf, placeOf, type Sheet } from "../../dataset/sheet";
import { timeReadings } from "../../time/stamps";
import { nameColumn, namedPosition } from "../columns/place";
import {
  type Column,
  isConstant,
  isCounter,
  isFileColumn,
  isIdNamed,
  isUnixTime,
  profileOf,
  seriesOf,
} from "../columns/profile";
import { timeColumns } from "../columns/time-columns";
import { sampleSteps } from "../likeness";
import { knn, PATH, positionKeys, type SignalOutline } from "../outline-types";
import { chooseSeries, quantitiesAmong, type SeriesGroup } from "../quantities";
import type { Ask } from "../question";
import { editsFor } from "../settle";
import { unstated } from "../unstated";
import { isCalled, plainName, says } from "../words";
import { groupedKeys } from "./groups";
import { wordsIn } from "./value-columns";

type Sensor = ReturnType<typeof seriesOf>;

/** A total must fit this share of the rows, and so many of them must show that it is one. */
const TOTAL = { share: 0.9, rows: 10 };
/** Of a table wider than this, fewer rows are compared. */
const WIDE = { columns: 300, rows: 100 };

/** Whether a series is the sum or the mean of the others, but for rounding. */
function sumsUp({ values }: Sensor, others: Sensor[], isMean: boolean): boolean {
  const rows = range(0, values.length).filter((row) => !Number.isNaN(values[row]));
  const decimals = derive(values, "decimals", () =>
    Math.max(...rows.map((row) => String(values[row]).split(".")[1]?.length ?? 0)),
  );
  const rounding =
    0.5 * 10 ** -Math.min(decimals, 6) * (decimals && !isMean ? Math.sqrt(others.length + 1) * 2 : 1) + 1e-9;
  let [misses, telling] = [0, 0];
  for (const row of rows) {
    const parts = others.map((other) => other.values[row]).filter(Number.isFinite);
    const fits = Math.abs(values[row] - sumOf(parts) / (isMean ? parts.length : 1)) <= rounding;
    if (!fits && ++misses > (1 - TOTAL.share) * rows.length) return false;
    // Sensors that agree with each other also agree with their mean.
    if (fits && parts.filter((part) => part && Math.abs(part - values[row]) > 10 * rounding).length > 1) telling++;
  }
  return telling >= TOTAL.rows;
}

/** The series that sum up a quantity's other series, or all the others, as in a pivot table. */
function totalsAmong(all: Sensor[], quantities: SeriesGroup<Sensor>[]): Sensor[] {
  const groups = [all, ...quantities.map(({ members }) => members)];
  const candidates = all.length > WIDE.columns ? [all[0], all[all.length - 1]] : all;
  return candidates.filter((total) =>
    groups.some((group) => {
      const others = group.filter((other) => other !== total);
      return others.length > 1 && (sumsUp(total, others, false) || (others.length > 2 && sumsUp(total, others, true)));
    }),
  );
}

/** The columns that are no totals, and those of them that hold the quantity to read. */
async function sensorsAmong(
  table: Sheet,
  columns: Column[],
  isOverTime: boolean,
  ask: Ask,
): Promise<Record<"sensors" | "values", Column[]>> {
  const rows = sampleSteps(table.height, columns.length > WIDE.columns ? WIDE.rows : undefined);
  const all = columns.map((column) => seriesOf(table, column, rows));
  const sorted = (series: Sensor[]): SeriesGroup<Sensor>[] =>
    isOverTime
      ? quantitiesAmong(series, ({ column }) => table.statistics?.[column.at] ?? "")
      : [{ name: "", members: series }];
  const first = sorted(all);
  const totals = totalsAmong(all, first);
  const rest = totals.length < all.length ? all.filter((own) => !totals.includes(own)) : all;
  const values = await chooseSeries(rest, totals.length ? sorted(rest) : first, ask);
  return { sensors: rest.map(({ column }) => column), values: values.map(({ column }) => column) };
}

/** Refuses a table in which each sensor follows a time column of its own, unless those agree row by row. */
function checkOneClock(table: Sheet): void {
  const stamps = profileOf(table).filter(({ kind }) => kind === "stamp");
  const stride = stamps[1]?.at - stamps[0]?.at;
  if (!(stride > 1) || stamps[0].at + stamps.length * stride !== table.width) return;
  if (stamps.some(({ at }, i) => at !== stamps[0].at + i * stride)) return;
  const [first, ...others] = stamps.map(({ at }) => {
    const { cells, codes } = table.coded(at);
    const [times] = timeReadings(cells.map((cell) => cell || cells[0]));
    return { at, times, timeAt: (row: number) => (cells[codes[row]] ? times?.[codes[row]] : NaN) };
  });
  const tolerance = first.times ? usualStep(first.times) / 2 : Infinity;
  for (const { at, timeAt } of others) {
    const row = range(0, table.height).find((row) => Math.abs(timeAt(row) - first.timeAt(row)) > tolerance);
    if (row === undefined) continue;
    const [one, other] = [first.at, at].map((column) => `"${headingOf(table, column)}"`);
    throw new InputError(
      `${one} and ${other} give different times, so the readings in this row do not belong together. Save a row for each time and sensor, or a file for each sensor.`,
      placeOf(table, row),
    );
  }
}

export const refs = (columns: Column[]): SignalSpec["ignore"] =>
  columns.length ? columns.map(({ ref }) => ref) : undefined;

/** Takes a step in reading, and asks where the table reads two ways. The answers go into `signal`. */
async function settled<T>(signal: SignalSpec, ask: Ask, step: () => T): Promise<T> {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Doubt)) throw error;
    for (const { key, value } of await editsFor(error, ask)) Object.assign(signal, { [key[1]]: value });
    return step();
  }
}

/** The columns that a folder adds to its tables: the files' names, and what their headings say. */
function isOfFile(table: Sheet, { at }: Column): boolean {
  return at >= (profileOf(table).find(isFileColumn)?.at ?? Infinity);
}

/** Whether a column of a table of sensors is none of them: text, another time, a counter, a flag or a logger's ID. */
function isAside(table: Sheet, column: Column, hasUnits: boolean): boolean {
  if (!table.header) return false;
  if (column.kind !== "number") return column.kind !== "empty" && !(column.kind === "text" && table.height < 3);
  const isLabelled =
    (["latitude", "longitude", "elevation"] as const).some((meaning) => isCalled(column, meaning)) ||
    (isIdNamed(column) && !/\d/.test(column.name));
  const isClock = (["year", "month", "day", "dayOfYear", "hour", "minute", "time"] as const).some(
    (meaning) => column.words.length > 2 && isCalled(column, meaning),
  );
  if (
    isClock ||
    (isCounter(table, column) && table.height > 8) ||
    (isUnixTime(column) && column.whole) ||
    (column.whole && says(column, "flag"))
  )
    return true;
  return (isLabelled || (hasUnits && !column.unit)) && isConstant(table, column);
}

/** A table whose rows are steps, or any other nodes, and whose columns are sensors. */
export async function wideOutline(given: Sheet, base: SignalSpec, ask: Ask): Promise<SignalOutline> {
  const signal = { ...base };
  const table = await settled(signal, ask, () => headed(given, signal));
  const columns = profileOf(table);
  const time = table.width > 1 ? timeColumns(table) : null;
  if (time?.stamped) checkOneClock(table);
  const naming = time?.naming ?? (await settled(signal, ask, () => unstated.rowLabels(table, signal)));
  const labelling = naming === null ? [] : columnsOf(table, naming, []);
  const free = columns.filter(({ at }) => !labelling.includes(at));
  const heading = (labelling.length === 1 && columns[labelling[0]].name) || null;
  Object.assign(signal, { header: table.header ? signal.header : false, rowLabels: naming ?? false });
  const rows = {
    name: time?.stamped ? "times" : heading && (plainName(heading) ?? heading),
    factor: time ? { graph: PATH } : {},
  };
  const grouped = table.header && (await groupedKeys(free, ask));
  if (grouped) {
    const nodes = [...groupedColumns(table, { ...signal, ...grouped }, unstated).nodes.values()];
    const read = nodes.flat().filter((at) => at >= 0);
    const name = grouped.channels?.some((channel) => /^x$/i.test(channel)) ? "markers" : null;
    return {
      signal: { ...signal, ...grouped },
      names: [rows.name, name],
      factors: [
        rows.factor,
        annotated(
          table,
          nodes.map(([first]) => first),
        ),
      ],
      words: () => wordsIn(table, read),
    };
  }
  const hasUnits = free.filter(({ unit }) => unit).length > free.filter(({ kind }) => kind === "number").length / 2;
  const own = rowsWhere(table, signal);
  const aside = free.filter((column) =>
    isOfFile(table, column)
      ? true
      : (signal.where && column.ref in signal.where) || table.header
        ? isAside(table, column, hasUnits) || (own !== table && column.whole && isConstant(own, column))
        : time && (column.counts || column.kind === "text"),
  );
  const rest = aside.length < free.length ? free.filter((column) => !aside.includes(column)) : free;
  // Without a header or a time, a table is a matrix, whose columns need be nothing alike.
  const { sensors, values } = await sensorsAmong(own, rest, Boolean(table.header ?? time), ask);
  Object.assign(
    signal,
    values.length < sensors.length
      ? { values: refs(values) }
      : { ignore: refs(free.filter((column) => !sensors.includes(column))) },
  );
  const isEvent = (row: number): boolean =>
    values.every(({ at }) => !table.cell(row, at)) &&
    aside.some(({ at, kind }) => kind !== "number" && table.cell(row, at) && table.coded(at).cells.includes(""));
  if (aside.length && range(0, table.height).some(isEvent)) signal.skipEmpty = true;
  const words = (): Map<string, number> =>
    wordsIn(
      table,
      values.map(({ at }) => at),
    );
  if (values.length === 1) return { signal, names: [rows.name], factors: [rows.factor], words };
  return {
    signal,
    names: [rows.name, null],
    factors: [
      rows.factor,
      annotated(
        table,
        values.map(({ at }) => at),
      ),
    ],
    words,
  };
}

/** The positions and names that further rows of the heading give the columns. */
function annotated(table: Sheet, columns: number[]): Partial<AxisSpec> {
  const notes = annotationsOf(table, columns);
  const position = notes && namedPosition(notes);
  const names =
    notes &&
    nameColumn(
      notes,
      profileOf(notes).filter((column) => says(column, "name")),
      columns.length,
    );
  return {
    graph: position ? knn(columns.length, { from: "signal", ...positionKeys(position) }) : undefined,
    names: names ? { column: names.ref } : undefined,
  };
}
