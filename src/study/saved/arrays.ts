import type { Matrix } from "../../core/linalg/matrix";
import type { Tensor } from "../../core/tensor";
import type { Container } from "../../formats/data";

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
export function packed(data: unknown): { json: unknown; arrays: Record<string, Tensor> } {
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

export function unpacked(value: unknown, container: Container): unknown {
  const reference = value as Reference | null;
  if (!reference?.$array) return mapEntries(value, (item) => unpacked(item, container));
  const { shape, data } = (container.read(reference.$array) as { tensor: Tensor }).tensor;
  return reference.as === "matrix" ? { rows: shape[0], cols: shape[1], data } : new lists[reference.as](data);
}
