import { createHash } from "node:crypto";
import { basename, dirname, join } from "node:path/posix";
import { InputError } from "../core/errors";
import type { Matrix } from "../core/linalg/matrix";
import type { Tensor } from "../core/tensor";
import type { Container } from "../formats/data";
import type { FileSystem } from "../formats/files";
import { writeNpz } from "../formats/npz";
import { openData } from "../formats/open";
import { decodeText } from "../formats/text";
import type { Design } from "./design";
import type { OutputFile } from "./exports";
import type { Result } from "./result";

/** The result's own keys come first, so that a program reads a saved design as it reads `--json`. */
interface Saved extends Result {
  /** The design without its result, with a `Reference` in place of each array. */
  design: unknown;
  arrays: { file: string; sha256: string };
  /** Of `design`. The models hold for the nodes that were picked and no others, so a change is refused. */
  sha256: string;
}

interface Reference {
  $array: string;
  as: "matrix" | "float64" | "int32";
}

function digest(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}

function companionOf(path: string): string {
  return `${path.replace(/\.json$/i, "")}.npz`;
}

function mapEntries(value: unknown, map: (item: unknown, key: string) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item, i) => map(item, String(i)));
  if (!value || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, map(item, key)]));
}

/** Moves each array into `arrays`, under the path of its key. */
function packed(value: unknown, key: string[], arrays: Record<string, Tensor>): unknown {
  const store = (as: Reference["as"], tensor: Tensor): Reference => {
    arrays[key.join(".")] = tensor;
    return { $array: key.join("."), as };
  };
  if (value instanceof Float64Array) return store("float64", { shape: [value.length], data: value });
  if (value instanceof Int32Array) return store("int32", { shape: [value.length], data: Float64Array.from(value) });
  const matrix = value as Matrix | null | undefined;
  if (matrix?.data instanceof Float64Array)
    return store("matrix", { shape: [matrix.rows, matrix.cols], data: matrix.data });
  return mapEntries(value, (item, name) => packed(item, [...key, name], arrays));
}

function unpacked(value: unknown, container: Container): unknown {
  const reference = value as Reference | null;
  if (!reference?.$array) return mapEntries(value, (item) => unpacked(item, container));
  const { shape, data } = (container.read(reference.$array) as { tensor: Tensor }).tensor;
  if (reference.as === "matrix") return { rows: shape[0], cols: shape[1], data };
  return reference.as === "int32" ? Int32Array.from(data) : data;
}

/** The design as JSON, and its arrays as an .npz of the same name. */
export function saveDesign({ result, ...rest }: Design, path: string): OutputFile[] {
  const arrays: Record<string, Tensor> = {};
  const design = packed(rest, [], arrays);
  const companion = { path: companionOf(path), data: writeNpz(arrays) };
  const saved: Saved = {
    ...result,
    design,
    arrays: { file: basename(companion.path), sha256: digest(companion.data) },
    sha256: digest(JSON.stringify(design)),
  };
  return [{ path, data: `${JSON.stringify(saved, null, 2)}\n` }, companion];
}

function parseSaved(text: string, file: string): Omit<Saved, "sha256"> {
  let saved: Partial<Saved> | null = null;
  try {
    saved = JSON.parse(text) as Partial<Saved> | null;
  } catch {
    // Text that is not JSON gets the same message as JSON that is not a design.
  }
  if (Number(saved?.version) > 1) {
    const reason = `this design is in format ${saved?.version}, which is newer than this program reads. Update Product Graph Sampler.`;
    throw new InputError(reason, { file });
  }
  if (!saved?.design || typeof saved.arrays?.file !== "string" || !Array.isArray(saved.factors)) {
    throw new InputError('this is not a saved design. Make one with "design --out NAME.design.json".', { file });
  }
  const { sha256, ...rest } = saved as Saved;
  if (sha256 !== digest(JSON.stringify(saved.design))) {
    throw new InputError("this design was changed after it was saved. Change the study, and save it again.", { file });
  }
  return rest;
}

export async function openDesign(path: string, files: FileSystem): Promise<Design> {
  const { design, arrays, ...result } = parseSaved(decodeText(await files.read(path), path), path);
  const file = (await files.stat(companionOf(path))) ? companionOf(path) : join(dirname(path), basename(arrays.file));
  if (!(await files.stat(file))) {
    throw new InputError(`its arrays are missing. Put ${basename(file)} beside it.`, { file: path });
  }
  const bytes = await files.read(file);
  if (digest(bytes) !== arrays.sha256) {
    throw new InputError(`it is damaged, or belongs to another design than ${basename(path)}. Save the design again.`, {
      file,
    });
  }
  const opened = await openData({ ...files, read: async () => bytes }, file);
  return { ...(unpacked(design, (opened as { container: Container }).container) as Omit<Design, "result">), result };
}
