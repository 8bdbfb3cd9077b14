import * as h5 from "h5wasm";
import { InputError } from "../core/errors";
import { entryCount } from "../core/tensor";
import { timeLabels } from "./cf-time";
import { fromCompressed } from "./compressed";
import { containerOf, damaged, type Entry, fromColumnMajor, guarded, notReal } from "./container";
import type { DataFile, Variable } from "./data";
import { checkLimit } from "./limits";

/** The classes of HDF5's types. Booleans are enumerations. */
const [INTEGER, FLOAT, STRING, REFERENCE, ENUMERATION] = [0, 1, 3, 7, 8];

type Item = h5.Dataset | h5.Group;
type Find = (root: h5.File) => unknown;

function numbers(dataset: h5.Dataset, file: string): Float64Array {
  checkLimit("entries", entryCount(dataset.shape ?? []), file);
  if (![INTEGER, FLOAT, ENUMERATION].includes(dataset.metadata.type)) throw notReal(dataset.path, file);
  const value = dataset.value;
  if (value instanceof Float64Array) return value;
  return typeof value === "object"
    ? Float64Array.from(value as ArrayLike<number>, Number)
    : Float64Array.of(Number(value));
}

function attribute({ attrs }: Item, name: string): number[] {
  return attrs[name] ? String(attrs[name].value).split(",").map(Number) : [];
}

/** What NetCDF leaves in floating-point cells that were never written. */
const UNWRITTEN = 9.969209968386869e36;
/** The same in its signed integers, by their size in bytes. */
const UNWRITTEN_INTEGER: Record<number, number> = { 2: -32767, 4: -2147483647 };

function dense(dataset: h5.Dataset, shape: number[], matlab: boolean, file: string): Variable & { kind: "dense" } {
  const data = numbers(dataset, file);
  const stored = dataset.metadata.type === FLOAT && dataset.metadata.size === 4 ? Math.fround : Number;
  const gaps = [UNWRITTEN, ...attribute(dataset, "_FillValue"), ...attribute(dataset, "missing_value")].map(stored);
  if (dataset.attrs.DIMENSION_LIST && !dataset.attrs._FillValue && dataset.metadata.type === INTEGER)
    gaps.push(UNWRITTEN_INTEGER[dataset.metadata.size]);
  const [[scale = 1], [offset = 0]] = [attribute(dataset, "scale_factor"), attribute(dataset, "add_offset")];
  const [least = attribute(dataset, "valid_min")[0], most = attribute(dataset, "valid_max")[0]] = attribute(
    dataset,
    "valid_range",
  );
  // Some files state the range in unpacked units, against the convention, so it is trusted only for unpacked data.
  const [low, high] = scale === 1 && offset === 0 ? [least, most].map(stored) : [NaN, NaN];
  for (let e = 0; e < data.length; e++)
    data[e] = gaps.includes(data[e]) || data[e] < low || data[e] > high ? NaN : data[e] * scale + offset;
  return { kind: "dense", tensor: { shape, data: matlab ? fromColumnMajor(shape, data) : data } };
}

function strings(dataset: h5.Dataset, file: string): Variable & { kind: "text" } {
  checkLimit("nodes", entryCount(dataset.shape ?? []), file);
  return { kind: "text", values: [dataset.value].flat().map(String) };
}

function isBareDimension({ attrs }: h5.Dataset): boolean {
  return String(attrs.NAME?.value).startsWith("This is a netCDF dimension but not");
}

/** The path of each axis' dimension scale, which is NetCDF's coordinate variable. */
function scalesOf(dataset: h5.Dataset): (string | null)[] | undefined {
  if (!dataset.attrs.DIMENSION_LIST) return undefined;
  return dataset.shape?.map((_, axis) => dataset.get_attached_scales(axis)[0]?.slice(1) ?? null);
}

/** Names, IDs and times label their nodes. Positions do not. */
function labelsOf(scale: unknown, file: string): string[] | null {
  if (!(scale instanceof h5.Dataset) || isBareDimension(scale)) return null;
  const { type } = scale.metadata;
  let labels = type === STRING ? strings(scale, file).values : null;
  if (type === INTEGER || type === FLOAT) {
    const values = dense(scale, [], false, file).tensor.data;
    const [units, calendar] = ["units", "calendar"].map((name) => String(scale.attrs[name]?.value ?? ""));
    labels = timeLabels(values, units, calendar) ?? (type === INTEGER ? Array.from(values, String) : null);
  }
  return labels && new Set(labels).size === labels.length ? labels : null;
}

/** MATLAB stores a sparse matrix by columns: `jc` holds where each starts, and `ir` the rows. */
function sparse(group: h5.Group, shape: number[], file: string): Variable {
  const [starts, indices, values] = ["jc", "ir", "data"].map((name) =>
    group.keys().includes(name) ? numbers(group.get(name) as h5.Dataset, file) : new Float64Array(),
  );
  return fromCompressed(shape, "columns", { starts, indices, values }, file);
}

/** Lists the arrays below the root. `opened` opens the file again when one of them is read. */
function entriesOf(root: h5.File, opened: <T>(use: (root: h5.File) => T) => T, matlab: boolean, file: string): Entry[] {
  let visited = 0;
  const list = (item: unknown, find: Find, name: string, depth: number): Entry[] => {
    checkLimit("nesting", depth, file);
    checkLimit("variables", ++visited, file);
    const entry = <T extends Item>(
      kind: Entry["kind"],
      shape: number[],
      read: (again: T, top: h5.File) => Variable,
    ): Entry[] => [{ name, kind, shape, read: () => opened((top) => read(find(top) as T, top)) }];
    if (item instanceof h5.Group) {
      const [rows] = attribute(item, "MATLAB_sparse");
      if (rows !== undefined) {
        const shape = [rows, entryCount((item.get("jc") as h5.Dataset).shape ?? []) - 1];
        return entry<h5.Group>("sparse", shape, (group) => sparse(group, shape, file));
      }
      const prefix = name && name + (matlab ? "." : "/");
      const keys = item.keys().filter((key) => !key.startsWith("#"));
      return keys.flatMap((key) =>
        list(item.get(key), (top) => (find(top) as h5.Group).get(key), prefix + key, depth + 1),
      );
    }
    if (!(item instanceof h5.Dataset) || item.attrs.MATLAB_empty || item.attrs.MATLAB_class?.value === "char")
      return [];
    if (isBareDimension(item)) return [];
    const shape = matlab ? (item.shape ?? []).toReversed() : (item.shape ?? []);
    if (item.metadata.type === STRING) return entry<h5.Dataset>("text", shape, (dataset) => strings(dataset, file));
    if (item.metadata.type !== REFERENCE) {
      const axes = scalesOf(item);
      const [array] = entry<h5.Dataset>("dense", shape, (dataset, top) => ({
        ...dense(dataset, shape, matlab, file),
        labels: axes?.map((path) => (path ? labelsOf(top.get(path), file) : null)),
      }));
      return [{ ...array, axes }];
    }
    checkLimit("variables", entryCount(shape), file);
    return ([item.value].flat() as h5.Reference[]).flatMap((cell, k) =>
      list(root.dereference(cell), (top) => top.dereference(cell), `${name}{${k + 1}}`, depth + 1),
    );
  };
  return list(root, (top) => top, "", 0);
}

/** Reads HDF5, NetCDF-4 and MAT v7.3, whose arrays have their axes in reverse. */
export async function readHdf5(bytes: Uint8Array, file: string): Promise<DataFile> {
  const library = await h5.ready;
  const { FS } = library;
  library.activate_throwing_error_handler();
  const matlab = new TextDecoder().decode(bytes.subarray(0, 6)) === "MATLAB";
  if (new TextDecoder().decode(bytes.subarray(0, 3)) === "CDF")
    throw new InputError("classic NetCDF is not read. Convert it with nccopy -k nc4.", { file });
  const opened = <T>(use: (root: h5.File) => T): T => {
    FS.writeFile("open.h5", bytes);
    let root: h5.File | undefined;
    try {
      root = new h5.File("open.h5", "r");
      return use(root);
    } catch (error) {
      throw error instanceof InputError ? error : damaged(file, "HDF5 cannot read it, or lacks its compression filter");
    } finally {
      root?.close();
      FS.unlink("open.h5");
    }
  };
  return containerOf(
    guarded(file, () => opened((root) => entriesOf(root, opened, matlab, file))),
    file,
  );
}
