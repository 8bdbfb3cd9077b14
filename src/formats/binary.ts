import { decodeLeniently } from "./encodings";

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

export type Numbers = ArrayLike<number> & { subarray(start: number, end: number): ArrayLike<number> };

/** Every platform that runs the program is little-endian, so these need no loop. */
const NATIVE: Record<string, new (buffer: ArrayBuffer, start: number, length: number) => Numbers> = {
  ...{ f8: Float64Array, f4: Float32Array, i4: Int32Array, u4: Uint32Array },
  ...{ i2: Int16Array, u2: Uint16Array, i1: Int8Array, u1: Uint8Array, b1: Uint8Array },
};

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether a NumPy type code, such as `f8`, is of real numbers that `decodeNumbers` reads. */
export function isNumeric(type: string): boolean {
  return Object.hasOwn(getters, type);
}

export function decodeNumber(view: DataView, at: number, type: string, little: boolean): number {
  return getters[type](view, at, little);
}

/** A number, or its digits where it is an integer that a double would round, as a long ID is. */
export function decodeExactly(view: DataView, at: number, type: string, little: boolean): number | string {
  const value = decodeNumber(view, at, type, little);
  if (type[0] === "f" || Number.isSafeInteger(value)) return value;
  return String(type[0] === "i" ? view.getBigInt64(at, little) : view.getBigUint64(at, little));
}

export function widthOf(type: string): number {
  return Number(type.slice(1));
}

/** The numbers in their own type, where JavaScript has it. The result may share the memory of `bytes`. */
export function storedNumbers(bytes: Uint8Array, type: string, little: boolean): Numbers {
  const [view, get, width, Native] = [viewOf(bytes), getters[type], widthOf(type), NATIVE[type]];
  const count = Math.floor(bytes.length / width);
  if (Native) {
    const swapped = !little && width > 1;
    const { buffer, byteOffset } = swapped || bytes.byteOffset % width ? new Uint8Array(bytes) : bytes;
    if (swapped) Buffer.from(buffer, 0, count * width)[width === 2 ? "swap16" : width === 4 ? "swap32" : "swap64"]();
    return new Native(buffer as ArrayBuffer, byteOffset, count);
  }
  const data = new Float64Array(count);
  for (let e = 0; e < count; e++) data[e] = get(view, e * width, little);
  return data;
}

/** The result may share the memory of `bytes`. */
export function decodeNumbers(bytes: Uint8Array, type: string, little: boolean): Float64Array {
  const stored = storedNumbers(bytes, type, little);
  return stored instanceof Float64Array ? stored : new Float64Array(stored);
}

/** Strings of one width, which end at a zero byte or in spaces. */
export function paddedStrings(bytes: Uint8Array, width: number): string[] {
  return Array.from({ length: width ? bytes.length / width : 0 }, (_, e) => {
    const cell = bytes.subarray(e * width, (e + 1) * width);
    return decodeLeniently(cell.includes(0) ? cell.subarray(0, cell.indexOf(0)) : cell).trimEnd();
  });
}
