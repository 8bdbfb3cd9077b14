import { parseNumber } from "../../core/numerals";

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
