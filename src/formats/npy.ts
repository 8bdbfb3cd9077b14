import { entryCount, type Tensor } from "../core/tensor";
import { decodeNumbers, isNumeric, viewOf } from "./binary";
import { containerOf, damaged, type Entry, fromColumnMajor, guarded, notReal } from "./container";
import type { DataFile } from "./data";
import { checkLimit } from "./limits";

const MAGIC = "\x93NUMPY";

/** NumPy pads each string with zeros, as bytes (`S`) or as code points (`U`). */
function strings(body: Uint8Array, count: number, wide: boolean, little: boolean): string[] {
  const width = body.length / count;
  return Array.from({ length: count }, (_, e) => {
    const cell = body.subarray(e * width, (e + 1) * width);
    const text = wide ? String.fromCodePoint(...decodeNumbers(cell, "u4", little)) : new TextDecoder().decode(cell);
    return text.replaceAll("\0", "");
  });
}

export function npyEntry(bytes: Uint8Array, name: string, file: string): Entry {
  const view = viewOf(bytes);
  if (String.fromCharCode(...bytes.subarray(0, 6)) !== MAGIC)
    throw damaged(file, "it does not start as a NumPy array does");
  const start = bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  const header = new TextDecoder().decode(bytes.subarray(10, start));
  const [, order, type] = /'descr':\s*'([<>|=])(\w+)/.exec(header) ?? [];
  const shape = /'shape':\s*\(([\d,L\s]*)\)/
    .exec(header)?.[1]
    .split(",")
    .flatMap((n) => (n.trim() ? parseInt(n) : []));
  if (!shape) throw damaged(file, "its header has no shape");
  const count = entryCount(shape);
  checkLimit("entries", count, file);
  const isText = /^[SU][1-9]/.test(type);
  const read: Entry["read"] = () => {
    if (!isText && !isNumeric(type)) throw notReal(name, file);
    const end = start + count * Number(type.slice(1)) * (type[0] === "U" ? 4 : 1);
    if (!(end <= bytes.length)) throw damaged(file, `it lacks some of its ${count} values`);
    const body = bytes.subarray(start, end);
    if (isText) return { kind: "text", values: strings(body, count, type[0] === "U", order !== ">") };
    const data = decodeNumbers(body, type, order !== ">");
    return {
      kind: "dense",
      tensor: { shape, data: /'fortran_order':\s*True/.test(header) ? fromColumnMajor(shape, data) : data },
    };
  };
  return { name, kind: isText ? "text" : "dense", shape, read };
}

export function readNpy(bytes: Uint8Array, file: string): DataFile {
  return containerOf([guarded(file, () => npyEntry(bytes, "array", file))], file);
}

export function writeNpy({ shape, data }: Tensor): Uint8Array {
  const fields = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape.map((n) => `${n}, `).join("")}), }`;
  const length = Math.ceil((fields.length + 11) / 64) * 64 - 10;
  const head = `${MAGIC}\x01\x00${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  const bytes = new Uint8Array(head.length + data.byteLength);
  bytes.set(Array.from(head, (character) => character.charCodeAt(0)));
  bytes.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), head.length);
  return bytes;
}
