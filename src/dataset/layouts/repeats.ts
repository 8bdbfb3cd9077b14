import { InputError, type Notice, type Notify, valueFixes } from "../../core/errors";
import { usualStep } from "../../core/steps";
import type { Coded } from "../../formats/table/table";
import { isClockChange, marked } from "../../time/clock-changes";
import { timeReadings } from "../../time/stamps";
import { Doubt } from "../doubt";
import { listed } from "../labels";
import { groupsOf, placeOf, type Sheet } from "../sheet";
import type { Spec } from "./layout";

/** A number that has lost its last digits, such as 2.02E+11. */
const ROUNDED = /^\d([.,]\d{1,5})?E\+(0[89]|[1-9]\d)$/;

/** Which labels are stamps at which clocks may change, and whether the rows run back in time. */
function clockChanges({ cells, codes }: Coded): { at: boolean[]; backwards: boolean } {
  const [times] = timeReadings(cells);
  const step = times ? usualStep(times) : Infinity;
  return {
    at: Array.from(times ?? [], (time) => isClockChange(time, step)),
    backwards: times?.[codes[0]] > times?.[codes[codes.length - 1]],
  };
}

/** The labels, with later uses marked: in all rows, or only at a clock change. A repeat agrees in the `others` too. */
export function withMarks(labels: Coded, others: Coded[], all: boolean, notify: Notify): Coded {
  const { at, backwards } = clockChanges(labels);
  const entries = groupsOf([labels, ...others].map(({ codes }) => codes));
  const uses = new Int32Array(entries.firsts.length);
  const places = new Map(labels.cells.map((cell, code) => [cell, code]));
  const codes = labels.codes.slice();
  const repeated = new Set<string>();
  for (let i = 0; i < codes.length; i++) {
    const row = backwards ? codes.length - 1 - i : i;
    const [use, label] = [++uses[entries.codes[row]], labels.cells[codes[row]]];
    if (use === 1 || !label || !(all || (use === 2 && at[codes[row]]))) continue;
    repeated.add(label);
    codes[row] = places.get(marked(label, use)) ?? places.set(marked(label, use), places.size).size - 1;
  }
  const why = all ? "more than once" : "twice, as the clocks go back";
  if (repeated.size)
    notify({
      code: all ? "repeated-labels" : "clock-change",
      text: `${listed([...repeated].slice(0, 5))} occurs ${why}. Every row is kept, and later ones are marked "(2)".`,
    });
  return { cells: [...places.keys()], codes };
}

export interface Placement {
  /** Each row's entry, from 0 up to `count`; -1 for a row that is not read. */
  entries: Int32Array;
  count: number;
  /** The labels that make up an entry. */
  keys: Coded[];
  /** Whether a repeat can be kept as a node of its own. */
  keepable: boolean;
}

function conflict(table: Sheet, spec: Spec, { keys, keepable }: Placement, row: number, first: number): InputError {
  const labels = keys.map(({ cells, codes }) => cells[codes[row]]);
  const rounded = labels.find((label) => ROUNDED.test(label));
  if (rounded)
    return new InputError(
      `${rounded} is a long ID or stamp that a spreadsheet has rounded, so that rows repeat. Format its column as text, and save the original again.`,
      placeOf(table, row),
    );
  const entry = labels.join(", ");
  const isClock = !spec.clockChanges && keys.some((key) => clockChanges(key).at[key.codes[row]]);
  const ways: [string, string][] = [
    ["Take the mean of repeats", "mean"],
    ["Take the first of repeats", "first"],
  ];
  // The next row may have the same stamp by rounding, and a time of day comes again each day.
  if (keepable) ways.splice(row - first === 1 || /^\d\d?:\d\d/.test(entry) ? 0 : 2, 0, ["Keep every row", "keep"]);
  const fixes = [
    ...valueFixes(["signal", "clockChanges"], isClock ? [["Keep both: the clocks went back", true]] : []),
    ...valueFixes(["signal", "repeats"], ways),
  ];
  const fault = `${entry} is a duplicate of line ${placeOf(table, first).line}${isClock ? ", as at a clock change" : ""}`;
  const long = keepable ? ', or "layout": "long" if each row is one reading' : "";
  return new Doubt(
    fault,
    `Keep one of the two rows, or set "${isClock ? "clockChanges" : "repeats"}"${long}.`,
    placeOf(table, row),
    fixes,
  );
}

/** The values of each entry, from the rows that name it. `read` gives a row's value in one of `width` columns. */
export function placed(
  table: Sheet,
  spec: Spec,
  placement: Placement,
  width: number,
  read: (row: number, at: number) => number,
  notify: Notify,
): Float64Array {
  const { entries, count } = placement;
  const data = new Float64Array(count * width).fill(NaN);
  /** Each entry's first row, plus 1. */
  const firsts = new Int32Array(count);
  const isMean = spec.repeats === "mean" || (spec.interval !== undefined && !spec.repeats);
  let seen: Int32Array | null = null;
  const [same, different] = [
    { rows: 0, first: 0 },
    { rows: 0, first: 0 },
  ];
  for (let row = 0; row < entries.length; row++) {
    const entry = entries[row];
    if (entry < 0) continue;
    const start = entry * width;
    if (!firsts[entry]) {
      firsts[entry] = row + 1;
      for (let at = 0; at < width; at++) data[start + at] = read(row, at);
      continue;
    }
    let differs = false;
    for (let at = 0; at < width; at++) {
      const [value, e] = [read(row, at), start + at];
      if (Number.isNaN(value)) continue;
      if (Number.isNaN(data[e])) data[e] = value;
      else {
        differs ||= value !== data[e];
        if (isMean) data[e] += (value - data[e]) / (++(seen ??= new Int32Array(data.length))[e] + 1);
      }
    }
    if (differs && !isMean && spec.repeats !== "first") throw conflict(table, spec, placement, row, firsts[entry] - 1);
    const tally = differs ? different : same;
    if (!tally.rows++) tally.first = row;
  }
  const notice = (code: string, { rows, first }: typeof same, what: string): Notice => {
    const place = placeOf(table, first);
    return {
      code,
      place,
      text: `${rows === 1 ? "1 row repeats" : `${rows} rows repeat`} an earlier entry, from line ${place.line} on, ${what}.`,
    };
  };
  if (spec.interval) return data;
  if (same.rows) notify(notice("exact-repeats", same, "with no other value. Each entry counts once"));
  if (different.rows)
    notify(notice("merged-repeats", different, `with another value. The ${isMean ? "mean" : "first"} is taken`));
  return data;
}
