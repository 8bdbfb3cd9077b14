import { InputError } from "../../core/errors";
import { damaged, guarded } from "../container";
import type { Table, Workbook } from "../data";
import { checkLimit } from "../limits";
import { walkXml } from "../xml";
import { openZip } from "../zip";
import { tableOf } from "./layout";
import { formatTime } from "./times";

/** Visits the elements of one part of the archive, if it is there. */
type Walk = (part: string, visit: Parameters<typeof walkXml>[2]) => void;
/** Turns a cell's stored number into the text that stands for it. */
type Format = (value: string) => string;

const DAY = 86_400;
/** The built-in number formats that show dates or times (ECMA-376, part 1, 18.8.30). */
const DATE_FORMAT = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;

function sharedStrings(walk: Walk): string[] {
  const strings = [""];
  walk("sharedStrings.xml", ({ name, text }, ancestors) => {
    // rPh holds a pronunciation, not a part of the text.
    if (name === "t" && ancestors.at(-1)?.name !== "rPh") strings[strings.length - 1] += text;
    if (name === "si") strings.push("");
  });
  return strings;
}

/** Each cell style's format. Dates become ISO text, and a format such as 00000 keeps its leading zeros. */
function formats(walk: Walk, epoch: number): Format[] {
  const codes = new Map<string, string>();
  const styles: Format[] = [];
  const date: Format = (value) => {
    const text = formatTime(epoch + Math.round(+value * DAY * 1000));
    return +value < 1 ? text.slice(11) : text;
  };
  walk("styles.xml", ({ name, attributes: { numFmtId = "", formatCode = "" } }, ancestors) => {
    const parent = ancestors.at(-1)?.name;
    if (name === "numFmt" && parent === "numFmts")
      codes.set(numFmtId, formatCode.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, ""));
    if (name !== "xf" || parent !== "cellXfs") return;
    const code = codes.get(numFmtId);
    const digits = /^0+$/.exec(code ?? "")?.[0].length ?? 0;
    const isDate = code === undefined ? DATE_FORMAT.test(numFmtId) : /[ymdhs]/i.test(code);
    styles.push(isDate ? date : (value) => (/^\d+$/.test(value) ? value.padStart(digits, "0") : value));
  });
  return styles;
}

function readSheet(walk: Walk, part: string, epoch: number, file: string): Table {
  const [strings, styles] = [sharedStrings(walk), formats(walk, epoch)];
  const [rows, lines]: [string[][], number[]] = [[], []];
  let [row, value, width, line] = [[] as string[], "", 0, 0];
  let [column, isFormula, isStored] = [-1, false, false];
  walk(part, ({ name, text, attributes: { r, s = 0, t = "n" } }, ancestors) => {
    if (name === "f") isFormula = true;
    if ((name === "v" || name === "t") && ancestors.at(-1)?.name !== "rPh") [value, isStored] = [value + text, true];
    if (name === "c") {
      const letters = [...(/^[A-Z]{1,3}/.exec(r ?? "")?.[0] ?? "")];
      column = letters.length
        ? letters.reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1
        : column + 1;
      if (isFormula && (!isStored || (!value && t === "n")))
        throw new InputError(`the formula in ${r} has no stored value. Open the workbook and save it.`, { file });
      if (value && t === "s") value = strings[+value];
      else if (value && t === "n") value = styles[+s]?.(value) ?? value;
      if (value === undefined) throw damaged(file, `cell ${r} has lost its text`);
      if (value) [row[column], width] = [value, Math.max(width, column + 1)];
      [value, isFormula, isStored] = ["", false, false];
    } else if (name === "row") {
      line = r ? +r : line + 1;
      if (row.length) checkLimit("entries", rows.push(row) * width, file);
      if (row.length) lines.push(line);
      [row, column] = [[], -1];
    }
  });
  // A table may start at any column.
  const first = rows.reduce((least, cells) => Math.min(least, cells.findIndex(Boolean)), width);
  const grid = rows.map((cells) => Array.from({ length: width - first }, (_, c) => cells[first + c] ?? ""));
  return { ...tableOf(grid, lines, file), origin: "typed" };
}

/** Reads an .xlsx file's list of sheets. Those that are hidden or empty are left out. */
export function readWorkbook(bytes: Uint8Array, file: string): Workbook {
  const members = openZip(bytes, file);
  const walk: Walk = (part, visit) => {
    const unpack = members.get(`xl/${part}`);
    if (unpack) guarded(file, () => walkXml(unpack(), file, visit));
  };
  const targets = new Map<string | undefined, string>();
  walk("_rels/workbook.xml.rels", ({ attributes: { Id, Target = "" } }) =>
    targets.set(Id, Target.replace(/^\/xl\//, "")),
  );
  const parts = new Map<string, string>();
  let epoch = Date.UTC(1899, 11, 30);
  walk("workbook.xml", ({ name, attributes }) => {
    if (name === "workbookPr" && /1|true/.test(attributes.date1904 ?? "")) epoch = Date.UTC(1904, 0, 1);
    if (name !== "sheet" || /hidden/i.test(attributes.state ?? "")) return;
    const part = targets.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1]) ?? "";
    const start = new TextDecoder().decode(
      members
        .get(`xl/${part}`)?.()
        .subarray(0, 1 << 16),
    );
    if (/<(\w+:)?sheetData>(?!<\/)/.test(start)) parts.set(attributes.name ?? "", part);
  });
  if (!parts.size) throw new InputError("it has no sheet with cells. Choose the file of measurements.", { file });
  return { sheets: [...parts.keys()], read: (sheet) => readSheet(walk, parts.get(sheet) ?? "", epoch, file) };
}
