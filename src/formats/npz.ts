import { zipSync } from "fflate";
import { InputError } from "../core/errors";
import type { Tensor } from "../core/tensor";
import { containerOf, type Entry, fromCompressed, fromEntries, guarded } from "./container";
import type { DataFile, Variable } from "./data-file";
import { sourceOf } from "./file-system";
import { damaged } from "./limits";
import { npyEntry, writeNpy } from "./npy";
import { openZip } from "./zip";

/** The matrix that `scipy.sparse.save_npz` spreads over several arrays, or null for an ordinary archive. */
function sparseEntry(entries: Entry[], file: string): Entry | null {
  const parts = new Map(entries.map((entry) => [entry.name, entry]));
  const format = parts.has("shape") && parts.has("data") ? parts.get("format")?.read() : undefined;
  if (format?.kind !== "text") return null;
  const numbers = (name: string): Float64Array => {
    const part = parts.get(name)?.read();
    if (part?.kind !== "dense") throw damaged(file, `its sparse matrix lacks "${name}"`);
    return part.tensor.data;
  };
  const [[form], shape] = [format.values, [...numbers("shape")]];
  const read = (): Variable => {
    const values = numbers("data");
    if (form === "coo") return fromEntries(shape, { row: numbers("row"), col: numbers("col"), value: values }, file);
    if (form !== "csr" && form !== "csc")
      throw new InputError(`the sparse form "${form}" is not read. Save the matrix after .tocsr().`, { file });
    const stored = { starts: numbers("indptr"), indices: numbers("indices"), values };
    return fromCompressed(shape, form === "csr" ? "rows" : "columns", stored, file);
  };
  return { name: "matrix", kind: "sparse", shape, read };
}

export function readNpz(bytes: Uint8Array, file: string): DataFile {
  return guarded(file, () => {
    const entries = [...openZip(bytes, file)].flatMap(([name, unpack]) =>
      name.endsWith(".npy") ? npyEntry(sourceOf(unpack(), file), name.slice(0, -4), file) : [],
    );
    const sparse = sparseEntry(entries, file);
    return containerOf(sparse ? [sparse] : entries, file);
  });
}

export function writeNpz(arrays: Record<string, Tensor>): Uint8Array {
  const members = Object.entries(arrays).map(([name, tensor]) => [`${name}.npy`, writeNpy(tensor)]);
  return zipSync(Object.fromEntries(members), { level: 1, mtime: "2000-01-01" });
}
