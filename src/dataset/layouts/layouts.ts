import { InputError } from "../../core/errors";
import { DAY, HOUR } from "../../core/steps";
import { range } from "../../core/tensor";
import { checkLimit } from "../../formats/limits";
import { codedOf, codedOn, onRows, perColumn, withHeader } from "../../formats/table/table";
import { formatTime, isStamp } from "../../time/stamps";
import { columnOf, labelsOf, type Sheet } from "../sheet";
import { type Layout, rowsWhere, type Spec } from "./layout";
import { longGrid, neededTimes } from "./long";
import { groupedGrid, wideGrid } from "./wide";

/** The label of a step after a time; empty for a day past the end of that month. */
function stepLabel(time: number, step: number, unit: "hours" | "days" | "months"): string {
  const date = new Date(time);
  if (unit === "hours") return formatTime(time + step * HOUR);
  if (unit === "months") return formatTime(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + step)).slice(0, 7);
  const day = new Date(time + step * DAY);
  return day.getUTCMonth() === date.getUTCMonth() ? formatTime(+day).slice(0, 10) : "";
}

/** A long table whose row holds the hours of a day, the days of a month or the months of a year. */
const acrossGrid: Layout = (table, spec, factors, reader) => {
  const { columns = [], values = [], across = "hours" } = spec;
  const sources = values.map((name, c) => columnOf(table, name, ["signal", "values", c]));
  const keys = columns.map((naming, f) => labelsOf(table, naming, ["signal", "columns", f]));
  const stamps = keys.map(({ cells }) =>
    cells.map((cell) => (across === "months" && /^\d{4}$/.test(cell) ? `${cell}-01` : cell)),
  );
  const f = stamps.findIndex((cells) => isStamp(cells[0]));
  const times = f >= 0 && f < factors.length && sources.length && neededTimes(stamps[f], factors[f], f, reader);
  if (!times)
    throw new InputError('"across" needs "values", and a factor of dates. Add them.', { key: ["signal", "across"] });
  const { width, height } = table;
  const steps = sources.length;
  checkLimit("entries", height * steps, table.file);
  const labels = Array.from(times).flatMap((time) => sources.map((_, step) => stepLabel(time, step, across)));
  const labelAt = (cell: number): string => labels[keys[f].codes[Math.floor(cell / steps)] * steps + (cell % steps)];
  const cells = range(0, height * steps).filter(labelAt);
  const rows = Int32Array.from(cells, (cell) => cell / steps);
  const repeated = onRows(table, rows);
  const sourceOf = (row: number, column: number): number => (column > width ? sources[cells[row] % steps] : column);
  // Two columns are added: the step's time, and its value.
  const long: Sheet = {
    ...repeated,
    width: width + 2,
    header: table.header && [...table.header, "(time)", "value"],
    units: table.units && [...table.units, "", table.units[sources[0]]],
    cell: (row, column) => (column === width ? labelAt(cells[row]) : repeated.cell(row, sourceOf(row, column))),
    plain: (row, column) => repeated.plain(row, sourceOf(row, column)),
    coded: perColumn((column) =>
      column < width ? codedOn(table.coded(column), rows) : codedOf(rows.length, (row) => long.cell(row, column)),
    ),
  };
  return longGrid(long, { ...spec, columns: columns.with(f, width + 1), values: [width + 2] }, factors, reader);
};

const long: Layout = (table, spec, ...rest) => (spec.across ? acrossGrid : longGrid)(table, spec, ...rest);

/** A folder's tables are stacked as it is opened. With `columns` they make a long table, and without a wide one. */
const folder: Layout = (table, spec, ...rest) => (spec.columns ? long : wideGrid)(table, spec, ...rest);

const layouts: Record<NonNullable<Spec["layout"]>, Layout> = { wide: wideGrid, grouped: groupedGrid, long, folder };

export const tableGrid: Layout = (given, spec, factors, reader) => {
  const table = spec.header === undefined || (spec.header && given.height < 2) ? given : withHeader(given, spec.header);
  return layouts[spec.layout ?? "wide"](rowsWhere(table, spec), spec, factors, reader);
};
