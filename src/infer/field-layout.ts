// How a file of readings from the field is laid out: as the design's plan, or as the study's own signal.
import { InputError } from "../core/errors";
import { kindOf, kindOfName } from "../dataset/arrays/coordinates";
import { findAxis, shortName } from "../dataset/arrays/stored-array";
import type { AxisSpec, ColumnRef, SignalSpec } from "../dataset/data-schema";
import { valueColumns } from "../dataset/labels";
import type { Spec } from "../dataset/layouts/layout";
import { findColumn, refsOf } from "../dataset/sheet";
import type { Container } from "../formats/data-file";
import type { Table } from "../formats/table/table";
import { timeReadings } from "../time/stamps";

/** The study's keys for reading a later file of the same kind: all of them, but for its range of times. */
export function keysForReadings({ variables }: Container, study: Spec | undefined): Partial<Spec> {
  const array = variables.find(({ name }) => name === study?.variable);
  if (!study || !array) return {};
  const { variable, axes, merge, coordinates, select = {} } = study;
  const isTime = (name: string): boolean => {
    const own = array.dimensions?.[findAxis(array, name)] ?? name;
    const info = variables.find((other) => shortName(other.name) === shortName(own));
    return (info ? kindOf(info) : kindOfName(own)) === "time";
  };
  const kept = Object.entries(select).filter(([name]) => !isTime(name));
  return { variable, axes, merge, coordinates, select: Object.fromEntries(kept) };
}

/** The study's own keys, where they name columns and the table has them: it is then a newer file from the same source. */
function ownLayout(table: Table, source: SignalSpec | undefined): Partial<SignalSpec> | null {
  if (!source) return null;
  const { columns = [], values = [], ignore = [], rowLabels = false } = source;
  const refs = [...columns.flatMap(refsOf), ...(typeof rowLabels === "boolean" ? [] : refsOf(rowLabels))];
  // Readings come from the picked nodes, so most columns of a wide table may be absent.
  const present = (refs: ColumnRef[]): ColumnRef[] => refs.filter((ref) => findColumn(table, ref) >= 0);
  const isWide = !columns.length;
  if (
    !refs.length ||
    present(refs).length < refs.length ||
    (values.length && !present(values).length) ||
    (!isWide && present(values).length < values.length)
  )
    return null;
  const own = { values: source.values && present(values), ignore: present(ignore) };
  return { ...source, ...own, variable: undefined, encoding: undefined, observed: undefined, test: undefined };
}

/** A plan's columns where the table has them; a wide table needs no keys. */
export function readingsLayout(
  table: Table,
  names: string[],
  channels: string[] | null,
  file: string,
  source?: SignalSpec,
): Partial<SignalSpec> {
  const { header } = table;
  const find = (name: string): string[] =>
    header?.filter((cell) => cell.toLowerCase() === name.trim().toLowerCase()).slice(0, 1) ?? [];
  const wanted = valueColumns(names, channels);
  const columns = names.flatMap(find);
  const named = wanted.flatMap(find);
  const values = named.length || wanted.length > 1 ? named : (header?.filter((cell) => !columns.includes(cell)) ?? []);
  if (columns.length === names.length && values.length === wanted.length) return { layout: "long", columns, values };
  const own = ownLayout(table, source);
  if (own) return own;
  if (columns.length < names.length && !named.length && names.length <= 2 && wanted.length === 1) return {};
  const reason = `the readings need the columns ${[...names, ...wanted].join(", ")}. Fill in the design's plan, and keep its headings.`;
  throw new InputError(reason, { file, line: 1 });
}

/** A spreadsheet respells a plan's dates in its own order, which the design's times give away. */
export function dateOrderOf(table: Table, name: string, times: Float64Array): AxisSpec["dateOrder"] {
  const known = new Set(times);
  const hits = timeReadings(table.coded(Math.max(0, findColumn(table, name))).cells).map(
    (reading) => reading.filter((time) => known.has(time)).length,
  );
  return hits[0] > hits[1] ? "day-first" : hits[1] > hits[0] ? "month-first" : undefined;
}
