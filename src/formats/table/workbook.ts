import { posix } from "node:path";
import { InputError } from "../../core/errors";
import { DAY } from "../../core/steps";
import { formatDuration } from "../../time/periods";
import { formatTime } from "../../time/stamps";
import { guarded } from "../container";
import type { Workbook } from "../data-file";
import { checkLimit, damaged } from "../limits";
import { walkXml } from "../xml";
import { openZip } from "../zip";
import { type Ragged, raggedOf } from "./table";

/** Visits the elements of one part of the archive, by its path or its role, if it is there. */
export type Walk = (part: string, visit: Parameters<typeof walkXml>[2]) => void;
/** Turns a cell's stored number into the text that stands for it. */
type Format = (value: string) => string;

/** The first day after the year 9999, from which Excel shows no date. */
const NO_DATE = 2_958_466;
/** The milliseconds by which a column of sums such as =A1+1/24 drifts in some years. */
const DRIFT = 20;
/** Codes that stand for the built-in formats of times, spans and dates (ECMA-376, part 1, 18.8.30). */
const BUILT_IN: [RegExp, string][] = [
  [/^(1[89]|2[01]|3[23]|4[57]|7[568]|80)$/, "h:mm:ss"],
  [/^(46|79)$/, "[h]:mm:ss"],
  [/^(1[4-7]|2[27-9]|3[0-6]|5[0-8]|7[1-47]|81)$/, "yyyy"],
];

/** Characters that XML lacks are written as _x000D_ (ECMA-376, part 1, 22.9.2.19). */
function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

function sharedStrings(walk: Walk): string[] {
  const strings = [""];
  walk("sharedStrings", ({ name, text }, ancestors) => {
    // rPh holds a pronunciation, not a part of the text.
    if (name === "t" && ancestors.at(-1)?.name !== "rPh") strings[strings.length - 1] += unescaped(text);
    if (name === "si") strings.push("");
  });
  return strings;
}

/** Dates become ISO text, spans keep their hours, and a format such as 00000 keeps its leading zeros. */
function formatOf(code: string, from1904: boolean): Format {
  const bare = code.replace(/"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].|General/gi, "");
  const millisecondsOf = (value: string): number => {
    const second = 1e3 * Math.round((+value * DAY) / 1e3);
    return Math.abs(+value * DAY - second) < DRIFT && !/s[.,]0/i.test(bare) ? second : +value * DAY;
  };
  if (/\[[hms]+\]/i.test(bare))
    return (value) => {
      const text = formatDuration(millisecondsOf(value));
      const shown = /s/i.test(bare) ? text : text.replace(/:00$/, "");
      return /hh/i.test(bare) ? shown : shown.replace(/^0(?=\d)/, "");
    };
  if (!/[ymdhs]/i.test(bare)) {
    const digits = /^0+$/.exec(bare)?.[0].length ?? 0;
    return (value) => (/^\d+$/.test(value) ? value.padStart(digits, "0") : value);
  }
  // A clock that has run past midnight shows no date of 1900.
  const undated = /[hs]/i.test(bare) && !/[yd]/i.test(bare) ? 366 : Number(!from1904);
  return (value) => {
    if (!(+value < NO_DATE)) return value;
    if (+value < undated) return formatDuration(millisecondsOf(value));
    // Excel counts a 29 February in 1900.
    const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, +value < 60 ? 31 : 30);
    return formatTime(epoch + millisecondsOf(value));
  };
}

/** Each cell style's format. */
function formats(walk: Walk, from1904: boolean): Format[] {
  const codes = new Map<string, string>();
  const styles: Format[] = [];
  walk("styles", ({ name, attributes: { numFmtId = "", formatCode = "" } }, ancestors) => {
    const parent = ancestors.at(-1)?.name;
    if (name === "numFmt" && parent === "numFmts") codes.set(numFmtId, formatCode);
    if (name !== "xf" || parent !== "cellXfs") return;
    styles.push(formatOf(codes.get(numFmtId) ?? BUILT_IN.find(([ids]) => ids.test(numFmtId))?.[1] ?? "", from1904));
  });
  return styles;
}

/** A cell's row, from 1, and column, from 0; -1 without a reference. */
function placeOf(reference = ""): { line: number; column: number } {
  const [, letters = "", digits = ""] = /^([A-Z]{1,3})(\d*)/.exec(reference) ?? [];
  return { line: +digits, column: [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1 };
}

/** A merged cell's value holds for all of its rows. Across columns only a number does: text there is a title. */
function spread(ranges: string[], rows: string[][], lines: number[], width: number): void {
  const rowAt = new Map(lines.map((line, at) => [line, at]));
  for (const [from, to = from] of ranges.map((range) => range.split(":").map((end) => placeOf(end)))) {
    const top = rowAt.get(from.line) ?? Infinity;
    const value = rows[top]?.[from.column];
    const end = Number.isNaN(+value) ? from.column : Math.min(to.column, width - 1);
    for (let at = top; value && lines[at] <= to.line; at++)
      for (let c = from.column; c <= end; c++) rows[at][c] = value;
  }
}

function readSheet(walk: Walk, part: string, from1904: boolean, file: string): Ragged {
  const [strings, styles] = [sharedStrings(walk), formats(walk, from1904)];
  const [rows, lines]: [string[][], number[]] = [[], []];
  let [row, value, width, line] = [[] as string[], "", 0, 0];
  let [column, isFormula, isStored, inline] = [-1, false, false, ""];
  const merged: string[] = [];
  walk(part, ({ name, text, attributes: { r, s = 0, t = "n", ref = "" } }, ancestors) => {
    if (name === "f") isFormula = true;
    if (name === "mergeCell") merged.push(ref);
    if (name === "v") [value, isStored] = [text, true];
    if (name === "t" && ancestors.at(-1)?.name !== "rPh") [inline, isStored] = [inline + text, true];
    if (name === "c") {
      const stated = placeOf(r).column;
      column = stated < 0 ? column + 1 : stated;
      // Some writers give an inline string twice, and also as the value.
      value = unescaped(inline || value);
      if (isFormula && (!isStored || (!value && t === "n")))
        throw new InputError(`the formula in ${r} has no stored value. Open the workbook and save it.`, { file });
      if (value && t === "s") value = strings[+value];
      else if (value && t === "n") value = styles[+s]?.(value) ?? value;
      if (value === undefined) throw damaged(file, `cell ${r} has lost its text`);
      if (value) [row[column], width] = [value, Math.max(width, column + 1)];
      [value, inline, isFormula, isStored] = ["", "", false, false];
    } else if (name === "row") {
      line = r ? +r : line + 1;
      if (row.length) checkLimit("entries", rows.push(row) * width, file);
      if (row.length) lines.push(line);
      [row, column] = [[], -1];
    }
  });
  spread(merged, rows, lines, width);
  // A table may start at any column.
  const first = rows.reduce((least, cells) => Math.min(least, cells.findIndex(Boolean)), width);
  const grid = rows.map((cells) => Array.from({ length: width - first }, (_, c) => cells[first + c] ?? ""));
  return raggedOf(grid, lines);
}

/** A sheet without a value this far in is empty. The widths of all its columns may come first. */
const PROBE = 1 << 22;

function isFilled(sheet: Uint8Array = new Uint8Array()): boolean {
  return sheet.length > PROBE || /<(\w+:)?(v|is|f)[\s>]/.test(Buffer.from(sheet).toString("latin1"));
}

/** Reads an .xlsx file's list of sheets. Those that are hidden or empty are left out. */
export function readWorkbook(bytes: Uint8Array, file: string): Workbook<Ragged> {
  // Parts are found by their relationships, and the case of their names does not count (ECMA-376, part 2).
  const members = new Map(Array.from(openZip(bytes, file), ([name, unpack]) => [`/${name.toLowerCase()}`, unpack]));
  const targets = new Map(["sharedStrings", "styles"].map((role) => [role, `${role}.xml`]));
  const unpacked = (part: string): Uint8Array | undefined =>
    members.get(posix.resolve("/xl", targets.get(part) ?? part).toLowerCase())?.();
  const walk: Walk = (part, visit) => {
    const xml = unpacked(part);
    if (xml) guarded(file, () => walkXml(xml, file, visit));
  };
  walk("_rels/workbook.xml.rels", ({ attributes: { Id = "", Type = "", Target = "" } }) =>
    targets.set(Id, Target).set(posix.basename(Type), Target),
  );
  const parts = new Map<string, string>();
  let from1904 = false;
  walk("workbook.xml", ({ name, attributes }) => {
    if (name === "workbookPr") from1904 ||= /1|true/.test(attributes.date1904 ?? "");
    if (name !== "sheet" || /hidden/i.test(attributes.state ?? "")) return;
    const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1] ?? "";
    if (isFilled(unpacked(id))) parts.set(attributes.name ?? "", id);
  });
  if (!parts.size) throw new InputError("it has no sheet with cells. Choose the file of measurements.", { file });
  return { sheets: [...parts.keys()], read: (sheet) => readSheet(walk, parts.get(sheet) ?? "", from1904, file) };
}
