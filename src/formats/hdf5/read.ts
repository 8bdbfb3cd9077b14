import { posix } from "node:path";
import * as h5 from "h5wasm";
import { entryCount } from "../../core/tensor";
import { storedNumbers } from "../binary";
import { type Attributes, textsOf, unpacker } from "../cf-values";
import { assemble, paddedSlab, reversed } from "../chunks";
import { containerOf, denseEntry, type Entry, fromCompressed, guarded, matlabObject } from "../container";
import type { Box, DataFile, Table, Variable } from "../data-file";
import type { ByteSource } from "../file-system";
import { checkLimit } from "../limits";
import {
  attributesOf,
  bytesOf,
  mount,
  type MountedFile,
  numbersOf,
  REFERENCE,
  STRING,
  stringsOf,
  typeOf,
} from "./library";
import { isFrame, readFrame } from "./pandas";

/** A walk through a file, and what it has found beside arrays. */
interface GroupWalk {
  file: string;
  opened: MountedFile;
  matlab: boolean;
  visited: number;
  frames: string[];
  unread: Map<string, string>;
  /** The length of each unlimited dimension of NetCDF, which is that of its longest variable. */
  lengths: Map<string, number>;
}

/** The values of `MATLAB_class` that are data as it stands. */
const PLAIN = /^(double|single|u?int\d+|logical|char|cell|struct|canonical empty)$/;

/** The name of each axis: the path of its dimension scale, which is NetCDF's dimension, or else its label. */
function dimensionsOf(dataset: h5.Dataset, attributes: Attributes): string[] | undefined {
  if (attributes.get("CLASS") === "DIMENSION_SCALE")
    return dataset.shape?.map((_, axis) => (axis ? "" : dataset.path.slice(1)));
  const [scaled, labelled] = [attributes.has("DIMENSION_LIST"), attributes.has("DIMENSION_LABELS")];
  if (!scaled && !labelled) return undefined;
  const labels = labelled ? dataset.get_dimension_labels() : [];
  const scaleOf = (axis: number): string | undefined => (scaled ? dataset.get_attached_scales(axis)[0] : undefined);
  return dataset.shape?.map((_, axis) => scaleOf(axis)?.slice(1) ?? labels[axis] ?? "");
}

/** A variable ends where it was last written, and NetCDF reads the rest of its unlimited dimensions as no value. */
function atFullLength(entry: Entry, { lengths, file }: GroupWalk): Entry {
  const { shape: written, dimensions = [], slab } = entry;
  const shape = written.map((length, axis) => Math.max(length, lengths.get(dimensions[axis]) ?? 0));
  if (!slab || !entryCount(written) || entryCount(shape) === entryCount(written)) return entry;
  return denseEntry({ ...entry, shape }, (box) => paddedSlab(box, written, slab), file);
}

function arrayEntry(dataset: h5.Dataset, name: string, attributes: Attributes, walk: GroupWalk): Entry {
  const { file, opened, matlab, lengths } = walk;
  const { path, metadata } = dataset;
  const again = <T>(use: (dataset: h5.Dataset) => T): T => opened((root) => use(root.get(path) as h5.Dataset));
  const inOrder = (stored: number[]): number[] => (matlab ? stored.toReversed() : stored);
  const [shape, dimensions] = [inOrder(metadata.shape ?? [0]), dimensionsOf(dataset, attributes)];
  const info = { name, shape, dimensions, attributes: textsOf(attributes) };
  if (attributes.has("DIMENSION_LIST") || attributes.has("_Netcdf4Dimid"))
    dimensions?.forEach((dimension, axis) => {
      if (dimension && metadata.maxshape?.[axis] !== shape[axis])
        lengths.set(dimension, Math.max(shape[axis], lengths.get(dimension) ?? 0));
    });
  if (metadata.type === STRING) {
    // In an array of single characters, the last of several axes counts those of each string.
    const axes = shape.length - Number(metadata.size === 1 && shape.length > 1);
    const read = (): Variable => ({ kind: "text", values: again((found) => stringsOf(found, file, shape[axes])) });
    return { ...info, kind: "text", shape: shape.slice(0, axes), dimensions: dimensions?.slice(0, axes), read };
  }
  const [type, chunks] = [typeOf(metadata), metadata.chunks ?? undefined];
  const unpack = unpacker(attributes, type, attributes.has("DIMENSION_LIST"));
  const slab = (box: Box, room?: Float64Array): Float64Array =>
    again((found) =>
      assemble(matlab ? reversed(box) : box, (block) => storedNumbers(bytesOf(found, file, block), type, true), {
        chunks,
        transposed: matlab,
        room,
      }),
    );
  return denseEntry({ ...info, type, chunks: chunks && inOrder(chunks) }, (box, room) => unpack(slab(box, room)), file);
}

/** MATLAB stores a sparse matrix by columns: `jc` holds where each starts, and `ir` the rows. */
function sparseEntry(group: h5.Group, name: string, rows: number, { file, opened }: GroupWalk): Entry {
  const shape = [rows, entryCount((group.get("jc") as h5.Dataset).shape ?? []) - 1];
  const [{ path }, keys] = [group, group.keys()];
  const read = (): Variable =>
    opened((root) => {
      const [starts, indices, values] = ["jc", "ir", "data"].map((key) =>
        keys.includes(key) ? numbersOf(root.get(`${path}/${key}`) as h5.Dataset, file) : new Float64Array(),
      );
      return fromCompressed(shape, "columns", { starts, indices, values }, file);
    });
  return { name, kind: "sparse", shape, read };
}

/** Whether a member is a link to its own group, or to one that holds it. */
function leadsUp(group: h5.Group, key: string): boolean {
  const target = group.get_link(posix.join(group.path, key));
  return Boolean(target) && !posix.relative(posix.resolve(group.path, target), group.path).startsWith("..");
}

function entriesOf(item: unknown, name: string, depth: number, walk: GroupWalk): Entry[] {
  const { file, matlab } = walk;
  checkLimit("nesting", depth, file);
  checkLimit("variables", ++walk.visited, file);
  if (!(item instanceof h5.Group || item instanceof h5.Dataset)) return [];
  const attributes = attributesOf(item);
  const texts = textsOf(attributes);
  const kind = texts.get("MATLAB_class");
  if (kind !== undefined && !PLAIN.test(kind)) {
    walk.unread.set(name, matlabObject(name, kind));
    return [];
  }
  if (item instanceof h5.Group) {
    if (texts.has("MATLAB_sparse")) return [sparseEntry(item, name, Number(texts.get("MATLAB_sparse")), walk)];
    if (isFrame(item, texts) && !walk.frames.some((frame) => name.startsWith(`${frame}/meta/`))) walk.frames.push(name);
    const prefix = name && name + (matlab ? "." : "/");
    // MATLAB and PyTables hide their own bookkeeping under these names.
    const keys = item.keys().filter((key) => !/^(#|_[ip]_)/.test(key) && !leadsUp(item, key));
    return keys.flatMap((key) => entriesOf(item.get(key), prefix + key, depth + 1, walk));
  }
  const isBareDimension = texts.get("NAME")?.startsWith("This is a netCDF dimension but not");
  if (texts.has("MATLAB_empty") || kind === "char" || isBareDimension) return [];
  if (item.metadata.type !== REFERENCE) return [arrayEntry(item, name, attributes, walk)];
  checkLimit("variables", item.metadata.total_size, file);
  return ([item.value].flat() as h5.Reference[]).flatMap((cell, k) =>
    cell.ref_data.some(Boolean) ? entriesOf(item.dereference(cell), `${name}{${k + 1}}`, depth + 1, walk) : [],
  );
}

/** Reads HDF5, NetCDF-4, pandas' stores, and MAT v7.3, whose arrays have their axes in reverse. */
export async function readHdf5(source: ByteSource, matlab: boolean, file: string): Promise<DataFile> {
  const opened = await mount(source, file);
  const walk: GroupWalk = { file, opened, matlab, visited: 0, frames: [], unread: new Map(), lengths: new Map() };
  const entries = guarded(file, () => opened((root) => entriesOf(root, "", 0, walk)));
  const arrays = containerOf(
    entries.map((entry) => atFullLength(entry, walk)),
    file,
    walk.unread,
  );
  if (!walk.frames.length) return arrays;
  const read = (frame: string): Table => opened((root) => readFrame(root.get(frame) as h5.Group, file));
  return { kind: "workbook", workbook: { sheets: walk.frames, read }, container: arrays.container };
}
