import type { Axis } from "../core/graph/axis";
import type { Signal } from "./dataset";
import type { Tensor } from "../core/tensor";
import { parseNumber } from "../formats/table/numbers";
import type { DataSpec } from "./schema";

export type Spec = NonNullable<DataSpec["signal"]>;

export type AxisFacts = Partial<Pick<Axis, "role" | "displayNames" | "times" | "points" | "raster">>;

/** A signal's values, with the labels along each factor. */
export interface Grid {
  values: Tensor;
  labels: (string[] | null)[];
  channels: string[] | null;
  /** What else the file says of each axis. Its positions serve a `knn` graph with `"from": "signal"`. */
  axes?: AxisFacts[];
  units?: Signal["units"];
  outside?: Signal["outside"];
}

/** Reads cells as numbers, with the study's own words for "no value". */
export function parserOf({ missing = [] }: Spec): typeof parseNumber {
  const tokens = new Set(missing.map(String));
  return tokens.size ? (cell) => (tokens.has(cell) ? NaN : parseNumber(cell)) : parseNumber;
}
