// Which character parts the cells of a text.
import { isUtf8 } from "node:buffer";
import { InputError } from "../../core/errors";
import { range } from "../../core/tensor";
import { decodeText } from "../../formats/encodings";
import { checkLimit } from "../../formats/limits";
import { isNetworkx, readNetworkx } from "../../formats/table/networkx";
import { scan, scannedCells } from "../../formats/table/scan";
import { type Ragged, rowOf, type Table } from "../../formats/table/table";
import { isUnit } from "../../formats/table/units";
import { alignedTable, MOST_ALIGNED } from "./aligned";
import { commonLength, findTable, PROBE } from "./find-table";

const PROBE_BYTES = 1 << 20;

/** The first separator that splits most lines alike. The comma comes late, since it may be a decimal one. */
function separatorOf(bytes: Uint8Array, file: string): string {
  const found = ["\t", ";", ",", "|"].find((separator) => {
    if (!bytes.includes(separator.charCodeAt(0))) return false;
    const scanned = scan(bytes, separator.charCodeAt(0), file, PROBE);
    const { height, length, lead, cell } = scannedCells(bytes, scanned);
    const rows = range(0, height).filter((row) => lead(row, 0) !== 35 && (length(row) > 1 || lead(row, 0)));
    const { width, share } = commonLength(rows.map(length));
    const last = rows[rows.length - 1];
    // In "a b" over "1,5 2,5", the commas are decimal.
    const spaced =
      separator === "," &&
      length(rows[0]) === 1 &&
      /\d,\d+ +-?\d+,\d/.test(
        range(0, length(last))
          .map((c) => cell(last, c))
          .join(),
      );
    return width > 1 && share >= 0.5 && !spaced && (scanned.unclosed < 0 || rows.length > 1 || separator === ",");
  });
  return found ?? " ";
}

/** The text in UTF-8, without a byte-order mark. Most files are so already, and are not copied. */
function utf8Of(bytes: Uint8Array, file: string): Buffer {
  checkLimit("characters", bytes.length, file);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!isUtf8(buffer) || buffer.includes(0)) return Buffer.from(decodeText(bytes, file));
  return buffer.subarray(buffer[0] === 0xef && buffer[1] === 0xbb && buffer[2] === 0xbf ? 3 : 0);
}

const plainView = ({ buffer, byteOffset, length }: Buffer): Uint8Array => new Uint8Array(buffer, byteOffset, length);

/** Text that was copied from a web page has no-break spaces between its cells. Those between thousands stay. */
function withPlainSpaces(text: Buffer): Buffer {
  if (!text.includes("\xa0")) return text;
  return Buffer.from(
    text
      .toString()
      .replace(/(?<![\d.,])\d{1,3}(?:\xa0\d{3})+(?!\d)|\xa0/g, (found) => (found.length > 1 ? found : " ")),
  );
}

/** Whether the rows of numbers differ in length, or stand below a shorter row of units. */
function isRagged(cells: Ragged): boolean {
  const rows = range(0, cells.height).filter((row) => !Number.isNaN(cells.plain(row, 0)));
  const above = rows[0] > 0 ? rowOf({ ...cells, width: cells.length(rows[0] - 1) }, rows[0] - 1) : [];
  const hasUnits =
    above.length < cells.length(rows[0]) && above.some(isUnit) && above.filter(isUnit).length >= above.length / 2;
  return hasUnits || rows.some((row) => cells.length(row) !== cells.length(rows[0]));
}

/** Reads text whose cells are separated by tabs, semicolons, commas, bars or spaces. */
export function readDelimited(given: Uint8Array, file: string): Table {
  const text = utf8Of(given, file);
  // MovieLens separates cells by two colons.
  const whole = /^\d+::/.test(text.toString("latin1", 0, 24))
    ? Buffer.from(text.toString().replaceAll("::", "\t"))
    : text;
  const start = whole.toString("utf8", 0, 4096);
  if (isNetworkx(start)) return readNetworkx(whole.toString(), file);
  const stated = /^"?sep=([\t -~])"?(?=[\r\n])/.exec(start);
  const skipped = stated?.[0].length ?? 0;
  const separator = stated?.[1] ?? separatorOf(plainView(whole).subarray(0, PROBE_BYTES), file);
  const bytes = plainView(separator === " " ? withPlainSpaces(whole) : whole).subarray(skipped);
  const scanned = scan(bytes, separator.charCodeAt(0), file);
  const cells = scannedCells(bytes, scanned);
  if (scanned.unclosed >= 0) {
    throw new InputError("a quotation mark is not closed. Close or remove it.", {
      file,
      line: cells.line(scanned.unclosed),
    });
  }
  const table =
    (separator === " " && isRagged(cells) && whole.length < MOST_ALIGNED && alignedTable(whole.toString(), file)) ||
    findTable(cells, file);
  return { ...table, origin: separator === ";" ? "semicolons" : "text", commaless: scanned.commaless };
}
