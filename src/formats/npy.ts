import { entryCount, type Tensor } from "../core/tensor";
import { decodeTimes } from "../time/cf-time";
import { decodeNumbers, isNumeric, viewOf, widthOf } from "./binary";
import { rawSlab } from "./chunks";
import { containerOf, denseEntry, type Entry, guarded } from "./container";
import type { DataFile, Variable } from "./data-file";
import type { ByteSource } from "./file-system";
import { checkLimit, damaged } from "./limits";

const MAGIC = "\x93NUMPY";
const LONGEST_HEADER = 1 << 20;
/** The units of `datetime64` that CF spells otherwise. */
const DATE_UNITS: Record<string, string> = { Y: "years", M: "months", W: "weeks", m: "minutes" };

/** NumPy pads each string with zeros, as bytes (`S`) or as code points (`U`). */
function strings(body: Uint8Array, count: number, wide: boolean, little: boolean): string[] {
  const width = body.length / count;
  return Array.from({ length: count }, (_, e) => {
    const cell = body.subarray(e * width, (e + 1) * width);
    const text = wide ? String.fromCodePoint(...decodeNumbers(cell, "u4", little)) : new TextDecoder().decode(cell);
    return text.replaceAll("\0", "");
  });
}

export function npyEntry(source: ByteSource, name: string, file: string): Entry {
  const lead = source.read(0, Math.min(12, source.size));
  if (String.fromCharCode(...lead.subarray(0, 6)) !== MAGIC)
    throw damaged(file, "it does not start as a NumPy array does");
  const start = lead[6] === 1 ? 10 + viewOf(lead).getUint16(8, true) : 12 + viewOf(lead).getUint32(8, true);
  const header = new TextDecoder().decode(source.read(10, Math.min(start - 10, LONGEST_HEADER)));
  const [, order, type = ""] = /'descr':\s*'([<>|=])(\w+)/.exec(header) ?? [];
  const shape = /'shape':\s*\(([\d,L\s]*)\)/
    .exec(header)?.[1]
    .split(",")
    .flatMap((n) => (n.trim() ? parseInt(n) : []));
  if (!shape?.every(Number.isSafeInteger)) throw damaged(file, "its header has no shape");
  const [count, little] = [entryCount(shape), order !== ">"];
  const bytes = count * widthOf(type) * (type[0] === "U" ? 4 : 1);
  const isText = /^[SU][1-9]/.test(type);
  if ((isText || isNumeric(type)) && !(start + bytes <= source.size)) {
    throw damaged(file, `it lacks some of its ${count} values`);
  }
  if (isText) {
    const read = (): Variable => ({
      kind: "text",
      values: strings(source.read(start, bytes), count, type[0] === "U", little),
    });
    return { name, kind: "text", shape, read };
  }
  const unit = /'descr':\s*'.M8\[(\w+)\]/.exec(header)?.[1];
  if (unit && shape.length === 1) {
    const read = (): Variable => {
      checkLimit("nodes", count, file);
      const offsets = decodeNumbers(source.read(start, bytes), "i8", little);
      const dates = decodeTimes(offsets, `${DATE_UNITS[unit] ?? unit} since 1970-01-01`, "proleptic_gregorian");
      // "Not a time" lies outside every calendar.
      return { kind: "text", values: dates?.labels ?? Array.from(offsets, String) };
    };
    return { name, kind: "text", shape, read };
  }
  const layout = { start, type, little, shape, columnMajor: /'fortran_order':\s*True/.test(header) };
  return denseEntry(
    { name, shape, type: isNumeric(type) ? type : "other" },
    (box, room) => rawSlab(source, layout, box, room),
    file,
  );
}

export function readNpy(source: ByteSource, file: string): DataFile {
  return containerOf([guarded(file, () => npyEntry(source, "array", file))], file);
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
