import { printParseErrorCode, visit } from "jsonc-parser";
import { InputError } from "../../core/errors";
import type { Table } from "../data-file";
import { decodeText } from "../encodings";
import { checkLimit } from "../limits";
import { tableOfRows } from "./table";

/** Reads a JSON list of flat records, or one record a line. `JSON.parse` would reorder keys that are numbers. */
export function readRecords(bytes: Uint8Array, file: string): Table {
  // Python's json module writes NaN, which JSON lacks.
  const source = decodeText(bytes, file).replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|\bNaN\b/g, (word) =>
    word === "NaN" ? "null" : word,
  );
  const text = /^\s*\{/.test(source) ? `[${source.replace(/\}(?=[ \t]*[\r\n]\s*\{)/g, "},")}]` : source;
  const columns = new Map<string, number>();
  const [rows, lines]: [string[][], number[]] = [[], []];
  let [depth, column] = [0, 0];
  const expect = (wanted: number, line: number): void => {
    if (depth === wanted) return;
    const reason =
      'a table is a list of flat records, such as [{"time": 1, "a": 2.5}]. Save it so (orient="records" in pandas).';
    throw new InputError(reason, { file, line: line + 1 });
  };
  visit(
    text,
    {
      onArrayBegin(_offset, _length, line) {
        expect(0, line);
        depth++;
      },
      onObjectBegin(_offset, _length, line) {
        expect(1, line);
        depth++;
        rows.push([]);
        lines.push(line + 1);
      },
      onObjectEnd: () => void depth--,
      onObjectProperty(key, _offset, _length, line) {
        column = columns.get(key) ?? columns.size;
        columns.set(key, column);
        checkLimit("entries", rows.length * columns.size, file);
        if (rows[rows.length - 1][column] !== undefined)
          throw new InputError(`this record has "${key}" twice. Keep one.`, { file, line: line + 1 });
      },
      onLiteralValue(value: string | number | boolean | null, offset, length, line) {
        expect(2, line);
        // A number keeps its spelling, since a long ID would lose digits.
        rows[rows.length - 1][column] =
          typeof value === "number"
            ? text.slice(offset, offset + length)
            : String(typeof value === "boolean" ? +value : (value ?? "")).trim();
      },
      onError(code, _offset, _length, line) {
        throw new InputError(`this is not valid JSON (${printParseErrorCode(code)}). Mend it.`, {
          file,
          line: line + 1,
        });
      },
    },
    { allowTrailingComma: true },
  );
  if (!columns.size) throw new InputError("it holds no records. Choose the file of measurements.", { file });
  const header = [...columns.keys()].map((key) => key.trim());
  return tableOfRows(
    header,
    rows.map((row) => header.map((_, c) => row[c] ?? "")),
    "typed",
    lines,
  );
}
