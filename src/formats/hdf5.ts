import * as h5 from "h5wasm";
import { InputError } from "../core/errors";
import { sparseFromTriplets } from "../core/linalg/sparse";
import { entryCount } from "../core/tensor";
import { containerOf, damaged, type Entry, fromColumnMajor, guarded } from "./container";
import type { DataFile, Variable } from "./data";
import { checkLimit } from "./limits";

function numbers(dataset: h5.Dataset, file: string): Float64Array {
  checkLimit("entries", entryCount(dataset.shape ?? []), file);
  const value = dataset.value;
  if (value instanceof BigInt64Array || value instanceof BigUint64Array) return Float64Array.from([...value], Number);
  if (typeof value === "number") return Float64Array.of(value);
  if (ArrayBuffer.isView(value)) return new Float64Array(value);
  throw new InputError(`${dataset.path} does not hold real numbers. Choose another variable.`, { file });
}

function attribute({ attrs }: h5.Dataset | h5.Group, name: string): number | undefined {
  return attrs[name] && Number(String(attrs[name].value));
}

function dense(dataset: h5.Dataset, shape: number[], matlab: boolean, file: string): Variable {
  const data = numbers(dataset, file);
  const [fill, missing, scale = 1, offset = 0] = ["_FillValue", "missing_value", "scale_factor", "add_offset"].map(
    (name) => attribute(dataset, name),
  );
  for (let e = 0; e < data.length; e++)
    data[e] = data[e] === fill || data[e] === missing ? NaN : data[e] * scale + offset;
  return { kind: "dense", tensor: { shape, data: matlab ? fromColumnMajor(shape, data) : data } };
}

/** MATLAB stores a sparse matrix by columns: `jc` holds where each starts, and `ir` the rows. */
function sparse(group: h5.Group, [rows, cols]: number[], file: string): Variable {
  checkLimit("nodes", rows, file);
  const [starts, row, value] = ["jc", "ir", "data"].map((name) =>
    group.keys().includes(name) ? numbers(group.get(name) as h5.Dataset, file) : new Float64Array(),
  );
  const col = new Int32Array(row.length);
  for (let j = 0; j < cols; j++) col.fill(j, starts[j], starts[j + 1]);
  if (row.length !== value.length || row.some((i) => !(i < rows)))
    throw damaged(file, "a sparse matrix has rows out of range");
  return { kind: "sparse", matrix: sparseFromTriplets(rows, cols, { row, col, value }) };
}

/** Reads HDF5, NetCDF-4 and MAT v7.3, whose arrays have their axes in reverse. */
export async function readHdf5(bytes: Uint8Array, file: string): Promise<DataFile> {
  const { FS } = await h5.ready;
  const lead = new TextDecoder().decode(bytes.subarray(0, 10));
  if (lead === "MATLAB 5.0")
    throw new InputError("MAT v5 files are not read. Save it with save(..., '-v7.3'), or as .npy.", { file });
  const matlab = lead.startsWith("MATLAB");
  const opened = <T>(use: (root: h5.File) => T): T => {
    FS.writeFile("open.h5", bytes);
    const root = new h5.File("open.h5", "r");
    try {
      if (root.file_id < 0) throw damaged(file, "it is not HDF5");
      return use(root);
    } finally {
      if (root.file_id >= 0) root.close();
      FS.unlink("open.h5");
    }
  };
  const list = (group: h5.Group, prefix: string, depth: number): Entry[] =>
    group.keys().flatMap((key): Entry[] => {
      checkLimit("nesting", depth, file);
      const [item, name] = [group.get(key), prefix + key];
      if (item instanceof h5.Dataset) {
        const shape = matlab ? (item.shape ?? []).toReversed() : (item.shape ?? []);
        return [
          {
            name,
            kind: "dense",
            shape,
            read: () => opened((root) => dense(root.get(item.path) as h5.Dataset, shape, matlab, file)),
          },
        ];
      }
      if (!(item instanceof h5.Group) || key.startsWith("#")) return [];
      const rows = attribute(item, "MATLAB_sparse");
      if (rows === undefined) return list(item, name + (matlab ? "." : "/"), depth + 1);
      const shape = [rows, entryCount((item.get("jc") as h5.Dataset).shape ?? []) - 1];
      return [
        {
          name,
          kind: "sparse",
          shape,
          read: () => opened((root) => sparse(root.get(item.path) as h5.Group, shape, file)),
        },
      ];
    });
  return containerOf(
    guarded(file, () => opened((root) => list(root, "", 0))),
    file,
  );
}
