import { InputError } from "../core/errors";
import { sparseFromTriplets } from "../core/linalg/sparse";
import { containerOf } from "./container";
import type { DataFile } from "./data-file";
import { decodeText } from "./encodings";
import { checkLimit } from "./limits";

const BANNER =
  /^%%MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|unsigned-integer|pattern)\s+(general|symmetric|skew-symmetric|hermitian)/i;
const DATA_LINE = /^\s*[^%\s]/;

/** The numbers of the entries' lines, `width` to a line. Only where they are not plain are the lines read one by one. */
function numbersOf(body: string, width: number, fault: (entry: number) => InputError): Float64Array {
  const odd = new RegExp(`\\n(?![\\d.eE+-]+(?: [\\d.eE+-]+){${width - 1}}(?:\\n|$))`);
  try {
    // The engine's own parser is many times faster than a loop that runs once.
    if (!odd.test(`\n${body}`))
      return new Float64Array(JSON.parse(`[${body.replaceAll(" ", ",").replaceAll("\n", ",")}]`) as number[]);
  } catch {
    // JSON lacks spellings such as .5 and +1.
  }
  const lines = body.split("\n").filter((line) => DATA_LINE.test(line));
  const numbers = new Float64Array(lines.length * width);
  lines.forEach((line, entry) => {
    const words = line.trim().split(/\s+/);
    // Fortran writes a double's exponent with a D.
    const values = words.slice(0, width).map((word) => Number(word.replace(/(?<=[\d.])d/i, "e")));
    if (words.length < width || values.some((value, at) => Number.isNaN(value) && !/^[-+]?nan$/i.test(words[at])))
      throw fault(entry);
    numbers.set(values, entry * width);
  });
  return numbers;
}

/** An array lists its values by columns: all of them, or those from the diagonal or from below it. */
function arrayPositions(rows: number, count: number, symmetry: string): { row: Int32Array; col: Int32Array } {
  const [row, col] = [new Int32Array(count), new Int32Array(count)];
  const top = (j: number): number => (symmetry === "general" ? 0 : j + Number(symmetry === "skew-symmetric"));
  for (let e = 0, j = 0, i = top(0); e < count; e++) {
    [row[e], col[e]] = [i, j];
    if (++i === rows) i = top(++j);
  }
  return { row, col };
}

export function readMatrixMarket(bytes: Uint8Array, file: string): DataFile {
  const text = decodeText(bytes, file).replace(/\r\n?/g, "\n");
  const [, form, field, symmetry] = BANNER.exec(text.slice(0, 200).toLowerCase()) ?? [];
  if (!form) {
    const reason = 'a real matrix starts as "%%MatrixMarket matrix coordinate real general" does. Mend the line.';
    throw new InputError(reason, { file, line: 1 });
  }
  /** The size comes before entry 0. */
  const fault = (reason: string, entry: number): InputError => {
    const lines = text.split("\n").flatMap((line, at) => (DATA_LINE.test(line) ? at + 1 : []));
    return new InputError(reason, { file, line: lines[entry + 1] ?? lines.at(-1) });
  };
  const sizeLine = /^[ \t]*[^%\s].*/m.exec(text);
  const sizes = sizeLine?.[0].trim().split(/\s+/).map(Number) ?? [];
  const [rows, cols] = sizes;
  const isArray = form === "array";
  if (
    !sizeLine ||
    !(rows > 0 && cols > 0 && sizes.every(Number.isInteger) && (symmetry === "general" || rows === cols))
  )
    throw fault("this is not a valid size. Give the rows, columns and entries.", -1);
  checkLimit("nodes", Math.max(rows, cols), file);
  const sign = symmetry === "skew-symmetric" ? -1 : 1;
  const count = !isArray ? sizes[2] : symmetry === "general" ? rows * cols : (rows * (rows + sign)) / 2;
  const width = isArray ? 1 : field === "pattern" ? 2 : 3;
  const notEntry = (entry: number): InputError =>
    fault(`this is not an entry of a ${rows} × ${cols} matrix, counted from 1. Mend the line.`, entry);
  const numbers = numbersOf(text.slice(sizeLine.index + sizeLine[0].length).trim(), width, notEntry);
  if (numbers.length !== count * width)
    throw fault(`${count} entries were announced and ${numbers.length / width} found. Save the file again.`, Infinity);
  const given = isArray ? arrayPositions(rows, count, symmetry) : null;
  const [row, col, value] = [new Int32Array(2 * count), new Int32Array(2 * count), new Float64Array(2 * count)];
  let total = count;
  for (let e = 0, mirrors = symmetry !== "general"; e < count; e++) {
    const i = given ? given.row[e] : numbers[width * e] - 1;
    const j = given ? given.col[e] : numbers[width * e + 1] - 1;
    const entry = width === 2 ? 1 : numbers[width * e + width - 1];
    if (i >>> 0 !== i || j >>> 0 !== j || i >= rows || j >= cols || Math.abs(entry) === Infinity) throw notEntry(e);
    row[e] = i;
    col[e] = j;
    value[e] = entry;
    if (!mirrors || i === j) continue;
    row[total] = j;
    col[total] = i;
    value[total++] = sign * entry;
  }
  const matrix = sparseFromTriplets(rows, cols, {
    row: row.subarray(0, total),
    col: col.subarray(0, total),
    value: value.subarray(0, total),
  });
  return containerOf(
    [{ name: "matrix", kind: "sparse", shape: [rows, cols], read: () => ({ kind: "sparse", matrix }) }],
    file,
  );
}
