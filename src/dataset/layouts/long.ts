import { InputError } from "../../core/errors";
import { parseNumber } from "../../core/numerals";
import { roundStarts } from "../../core/steps";
import { entryCount, range } from "../../core/tensor";
import { checkLimit } from "../../formats/limits";
import { cellsFrom, type Coded, onRows, perColumn } from "../../formats/table/table";
import { splitUnit } from "../../formats/table/units";
import { unmarked } from "../../time/clock-changes";
import { formatTime, isStamp, timeReadings } from "../../time/stamps";
import type { AxisSpec } from "../data-schema";
import { labelOrder, noteSpellings } from "../labels";
import type { Reader } from "../reader";
import { columnOf, headingOf, labelsOf, placeOf, refsOf, renamed, type Sheet, unitOf } from "../sheet";
import { timesOf } from "../step-order";
import { type Layout, type Spec, valueReader } from "./layout";
import { placed, withMarks } from "./repeats";

/** The labels with one spelling for each time: the plainest and longest, so that the order of the rows does not matter. */
function respelt(labels: Coded): Coded & { times?: Float64Array } {
  const readings = timeReadings(labels.cells);
  const [byDay, byMonth] = readings.length > 1 ? readings.map((times) => new Set(times).size) : [0, 0];
  // Where many of the dates are also spelt in a way that reads only one way, those show the order of the others.
  const isShown = Math.abs(byDay - byMonth) > labels.cells.length / 10;
  const [times, other] = isShown ? [readings[Number(byMonth < byDay)]] : readings;
  if (!times) return labels;
  if (times.toSorted().every((time, at, sorted) => time !== sorted[at + 1]))
    return other ? labels : { ...labels, times };
  const spellings = new Map<string, string>();
  const rank = (cell: string): number => cell.length + (isShown && timeReadings([cell]).length === 1 ? 100 : 0);
  const idOf = (at: number): string => `${times[at]} ${other?.[at]}`;
  labels.cells.forEach((cell, at) => {
    const known = spellings.get(idOf(at)) ?? "";
    if ((rank(cell) - rank(known) || Number(cell > known)) > 0) spellings.set(idOf(at), cell);
  });
  return renamed(
    labels,
    labels.cells.map((_, at) => spellings.get(idOf(at)) as string),
  );
}

/** The times of labels that must be stamps, for the sake of a key of the signal. */
export function neededTimes(labels: string[], factor: AxisSpec, f: number, reader: Reader): Float64Array | null {
  return timesOf(labels, { ...factor, graph: { kind: "path" } }, f, { ...reader, notify() {} });
}

/** The keys with each stamp moved to the start of its interval, or of its round. */
function binned(keys: Coded[], { interval = 0, together = 0 }: Spec, factors: AxisSpec[], reader: Reader): Coded[] {
  for (const f of range(0, factors.length).sort((a, b) => keys[b].cells.length - keys[a].cells.length)) {
    const times = neededTimes(keys[f].cells, factors[f], f, reader);
    if (!times) continue;
    if (interval) {
      const starts = Array.from(times, (time) => formatTime(Math.floor(time / (1000 * interval)) * 1000 * interval));
      return keys.with(f, renamed(keys[f], starts));
    }
    const spellings = new Map(Array.from(times, (time, at) => [time, keys[f].cells[at]]));
    return keys.with(
      f,
      renamed(
        keys[f],
        Array.from(roundStarts(times, 1000 * together), (start) => spellings.get(start) as string),
      ),
    );
  }
  const key = interval ? "interval" : "together";
  throw new InputError(`"${key}" needs a factor of time stamps. Remove it.`, { key: ["signal", key] });
}

/** What the table says of each node: the cells of its first row, or where one has no value, of the first row that has. */
function factsOf(whole: Sheet, firsts: Int32Array, codes: Int32Array): Sheet {
  const rowsOf = perColumn((column) => {
    const lacks = (row: number): boolean => Number.isNaN(parseNumber(whole.cell(row, column)));
    const rows = firsts.slice();
    const open = new Map(Array.from(rows).flatMap((row, node) => (lacks(row) ? [[codes[row], node]] : [])));
    for (let row = 0; row < codes.length && open.size; row++) {
      const node = open.get(codes[row]);
      if (node === undefined || lacks(row)) continue;
      rows[node] = row;
      open.delete(codes[row]);
    }
    return rows;
  });
  const cell: Sheet["cell"] = (node, column) => whole.cell(rowsOf(column)[node], column);
  return { ...whole, ...cellsFrom(firsts.length, whole.width, cell, (node) => whole.line(firsts[node])) };
}

/** One row for each entry. */
export const longGrid: Layout = (whole, spec, factors, reader) => {
  const { notify } = reader;
  const { columns = [], values: names = [], channelColumn } = spec;
  if (columns.length !== factors.length || !names.length) {
    const reason = `a long table needs "columns", with ${factors.length} names (one per factor), and "values". Add them.`;
    throw new InputError(reason, { key: ["signal"] });
  }
  const sources = names.map((name, c) => columnOf(whole, name, ["signal", "values", c]));
  const naming = channelColumn === undefined ? columns : [...columns, channelColumn];
  let keys = naming.map((name, f) =>
    labelsOf(whole, name, f < columns.length ? ["signal", "columns", f] : ["signal", "channelColumn"]),
  );
  const read = valueReader(whole, spec, sources);
  if (spec.skipEmpty || keys.some(({ cells }) => cells.includes(""))) {
    const rows = range(0, whole.height).filter((row) => {
      const blank = keys.findIndex(({ cells, codes }) => !cells[codes[row]]);
      if (sources.every((_, c) => Number.isNaN(read(row, c)))) return blank < 0 && !spec.skipEmpty;
      if (blank < 0) return true;
      throw new InputError(
        `this row has no ${refsOf(naming[blank]).join(", ")}. Fill it in, or remove the row.`,
        placeOf(whole, row),
      );
    });
    if (!rows.length) throw new InputError("it holds no readings. Fill them in.", { file: whole.file });
    return longGrid(onRows(whole, rows), { ...spec, skipEmpty: false }, factors, reader);
  }
  if (spec.interval ?? spec.together) keys = binned(keys, spec, factors, reader);
  let axes = keys.map(respelt);
  const time = spec.clockChanges ? axes.findIndex(({ cells }) => isStamp(unmarked(cells[0]))) : -1;
  if (time >= 0) axes = axes.with(time, withMarks(axes[time], axes.toSpliced(time, 1), false, notify));
  // Sorted labels make the result independent of the order of the rows.
  const orders = axes.map(({ cells, times }) =>
    times ? range(0, cells.length).sort((a, b) => times[a] - times[b]) : labelOrder(cells),
  );
  const labels = orders.map((order, f) => order.map((code) => axes[f].cells[code]));
  labels.forEach((own, f) => axes[f].times ?? noteSpellings(own, notify));
  const count = entryCount(labels.map(({ length }) => length));
  checkLimit("entries", count * sources.length, whole.file);
  const entries = new Int32Array(whole.height);
  const firstRows = axes.map(({ codes }, f) => {
    const { length } = orders[f];
    const [places, firsts] = [new Int32Array(length), new Int32Array(length)];
    orders[f].forEach((code, at) => (places[code] = at));
    for (let row = codes.length - 1; row >= 0; row--) {
      entries[row] = entries[row] * length + places[codes[row]];
      firsts[places[codes[row]]] = row;
    }
    return firsts;
  });
  const data = placed(whole, spec, { entries, count, keys: axes, keepable: false }, sources.length, read, notify);
  const own = sources.map((column) => headingOf(whole, column));
  const kinds = labels[factors.length];
  const channels = kinds?.flatMap((kind) => (own.length > 1 ? own.map((name) => `${kind} ${name}`) : kind)) ?? own;
  return {
    values: { shape: [...factors.map((_, f) => labels[f].length), channels.length], data },
    labels: labels.slice(0, factors.length),
    channels: channels.length > 1 ? channels : null,
    units: channels.map((name, c) => unitOf(whole, sources[c % sources.length]) ?? splitUnit(name).unit),
    axes: factors.map((_, f) => {
      const { times } = axes[f];
      return {
        table: factsOf(whole, firstRows[f], axes[f].codes),
        times: times && Float64Array.from(orders[f], (code) => times[code]),
      };
    }),
  };
};
