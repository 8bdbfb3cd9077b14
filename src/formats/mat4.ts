import { InputError } from "../core/errors";
import { range } from "../core/tensor";
import { paddedStrings, viewOf, widthOf } from "./binary";
import { type ChunkLayout, rawSlab, wholeOf } from "./chunks";
import { containerOf, denseEntry, type Entry, fromEntries, notReal } from "./container";
import type { Box, DataFile, Variable } from "./data-file";
import type { ByteSource } from "./file-system";
import { checkLimit, damaged } from "./limits";

/** A Level 4 matrix starts with the decimal digits MOPT: its byte order, 0, its type of number and its kind. */
const TYPES = ["f8", "f4", "i4", "i2", "u2", "u1"];
const [TEXT, SPARSE] = [1, 2];
const HEADER = 20;

function entryOf(
  source: ByteSource,
  name: string,
  kind: number,
  layout: ChunkLayout,
  real: boolean,
  file: string,
): Entry {
  const { shape, type } = layout;
  const [rows, cols] = shape;
  const slab = (box: Box): Float64Array => rawSlab(source, layout, box);
  if (kind === TEXT) {
    const row = (i: number): string =>
      Array.from(slab({ start: [i, 0], count: [1, cols] }), (code) => String.fromCharCode(code)).join("");
    const read = (): Variable => ({ kind: "text", values: range(0, rows).map((i) => row(i).trimEnd()) });
    return { name, kind: "text", shape: [rows], read };
  }
  if (kind !== SPARSE) return denseEntry({ name, shape, type: real ? type : "other" }, slab, file);
  // Each row is an entry's row, column and value, and the last holds the matrix's shape.
  if (cols < 3) throw damaged(file, `the sparse matrix "${name}" has no values`);
  const size = [...slab({ start: [rows - 1, 0], count: [1, 2] })];
  if (!size.every((length) => length >>> 0 === length)) throw damaged(file, `the sparse matrix "${name}" has no shape`);
  const read = (): Variable => {
    if (cols > 3) throw notReal(name, file);
    const [row, col, value] = [0, 1, 2].map((c) => slab({ ...wholeOf([rows - 1, 1]), start: [0, c] }));
    return fromEntries(size, { row: row.map((i) => i - 1), col: col.map((j) => j - 1), value }, file);
  };
  return { name, kind: "sparse", shape: size, read };
}

/** Reads what MATLAB saves with -v4, as do many instruments and simulators. */
export function readMat4(source: ByteSource, file: string): DataFile {
  const entries: Entry[] = [];
  for (let at = 0; at < source.size;) {
    const view = viewOf(source.read(at, HEADER));
    const little = view.getUint32(0, true) < 1000;
    const [code, rows, cols, imaginary, nameLength] = range(0, 5).map((field) => view.getUint32(4 * field, little));
    const [order, type, kind] = [Math.floor(code / 1000), TYPES[Math.floor(code / 10) % 100], code % 10];
    if (!type || kind > SPARSE || order > 4 || imaginary > 1) throw damaged(file, "a matrix has no valid header");
    if (order > 1) throw new InputError("it holds VAX or Cray numbers. Save it with save(..., '-v7').", { file });
    const [name = ""] = paddedStrings(source.read(at + HEADER, nameLength), nameLength);
    const layout = { start: at + HEADER + nameLength, type, little, shape: [rows, cols], columnMajor: true };
    at = layout.start + rows * cols * widthOf(type) * (1 + imaginary);
    if (at > source.size) throw damaged(file, `it lacks some values of "${name}"`);
    if (rows * cols) checkLimit("variables", entries.push(entryOf(source, name, kind, layout, !imaginary, file)), file);
  }
  return containerOf(entries, file);
}
