import { createHash } from "node:crypto";
import { basename, dirname, join } from "node:path/posix";
import { InputError } from "../../core/errors";
import type { Axis } from "../../core/graph/axis";
import type { Matrix } from "../../core/linalg/matrix";
import type { Tensor } from "../../core/tensor";
import type { Container } from "../../formats/data-file";
import { decodeText } from "../../formats/encodings";
import type { FileSystem } from "../../formats/file-system";
import { readNpz, writeNpz } from "../../formats/npz";
import type { Design, Result } from "../design/result";
import type { OutputFile } from "../output/signal-files";
import type { Study } from "../schema";
import { agrees, type FirstDesign, migrated } from "./format-1";
import { type StoredDesign, storedDesign } from "./format-3";

const FORMAT = 3;

/** The result's own keys come first, so that a program reads a saved design as it reads `--json`. */
interface Saved extends Omit<Result, "version"> {
  version: number;
  /** A `StoredDesign`, with a reference in place of each array. */
  design: unknown;
  arrays: { file: string; sha256: string };
  /** Of all else but the arrays' file name. The models hold for the nodes that were picked and no others, so a change is refused. */
  sha256: string;
}

function digest(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}

/** A formatter or a database may reorder the keys of JSON, which changes nothing that it says. */
function withSortedKeys(_: string, value: unknown): unknown {
  if (!value || typeof value !== "object" || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function checksum(saved: Omit<Saved, "sha256">): string {
  if (saved.version === 1) return digest(JSON.stringify(saved.design));
  return digest(JSON.stringify({ ...saved, arrays: saved.arrays.sha256, sha256: undefined }, withSortedKeys));
}

/** Parsing leaves out every field that the format does not name. */
function toStored({ study, result, factors, channels, units, outside, campaign }: Design): StoredDesign {
  const { axes, schedule, model, calibration, spread, screen, earlierSolver } = campaign;
  return storedDesign.parse({
    study,
    channels,
    units,
    outside,
    factors: factors.map((axis) => {
      const { include, exclude, whole, curve, errors } = axis;
      return { axis, include, exclude, whole, curve, errors };
    }),
    horizon: result.horizon ? axes[result.horizon.factor] : null,
    schedule,
    model,
    calibration,
    spread,
    earlierSolver,
    screen,
    systems: factors.map(({ points }) => points?.crs ?? null),
  } satisfies StoredDesign);
}

function fromStored(
  { study, channels, units, outside, factors, horizon, systems, ...campaign }: StoredDesign,
  result: Result,
): Design {
  const own = factors.map(({ axis }, f): Axis => {
    const crs = systems?.[f];
    return crs && axis.points ? { ...axis, points: { ...axis.points, crs } } : axis;
  });
  const axes = own.map((axis, f) => (horizon && f === result.horizon?.factor ? horizon : axis));
  return {
    study: study as Study,
    result,
    factors: factors.map(({ include, exclude, whole, curve, errors }, f) => ({
      ...own[f],
      include,
      exclude,
      whole,
      curve,
      errors,
      selected: result.factors[f].selected,
    })),
    channels,
    units,
    outside,
    campaign: { axes, ...campaign },
  };
}

/** The .npz that goes with a saved design. */
export function companionOf(path: string): string {
  return `${path.replace(/\.json$/i, "")}.npz`;
}

/** The design as JSON, and its arrays as an .npz of the same name. */
export function saveDesign(design: Design, path: string): OutputFile[] {
  const { json, arrays } = packed(toStored(design));
  const companion = { path: companionOf(path), data: writeNpz(arrays) };
  const saved = {
    ...design.result,
    version: FORMAT,
    design: json,
    arrays: { file: basename(companion.path), sha256: digest(companion.data) },
  };
  return [{ path, data: `${JSON.stringify({ ...saved, sha256: checksum(saved) }, null, 2)}\n` }, companion];
}

function changed(file: string): InputError {
  return new InputError("this design was changed after it was saved. Change the study, and save it again.", { file });
}

function parseSaved(text: string, file: string): Omit<Saved, "sha256"> {
  let saved: Partial<Saved> | null = null;
  try {
    saved = JSON.parse(text) as Partial<Saved> | null;
  } catch {
    // Text that is not JSON gets the same message as JSON that is not a design.
  }
  if (Number(saved?.version) > FORMAT) {
    const reason = `this design is in format ${saved?.version}, which is newer than this program reads. Update Product Graph Sampler.`;
    throw new InputError(reason, { file });
  }
  if (!saved?.design || typeof saved.arrays?.file !== "string" || !Array.isArray(saved.factors)) {
    throw new InputError('this is not a saved design. Make one with "design --out NAME.design.json".', { file });
  }
  const { sha256, ...rest } = saved as Saved;
  if (sha256 !== checksum(rest)) throw changed(file);
  return rest;
}

export async function openDesign(path: string, files: FileSystem): Promise<Design> {
  const { design, arrays, ...stated } = parseSaved(decodeText(await files.read(path), path), path);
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
  const content = unpacked(design, (readNpz(bytes, file) as { container: Container }).container);
  const result: Result = { ...stated, version: 1 };
  // Format 3 only adds to format 2.
  if (stated.version > 1) {
    const stored = storedDesign.safeParse(content);
    if (stored.success) return fromStored({ earlierSolver: stated.version === 2 || undefined, ...stored.data }, result);
    const reason = `its "${stored.error.issues[0].path.join(".")}" is damaged. Run its study again, and save a new design.`;
    throw new InputError(reason, { file: path });
  }
  if (!Array.isArray(result.warnings) || !agrees(content as FirstDesign, result)) throw changed(path);
  const [stored, updated] = migrated(content as FirstDesign, result);
  return fromStored({ ...stored, earlierSolver: true }, updated);
}

/** What stands in a saved design's JSON for an array of its .npz. */
interface Reference {
  $array: string;
  as: "matrix" | keyof typeof lists;
}

const lists = { float64: Float64Array, int32: Int32Array, uint8: Uint8Array };

function mapEntries(value: unknown, map: (item: unknown, key: string) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item, i) => map(item, String(i)));
  if (!value || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, map(item, key)]));
}

/** Takes the arrays out of plain data. Each is stored once, under the path of the first key that holds it. */
function packed(data: unknown): { json: unknown; arrays: Record<string, Tensor> } {
  const arrays: Record<string, Tensor> = {};
  const stored = new Map<unknown, Reference>();
  const pack = (value: unknown, key: string[]): unknown => {
    const store = (as: Reference["as"], tensor: Tensor): Reference => {
      const reference = stored.get(value) ?? { $array: key.join("."), as };
      stored.set(value, reference);
      arrays[reference.$array] = tensor;
      return reference;
    };
    for (const [as, List] of Object.entries(lists)) {
      if (value instanceof List)
        return store(as as Reference["as"], { shape: [value.length], data: new Float64Array(value) });
    }
    const matrix = value as Matrix | null | undefined;
    if (matrix?.data instanceof Float64Array && String(Object.keys(matrix).sort()) === "cols,data,rows") {
      return store("matrix", { shape: [matrix.rows, matrix.cols], data: matrix.data });
    }
    return mapEntries(value, (item, name) => pack(item, [...key, name]));
  };
  return { json: pack(data, []), arrays };
}

function unpacked(value: unknown, container: Container): unknown {
  const reference = value as Reference | null;
  if (!reference?.$array) return mapEntries(value, (item) => unpacked(item, container));
  const { shape, data } = (container.read(reference.$array) as { tensor: Tensor }).tensor;
  return reference.as === "matrix" ? { rows: shape[0], cols: shape[1], data } : new lists[reference.as](data);
}
