import { InputError } from "../core/errors";
import { entryCount, type Tensor } from "../core/tensor";
import { containerOf, damaged, type Entry, fromColumnMajor, guarded } from "./container";
import type { DataFile } from "./data";
import { checkLimit } from "./limits";

const MAGIC = "\x93NUMPY";

function half(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size =
    exponent === 31
      ? fraction
        ? NaN
        : Infinity
      : exponent
        ? 2 ** (exponent - 15) * (1 + fraction)
        : 2 ** -14 * fraction;
  return bits >> 15 ? -size : size;
}

const getters: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => half(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

export function npyEntry(bytes: Uint8Array, name: string, file: string): Entry {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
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
  const read: Entry["read"] = () => {
    const get = Object.hasOwn(getters, type) && getters[type];
    if (!get)
      throw new InputError(
        "complex, pickled, text and structured arrays are not read. Save an array of real numbers.",
        { file },
      );
    const width = Number(type[1]);
    if (start + count * width > bytes.length) throw damaged(file, `it lacks some of its ${count} values`);
    const data = new Float64Array(count);
    for (let e = 0; e < count; e++) data[e] = get(view, start + e * width, order !== ">");
    return {
      kind: "dense",
      tensor: { shape, data: /'fortran_order':\s*True/.test(header) ? fromColumnMajor(shape, data) : data },
    };
  };
  return { name, kind: /^[SU]/.test(type) ? "text" : "dense", shape, read };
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
