import { InputError } from "../core/errors";
import { entryCount } from "../core/tensor";
import { decodeNumbers, paddedStrings, viewOf, widthOf } from "./binary";
import { type Attribute, type Attributes, textsOf, unpacker } from "./cf-values";
import { type ChunkLayout, rawBytes, rawSlab, wholeOf } from "./chunks";
import { containerOf, denseEntry, type Entry, guarded } from "./container";
import type { DataFile, Variable } from "./data-file";
import type { ByteSource } from "./file-system";
import { checkLimit, damaged } from "./limits";

/** The types and tags of the NetCDF Classic Format Specification. The last five types are CDF-5's. */
const TYPES = [undefined, "i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"];
const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];

interface Declared {
  name: string;
  /** A length of 0 marks the record dimension. */
  dimensions: { name: string; length: number }[];
  attributes: Attributes;
  type: string;
  start: number;
}

const padded = (length: number): number => Math.ceil(length / 4) * 4;

/** `records` is null in a file that was written as a stream. */
function readHeader(source: ByteSource, file: string): { records: number | null; variables: Declared[] } {
  const version = source.read(3, 1)[0];
  if (![1, 2, 5].includes(version))
    throw new InputError(`NetCDF's format ${version} is not known. Convert it with nccopy -k nc4.`, { file });
  let at = 4;
  const take = (length: number): Uint8Array => source.read((at += padded(length)) - padded(length), length);
  const integer = (wide: boolean): number =>
    wide ? Number(viewOf(take(8)).getBigUint64(0)) : viewOf(take(4)).getUint32(0);
  const size = (): number => integer(version === 5);
  const text = (length = size()): string => paddedStrings(take(length), length)[0] ?? "";
  const known = <T>(found: T | undefined, what: string): T => {
    if (found === undefined) throw damaged(file, `its header has an unknown ${what}`);
    return found;
  };
  const typeOf = (): string => known(TYPES[integer(false)], "type");
  const several = <T>(limit: "variables" | "nesting", item: () => T): T[] => {
    const length = size();
    checkLimit(limit, length, file);
    return Array.from({ length }, item);
  };
  const list = <T>(tag: number, item: () => T): T[] => {
    if (![0, tag].includes(integer(false))) throw damaged(file, "its header is out of order");
    return several("variables", item);
  };
  const attribute = (): [string, Attribute] => {
    const [name, type, count] = [text(), typeOf(), size()];
    if (type === "S1") return [name, text(count)];
    checkLimit("nodes", count, file);
    return [name, { type, values: [...decodeNumbers(take(count * widthOf(type)), type, false)] }];
  };
  const records = size();
  const all = list(DIMENSIONS, () => ({ name: text(), length: size() }));
  list(ATTRIBUTES, attribute);
  const variables = list(VARIABLES, (): Declared => {
    const [name, dimensions] = [text(), several("nesting", () => known(all[size()], "dimension"))];
    const [attributes, type] = [new Map(list(ATTRIBUTES, attribute)), typeOf()];
    // The stated size is passed over, as it overflows in a large variable.
    size();
    return { name, dimensions, attributes, type, start: integer(version > 1) };
  });
  return { records: records === (version === 5 ? 2 ** 64 : 2 ** 32 - 1) ? null : records, variables };
}

function entryOf(
  source: ByteSource,
  { name, attributes, ...declared }: Declared,
  layout: ChunkLayout,
  file: string,
): Entry {
  const { shape, type } = layout;
  const info = { name, shape, dimensions: declared.dimensions.map((own) => own.name), attributes: textsOf(attributes) };
  if (type !== "S1") {
    const unpack = unpacker(attributes, type, true);
    return denseEntry({ ...info, type }, (box, room) => unpack(rawSlab(source, layout, box, room)), file);
  }
  // The last of several axes counts each string's characters.
  const axes = Math.max(1, shape.length - 1);
  const read = (): Variable => {
    checkLimit("nodes", entryCount(shape.slice(0, axes)), file);
    return { kind: "text", values: paddedStrings(rawBytes(source, layout, wholeOf(shape)), shape[axes] ?? 1) };
  };
  return { ...info, kind: "text", shape: shape.slice(0, axes), dimensions: info.dimensions.slice(0, axes), read };
}

/** Reads classic NetCDF: CDF-1, CDF-2 with its 64-bit offsets, and CDF-5 with its 64-bit sizes. */
export function readNetCdf(source: ByteSource, file: string): DataFile {
  const { records, variables } = guarded(file, () => readHeader(source, file));
  const inRecords = variables.filter(({ dimensions }) => dimensions[0]?.length === 0);
  const bytesOf = ({ dimensions, type }: Declared): number =>
    widthOf(type) * entryCount(dimensions.map(({ length }) => length || 1));
  // A record holds one step of each such variable, padded unless there is only one.
  const step = inRecords.reduce((sum, own) => sum + (inRecords.length > 1 ? padded(bytesOf(own)) : bytesOf(own)), 0);
  const steps = records ?? Math.max(0, Math.floor((source.size - inRecords[0]?.start) / step));
  const entries = variables.map((declared) => {
    const { name, dimensions, start, type } = declared;
    const isRecord = dimensions[0]?.length === 0;
    const shape = dimensions.map(({ length }, axis) => (isRecord && !axis ? steps : length));
    if (entryCount(shape) && !(start + (isRecord ? (steps - 1) * step : 0) + bytesOf(declared) <= source.size))
      throw damaged(file, `it lacks some values of "${name}"`);
    return entryOf(source, declared, { start, type, little: false, shape, step: isRecord ? step : undefined }, file);
  });
  return containerOf(entries, file);
}
