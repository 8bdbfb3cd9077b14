import { GROUPED, parseNumber } from "../../core/numerals";
import type { Table } from "./table";

/** About this many cells, in rows from all over a table, show its decimal mark. */
const EVIDENCE = 200_000;

/** Whether the table's other cells show a two-way mark to be decimal or to separate thousands; null if they do not. */
export function roleOf(mark: "." | ",", table: Table): "decimal" | "thousands" | null {
  const { origin, height, width } = table;
  if (mark === "." && (origin === "typed" || table.commaless)) return "decimal";
  /** The marks that are surely decimal somewhere: alone, as in 1,5, or after groups, as in 1.234,5. */
  const [alone, afterGroups] = [new Set<string>(), new Set<string>()];
  let hasCommas = false;
  for (let row = 0; row < height; row += Math.ceil((height * width) / EVIDENCE)) {
    for (let column = 0; column < width; column++) {
      const cell = table.cell(row, column);
      hasCommas ||= cell.includes(",");
      const [, separator, decimal] = GROUPED.exec(cell) ?? [];
      if (decimal) (/[.,]/.test(separator) ? afterGroups : alone).add(decimal);
      else if (!separator) alone.add(/^[-+−]?\d*([.,])\d+$/.exec(cell)?.[1] ?? "");
    }
  }
  if (!hasCommas && mark === ".") return "decimal";
  const other = mark === "." ? "," : ".";
  if (alone.has(mark) || afterGroups.has(mark)) return afterGroups.has(other) ? null : "decimal";
  if (afterGroups.has(other)) return "thousands";
  return !alone.has(other) && (mark === "." || origin === "semicolons") ? "decimal" : null;
}

const DMS =
  /^([NSEW]?)\s*([-−]?)([\d.]+)\s*(?:[°º:d ]\s*(?:([\d.]+)\s*(?:['′’:m ]\s*(?:([\d.]+)\s*(?:["″”]|''|’’)?)?)?)?)?\s*([NSEW]?)$/i;

/** Degrees: a number, or degrees, minutes and seconds, with a sign or a hemisphere. */
export function parseDegrees(cell: string): number | null {
  const parts = cell.length < 40 && DMS.exec(cell.replace(",", "."));
  if (!parts) return parseNumber(cell);
  const [, before, minus, degrees, minutes = 0, seconds = 0, after] = parts;
  const size = +degrees + +minutes / 60 + +seconds / 3600;
  if (!(+minutes <= 60 && +seconds <= 60 && size >= 0) || (before && after)) return null;
  return minus || /[SW]/i.test(before + after) ? -size : size;
}

const PAIR = /^(POINT ?Z? ?)?[([]?\s*(-?\d{1,3}\.\d+)°?\s*[,; ]\s*(-?\d{1,3}\.\d+)°?(?: -?[\d.]+)?\s*[)\]]?$/i;

/** The latitude and longitude in one cell: `48.1, 9.8`, or `POINT (9.8 48.1)`, which puts the longitude first. */
export function parsePosition(cell: string): [number, number] | null {
  const [, point, first, second] = (cell.length < 80 && PAIR.exec(cell)) || [];
  return first ? (point ? [+second, +first] : [+first, +second]) : null;
}
