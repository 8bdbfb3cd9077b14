import { isUtf8 } from "node:buffer";
import { InputError } from "../../core/errors";
import { range } from "../../core/tensor";
import { decodeText } from "../encodings";
import { checkLimit } from "../limits";
import { alignedTable, MOST_ALIGNED } from "./aligned";
import { commonLength, findTable, PROBE } from "./find-table";
import { scan, scannedCells } from "./scan";
import { type Ragged, rowOf, type Table, tableOfRows } from "./table";
import { isUnit } from "./units";

/** Two nodes and a Python dictionary, as `networkx.write_edgelist` writes an edge by default, with any delimiter. */
const EDGE = /^([^{]+?)([\t,;|]| (?=["{])) ?"?\{(.*)\}"?\s*(?:#[^}]*)?$/;
/** Nodes may be tuples, as those of a lattice are. */
const BRACKETS = /[()\s,;|]/g;
const BRACKETS_AND_STRINGS = /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"|[()[\]{},]/g;
const ATTRIBUTE = /^(u?'[^']*'|u?"[^"]*"|[\w.-]+)\s*:\s*(.+)$/;

const isSkipped = (line: string): boolean => !line || /^[#%]/.test(line);
const unquoted = (text: string): string => text.replace(/^u?(['"])(.*)\1$/, "$2");

/** Splits at the separators that lie outside brackets. `marks` finds both, and whatever hides them. */
function split(text: string, separator: string, marks: RegExp): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of text.matchAll(marks)) {
    depth += Number("([{".includes(mark)) - Number(")]}".includes(mark));
    if (mark !== separator || depth > 0) continue;
    parts.push(text.slice(start, index));
    start = index + 1;
  }
  return [...parts, text.slice(start)].map((part) => part.trim()).filter(Boolean);
}

/** A number without the type that Python prints around it, or text without its quotes. */
function cellOf(value: string): string {
  const [, above, below] = /^Fraction\((-?\d+), (\d+)\)$/.exec(value) ?? [];
  if (above) return String(+above / +below);
  return unquoted(value.replace(/^(?:np\.\w+|Decimal)\((.*)\)$|^(-?\d+)L$/, "$1$2")).trim();
}

function edgeOf(line: string): { ends: string[]; attributes: Map<string, string> } | null {
  const [, nodes, separator, rest] = EDGE.exec(line) ?? [];
  if (!nodes) return null;
  const items = split(rest, ",", BRACKETS_AND_STRINGS).map((item) => ATTRIBUTE.exec(item));
  if (!items.every((item) => item !== null)) return null;
  const words = nodes.trim().split(/[\s,;]+/);
  return {
    ends: words.length === 2 ? words : split(nodes, separator, BRACKETS),
    attributes: new Map(items.map(([, name, value]) => [unquoted(name), cellOf(value)])),
  };
}

function isNetworkx(start: string): boolean {
  const lines = start.split(/[\r\n]/).map((line) => line.trim());
  const first = lines.find((line) => !isSkipped(line)) ?? "";
  const ends = edgeOf(first)?.ends.length ?? 0;
  // With spaces in its nodes' names, it is still such a list, though one that cannot be read.
  return ends === 2 || (ends > 2 && /^[^\t,;|{]+ \{['}]/.test(first));
}

/** The edges, with a column for each attribute. As in NetworkX, an edge without a weight weighs 1. */
function readNetworkx(text: string, file: string): Table {
  const edges = text.split(/\r\n?|\n/).flatMap((raw, at) => {
    if (isSkipped(raw.trim())) return [];
    const [edge, line] = [edgeOf(raw.trim()), at + 1];
    if (edge?.ends.length !== 2) {
      const reason = `an edge reads: a b {'weight': 1.5}. Mend this one, or write names that hold spaces with delimiter=",".`;
      throw new InputError(reason, { file, line });
    }
    const weight = edge.attributes.get("weight") ?? "1";
    if (!Number.isFinite(+weight))
      throw new InputError(`the weight ${weight.slice(0, 40)} is no number. Mend it.`, { file, line });
    return [{ ...edge, line }];
  });
  const names = [...new Set(edges.flatMap(({ attributes }) => [...attributes.keys()]))];
  checkLimit("entries", edges.length * names.length, file);
  const rows = edges.map(({ ends, attributes }) => [
    ...ends,
    ...names.map((name) => attributes.get(name) ?? (name === "weight" ? "1" : "")),
  ]);
  return tableOfRows(
    ["source", "target", ...names],
    rows,
    "typed",
    edges.map(({ line }) => line),
  );
}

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
