import { constants, inflateSync } from "node:zlib";
import { InputError } from "../core/errors";
import { entryCount } from "../core/tensor";
import { decodeNumbers, viewOf } from "./binary";
import { fromColumnMajor } from "./chunks";
import { containerOf, type Entry, fromCompressed, guarded, matlabObject, notReal } from "./container";
import type { DataFile, Variable } from "./data-file";
import { checkLimit, damaged } from "./limits";

/** The data types and array classes of MathWorks' "MAT-File Format", tables 1-1 and 1-3. */
const TYPES: Record<number, string> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
  17: "u2",
  18: "u4",
};
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const [CELL, STRUCT, OBJECT, CHAR, SPARSE, LAST_NUMERIC] = [1, 2, 3, 4, 5, 15];
const [LOGICAL, COMPLEX] = [0x200, 0x800];
/** The class, not in that table, of tables, strings, dates and other objects of newer MATLABs. */
const OPAQUE = 17;

interface Element {
  type: number;
  body: Uint8Array;
}

interface MatSource {
  file: string;
  little: boolean;
  /** Gathers what is said of the objects that are passed over. */
  unread: Map<string, string>;
}

function elementsOf(bytes: Uint8Array, { file, little }: MatSource): Element[] {
  const view = viewOf(bytes);
  const elements: Element[] = [];
  for (let at = 0; at < bytes.length;) {
    const tag = view.getUint32(at, little);
    // An element of up to four bytes has its size in the upper half of its tag.
    const small = tag >>> 16;
    const [type, start, size] = small ? [tag & 0xffff, at + 4, small] : [tag, at + 8, view.getUint32(at + 4, little)];
    if (start + size > bytes.length) throw damaged(file, "a variable runs past its end");
    checkLimit("nodes", elements.push({ type, body: bytes.subarray(start, start + size) }), file);
    at = small ? at + 8 : start + (type === COMPRESSED ? size : Math.ceil(size / 8) * 8);
  }
  return elements;
}

function numbers({ type, body }: Element, { file, little }: MatSource): Float64Array {
  if (!TYPES[type]) throw damaged(file, `${type} is not a type of number`);
  return decodeNumbers(body, TYPES[type], little);
}

function text(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split("\0")[0];
}

/** Each row of a character array, which is stored by columns and padded with spaces. */
function textRows(element: Element, rows: number, source: MatSource): string[] {
  const characters =
    element.type === UTF8
      ? [...text(element.body)]
      : Array.from(numbers(element, source), (code) => String.fromCodePoint(code));
  const values: string[] = [];
  characters.forEach((character, at) => (values[at % rows] = (values[at % rows] ?? "") + character));
  return values.map((value) => value.trimEnd());
}

function entriesOf({ type, body }: Element, path: string | null, depth: number, source: MatSource): Entry[] {
  const { file } = source;
  checkLimit("nesting", depth, file);
  if (type !== MATRIX || !body.length) return [];
  const [flags, dimensions, ownName, ...parts] = elementsOf(body, source);
  const [bits] = numbers(flags, source);
  const kind = bits & 255;
  // An opaque object has no dimensions: its name comes second, and its class fourth.
  if (kind === OBJECT || kind === OPAQUE) {
    const name = path ?? text((kind === OPAQUE ? dimensions : ownName).body);
    source.unread.set(name, matlabObject(name, text(parts[0].body)));
  }
  if (kind === OBJECT || kind > LAST_NUMERIC) return [];
  const [name, shape] = [path ?? text(ownName.body), [...numbers(dimensions, source)]];
  if (!name || shape.some((size) => size <= 0)) return [];
  const count = entryCount(shape);
  if (kind === CELL) {
    const cells = parts.flatMap((part, k) => entriesOf(part, `${name}{${k + 1}}`, depth + 1, source));
    if (cells.length !== count || cells.some((cell, k) => cell.kind !== "text" || cell.name !== `${name}{${k + 1}}`))
      return cells;
    const values = cells.map((cell) => cell.read()).flatMap((cell) => (cell.kind === "text" ? cell.values : []));
    return [{ name, kind: "text", shape: [values.length], read: () => ({ kind: "text", values }) }];
  }
  if (kind === STRUCT) {
    const [[width], names] = [numbers(parts[0], source), parts[1].body];
    const fields = names.length / width;
    return parts.slice(2).flatMap((part, k) => {
      const field = text(names.subarray((k % fields) * width, ((k % fields) + 1) * width));
      return entriesOf(
        part,
        `${name}${count > 1 ? `(${Math.floor(k / fields) + 1})` : ""}.${field}`,
        depth + 1,
        source,
      );
    });
  }
  if (kind === CHAR)
    return [
      {
        name,
        kind: "text",
        shape: [shape[0]],
        read: () => ({ kind: "text", values: textRows(parts[0], shape[0], source) }),
      },
    ];
  const read = (): Variable => {
    if (bits & COMPLEX) throw notReal(name, file);
    if (kind !== SPARSE) checkLimit("entries", count, file);
    const first = numbers(parts[0], source);
    if (kind === SPARSE) {
      const starts = numbers(parts[1], source);
      // MATLAB tags a logical matrix's bytes as doubles.
      const inBytes = bits & LOGICAL && parts[2].body.length < 8 * starts[shape[1]] && TYPES[parts[2].type] === "f8";
      const values = inBytes ? new Float64Array(parts[2].body) : numbers(parts[2], source);
      return fromCompressed(shape, "columns", { starts, indices: first, values }, file);
    }
    if (first.length !== count) throw damaged(file, `"${name}" has ${first.length} of its ${count} values`);
    return { kind: "dense", tensor: { shape, data: fromColumnMajor(shape, first) } };
  };
  return [
    { name, kind: kind === SPARSE ? "sparse" : "dense", shape, type: bits & COMPLEX ? "other" : undefined, read },
  ];
}

/** Reads what MATLAB saves with -v6 and -v7, and `scipy.io.savemat`. */
export function readMat5(bytes: Uint8Array, file: string): DataFile {
  const order = text(bytes.subarray(126, 128));
  if (order !== "IM" && order !== "MI")
    throw new InputError("this is not a binary MAT file. Save it with save(..., '-v7').", { file });
  const source: MatSource = { file, little: order === "IM", unread: new Map() };
  let unpacked = 0;
  const unpack = (element: Element): Element[] => {
    if (element.type !== COMPRESSED) return [element];
    const head = inflateSync(element.body.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH });
    const size = 16 + viewOf(head).getUint32(4, source.little);
    checkLimit("bytes", (unpacked += size), file);
    return elementsOf(inflateSync(element.body, { maxOutputLength: size }), source);
  };
  return guarded(file, () => {
    const variables = elementsOf(bytes.subarray(128), source).flatMap(unpack);
    return containerOf(
      variables.flatMap((element) => entriesOf(element, null, 0, source)),
      file,
      source.unread,
    );
  });
}
