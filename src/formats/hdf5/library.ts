import * as h5 from "h5wasm";
import { InputError } from "../../core/errors";
import { entryCount } from "../../core/tensor";
import { decodeNumbers, isNumeric, paddedStrings, viewOf } from "../binary";
import type { Attribute, Attributes } from "../cf-values";
import { wholeOf } from "../chunks";
import { notReal } from "../container";
import type { Box } from "../data-file";
import type { ByteSource } from "../file-system";
import { checkLimit, damaged } from "../limits";

/** A global heap's signature and version, and the length of its header and of each object's (HDF5's format, III.E). */
const [SIGNATURE, HEADER] = ["GCOL\x01\0\0\0", 16];

/** Whether the `bytes` at `start` begin a global heap with an object of no length, at which HDF5 loops for ever. */
function isEndlessHeap(source: ByteSource, start: number, bytes: Uint8Array): boolean {
  if (start + HEADER > source.size || String.fromCharCode(...bytes.subarray(0, 8)) !== SIGNATURE) return false;
  const headerAt = (at: number): DataView => viewOf(source.read(at, HEADER));
  const end = Math.min(source.size, start + headerAt(start).getUint32(8, true));
  for (let at = start + HEADER; at + HEADER <= end;) {
    const [isFree, size] = [!headerAt(at).getUint16(0, true), headerAt(at).getUint32(8, true)];
    // The library counts in 32 bits.
    const step = (isFree ? size : HEADER + 8 * Math.ceil(size / 8)) >>> 0;
    if (!step) return true;
    at += step;
  }
  return false;
}

/** The classes of HDF5's types. Booleans are enumerations or bit fields. */
const [INTEGER, FLOAT, BITS, ENUMERATION] = [0, 1, 4, 8];
export const [STRING, REFERENCE] = [3, 7];

/** Opens the file for one use. */
export type MountedFile = <T>(use: (root: h5.File) => T) => T;

/** The filters up to this number are part of HDF5. The others are plug-ins, registered with The HDF Group. */
const LAST_BUILT_IN = 6;
const PLUGINS: Record<number, string> = {
  ...{ 305: "LZO", 307: "bzip2", 32000: "LZF", 32001: "Blosc", 32004: "LZ4" },
  ...{ 32008: "bitshuffle", 32013: "ZFP", 32015: "Zstandard", 32026: "Blosc2" },
};

/** What we replace of a file in Emscripten's memory, to make it stand for one of ours. */
interface Node {
  usedBytes: number;
  stream_ops: { read(stream: unknown, heap: Int8Array, at: number, length: number, position: number): number };
}

/** Lets the library read the parts that it needs, with no copy of the file in its memory. */
export async function mount(source: ByteSource, file: string): Promise<MountedFile> {
  const library = await h5.ready;
  const { FS } = library;
  library.activate_throwing_error_handler();
  return (use) => {
    FS.writeFile("open.h5", new Uint8Array());
    const node = FS.lookupPath("open.h5", {}).node as unknown as Node;
    node.usedBytes = source.size;
    node.stream_ops = {
      ...node.stream_ops,
      read(_stream, heap, at, length, position) {
        const count = Math.min(length, source.size - position);
        if (count <= 0) return 0;
        const target = new Uint8Array(heap.buffer, at, count);
        target.set(source.read(position, count));
        // Without its signature the library refuses the heap.
        if (isEndlessHeap(source, position, target)) target.fill(0);
        return count;
      },
    };
    let root: h5.File | undefined;
    try {
      root = new h5.File("open.h5", "r");
      return use(root);
    } catch (error) {
      throw error instanceof InputError ? error : damaged(file, "HDF5 cannot read it");
    } finally {
      root?.close();
      FS.unlink("open.h5");
    }
  };
}

/** The NumPy code of a type of real numbers, or `other`. */
export function typeOf({ type, size, signed }: h5.Metadata): string {
  const code = (type === FLOAT ? "f" : signed && type !== BITS ? "i" : "u") + size;
  return [INTEGER, FLOAT, BITS, ENUMERATION].includes(type) && isNumeric(code) ? code : "other";
}

/** h5wasm fails to turn these to its own byte order. */
function isSwappedEnumeration({ type, littleEndian }: h5.Metadata): boolean {
  return type === ENUMERATION && !littleEndian;
}

/** The bytes that the library writes at an address. They are little-endian, whatever the file's order. */
function fetched(length: number, fill: (address: bigint) => void): Uint8Array {
  const address = h5.Module._malloc(length || 1);
  if (!address) throw new RangeError("The library's memory is full.");
  try {
    fill(BigInt(address));
    return h5.Module.HEAPU8.slice(address, address + length);
  } finally {
    h5.Module._free(address);
  }
}

/** A part of a data set as bytes, since h5wasm's own conversion lacks 16-bit floats and misreads UTF-8. */
export function bytesOf(dataset: h5.Dataset, file: string, box: Box = wholeOf(dataset.shape ?? [0])): Uint8Array {
  const { size, virtual_sources: parts = [] } = dataset.metadata;
  const [name, length] = [dataset.path.slice(1), size * entryCount(box.count)];
  checkLimit("bytes", length, file);
  if (isSwappedEnumeration(dataset.metadata))
    throw new InputError(`"${name}" is a big-endian enumeration, which is not read. Save it as integers.`, { file });
  // HDF5 would give the fill value for what it cannot find.
  if (parts.some((part) => part.file_name !== "."))
    throw new InputError(`"${name}" is virtual: its values lie in other files. Save it as one array.`, { file });
  const [count, start, steps] = [box.count, box.start, box.count.map(() => 1)].map((list) =>
    list.length ? list.map(BigInt) : null,
  );
  const plugin = dataset.filters.find(({ id }) => id > LAST_BUILT_IN);
  try {
    return fetched(length, (to) => h5.Module.get_dataset_data(dataset.file_id, dataset.path, count, start, steps, to));
  } catch (error) {
    if (!plugin) throw error;
    const filter = PLUGINS[plugin.id] ?? (plugin.name || plugin.id);
    const remedy = "Save it with gzip (zlib), or convert it with h5repack -f GZIP=4.";
    throw new InputError(`"${name}" is packed with the ${filter} filter, which is not read. ${remedy}`, { file });
  }
}

export function numbersOf(dataset: h5.Dataset, file: string): Float64Array {
  const type = typeOf(dataset.metadata);
  if (type === "other") throw notReal(dataset.path.slice(1), file);
  checkLimit("entries", dataset.metadata.total_size, file);
  return decodeNumbers(bytesOf(dataset, file), type, true);
}

/** `characters` is the number of the data set's entries that make one string. */
export function stringsOf(dataset: h5.Dataset, file: string, characters = 1): string[] {
  const { vlen, size, total_size: count } = dataset.metadata;
  checkLimit("nodes", count / (characters || 1), file);
  return vlen ? [dataset.value].flat().map(String) : paddedStrings(bytesOf(dataset, file), size * characters);
}

/** The attributes of text and of numbers. Any other, such as a list of references, is there as empty text. */
export function attributesOf(item: h5.Dataset | h5.Group): Attributes {
  const valueOf = (name: string): Attribute => {
    const metadata = h5.Module.get_attribute_metadata(item.file_id, item.path, name);
    const [type, length] = [typeOf(metadata), metadata.size * metadata.total_size];
    if (!length || (metadata.type !== STRING && (type === "other" || isSwappedEnumeration(metadata)))) return "";
    if (metadata.vlen) return String(item.get_attribute(name, false));
    const bytes = fetched(length, (to) => h5.Module.get_attribute_data(item.file_id, item.path, name, to));
    if (type === "other") return paddedStrings(bytes, metadata.size).join();
    return { type, values: [...decodeNumbers(bytes, type, true)] };
  };
  return new Map(Object.keys(item.attrs).map((name) => [name, valueOf(name)]));
}
